#include "output/spread_summary.hpp"

#include "kinds/kinds.hpp"
#include "support/text.hpp"

#include <ewmachart/io/words.hpp>

namespace cli {

std::string spread_limit_words(double limit, double lower, int digits) {
    return "L = " + (lower > 0
                         ? number(lower, digits) + " below and " + number(limit, digits) + " above"
                         : number(limit, digits));
}

ec::point spread_centre(const ec::control_chart& record) {
    ec::raw_monitor monitor({}, record.process, {}, {}, {ec::watch::spread, record.spread});
    return monitor.update({}).spread.value();
}

section spread_section(const ec::control_chart& record, bool in_units) {
    const ec::spread_chart& c = record.spread;
    const std::string of = view_of(record).spread_of;
    std::string text =
        "Lambda " + number(c.lambda, 4) + ", " + spread_limit_words(c.limit, c.lower_limit);
    if (record.spread_figures.limit_error > 0)
        text += " (simulated, standard error " + number(record.spread_figures.limit_error, 2) + ")";
    text +=
        ", " + ec::word_for(c.sides) + "-sided, for " +
        (c.size > 1 ? "the variance within each subgroup" : "squared deviations from the centre") +
        (of.empty() ? "" : " (of the " + of + ")") + ".";
    if (!in_units) return {"Spread", text};
    const ec::point p = spread_centre(record);
    std::vector<std::string> limits;
    if (std::isfinite(p.lower)) limits.push_back("below " + number(p.lower, 4));
    if (std::isfinite(p.upper)) limits.push_back("above " + number(p.upper, 4));
    return {"Spread", text + " As a standard deviation it starts at " + number(p.ewma, 4) +
                          ", and signals " + joined(limits, " or ") + "."};
}

section spread_detection_section(const ec::control_chart& record, bool in_units) {
    const bool own_units = view_of(record).spread_of.empty();
    std::vector<std::vector<std::string>> table{
        {"sigma, times as large"}, {"sigma in process units"}, {"this chart"}, {"textbook L"}};
    for (const auto& row : record.spread_figures.delays) {
        table[0].push_back(number(row.shift, 3));
        table[1].push_back(number(row.shift * sigma_of(record), 2));
        table[2].push_back(duration(row.arl));
        table[3].push_back(row.textbook_arl ? duration(*row.textbook_arl) : "-");
    }
    if (!record.spread_figures.textbook_limit) table.pop_back();
    if (!in_units || !own_units || record.model.truth) table.erase(table.begin() + 1);
    return {record.design.delays.empty() ? "Detection" : "",
            "Subgroups until a change of sigma is caught" + by_which_chart(record, "spread") +
                ", on average:",
            table};
}

}  // namespace cli
