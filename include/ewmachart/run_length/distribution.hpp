// The run length as a distribution, queried as Boost.Math's are.
#pragma once

#include <ewmachart/detail/check.hpp>
#include <ewmachart/run_length/complement.hpp>
#include <ewmachart/run_length/detail/solver.hpp>

#include <memory>

namespace ewmachart {

/// The number of subgroups up to and including the first signal. Made by `run_length`; cheap to
/// copy, and safe to query from many threads.
template <std::floating_point Real>
class basic_run_length_distribution {
    using wide = detail::wide_t<Real>;
    using self = basic_run_length_distribution;

public:
    /// The type of its results.
    using value_type = Real;

    /// For the library's own use: see `run_length`.
    explicit basic_run_length_distribution(std::shared_ptr<const detail::solver<wide>> solver)
        : solver_(std::move(solver)) {}

    /// The ARL: infinite only for a chart whose limits cannot be reached.
    friend Real mean(const self& n) { return n.length("mean", n.solver_->arl()); }

    /// The SDRL.
    friend Real standard_deviation(const self& n) {
        return n.length("standard_deviation", n.solver_->sdrl());
    }

    /// The ARL after a long run in control without a false alarm.
    friend Real steady_state_arl(const self& n) {
        return n.length("steady_state_arl", n.solver_->steady_state_arl());
    }

    /// An estimate of the absolute numerical error of `mean`.
    friend Real error_estimate(const self& n) {
        return n.length("error_estimate", n.solver_->error());
    }

    /// P(N = t).
    friend Real pdf(const self& n, wide t) {
        const auto at = n.after("pdf", t);
        return t == at.steps ? static_cast<Real>(at.mass) : 0;
    }

    /// P(N <= t).
    friend Real cdf(const self& n, wide t) { return static_cast<Real>(n.after("cdf", t).cdf()); }

    /// P(N > t).
    friend Real cdf(const complemented<self>& c) {
        return static_cast<Real>(c.of.after("cdf", static_cast<wide>(c.argument)).survival);
    }

    /// The smallest t with P(N <= t) >= p.
    friend Real quantile(const self& n, wide p) {
        detail::require_probability("quantile", "probability", p);
        return n.length("quantile", detail::walk_quantile(*n.solver_->walk(), p, 1 - p));
    }

    /// The smallest t with P(N > t) <= q.
    friend Real quantile(const complemented<self>& c) {
        const auto q = static_cast<wide>(c.argument);
        detail::require_probability("quantile", "probability", q);
        return c.of.length("quantile", detail::walk_quantile(*c.of.solver_->walk(), 1 - q, q));
    }

    /// The quantile at one half.
    friend Real median(const self& n) { return quantile(n, wide(0.5)); }

    /// For the upper tail, in `cdf` and `quantile`.
    friend complemented<self> complement(const self& n, long double argument) {
        return {n, argument};
    }

private:
    Real length(const char* function, wide value) const {
        if (!(value < wide(1e290)) &&
            !(value == detail::infinity<wide> && solver_->may_never_signal()))
            detail::fail(function,
                         "the run length is finite but above 1e290, too large to compute");
        return detail::narrow<Real>(function, value);
    }

    detail::walk_position<wide> after(const char* function, wide t) const {
        detail::require_not_negative(function, "run length", t);
        return detail::walk_to(*solver_->walk(), std::floor(t));
    }

    std::shared_ptr<const detail::solver<wide>> solver_;
};

/// `basic_run_length_distribution` for doubles.
using run_length_distribution = basic_run_length_distribution<double>;

}  // namespace ewmachart
