// Tries each kind's remedies on a baseline.
#pragma once

#include <ewmachart/monitoring/assess.hpp>

namespace ewmachart::detail {

/// All that sets a recipe's model and estimator apart from those of the papers' chart.
inline std::vector<remedy> settings_in(const recipe& how) {
    std::vector<remedy> all = settings_of(how.kind);
    if (how.options.estimator.model == variation::batch)
        all.insert(all.begin(), {"model", "batch"});
    for (const remedy& one : papers_settings(how)) all.push_back(one);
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
    wording words;
    advice found{prognosis::no_remedy};

    /// Whether this chart, or one within `depth` further remedies, passes its checks.
    bool mend(const recipe& how, const control_chart& fitted, int depth = most_remedies) {
        const baseline_warning* doubt = main_doubt(fitted.warnings);
        if (doubt == nullptr || doubt->kind == concern::short_baseline) {
            found = {doubt == nullptr ? prognosis::sound : prognosis::needs_more_data, how};
            return true;
        }
        if (depth == 0) return false;
        for (const recipe& next : remedies_against(doubt->kind, how, fitted)) {
            if (only_in(next, how).empty()) continue;
            try {
                validate(next, words);
                const control_chart trial = trial_fit(units, next);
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
        return joined(each, words({"and"}));
    };
    if (found.outcome == prognosis::no_remedy)
        return "No " + words({"setting"}) + " answers this" +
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

EWMACHART_API advice advise(const subgroups& baseline, const control_chart& fitted,
                            const recipe& wanted, wording words) {
    const recipe how = detail::with_implied_kind(wanted);
    const baseline_warning* doubt = main_doubt(fitted.warnings);
    if (doubt == nullptr || doubt->kind == concern::short_baseline) return {.revised = how};
    const chart_model& model = fitted.model;
    const subgroups units = model.instrument && !model.averaged
                                ? detail::units_of(baseline, model.instrument->repeats)
                                : baseline;
    detail::remedy_search search{units, words};
    search.mend(how, fitted);
    advice& found = search.found;
    if (found.outcome == prognosis::no_remedy) found.revised = how;
    found.remedies = detail::only_in(found.revised, how);
    found.replaced = detail::only_in(how, found.revised);
    return found;
}

EWMACHART_API control_chart with_advice(control_chart fitted, const advice& found, wording words) {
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
                                 words({"model", "within"}) + " may suit"});
    if (const std::size_t df = scant_degrees(*fitted.baseline); df > 0)
        warnings.push_back(
            {concern::other, "sigma rests on only " +
                                 (df == 1 ? "one degree" : count_of(df, "degree")) +
                                 " of freedom, since most subgroups have one value, so the limits "
                                 "are very wide. Chart the values as individuals: " +
                                 words({"individuals"})});
    return fitted;
}

}  // namespace ewmachart
