// The lines of a summary that counts word for themselves.
#pragma once

#include <ewmachart/detail/prose.hpp>
#include <ewmachart/kinds/detail/view.hpp>

#include <string>
#include <vector>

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
    if (has_batches(fitted))
        text += " Periods vary " + numeral(kind.dispersion, 3) +
                " times as widely as counting explains (Laney's sigma z), and the limits allow for "
                "that.";
    return {"Baseline", count_of(fitted.baseline->sizes.at(0).count, "period") + ": " + text};
}

inline section limits_section(const counted& kind, const control_chart& fitted, double lower,
                              double upper) {
    const chart& c = fitted.chart;
    const double typical = typical_denominator(kind);
    chart settled = c;
    settled.limits = limit_shape::asymptotic;
    const point p = raw_monitor(settled, fitted.process, {}, {}, {.counts = kind}).update({});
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

}  // namespace ewmachart::detail
