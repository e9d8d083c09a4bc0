// The random numbers and the results of simulations.
#pragma once

#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>

namespace ewmachart {

/// The same numbers with every standard library.
using random_engine = boost::random::mt19937_64;

/// A simulated figure.
struct simulated_value {
    double value = 0;           ///< the estimate
    double standard_error = 0;  ///< its Monte Carlo standard error
};

}  // namespace ewmachart
