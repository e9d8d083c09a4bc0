// A plotted value that takes separate values only: a mean score, or a count.
#pragma once

#include <ewmachart/detail/check.hpp>
#include <ewmachart/model/continuous_law.hpp>
#include <ewmachart/model/detail/outcomes.hpp>

#include <tuple>

namespace ewmachart {

/// A value with its chance.
template <std::floating_point Real>
struct basic_outcome {
    Real value = 0;        ///< of the plotted value
    Real probability = 0;  ///< those of one law sum to 1
};

/// `basic_outcome` for doubles.
using outcome = basic_outcome<double>;

/// The plotted value's outcomes now, and in control.
template <std::floating_point Real>
class basic_discrete_law {
public:
    /// A vector of outcomes.
    using outcome_list = detail::outcome_list<Real>;

    /// From the outcomes `in_control`, whose mean and standard deviation set the chart's limits,
    /// and the `actual` ones.
    /// @throws std::invalid_argument unless each list's probabilities sum to 1, and the first has a
    /// positive variance.
    basic_discrete_law(outcome_list in_control, outcome_list actual)
        : in_control_(detail::ordered(std::move(in_control))),
          actual_(detail::ordered(std::move(actual))) {
        std::tie(centre_, standard_error_) = detail::moments_of(in_control_);
        detail::require_positive("discrete_law", "the in-control standard deviation",
                                 standard_error_);
    }

    /// The law of a process that stays in control.
    explicit basic_discrete_law(const outcome_list& in_control)
        : basic_discrete_law(in_control, in_control) {}

    /// The same outcomes, under limits drawn from another centre and standard error.
    basic_discrete_law centred_on(Real centre, Real standard_error) const {
        detail::require_finite("discrete_law", "centre", centre);
        detail::require_positive("discrete_law", "standard_error", standard_error);
        basic_discrete_law result = *this;
        result.centre_ = centre;
        result.standard_error_ = standard_error;
        return result;
    }

    /// The possible outcomes now, in ascending order.
    const outcome_list& outcomes() const { return actual_; }

    /// The possible outcomes in control, in ascending order.
    const outcome_list& in_control_outcomes() const { return in_control_; }

    /// The chart's centre line, in the outcomes' units.
    Real centre() const { return centre_; }

    /// The unit of the chart's limits, in the outcomes' units.
    Real standard_error() const { return standard_error_; }

private:
    outcome_list in_control_;
    outcome_list actual_;
    Real centre_ = 0;
    Real standard_error_ = 1;
};

/// `basic_discrete_law` for doubles.
using discrete_law = basic_discrete_law<double>;

/// The law of a count, from Boost.Math's Poisson, binomial, negative binomial, geometric, Bernoulli
/// or hypergeometric distribution. The chart is drawn for `in_control`, and meets `actual`.
/// @throws std::invalid_argument if a standard deviation is above 10,000.
template <detail::count_distribution Distribution>
auto count_law(const Distribution& in_control, const Distribution& actual) {
    using real = typename Distribution::value_type;
    return basic_discrete_law<real>(detail::counts_of<real>(in_control),
                                    detail::counts_of<real>(actual));
}

/// The law of a count that stays in control.
template <detail::count_distribution Distribution>
auto count_law(const Distribution& in_control) {
    return count_law(in_control, in_control);
}

}  // namespace ewmachart
