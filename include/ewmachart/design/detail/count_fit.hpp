// The stages of a fit for counts.
#pragma once

#include <ewmachart/design/detail/count_limits.hpp>
#include <ewmachart/design/detail/kind_design.hpp>

#include <variant>

namespace ewmachart::detail {

/// Designs a chart of counts. `baseline` is needed only for a guarantee.
template <std::same_as<counted> Kind>
control_chart count_chart(const chart& c, const criterion& goal, const Kind& kind,
                          const count_baseline* baseline, bool overdispersed) {
    count_problem problem{c, kind};
    const bool given = std::holds_alternative<given_limit>(goal);
    check("fit", given ? c : with_limit(c, 3), kind);
    const design_record record = record_of(goal);
    require(given || record.bound() <= 1e7, "fit", "arl", record.bound(),
            "be at most 1e7 for counts");
    if (!given) check_target("fit", "arl", record.bound());
    worst_case_of worst_case = [&](double, double) { return problem.process_at(kind.rate); };
    if (const auto* sure = std::get_if<guaranteed>(&goal)) {
        worst_case = [&, sure](double side, double share) {
            return count_process{
                baseline->rate_quantile(side > 0 ? 1 - share * sure->risk : share * sure->risk)};
        };
        if (overdispersed) worst_case = overdispersed_worst_case(problem, *sure, *baseline);
    }
    if (!given) problem = count_designer(problem, record.bound(), worst_case).designed();
    const process plotted{kind.rate, count_sd(kind) / typical_denominator(kind)};
    return {problem.c, plotted, {plotted, problem.kind}, record};
}

template <std::same_as<counts> Kind>
control_chart fit_counts(const subgroups& data, const Kind& asked, const chart& c,
                         const criterion& goal, const fit_options& options) {
    check_kind("counts", c, goal, options);
    const count_baseline baseline(data, asked.per);
    bool overdispersed = options.estimator.model == variation::batch;
    if (asked.rate) {
        if (overdispersed)
            fail("fit",
                 "variation between periods is estimated with the rate, so that must not be given");
        const auto* sure = std::get_if<guaranteed>(&goal);
        return count_chart(c, sure != nullptr ? criterion(known{sure->bound()}) : goal,
                           counted{asked.per, *asked.rate, baseline.denominators()}, nullptr,
                           false);
    }
    counted kind{asked.per, baseline.rate(), baseline.denominators()};
    constexpr std::size_t fewest_periods = 8;
    require(!overdispersed || baseline.all().rows >= fewest_periods, "fit", "the number of periods",
            baseline.all().rows, "be at least 8 for the variation between them to be estimated");
    // Variation that a strict test would miss still voids the guarantee, so weak evidence is
    // enough.
    constexpr double overdispersion_level = 0.4;
    std::string reason;
    if (asked.adapts && !overdispersed && !std::holds_alternative<given_limit>(goal)) {
        overdispersed = baseline.all().rows >= fewest_periods &&
                        baseline.overdispersion().p_value < overdispersion_level;
        reason = overdispersed ? "the periods may vary more than counting explains"
                               : "counting explains how much the periods vary";
    }
    if (overdispersed) kind.dispersion = std::sqrt(max_of(baseline.inflation(), 1.0));
    control_chart whole = count_chart(c, goal, kind, &baseline, overdispersed);
    whole.baseline = record_of({baseline.all().rows, 1}, data.count());
    whole.baseline->estimator.model = overdispersed ? variation::batch : variation::within;
    whole.model.fallback = reason;
    whole.baseline->maximum_likelihood = true;
    whole.warnings = baseline.concerns(c, overdispersed);
    return whole;
}

EWMACHART_DETAIL_PRECOMPILED(control_chart count_chart(const chart&, const criterion&,
                                                       const counted&, const count_baseline*,
                                                       bool));
EWMACHART_DETAIL_PRECOMPILED(control_chart fit_counts(const subgroups&, const counts&, const chart&,
                                                      const criterion&, const fit_options&));

}  // namespace ewmachart::detail
