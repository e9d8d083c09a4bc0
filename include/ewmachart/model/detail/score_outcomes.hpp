// The law of one unit's score.
#pragma once

#include <ewmachart/model/discrete_law.hpp>
#include <ewmachart/model/scores.hpp>

namespace ewmachart::detail {

template <std::floating_point Real>
outcome_list<wide_t<Real>> score_outcomes(const basic_gauge<Real>& g, const unit_law<Real>& unit,
                                          wide_t<Real> origin = 0) {
    const auto chances = group_probabilities(g.limits(), unit);
    outcome_list<wide_t<Real>> outcomes;
    for (std::size_t j = 0; j < g.groups(); ++j)
        outcomes.push_back({g.scores()[j] - origin, chances[j]});
    return outcomes;
}

}  // namespace ewmachart::detail
