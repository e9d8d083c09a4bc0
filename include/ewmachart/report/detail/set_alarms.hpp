// How often a set as a whole raises false alarms, in words.
#pragma once

#include <ewmachart/monitoring/detail/set_design.hpp>
#include <ewmachart/report/detail/design_sections.hpp>

#include <stdexcept>
#include <string>
#include <vector>

namespace ewmachart::detail {

/// What one guarantee for the set would cost its first chart, whose limit is taken to widen as its
/// normal twin's would. Empty if that cannot be computed.
inline std::string price_of_together(const std::vector<const control_chart*>& charts) try {
    const control_chart& first = *charts[0];
    std::vector<normal_twin> twins;
    for (const control_chart* one : charts) {
        if (!one->baseline) return "";
        twins.push_back(normal_twin::of(*one));
    }
    const criterion own = criterion_of(first.design);
    criterion each = known{first.design.arl0 * static_cast<double>(charts.size())};
    constexpr double drawn = 1e5;  // a rough figure will do
    if (const auto* sure = std::get_if<guaranteed>(&own))
        each =
            set_simulation(twins, 0, sets_to_draw({.threads = 1}, twins.size(), sure->risk, drawn))
                .each_for(*sure);
    const bool of_mean = first.watched != watch::spread;
    const baseline_law law = law_of(twins[0]);
    const auto limit_for = [&](const criterion& goal) {
        const chart_pair form{twins[0].form, first.spread, of_mean ? watch::mean : watch::spread};
        const chart_pair found = design_spread(form, goal, &law).chart;
        return of_mean ? found.mean.limit : found.spread.limit;
    };
    control_chart wider = first;
    (of_mean ? wider.chart.limit : wider.spread.limit) *= limit_for(each) / limit_for(own);
    const chart_view view = view_of(first);
    const auto delay_of = [&](const control_chart& one) {
        const double ratio = first.spread.sides == sidedness::lower ? 0.5 : 2;
        return of_mean ? delay_at(one, view, watch::mean, {2 * watched_direction(one)})
                       : delay_at(one, view, watch::spread, {0, ratio});
    };
    const auto before = delay_of(first);
    const auto after = delay_of(wider);
    if (!before || !after || !view.variables.empty()) return "";
    return std::string(" The first chart's delay for ") +
           (of_mean ? "a shift of two standard errors" : "a twofold change of sigma") +
           " would then go from " + duration(*before) + " subgroups to about " +
           (*after < 100 ? numeral(*after, 2) : duration(*after)) + ".";
} catch (const std::logic_error&) {
    return "";
}

inline std::string separate_alarms(const std::vector<const control_chart*>& charts, double interval,
                                   const report_options& options) {
    const wording words = options.words;
    const design_record& design = charts[0]->design;
    const bool promised = design.criterion == criterion_kind::guaranteed;
    const std::string each =
        design.criterion == criterion_kind::given
            ? "If their parameters are right"
            : "Each chart is designed to run " + numeral(design.bound()) +
                  " subgroups between false alarms" +
                  (promised ? ", with " + percent(1 - design.risk) + " confidence" : "") +
                  ". At just that";
    const bool can_join = charts.size() > 1 && charts[0]->baseline &&
                          (promised || design.criterion == criterion_kind::known);
    return each + ", some chart of the set raises one about every " + duration(interval) +
           " subgroups." + (promised ? " Most charts run longer, and a few less." : "") +
           (can_join ? " With " + words({setting::together}) + " the whole set would run " +
                           numeral(design.bound()) + "." +
                           (options.prices_together ? price_of_together(charts) : "")
                     : " A larger " + words({setting::arl}) + " makes them rarer.");
}

inline void add_alarm_section(const chart_set& set, const report_options& options, report& whole) {
    const auto interval = false_alarm_interval(set);
    if (!interval) return;
    std::vector<const control_chart*> charts;
    for (const set_member* one : set.present())
        if (one->run) charts.push_back(&one->run->fitted());
    const std::optional<set_record>& shared = charts[0]->together;
    if (!shared)
        return whole.sections.push_back({"Together", separate_alarms(charts, *interval, options)});

    const design_record& own = charts[0]->design;
    std::string text =
        "The limits were designed for " + count_of(shared->charts, "chart") + ", so that " +
        set_promise(*shared) + ". For that, each chart runs " + numeral(own.bound()) +
        (shared->risk > 0 ? " with " + percent(1 - own.risk) + " confidence" : "") +
        ". A sampling time is one subgroup of every chart. If some report more often than others, "
        "count the subgroups of the busiest.";
    if (charts.size() > shared->charts) {
        whole.warnings.push_back(
            count_of(charts.size() - shared->charts, "chart") +
            " joined after the set's limits were designed, so it now runs about " +
            duration(*interval) + " sampling times between false alarms, and not " +
            numeral(shared->arl) + ". Fit the whole set again to restore that");
        text += " But " + whole.warnings.back() + ".";
    }
    whole.sections.push_back({"Together", text});
}

}  // namespace ewmachart::detail
