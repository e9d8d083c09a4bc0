// How the extra variance of a count depends on its denominator.
#pragma once

#include <ewmachart/detail/numbers.hpp>

#include <vector>

namespace ewmachart::detail {

/// A count's variance over that of counting. Its excess over 1 goes as the power `growth` of the
/// denominator, and it is `mean` for the sum of counts with these `denominators`.
class inflation_curve {
public:
    inflation_curve(double mean, double growth, const std::vector<double>& denominators)
        : growth_(growth) {
        double sum = 0;
        double grown = 0;
        for (const double n : denominators) {
            sum += n;
            grown += n * std::pow(n, growth);
        }
        factor_ = max_of(mean - 1, 0.0) * sum / grown;
    }

    double operator()(double n) const { return 1 + factor_ * std::pow(n, growth_); }

private:
    double growth_;
    double factor_;
};

}  // namespace ewmachart::detail
