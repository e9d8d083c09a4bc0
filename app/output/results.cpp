#include "output/results.hpp"

#include "charting/advice.hpp"
#include "kinds/kinds.hpp"
#include "output/report.hpp"
#include "support/console.hpp"
#include "support/text.hpp"

#include <ewmachart/io/chart_file.hpp>

namespace cli {

namespace {

/// `saved` is the record as a chart file holds it.
json design_keys(const ec::control_chart& record, const json& saved) {
    json values = saved["chart"];
    values.update(saved["design"]);
    values["size"] = record.model.measured.size;
    if (record.design.criterion != ec::criterion_kind::guaranteed) {
        values["risk"] = nullptr;
        values["tolerance"] = nullptr;
    }
    if (record.baseline) {
        const ec::estimator& e = record.baseline->estimator;
        values["subgroups"] = record.baseline->subgroups;
        values["model"] = ec::word_for(e.model);
        values["location"] =
            record.baseline->maximum_likelihood ? "maximum-likelihood" : ec::word_for(e.location);
        values["scale"] =
            record.baseline->maximum_likelihood ? "maximum-likelihood" : ec::word_for(e.scale);
        values["replications"] = record.baseline->replications;
    }
    values.update(view_of(record).values);
    for (json& row : values["delays"])
        row["process_shift"] = row["shift"].get<double>() * shift_unit(record);
    if (const auto* counts = std::get_if<ec::counted>(&record.model.kind))
        for (json& row : values["delays"])
            row["rate_ratio"] = 1 + row["process_shift"].get<double>() / counts->rate;
    add_spread_limits(record, values);
    if (record.watched != ec::watch::mean) {
        for (const auto& [key, figure] : saved["spread_design"].items())
            values["spread_" + key] = figure;
        for (json& row : values["spread_delays"]) {
            row["sd_ratio"] = row["shift"];
            row.erase("shift");
        }
    }
    values["guarantee_in_doubt"] = main_doubt(record) != nullptr;
    values["advice"] = record.advice;
    if (record.model.instrument) values["instrument"] = saved["model"]["instrument"];
    if (!record.model.distribution.empty()) values["distribution"] = record.model.distribution;
    return values;
}

}  // namespace

void add_spread_limits(const ec::control_chart& record, json& values) {
    if (record.watched == ec::watch::mean) return;
    const ec::spread_chart& c = record.spread;
    values.update({{"watch", ec::word_for(record.watched)},
                   {"spread_lambda", c.lambda},
                   {"spread_sides", ec::word_for(c.sides)},
                   {"spread_limit", c.limit}});
    if (c.sides == ec::sidedness::two)
        values["spread_lower_limit"] = c.lower_limit > 0 ? c.lower_limit : c.limit;
    if (record.watched == ec::watch::spread) values["limit"] = nullptr;
}

json design_json(const ec::control_chart& record) {
    return design_keys(record, ec::json_of(record));
}

json fitted_json(const ec::control_chart& record) {
    const json saved = ec::json_of(record);
    json values = design_keys(record, saved);
    values["mean"] = record.model.measured.mean;
    values["sigma"] = sigma_of(record);
    values["centre"] = record.process.mean;
    values["standard_error"] = record.process.standard_error();
    values["excluded"] = json::array();
    values["excluded_causes"] = json::array();
    values["excluded_values"] = json::array();
    if (record.model.truth) values["true_process"] = saved["model"]["truth"];
    if (!record.baseline) {
        values["subgroups"] = 0;
        return values;
    }
    values["lag1_correlation"] = saved["lag1_correlation"];
    for (const auto& gone : record.baseline->excluded) {
        values["excluded"].push_back(gone.subgroup + 1);
        values["excluded_causes"].push_back(ec::word_for(gone.cause));
    }
    for (const auto& gone : record.baseline->excluded_values)
        values["excluded_values"].push_back(
            {{"subgroup", gone.subgroup + 1}, {"value", gone.place + 1}});
    if (record.baseline->components)
        values["variance_components"] = saved["baseline"]["components"];
    return values;
}

void add_pictures(ec::pending_files& files, const output_request& output, const results& answer,
                  const std::string& file) {
    if (!output.plot.empty())
        files.add(output.plot, answer.plot.empty() ? overview_picture(answer.entries)
                                                   : svg_document(answer.plot));
    if (!output.report.empty()) files.add(output.report, report_page(file, answer));
}

void note_idle_flags(const chart_request& asked, const ec::control_chart& record) {
    if (!asked.simulation_flags.empty() && (!record.baseline || record.baseline->replications == 0))
        warn("note: nothing here is simulated, so " + joined(asked.simulation_flags, " and ") +
             " had no effect");
}

void print_warnings(results& answer) {
    for (const auto& warning : answer.warnings) warn("warning: " + warning);
    answer.values["warnings"] = answer.warnings;
}

void print_results(const output_request& output, results answer) {
    print_warnings(answer);
    print(output.format == print_format::json ? json_text(answer.values, 2) + "\n"
                                              : as_text(answer.sections));
}

}  // namespace cli
