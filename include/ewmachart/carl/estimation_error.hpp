// How far one baseline's estimates are from the truth.
#pragma once

namespace ewmachart {

/// One baseline's estimates against the truth.
struct estimation_error {
    double mean = 0;         ///< (estimated - true mean), in standard errors of the plotted value
    double sigma_ratio = 1;  ///< estimated over true sigma
};

}  // namespace ewmachart
