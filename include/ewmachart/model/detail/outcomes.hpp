// Lists of outcomes: their checks and moments, and those of a count.
#pragma once

#include <ewmachart/detail/check.hpp>
#include <ewmachart/model/detail/boost_laws.hpp>

#include <algorithm>
#include <vector>

namespace ewmachart {
template <std::floating_point Real>
struct basic_outcome;
}

namespace ewmachart::detail {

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

/// The counts `stride` apart around `middle`, ascending and within [first, last], for as long as
/// their probabilities are at least a share `least` of those before them. They are not normalised.
template <std::floating_point Real, std::invocable<double> Pdf>
outcome_list<Real> counts_around(double middle, double stride, double first, double last,
                                 double least, const Pdf& probability_of) {
    outcome_list<Real> found;
    double sum = 0;
    for (const double step : {-stride, stride}) {
        for (double k = middle + max_of(step, 0.0); k >= first && k <= last; k += step) {
            const auto probability = static_cast<Real>(probability_of(k));
            if (!(probability > least * sum)) break;
            sum += static_cast<double>(
                found.emplace_back(basic_outcome<Real>{static_cast<Real>(k), probability})
                    .probability);
        }
        if (step < 0) std::reverse(found.begin(), found.end());
    }
    return found;
}

/// Every count whose probability a double can hold.
template <std::floating_point Real, count_distribution Distribution>
outcome_list<Real> counts_of(const Distribution& d) {
    const auto [centre, sd] = moments_of("count_law", d);
    require(sd <= 10'000, "count_law", "the standard deviation", sd,
            "be at most 10000; beyond that, use the normal law");
    using whole = decltype(support(d).first);
    const auto probability_of = [&](double count) {
        return from_boost("count_law", "probabilities",
                          [&] { return pdf(d, static_cast<whole>(count)); });
    };
    return counts_around<Real>(std::floor(static_cast<double>(centre)), 1,
                               static_cast<double>(support(d).first),
                               static_cast<double>(support(d).second), 1e-300, probability_of);
}

}  // namespace ewmachart::detail
