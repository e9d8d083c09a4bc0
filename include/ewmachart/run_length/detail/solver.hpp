// What a run-length method must provide.
#pragma once

#include <ewmachart/run_length/detail/walk.hpp>

#include <memory>

namespace ewmachart::detail {

/// Immutable, so that one run length can be queried from many threads.
template <std::floating_point W>
class solver {
public:
    virtual ~solver() = default;
    virtual W arl() const = 0;
    /// An estimate of the absolute error in `arl`.
    virtual W error() const = 0;
    virtual W steady_state_arl() const = 0;
    virtual std::unique_ptr<walker<W>> walk() const = 0;
    virtual W sdrl() const { return walk_moments(*walk(), W(1e-16)).sd; }
    /// Whether an infinite answer is the truth, and not an overflow.
    virtual bool may_never_signal() const { return true; }
};

}  // namespace ewmachart::detail
