// A plotted value that takes separate values only, such as a mean score or a count, and a law that
// changes over the first few points.
#pragma once

#include <ewmachart/run_length/continuous_law.hpp>

#include <algorithm>
#include <tuple>
#include <vector>

namespace ewmachart {

/// A value with its chance.
struct outcome {
    double value = 0;        ///< of the plotted value
    double probability = 0;  ///< those of one law sum to 1
};

}  // namespace ewmachart

namespace ewmachart::detail {

using outcome_list = std::vector<outcome>;

/// Checks outcomes, and returns the possible ones in ascending order.
inline outcome_list ordered(outcome_list outcomes) {
    double sum = 0;
    for (const auto& [value, probability] : outcomes) {
        require_finite("discrete_law", "value", value);
        require_not_negative("discrete_law", "probability", probability);
        sum += probability;
    }
    require(std::abs(sum - 1) <= 1e-7, "discrete_law", "the sum of the probabilities", sum, "be 1");
    std::erase_if(outcomes, [](const auto& o) { return o.probability == 0; });
    for (auto& o : outcomes) o.probability = o.probability / sum;
    std::sort(outcomes.begin(), outcomes.end(),
              [](const auto& a, const auto& b) { return a.value < b.value; });
    return outcomes;
}

/// The mean and the standard deviation.
inline std::pair<double, double> moments_of(const outcome_list& outcomes) {
    const double origin = outcomes.front().value;
    double offset = 0;
    double variance = 0;
    for (const auto& [value, probability] : outcomes) offset += probability * (value - origin);
    for (const auto& [value, probability] : outcomes)
        variance += probability * (value - origin - offset) * (value - origin - offset);
    return {origin + offset, std::sqrt(variance)};
}

/// The counts `stride` apart around `middle`, ascending and within [first, last], for as long as
/// their probabilities are at least a share `least` of those before them. They are not normalised.
template <std::invocable<double> Pdf>
outcome_list counts_around(double middle, double stride, double first, double last, double least,
                           const Pdf& probability_of) {
    outcome_list found;
    double sum = 0;
    for (const double step : {-stride, stride}) {
        for (double k = middle + max_of(step, 0.0); k >= first && k <= last; k += step) {
            const auto probability = static_cast<double>(probability_of(k));
            if (!(probability > least * sum)) break;
            sum += found.emplace_back(outcome{k, probability}).probability;
        }
        if (step < 0) std::reverse(found.begin(), found.end());
    }
    return found;
}

/// Every count whose probability a double can hold.
template <count_distribution Distribution>
outcome_list counts_of(const Distribution& d) {
    const auto [centre, sd] = moments_of("count_law", d);
    require(sd <= 10'000, "count_law", "the standard deviation", sd,
            "be at most 10000; beyond that, use the normal distribution");
    using whole = decltype(support(d).first);
    const auto probability_of = [&](double count) {
        return from_boost("count_law", "probabilities",
                          [&] { return pdf(d, static_cast<whole>(count)); });
    };
    return counts_around(std::floor(static_cast<double>(centre)), 1,
                         static_cast<double>(support(d).first),
                         static_cast<double>(support(d).second), 1e-300, probability_of);
}

}  // namespace ewmachart::detail

namespace ewmachart {

/// The plotted value's outcomes now, and in control.
class discrete_law {
public:
    /// A vector of outcomes.
    using outcome_list = detail::outcome_list;

    /// From the outcomes `in_control`, whose mean and standard deviation set the chart's limits,
    /// and the `actual` ones.
    /// @throws std::invalid_argument unless each list's probabilities sum to 1, and the first has a
    /// positive variance.
    discrete_law(outcome_list in_control, outcome_list actual)
        : in_control_(detail::ordered(std::move(in_control))),
          actual_(detail::ordered(std::move(actual))) {
        std::tie(centre_, standard_error_) = detail::moments_of(in_control_);
        detail::require_positive("discrete_law", "the in-control standard deviation",
                                 standard_error_);
    }

    /// The law of a process that stays in control.
    explicit discrete_law(const outcome_list& in_control) : discrete_law(in_control, in_control) {}

    /// The same outcomes, under limits drawn from another centre and standard error.
    discrete_law centred_on(double centre, double standard_error) const {
        detail::require_finite("discrete_law", "centre", centre);
        detail::require_positive("discrete_law", "standard_error", standard_error);
        discrete_law result = *this;
        result.centre_ = centre;
        result.standard_error_ = standard_error;
        return result;
    }

    /// The possible outcomes now, in ascending order.
    const outcome_list& outcomes() const { return actual_; }

    /// The possible outcomes in control, in ascending order.
    const outcome_list& in_control_outcomes() const { return in_control_; }

    /// The chart's centre line, in the outcomes' units.
    double centre() const { return centre_; }

    /// The unit of the chart's limits, in the outcomes' units.
    double standard_error() const { return standard_error_; }

private:
    outcome_list in_control_;
    outcome_list actual_;
    double centre_ = 0;
    double standard_error_ = 1;
};

/// The law of a count, from Boost.Math's Poisson, binomial, negative binomial, geometric, Bernoulli
/// or hypergeometric distribution. The chart is drawn for `in_control`, and meets `actual`.
/// @throws std::invalid_argument if a standard deviation is above 10,000.
template <detail::count_distribution Distribution>
discrete_law count_law(const Distribution& in_control, const Distribution& actual) {
    return {detail::counts_of(in_control), detail::counts_of(actual)};
}

/// The law of a count that stays in control.
template <detail::count_distribution Distribution>
discrete_law count_law(const Distribution& in_control) {
    return count_law(in_control, in_control);
}

/// The plotted value's law at each point in turn. The last holds from there on.
template <class Law>
    requires std::same_as<Law, normal_shift> || std::same_as<Law, discrete_law>
struct changing_law {
    std::vector<Law> laws{};  ///< from the first point on; at least one
};

}  // namespace ewmachart
