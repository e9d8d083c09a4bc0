// What a method for the distribution of CARL must provide.
#pragma once

#include <ewmachart/detail/numbers.hpp>

namespace ewmachart::detail {

/// The chances that CARL is at most the bound and that it is above it, each summed directly.
template <std::floating_point W>
struct carl_odds {
    W below = 0;
    W above = 0;

    W smaller() const { return min_of(below, above); }
    W log_odds() const { return std::log(above / below); }
};

/// Immutable, so that it can be queried from many threads.
template <std::floating_point W>
class carl_method {
public:
    virtual ~carl_method() = default;
    /// The chances that CARL is at most 1 + `excess`, and that it is more.
    virtual carl_odds<W> odds(W excess) const = 0;
    virtual W quantile(W below, W above) const = 0;
    virtual W mean() const = 0;
    /// The number of simulated baselines, and the Monte Carlo errors of the results. All are 0 for
    /// an exact law.
    virtual std::size_t draws() const { return 0; }
    virtual W quantile_error(W /*below*/) const { return 0; }
    virtual W mean_error() const { return 0; }
};

}  // namespace ewmachart::detail
