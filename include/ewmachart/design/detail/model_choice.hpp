// Whether a baseline of subgroups supports the papers' chart, and what to use if it does not.
//
// The checks behind the warnings are strict, so that clean data seldom fail them. A departure that
// is too small for those checks can still void the guarantee, and a model that allows for it costs
// little. So the choice of model acts on far weaker evidence.
#pragma once

#include <ewmachart/design/control_chart.hpp>
#include <ewmachart/design/detail/fitting.hpp>
#include <ewmachart/phase1/detail/baseline_checks.hpp>

#include <string>

namespace ewmachart::detail {

struct model_choice {
    enum class family { normal, ranks, means_alone };

    family kind;
    std::string reason;  ///< for the model's `fallback`
    ewmachart::estimator estimator{};
};

inline bool looks_normal(const subgroups& data, double level) {
    const shape_test shape(data);
    return min_of(shape.skewness_p_value(), shape.kurtosis_p_value()) >= level;
}

/// For subgroups from which nothing is to be set aside.
inline model_choice model_for_clean(const subgroups& data, const chart& c) {
    using enum model_choice::family;
    // The levels of the tests. They were chosen by simulation, as the strictest that kept the
    // guarantee with 25 subgroups of 5.
    constexpr double between_level = 0.25, shape_level = 0.07, means_level = 0.25,
                     clear_between = 0.05;
    // Fewer means than this often look normal although the batches' effects are skewed.
    constexpr std::size_t fewest_means = 30;

    const prepared_baseline<double> values(data, variation::within);
    const test_result between = level_tests(values.data).between();
    const bool has_batches = between.p_value < between_level || between.size == 0;
    const variation model = has_batches ? variation::batch : variation::within;
    const auto first_doubt = [&](assumed_law law) {
        const auto warnings = concerns_about(data, model, c, law);
        const baseline_warning* doubt = main_doubt(warnings);
        return doubt != nullptr ? doubt->message.substr(0, doubt->message.find(", which")) : "";
    };
    std::string doubt = first_doubt(assumed_law::normal);
    const std::string not_normal = "the baseline's values may not be normal";
    if (!has_batches) {
        if (doubt.empty() && looks_normal(values.data, shape_level))
            return {normal, "the baseline passes its checks"};
        const bool independent = data.has_values() && first_doubt(assumed_law::any).empty();
        return {independent ? ranks : means_alone, doubt.empty() ? not_normal : doubt};
    }
    const std::string varies =
        "the subgroups' means may vary more than the values within them explain";
    if (!doubt.empty()) return {means_alone, doubt};
    if (!looks_normal(values.data, shape_level)) return {means_alone, not_normal};
    // Only an effect that is clearly there can do much harm by its shape or its correlation.
    if (const prepared_baseline<double> means(data, variation::batch);
        between.p_value < clear_between &&
        (means.data.count() < fewest_means || !looks_normal(means.data, means_level) ||
         level_tests(means.data).correlation().p_value < means_level))
        return {means_alone, varies + ", and may be correlated or not normal"};
    return {normal,
            varies + (between.size > 0 ? " (F = " + rounded(between.size) + ")" : ""),
            {.model = variation::batch}};
}

/// Outlying subgroups are screened out if the rest then supports the papers' chart, as Zwetsloot,
/// Schoonhoven and Does (2014) recommend. A lone outlying value may be a fault or a heavy tail, and
/// ranks suit both.
template <std::same_as<subgroups> Data>
model_choice model_for(const Data& data, const chart& c, const fit_options& options) {
    try {
        // Means that come with no s have their own estimates, and only the strict checks.
        const auto plain = fit_subgroups<estimators::all>(
            data, with_limit(c, 3), criterion(given_limit{}), {{.scale = options.estimator.scale}});
        const baseline_warning* doubt = main_doubt(plain.warnings);
        if (options.estimator.scale == scale::moving_means)
            return doubt == nullptr
                       ? model_choice{model_choice::family::normal,
                                      "the baseline passes its checks", options.estimator}
                       : model_choice{model_choice::family::means_alone,
                                      doubt->message.substr(0, doubt->message.find(", which"))};
        if (doubt != nullptr && doubt->kind == concern::outlying_subgroup && data.has_values()) {
            const estimator screening{.location = location::screened};
            const subgroups usual =
                without_far_means(prepared_baseline<double>(data, variation::within).data);
            if (const model_choice rest = model_for_clean(usual, c);
                rest.kind == model_choice::family::normal &&
                rest.estimator.model == variation::within)
                return {rest.kind,
                        "the baseline has outlying subgroups, which screening sets aside",
                        screening};
        }
    } catch (const std::domain_error&) {
        // The values within each subgroup are equal, so only the means can be charted.
    }
    return model_for_clean(data, c);
}

}  // namespace ewmachart::detail
