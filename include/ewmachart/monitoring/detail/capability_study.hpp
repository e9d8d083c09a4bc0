// The readings by which a run judges how well its process meets a specification.
#pragma once

#include <ewmachart/kinds/any_kind.hpp>
#include <ewmachart/kinds/detail/view.hpp>
#include <ewmachart/monitoring/refit.hpp>

namespace ewmachart::detail {

struct capability_study {
    /// So many readings fix the indices to a few parts in a thousand.
    static constexpr std::size_t most_readings = 100'000;

    subgroups data{};
    bool is_of_baseline = false;
    double readings = 0;
    double outside = 0;

    void add(const sample& subgroup, const specification& spec, bool is_after_baseline,
             bool is_left_out) {
        if (subgroup.summary)
            fail("chart_run::update",
                 "a specification is for single readings, so it needs more than a subgroup's mean");
        std::vector<double> values = subgroup.values;
        std::erase_if(values, is_nan<double>);
        for (const double value : values)
            outside += (spec.low && value < *spec.low) || (spec.high && value > *spec.high) ? 1 : 0;
        readings += static_cast<double>(values.size());
        is_of_baseline = is_of_baseline || !is_after_baseline;
        if (!is_left_out && !values.empty() && is_of_baseline != is_after_baseline &&
            data.observations() < most_readings)
            data.add(values);
    }
};

inline void check_specification(const specification& spec, const control_chart& fitted) {
    for (const std::optional<double>& limit : {spec.low, spec.high})
        require_finite("chart_run", "a specification limit", limit.value_or(0));
    if (spec.low && spec.high)
        require(*spec.low < *spec.high, "chart_run", "the upper specification limit", *spec.high,
                "be above the lower one");
    if (const input_form input = input_of(fitted.model);
        input.counts || input.gauge || !input.variables.empty())
        fail("chart_run",
             "a specification is for one measured value, and not for counts, a step gauge or "
             "several variables");
}

/// `fitted` is the chart that was fitted to the study's readings, or null.
EWMACHART_API std::optional<capability> capability_of(const capability_study& study,
                                                      const specification& spec,
                                                      const control_chart* fitted,
                                                      bool has_no_incident);

}  // namespace ewmachart::detail

#if EWMACHART_DEFINITIONS
#include <ewmachart/phase1/detail/tests.hpp>

namespace ewmachart::detail {

/// The sigma of the short term, and its degrees of freedom. That is the papers' chart's own, or
/// else the pooled one, or for individuals the one from moving ranges.
inline std::pair<double, double> short_term_sigma(const subgroups& data,
                                                  const control_chart* fitted) {
    // The efficiencies of ranges, and of moving ranges and robust estimators, beside a standard
    // deviation.
    constexpr double of_ranges = 0.9, of_others = 0.6;
    const bool has_subgroups = data.observations() >= 2 * data.count();
    const auto df = static_cast<double>(data.observations() - (has_subgroups ? data.count() : 1));
    const bool is_own = fitted != nullptr && fitted->baseline && fitted->model.fallback.empty() &&
                        !fitted->model.expects && !fitted->has_repeats() && !has_batches(*fitted) &&
                        view_of(*fitted).point_name.empty();
    const scale used = is_own          ? fitted->baseline->estimator.scale
                       : has_subgroups ? scale::pooled
                                       : scale::moving_range;
    const double efficiency = used == scale::range || used == scale::sbar              ? of_ranges
                              : used == scale::moving_range || used == scale::biweight ? of_others
                                                                                       : 1;
    if (is_own) return {fitted->model.measured.sigma, efficiency * df};
    double sum = 0;
    for (std::size_t i = 0; has_subgroups && i < data.count(); ++i)
        sum += tally::of(data.values(i)).squares;
    for (std::size_t i = 1; !has_subgroups && i < data.observations(); ++i)
        sum += std::abs(data.values()[i] - data.values()[i - 1]);
    return {has_subgroups ? std::sqrt(sum / df) : sum / df / (2 * std::numbers::inv_sqrtpi),
            efficiency * df};
}

EWMACHART_API std::optional<capability> capability_of(const capability_study& study,
                                                      const specification& spec,
                                                      const control_chart* fitted,
                                                      bool has_no_incident) {
    const tally all = tally::of(study.data.values());
    if (all.count < 2) return std::nullopt;
    const auto [sigma, df] = short_term_sigma(study.data, fitted);
    if (!(all.squares > 0 && sigma > 0)) return std::nullopt;
    const double below = all.mean - spec.low.value_or(-infinity<double>),
                 above = spec.high.value_or(infinity<double>) - all.mean;
    const auto bound = [&](double ratio, double degrees) {
        constexpr double risk = 0.05;
        return ratio - normal_tail_inverse(risk) *
                           std::sqrt(1 / (9 * all.count) + ratio * ratio / (2 * degrees));
    };
    const double cpk = min_of(below, above) / (3 * sigma),
                 ppk = min_of(below, above) / (3 * all.sd());
    // Strict, since the indices of clean data should seldom be put in doubt.
    constexpr double shape_level = 0.005;
    const baseline_warning* doubt = fitted != nullptr ? main_doubt(fitted->warnings) : nullptr;
    subgroups singly;
    for (const double value : study.data.values()) singly.add({value});
    const shape_test shape(singly);
    return capability{cpk,
                      bound(cpk, df),
                      ppk,
                      bound(ppk, all.count - 1),
                      normal_tail(below / all.sd()) + normal_tail(above / all.sd()),
                      study.outside / study.readings,
                      study.data.observations(),
                      has_no_incident && (doubt == nullptr || doubt->kind == concern::non_normal ||
                                          doubt->kind == concern::short_baseline),
                      min_of(shape.skewness_p_value(), shape.kurtosis_p_value()) >= shape_level};
}

}  // namespace ewmachart::detail
#endif
