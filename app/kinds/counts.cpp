// Counts, rates and proportions.
#include "kinds/kinds.hpp"
#include "support/text.hpp"

#include <ewmachart/io/words.hpp>

namespace cli {
namespace {

/// A change is told as a multiple of the rarer outcome.
bool is_mostly_events(const ec::counted& kind) {
    return kind.per == ec::denominator::trials && kind.rate > 0.5;
}

std::string noun_for(const ec::counted& kind) {
    return kind.per == ec::denominator::none     ? "mean count"
           : kind.per == ec::denominator::trials ? "proportion"
                                                 : "rate";
}

section rate_section(const ec::counted& kind, const ec::control_chart& record) {
    std::string text = noun_for(kind) + " " + number(kind.rate) +
                       (kind.per == ec::denominator::exposure ? " per unit of exposure." : ".");
    if (!record.baseline) return {"Process", "Taken as known: " + text};
    if (record.baseline->estimator.model == ec::variation::batch)
        text += " Periods vary " + number(kind.dispersion, 3) +
                " times as widely as counting explains (Laney's sigma z), and the limits allow for "
                "that.";
    return {"Baseline", counted(record.baseline->sizes.at(0).count, "period") + ": " + text};
}

section limits_section(const ec::counted& kind, const ec::control_chart& record, double lower,
                       double upper) {
    const ec::chart& c = record.chart;
    const double typical = std::reduce(kind.denominators.begin(), kind.denominators.end()) /
                           static_cast<double>(kind.denominators.size());
    ec::chart settled = c;
    settled.limits = ec::limit_shape::asymptotic;
    const ec::point p =
        ec::raw_monitor(settled, record.process, {}, {}, {.counts = kind}).update({});
    std::vector<std::string> limits;
    if (std::isfinite(lower))
        limits.push_back(measurement(p.lower, record.process.sigma) + " (L = " + number(lower, 4) +
                         ")");
    if (std::isfinite(upper))
        limits.push_back(measurement(p.upper, record.process.sigma) + " (L = " + number(upper, 4) +
                         ")");
    std::string text = "Lambda " + number(c.lambda, 4) + ", " + ec::word_for(c.sides) + "-sided, " +
                       ec::word_for(c.limits) + (limits.size() > 1 ? " limits at " : " limit at ") +
                       joined(limits, " and ");
    text += kind.per == ec::denominator::none ? "."
                                              : " for a denominator of " + number(typical, 4) +
                                                    ". Limits follow each period's own.";
    if (c.sides == ec::sidedness::two && limits.size() == 1)
        text += std::string(" There is no ") + (std::isfinite(upper) ? "lower" : "upper") +
                " limit: at this lambda no run of periods could cross one. A smaller lambda would "
                "give it.";
    return {"Chart", text};
}

section rate_delays(const ec::counted& kind, const ec::control_chart& record) {
    const bool inverse = is_mostly_events(kind);
    std::vector<std::vector<std::string>> table{
        {inverse ? "non-events, times as many" : "events, times as many"},
        {"new " + noun_for(kind)},
        {"this chart"}};
    for (const auto& row : record.design.delays) {
        const double rate = kind.rate + row.shift * record.process.sigma;
        table[0].push_back(number(inverse ? (1 - rate) / (1 - kind.rate) : rate / kind.rate, 3));
        table[1].push_back(number(rate, inverse ? 3 : 2));
        table[2].push_back(duration(row.arl));
    }
    return {"Detection",
            "Periods until a change is caught, on average, such as half as much again (1.5) or "
            "double (2):",
            table};
}

std::string assumption_for(const ec::counted& kind, const ec::control_chart& record) {
    const bool laney = record.baseline && record.baseline->estimator.model == ec::variation::batch;
    const std::string law = laney                                 ? "independent periods"
                            : kind.per == ec::denominator::trials ? "independent binomial counts"
                                                                  : "independent Poisson counts";
    return law + (kind.per == ec::denominator::none
                      ? "."
                      : " whose denominators go on varying as the baseline's did.");
}

}  // namespace

any_law law_of(const ec::counted& /*kind*/, const ec::chart_model& /*model*/,
               const ec::normal_shift& /*shown*/) {
    throw std::domain_error("counts with denominators have no one law");
}

kind_view view_of(const ec::counted& kind, const ec::control_chart& record) {
    const ec::sidedness sides = record.chart.sides;
    const auto limit = [&](double own, ec::sidedness without) {
        return sides == without ? std::numeric_limits<double>::infinity()
               : own > 0        ? own
                                : record.chart.limit;
    };
    const double lower = limit(kind.lower_limit, ec::sidedness::upper);
    const double upper = limit(kind.upper_limit, ec::sidedness::lower);
    kind_view view{.values = {{"rate", kind.rate},
                              {"denominator", ec::word_for(kind.per)},
                              {"denominators", kind.denominators},
                              {"dispersion", kind.dispersion},
                              {"lower_limit", json_number(lower)},
                              {"upper_limit", json_number(upper)}},
                   .quantity = kind.per == ec::denominator::none     ? "Count"
                               : kind.per == ec::denominator::trials ? "Proportion"
                                                                     : "Rate per unit of exposure",
                   .symmetric = false,
                   .assumption = assumption_for(kind, record),
                   .level_name = noun_for(kind),
                   .baseline = rate_section(kind, record),
                   .chart = limits_section(kind, record, lower, upper),
                   .detection = rate_delays(kind, record)};
    if (!record.baseline && kind.per != ec::denominator::none)
        view.sections.push_back(
            {"Periods",
             "The ARL is for denominators of " + number(kind.denominators.front(), 4) +
                 (kind.denominators.size() > 1
                      ? " to " + number(kind.denominators.back(), 4) + "."
                      : ". With --baseline it is for as varied ones as the baseline's.")});
    for (const double ratio : {0.5, 0.75, 1.25, 1.5, 2.0}) {
        const double rate =
            is_mostly_events(kind) ? 1 - ratio * (1 - kind.rate) : ratio * kind.rate;
        if (std::isfinite(rate > kind.rate ? upper : lower) && rate > 0 &&
            (kind.per != ec::denominator::trials || rate < 1))
            view.shifts.insert((rate - kind.rate) / record.process.sigma);
    }
    return view;
}

}  // namespace cli
