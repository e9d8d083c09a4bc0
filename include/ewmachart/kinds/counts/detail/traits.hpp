// Counts, rates and proportions.
#pragma once

#include <ewmachart/design/detail/simulated_law.hpp>
#include <ewmachart/kinds/counts/detail/fit.hpp>

namespace ewmachart::detail {

/// A change is told as a multiple of the rarer outcome.
inline bool is_mostly_events(const counted& kind) {
    return kind.per == denominator::trials && kind.rate > 0.5;
}

inline std::string rate_noun(const counted& kind) {
    return kind.per == denominator::none     ? "mean count"
           : kind.per == denominator::trials ? "proportion"
                                             : "rate";
}

inline section rate_section(const counted& kind, const control_chart& fitted) {
    std::string text = rate_noun(kind) + " " + numeral(kind.rate) +
                       (kind.per == denominator::exposure ? " per unit of exposure." : ".");
    if (!fitted.baseline) return {"Process", "Taken as known: " + text};
    if (has_batches(fitted) && fitted.model.expects)
        text += " The limits are " + numeral(kind.dispersion, 3) +
                " times as wide as counting needs, for the variation and the correlation that are "
                "left.";
    else if (has_batches(fitted))
        text += " Periods vary " + numeral(kind.dispersion, 3) +
                " times as widely as counting explains (Laney's sigma z), and the limits allow for "
                "that.";
    return {"Baseline", count_of(fitted.baseline->sizes.at(0).count, "period") + ": " + text};
}

inline section limits_section(const counted& kind, const control_chart& fitted, double lower,
                              double upper) {
    const chart& c = fitted.chart;
    const double typical = typical_denominator(kind);
    control_chart settled = fitted;
    settled.chart.limits = limit_shape::asymptotic;
    const point p = monitor_for(settled).update({});
    std::vector<std::string> limits;
    if (std::isfinite(lower))
        limits.push_back(measurement(p.lower, fitted.process.sigma) + " (L = " + numeral(lower, 4) +
                         ")");
    if (std::isfinite(upper))
        limits.push_back(measurement(p.upper, fitted.process.sigma) + " (L = " + numeral(upper, 4) +
                         ")");
    std::string text = "Lambda " + numeral(c.lambda, 4) + ", " + word_for(c.sides) + "-sided, " +
                       word_for(c.limits) + (limits.size() > 1 ? " limits at " : " limit at ") +
                       joined(limits, " and ");
    text += kind.per == denominator::none ? "."
                                          : " for a denominator of " + numeral(typical, 4) +
                                                ". Limits follow each period's own.";
    if (c.sides == sidedness::two && limits.size() == 1)
        text += std::string(" There is no ") + (std::isfinite(upper) ? "lower" : "upper") +
                " limit: at this lambda no run of periods could cross one. A smaller lambda would "
                "give it.";
    return {"Chart", text};
}

inline section rate_delays(const counted& kind, const control_chart& fitted) {
    const bool inverse = is_mostly_events(kind);
    std::vector<std::vector<std::string>> table{
        {inverse ? "non-events, times as many" : "events, times as many"},
        {"new " + rate_noun(kind)},
        {"this chart"}};
    for (const auto& row : fitted.design.delays) {
        const double rate = kind.rate + row.shift * fitted.process.sigma;
        table[0].push_back(numeral(inverse ? (1 - rate) / (1 - kind.rate) : rate / kind.rate, 3));
        table[1].push_back(numeral(rate, inverse ? 3 : 2));
        table[2].push_back(duration(row.arl));
    }
    return {"Detection",
            "Periods until a change is caught, on average, such as half as much again (1.5) or "
            "double (2):",
            table};
}

inline std::string count_assumption(const counted& kind, const control_chart& fitted) {
    const bool laney = has_batches(fitted);
    const std::string law = laney                             ? "independent periods"
                            : kind.per == denominator::trials ? "independent binomial counts"
                                                              : "independent Poisson counts";
    return law + (kind.per == denominator::none
                      ? "."
                      : " whose denominators go on varying as the baseline's did.");
}

template <>
struct kind_traits<counted> : default_traits<counted> {
    static kind_request request_for(const counted& kind, const control_chart& fitted) {
        return counts{.per = input(kind, fitted.model).counts.value(),
                      .adapts = !fitted.model.fallback.empty()};
    }
    /// A regression may give a denominator to counts that are read without one.
    static input_form input(const counted& kind, const chart_model& model) {
        return {model.expects ? model.expects->per.value_or(kind.per) : kind.per};
    }

    static any_law law(const counted&, const chart_model&, const normal_shift&) {
        fail("law_of",
             "counts have no one distribution of the plotted value, since their denominators vary");
    }

    /// A shift is in standard errors of a typical period's rate.
    static run_length_distribution run_length(const counted& kind, const control_chart& fitted,
                                              const normal_shift& shown) {
        require(shown.sd_ratio == 1, "run_length", "the sd ratio", shown.sd_ratio,
                "be 1 for counts, whose mean sets their variance");
        return count_run_length(fitted.chart, kind, kind.rate + shown.mean * fitted.process.sigma);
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

    static kind_view view(counted kind, const control_chart& fitted, wording words) {
        kind.per = input(kind, fitted.model).counts.value();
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
                                                                      : "Rate",
                        .assumption = count_assumption(kind, fitted),
                        .level_name = rate_noun(kind),
                        .symmetric = false,
                        .of_rate = true,
                        .denominator = per ? typical_denominator(kind) : 0,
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
                                     : ". With " + words({"baseline"}) +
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

/// Whatever the doubt, allowing for variation between periods is all that can be tried.
inline std::vector<recipe> remedies_for(const counts& /*asked*/, concern /*cause*/,
                                        const recipe& how, const control_chart& /*fitted*/) {
    return {with_batches(how)};
}

}  // namespace ewmachart::detail
