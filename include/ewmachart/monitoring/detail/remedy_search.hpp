// Tries each kind's remedies on a baseline.
#pragma once

#include <ewmachart/kinds/detail/dispatch.hpp>
#include <ewmachart/monitoring/advise.hpp>

#include <algorithm>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

namespace ewmachart::detail {

/// All that sets a recipe apart from the default one, in the order of `setting`.
inline std::vector<remedy> settings_in(const recipe& how) {
    std::vector<remedy> all =
        ask(how.kind, [](auto own, const auto& asked) { return own.settings(asked); });
    const estimator& e = how.options.estimator;
    if (e.model == variation::batch) all.push_back({setting::model, e.model});
    if (e.location != location::mean) all.push_back({setting::location, e.location});
    if (e.changepoint.recursive) all.push_back({setting::recursive});
    if (e.scale != scale::automatic && e.scale != scale::moving_means)
        all.push_back({setting::scale, e.scale});
    if (e.screen_values) all.push_back({setting::screen_values});
    if (std::holds_alternative<average>(how.goal))
        all.push_back({setting::goal, criterion_kind::average});
    std::sort(all.begin(), all.end(),
              [](const remedy& a, const remedy& b) { return a.what < b.what; });
    return all;
}

inline std::vector<remedy> only_in(const recipe& one, const recipe& other) {
    std::vector<remedy> own = settings_in(one);
    for (const remedy& shared : settings_in(other)) std::erase(own, shared);
    return own;
}

/// A depth-first search, which leaves its result in `found`.
struct remedy_search {
    static constexpr int most_remedies = 3;  ///< such as serial, then ranks, then a higher order
    const subgroups& units;
    advice found{prognosis::no_remedy};

    /// Whether this chart, or one within `depth` further remedies, passes its checks.
    bool mend(const recipe& how, const control_chart& fitted, int depth = most_remedies) {
        const baseline_warning* doubt = main_doubt(fitted.warnings);
        if (doubt == nullptr || doubt->kind == concern::short_baseline) {
            found = {doubt == nullptr ? prognosis::sound : prognosis::needs_more_data, how};
            return true;
        }
        if (depth == 0) return false;
        const auto remedies = [&](auto own, const auto& asked) {
            return own.remedies(asked, doubt->kind, how, fitted);
        };
        for (const recipe& next : ask(how.kind, remedies)) {
            if (only_in(next, how).empty()) continue;
            try {
                const control_chart trial =
                    fit_by(units, ask(next.kind, [&](auto own, auto&) { return own.trial(next); }));
                const baseline_warning* left = main_doubt(trial.warnings);
                if (found.outcome == prognosis::no_remedy && depth == most_remedies &&
                    left != nullptr && left->kind != doubt->kind)
                    found = {prognosis::some_doubt_stays, next};
                if (mend(next, trial, depth - 1)) return true;
            } catch (const std::logic_error& error) {
                if (found.outcome != prognosis::no_remedy || !found.refused.empty()) continue;
                found.refused = only_in(next, how);
                found.refusal = without_function(error);
            }
        }
        return false;
    }
};

inline std::string advice_sentence(const advice& found, wording words) {
    const auto listed = [words](const std::vector<remedy>& remedies) {
        std::vector<std::string> each;
        for (const remedy& one : remedies) each.push_back(words(one));
        return joined(each, words({setting::also}));
    };
    if (found.outcome == prognosis::no_remedy)
        return "No " + words({setting::any}) + " answers this" +
               (found.refused.empty()
                    ? ": find a stretch in which the process was stable"
                    : ", since " + listed(found.refused) + " gives no chart: " + found.refusal);
    // The remedies come last, so that they can be copied.
    return std::string(found.outcome == prognosis::some_doubt_stays ? "Some doubt will remain. "
                       : found.outcome == prognosis::needs_more_data
                           ? "It needs a longer baseline too. "
                           : "") +
           (found.replaced.empty() ? "" : "Leave out " + listed(found.replaced) + ". ") + "Try " +
           listed(found.remedies);
}

/// Where nearly every subgroup is one value, the few others are all that sigma rests on. Returns
/// their degrees of freedom in that case, and otherwise 0.
inline std::size_t scant_degrees(const baseline_record& baseline) {
    constexpr std::size_t enough = 20;  // from here on the limits are of a usual width
    const scale used = baseline.estimator.scale;
    const bool within = used == scale::pooled || used == scale::pooled_unbiased ||
                        used == scale::range || used == scale::sbar;
    const baseline_shape shape = shape_of(baseline, 1);
    const std::size_t df = shape.observations() - shape.subgroups;
    return within && !baseline.sigma_given && baseline.estimator.model == variation::within &&
                   2 * df < shape.subgroups && df < enough
               ? df
               : 0;
}

}  // namespace ewmachart::detail

namespace ewmachart {

EWMACHART_DETAIL_ENTRY advice advise(const subgroups& baseline, const control_chart& fitted,
                                     const recipe& wanted) {
    const recipe how = detail::with_implied_kind(wanted);
    const baseline_warning* doubt = main_doubt(fitted.warnings);
    if (doubt == nullptr || doubt->kind == concern::short_baseline) return {.revised = how};
    const chart_model& model = fitted.model;
    const subgroups units = model.instrument && !model.averaged
                                ? detail::units_of(baseline, model.instrument->repeats)
                                : baseline;
    detail::remedy_search search{units};
    search.mend(how, fitted);
    advice& found = search.found;
    if (found.outcome == prognosis::no_remedy) found.revised = how;
    found.remedies = detail::only_in(found.revised, how);
    found.replaced = detail::only_in(how, found.revised);
    return found;
}

EWMACHART_DETAIL_ENTRY control_chart with_advice(control_chart fitted, const advice& found,
                                                 wording words) {
    using namespace detail;
    std::vector<baseline_warning>& warnings = fitted.warnings;
    if (const baseline_warning* doubt = main_doubt(warnings);
        doubt != nullptr && found.outcome != prognosis::not_needed)
        warnings[static_cast<std::size_t>(doubt - warnings.data())].message +=
            ". " + advice_sentence(found, words);
    if (!fitted.baseline) return fitted;
    if (const auto& parts = fitted.baseline->components;
        parts && parts->between < 0 && fitted.model.fallback.empty())
        warnings.push_back(
            {concern::other, "the variance between batches is estimated as negative (" +
                                 numeral(parts->between, 4) + ") and treated as zero; " +
                                 words({setting::model, variation::within}) + " may suit"});
    if (const std::size_t df = scant_degrees(*fitted.baseline); df > 0)
        warnings.push_back(
            {concern::other, "sigma rests on only " +
                                 (df == 1 ? "one degree" : count_of(df, "degree")) +
                                 " of freedom, since most subgroups have one value, so the limits "
                                 "are very wide. Chart the values as individuals: " +
                                 words({setting::individuals})});
    return fitted;
}

}  // namespace ewmachart
