// What a regression allows for, in summaries and in JSON.
#pragma once

#include <ewmachart/kinds/detail/view.hpp>

namespace ewmachart::detail {

/// Such as "a weekly cycle".
inline std::string cycle_words(const term& own) {
    if (own.input != time_input) return "a cycle of " + numeral(own.scale) + " subgroups";
    for (const auto& [one, name] :
         {std::pair{daily, "daily"}, {weekly, "weekly"}, {yearly, "yearly"}})
        if (one.seconds == own.scale) return std::string("a ") + name + " cycle";
    return "a cycle of " + numeral(own.scale) + " seconds";
}

inline std::string term_words(const term& own, const expectation& model) {
    if (own.shape == term_shape::cycle) return cycle_words(own);
    if (own.input >= first_covariate)
        return in_quotes(model.given.at(own.input - first_covariate)) +
               (own.shape == term_shape::labels ? " (" + count_of(own.labels.size(), "label") + ")"
                                                : "");
    return own.input == level_input ? "the level that is expected" : "a steady trend";
}

inline std::string listed_terms(const linear_model& part, const expectation& model) {
    std::vector<std::string> all;
    for (const term& own : part.terms) all.push_back(term_words(own, model));
    const std::string last = all.back();
    all.pop_back();
    return all.empty() ? last : joined(all) + " and " + last;
}

inline void describe_expectation(const expectation& model, kind_view& view) {
    std::string text;
    if (!model.level.terms.empty())
        text = "The chart allows for " + listed_terms(model.level, model) + ". ";
    if (!model.spread.terms.empty())
        text += "It expects the spread to vary with " + listed_terms(model.spread, model) + ". ";
    text += "Levels and limits are given as if under the baseline's average conditions.";
    if (!model.level.terms.empty() && model.level.terms[0].shape == term_shape::line &&
        model.level.terms[0].input < first_covariate)
        text += " The trend grows less certain with time, and the limits widen to match.";
    view.sections.insert(view.sections.begin(), {"Allows for", text});
    view.values.insert(
        view.values.end(),
        {{"cycles", model.cycles},
         {"allows_for",
          listed_terms(model.level.terms.empty() ? model.spread : model.level, model)}});
    view.adjusted = true;
}

}  // namespace ewmachart::detail
