// Gamma variates by Marsaglia and Tsang's (2000) method. Boost's would double the time of a fit.
#pragma once

#include <ewmachart/phase1/simulation.hpp>

#include <boost/random/exponential_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/uniform_01.hpp>

namespace ewmachart::detail {

class gamma_draws {
public:
    explicit gamma_draws(double shape)
        : shape_(shape), d_((shape < 1 ? shape + 1 : shape) - 1.0 / 3), c_(1 / std::sqrt(9 * d_)) {}

    double operator()(random_engine& random) const {
        if (shape_ == 1) return boost::random::exponential_distribution<double>()(random);
        boost::random::uniform_01<double> uniform;
        for (;;) {
            const double z = boost::random::normal_distribution<double>()(random);
            const double v = (1 + c_ * z) * (1 + c_ * z) * (1 + c_ * z);
            const double u = uniform(random);
            if (v > 0 && (u < 1 - 0.0331 * z * z * z * z ||
                          std::log(u) < z * z / 2 + d_ * (1 - v + std::log(v))))
                return d_ * v * (shape_ < 1 ? std::pow(uniform(random), 1 / shape_) : 1);
        }
    }

private:
    double shape_;
    double d_;
    double c_;
};

}  // namespace ewmachart::detail
