// Counts, rates and proportions.
#pragma once

#include <ewmachart/carl/detail/error_draws.hpp>
#include <ewmachart/design/fit_counts.hpp>
#include <ewmachart/kinds/detail/answers.hpp>
#include <ewmachart/kinds/detail/counts/keys.hpp>
#include <ewmachart/kinds/detail/counts/sections.hpp>
#include <ewmachart/run_length/counts.hpp>

#include <vector>

namespace ewmachart::detail {

template <>
struct answers<counted> : usual_answers<counted, counts> {
    static request request_for(const counted& kind) { return {kind.per}; }
    static input_form input(const counted& kind, const chart_model&) { return {kind.per}; }

    static any_law law(const counted&, const chart_model&, const normal_shift&) {
        fail("law_of",
             "counts have no one law of the plotted value, since their denominators vary");
    }

    /// A shift is in standard errors of a typical period's rate.
    static run_length_distribution run_length(const counted& kind, const control_chart& fitted,
                                              const normal_shift& shown) {
        require(shown.sd_ratio == 1, "run_length", "the sd ratio", shown.sd_ratio,
                "be 1 for counts, whose mean sets their variance");
        return ewmachart::run_length(fitted.chart, kind,
                                     kind.rate + shown.mean * fitted.process.sigma);
    }

    /// The errors are those of normal batch means. Without variation between periods, the rate sets
    /// the variance, which then has no error of its own.
    static carl_distribution carl(const counted& kind, const control_chart& fitted,
                                  const normal_shift& shown) {
        run_length(kind, fitted, shown);  // checks the change
        const baseline_law law = baseline_law(batch_baseline{fitted.baseline.value().subgroups})
                                     .given(false, !has_batches(fitted));
        const auto arl = [&](const estimation_error& error) {
            const double ratio = has_batches(fitted) ? 1 / error.sigma_ratio : 1;
            count_process actual = moved_process(kind, -error.mean * ratio, ratio, 0);
            actual.rate = std::clamp(actual.rate + shown.mean * fitted.process.sigma, 0.0,
                                     kind.per == denominator::trials ? 1 : infinity<double>);
            return count_arl(count_problem{fitted.chart, kind}, actual);
        };
        const std::vector<estimation_error> errors = sample_errors(law, carl_draws(fitted));
        return sampled_distribution(arls_at(errors, fitted.chart.lambda, arl), errors,
                                    fitted.chart.limit);
    }

    /// Whatever the doubt, allowing for variation between periods is all that can be tried.
    static std::vector<recipe> remedies(request, concern, const recipe& how, const control_chart&) {
        return {with_batches(how)};
    }

    static control_chart design(request, const recipe&, const given_process&) {
        fail("design", "counts need a rate and denominators: call design(chart, known, counted)");
    }

    static kind_view view(const counted& kind, const control_chart& fitted, wording words) {
        const auto limit = [&](double side, sidedness without) {
            return fitted.chart.sides == without ? infinity<double>
                                                 : count_limit(fitted.chart, kind, side);
        };
        const double lower = limit(-1, sidedness::upper);
        const double upper = limit(1, sidedness::lower);
        const bool per = kind.per != denominator::none;
        kind_view shown{.values = {{"rate", kind.rate},
                                   {"denominator", word_for(kind.per)},
                                   {"denominators", kind.denominators},
                                   {"dispersion", kind.dispersion},
                                   {"lower_limit", lower},
                                   {"upper_limit", upper}},
                        .quantity = !per                              ? "Count"
                                    : kind.per == denominator::trials ? "Proportion"
                                                                      : "Rate per unit of exposure",
                        .assumption = count_assumption(kind, fitted),
                        .level_name = rate_noun(kind),
                        .symmetric = false,
                        .of_rate = true,
                        .has_denominators = per,
                        .discrete = true,
                        .baseline = rate_section(kind, fitted),
                        .chart = limits_section(kind, fitted, lower, upper),
                        .detection = rate_delays(kind, fitted)};
        if (!fitted.baseline && per)
            shown.sections.push_back(
                {"Periods", "The ARL is for denominators of " +
                                numeral(kind.denominators.front(), 4) +
                                (kind.denominators.size() > 1
                                     ? " to " + numeral(kind.denominators.back(), 4) + "."
                                     : ". With " + words({setting::baseline}) +
                                           " it is for as varied ones as the baseline's.")});
        for (const double ratio : {0.5, 0.75, 1.25, 1.5, 2.0}) {
            const double rate =
                is_mostly_events(kind) ? 1 - ratio * (1 - kind.rate) : ratio * kind.rate;
            if (is_finite(rate > kind.rate ? upper : lower) && rate > 0 &&
                (kind.per != denominator::trials || rate < 1))
                shown.shifts.insert((rate - kind.rate) / fitted.process.sigma);
        }
        return shown;
    }
};

}  // namespace ewmachart::detail
