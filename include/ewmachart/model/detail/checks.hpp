// The check of a shift.
#pragma once

#include <ewmachart/chart/detail/checks.hpp>
#include <ewmachart/model/normal_shift.hpp>

namespace ewmachart::detail {

template <std::floating_point Real>
void check(const char* function, const basic_normal_shift<Real>& shift) {
    require(shift.mean >= Real(-1e6) && shift.mean <= Real(1e6), function, "shift", shift.mean,
            "be a number between -1e6 and 1e6");
    require_positive(function, "sd_ratio", shift.sd_ratio);
}

template <std::floating_point W, std::floating_point Real>
basic_normal_shift<W> checked_shift(const char* function, const basic_normal_shift<Real>& law) {
    check(function, law);
    return {static_cast<W>(law.mean), static_cast<W>(law.sd_ratio)};
}

}  // namespace ewmachart::detail
