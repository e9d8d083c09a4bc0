// How often a set as a whole raises false alarms, in words.
#pragma once

#include <ewmachart/report/detail/design_sections.hpp>

#include <stdexcept>
#include <string>
#include <vector>

namespace ewmachart::detail {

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
                           numeral(design.bound()) + "."
                     : " A larger " + words({setting::arl}) + " makes them rarer.");
}

inline void add_alarm_section(const chart_set& set, const report_options& options, report& whole) {
    const auto interval = false_alarm_interval(set);
    if (!interval) return;
    std::vector<const control_chart*> charts;
    for (const set_member* one : set.present())
        if (one->run) charts.push_back(&one->run->fitted());
    std::stable_partition(charts.begin(), charts.end(), [](const control_chart* one) {
        return !one->is_exact() && (!one->together || one->together->joined == 0);
    });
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
    if (const auto late = std::count_if(
            charts.begin(), charts.end(),
            [](const control_chart* one) { return one->together && one->together->joined > 0; });
        late > 0)
        text += " " + count_of(static_cast<std::size_t>(late), "chart") +
                " joined later, with wider limits" +
                (shared->reserve > 0
                     ? " that keep this guarantee."
                     : ". The set now runs about " + duration(*interval) + " sampling times.");
    whole.sections.push_back({"Together", text});
}

}  // namespace ewmachart::detail
