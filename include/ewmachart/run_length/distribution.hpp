// The run length as a distribution, queried as Boost.Math's are.
#pragma once

#include <ewmachart/run_length/detail/walk.hpp>

namespace ewmachart::detail {

/// Immutable, so that one run length can be queried from many threads.
class solver {
public:
    virtual ~solver() = default;
    virtual double arl() const = 0;
    /// An estimate of the absolute error in `arl`.
    virtual double error() const = 0;
    virtual double steady_state_arl() const = 0;
    virtual std::unique_ptr<walker> walk() const = 0;
    virtual double sdrl() const { return walk_moments(*walk(), 1e-16).sd; }
    /// Whether an infinite answer is the truth, and not an overflow.
    virtual bool may_never_signal() const { return true; }
};

}  // namespace ewmachart::detail

namespace ewmachart {

/// Made by `complement`.
template <class Distribution>
    requires std::is_class_v<Distribution>
struct complemented {
    Distribution of;  ///< the distribution
    double argument;  ///< where its upper tail begins, or that tail's probability
};

/// The number of subgroups up to and including the first signal. Made by `run_length`; cheap to
/// copy, and safe to query from many threads.
class run_length_distribution {
public:
    /// The type of its results.
    using value_type = double;

    /// For the library's own use: see `run_length`.
    explicit run_length_distribution(std::shared_ptr<const detail::solver> solver)
        : solver_(std::move(solver)) {}

    /// The ARL: infinite only for a chart whose limits cannot be reached.
    friend double mean(const run_length_distribution& n) {
        return n.length("mean", n.solver_->arl());
    }

    /// The SDRL.
    friend double standard_deviation(const run_length_distribution& n) {
        return n.length("standard_deviation", n.solver_->sdrl());
    }

    /// The ARL after a long run in control without a false alarm.
    friend double steady_state_arl(const run_length_distribution& n) {
        return n.length("steady_state_arl", n.solver_->steady_state_arl());
    }

    /// An estimate of the absolute numerical error of `mean`.
    friend double error_estimate(const run_length_distribution& n) {
        return n.length("error_estimate", n.solver_->error());
    }

    /// P(N = t).
    friend double pdf(const run_length_distribution& n, double t) {
        const auto at = n.after("pdf", t);
        return t == at.steps ? at.mass : 0;
    }

    /// P(N <= t).
    friend double cdf(const run_length_distribution& n, double t) {
        return n.after("cdf", t).cdf();
    }

    /// P(N > t).
    friend double cdf(const complemented<run_length_distribution>& c) {
        return c.of.after("cdf", c.argument).survival;
    }

    /// The smallest t with P(N <= t) >= p.
    friend double quantile(const run_length_distribution& n, double p) {
        detail::require_probability("quantile", "probability", p);
        return n.length("quantile", detail::walk_quantile(*n.solver_->walk(), p, 1 - p));
    }

    /// The smallest t with P(N > t) <= q.
    friend double quantile(const complemented<run_length_distribution>& c) {
        const double q = c.argument;
        detail::require_probability("quantile", "probability", q);
        return c.of.length("quantile", detail::walk_quantile(*c.of.solver_->walk(), 1 - q, q));
    }

    /// The quantile at one half.
    friend double median(const run_length_distribution& n) { return quantile(n, 0.5); }

    /// For the upper tail, in `cdf` and `quantile`.
    friend complemented<run_length_distribution> complement(const run_length_distribution& n,
                                                            double argument) {
        return {n, argument};
    }

private:
    double length(const char* function, double value) const {
        if (!(value < 1e290) && !(value == detail::infinity<double> && solver_->may_never_signal()))
            detail::fail(function,
                         "the run length is finite but above 1e290, too large to compute");
        return value;
    }

    detail::walk_position after(const char* function, double t) const {
        detail::require_not_negative(function, "run length", t);
        return detail::walk_to(*solver_->walk(), std::floor(t));
    }

    std::shared_ptr<const detail::solver> solver_;
};

}  // namespace ewmachart

namespace ewmachart::detail {

template <std::derived_from<solver> Solver>
run_length_distribution distribution_of(Solver method) {
    return run_length_distribution(std::make_shared<const Solver>(std::move(method)));
}

}  // namespace ewmachart::detail
