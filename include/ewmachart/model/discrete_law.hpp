// A plotted value that takes separate values only: a mean score, or a count.
#pragma once

#include <ewmachart/detail/check.hpp>
#include <ewmachart/model/continuous_law.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <utility>
#include <vector>

namespace ewmachart {

template <std::floating_point Real>
struct basic_outcome {
    Real value = 0;
    Real probability = 0;
};
using outcome = basic_outcome<double>;

namespace detail {

template <std::floating_point Real>
using outcome_list = std::vector<basic_outcome<Real>>;

/// Checks outcomes, and returns the possible ones in ascending order.
template <std::floating_point Real>
outcome_list<Real> ordered(outcome_list<Real> outcomes) {
    wide_t<Real> sum = 0;
    for (const auto& [value, probability] : outcomes) {
        require_finite("discrete_law", "value", value);
        require_not_negative("discrete_law", "probability", probability);
        sum += probability;
    }
    require(std::abs(sum - 1) <= (std::same_as<Real, float> ? 1e-4 : 1e-7), "discrete_law",
            "the sum of the probabilities", sum, "be 1");
    std::erase_if(outcomes, [](const auto& o) { return o.probability == 0; });
    for (auto& o : outcomes) o.probability = static_cast<Real>(o.probability / sum);
    std::sort(outcomes.begin(), outcomes.end(),
              [](const auto& a, const auto& b) { return a.value < b.value; });
    return outcomes;
}

/// The mean and the standard deviation.
template <std::floating_point Real>
std::pair<Real, Real> moments_of(const outcome_list<Real>& outcomes) {
    const wide_t<Real> origin = outcomes.front().value;
    wide_t<Real> offset = 0;
    wide_t<Real> variance = 0;
    for (const auto& [value, probability] : outcomes) offset += probability * (value - origin);
    for (const auto& [value, probability] : outcomes)
        variance += probability * (value - origin - offset) * (value - origin - offset);
    return {static_cast<Real>(origin + offset), static_cast<Real>(std::sqrt(variance))};
}

/// Every count whose probability a double can hold.
template <std::floating_point Real, distribution Distribution>
outcome_list<Real> counts_of(const Distribution& d) {
    const auto [centre, sd] = moments_of(d);
    require(sd <= 10'000, "count_law", "the standard deviation", sd,
            "be at most 10000; beyond that, use the normal law");
    outcome_list<Real> counts;
    for (const int step : {-1, 1}) {
        auto count = std::floor(centre) + (step > 0 ? 1 : 0);
        for (; count >= 0 && count <= support(d).second; count += step) {
            const auto probability = pdf(d, count);
            if (probability < 1e-300) break;
            counts.push_back({static_cast<Real>(count), static_cast<Real>(probability)});
        }
    }
    return counts;
}

}  // namespace detail

/// The plotted value's outcomes now, and in control.
template <std::floating_point Real>
class basic_discrete_law {
public:
    using outcome_list = detail::outcome_list<Real>;

    /// The limits are drawn from the in-control outcomes' own mean and standard deviation.
    basic_discrete_law(outcome_list in_control, outcome_list actual)
        : in_control_(detail::ordered(std::move(in_control))),
          actual_(detail::ordered(std::move(actual))) {
        std::tie(centre_, standard_error_) = detail::moments_of(in_control_);
        detail::require_positive("discrete_law", "the in-control standard deviation",
                                 standard_error_);
    }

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

    const outcome_list& outcomes() const { return actual_; }
    const outcome_list& in_control_outcomes() const { return in_control_; }
    Real centre() const { return centre_; }
    Real standard_error() const { return standard_error_; }

private:
    outcome_list in_control_;
    outcome_list actual_;
    Real centre_ = 0;
    Real standard_error_ = 1;
};
using discrete_law = basic_discrete_law<double>;

/// The law of a count, from Boost.Math's Poisson, binomial, negative binomial or geometric.
template <detail::counts Distribution>
auto count_law(const Distribution& in_control, const Distribution& actual) {
    using real = typename Distribution::value_type;
    return basic_discrete_law<real>(detail::counts_of<real>(in_control),
                                    detail::counts_of<real>(actual));
}

template <detail::counts Distribution>
auto count_law(const Distribution& in_control) {
    return count_law(in_control, in_control);
}

}  // namespace ewmachart
