// From a baseline's main fault to a chart that is known to answer it.
#pragma once

#include <ewmachart/kinds/fitted.hpp>
#include <ewmachart/kinds/recipe.hpp>
#include <ewmachart/kinds/remedy.hpp>

#include <string>
#include <vector>

namespace ewmachart {

/// What following a piece of advice achieves.
enum class prognosis {
    not_needed,        ///< there is no doubt that another chart could end
    sound,             ///< the revised chart passes its own checks
    needs_more_data,   ///< it does, but for the length of the baseline
    some_doubt_stays,  ///< it ends the main doubt, and leaves another
    no_remedy,         ///< no chart was found
};

/// The result of `advise`.
struct advice {
    prognosis outcome = prognosis::not_needed;  ///< what following it achieves
    recipe revised{};                           ///< for `fit`
    std::vector<remedy> remedies{};             ///< what it adds to the recipe that was used
    std::vector<remedy> replaced{};             ///< and what it drops
    std::vector<remedy> refused{};  ///< with `no_remedy`, the first that gave no chart at all
    std::string refusal{};          ///< and why
};

/// Tries remedies on the baseline of a chart that the recipe `wanted` gave, up to three in a row.
/// Those that it advises give a chart, and one whose own checks pass if any does.
EWMACHART_DETAIL_ENTRY advice advise(const subgroups& baseline, const control_chart& fitted,
                                     const recipe& wanted);

/// Advice for a chart and the `baseline` that it was fitted to, from the chart's own `recipe_of`.
template <baseline_data Data, any_fitted Fitted>
advice advise(const Data& baseline, const Fitted& fitted) {
    const control_chart& whole = control_chart_of(fitted);
    return advise(detail::as_subgroups<Data, double>(baseline), whole, recipe_of(whole));
}

/// The chart with that advice as a sentence after its main warning, for summaries and reports. It
/// also warns of two estimates that a simpler model would give better.
EWMACHART_DETAIL_ENTRY control_chart with_advice(control_chart fitted, const advice& found,
                                                 wording words = in_cpp);

}  // namespace ewmachart

#if EWMACHART_DETAIL_DEFINES_ENTRIES
#include <ewmachart/monitoring/detail/remedy_search.hpp>
#endif
