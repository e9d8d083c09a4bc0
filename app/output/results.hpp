// A command's answer: printed as a summary or as JSON, and drawn if that was asked for. An output
// replaces only a file of its own kind.
#pragma once

#include "request/request.hpp"
#include "support/json.hpp"

namespace cli {

/// Refuses outputs that would replace other files. Say whether the chart file is of `several`
/// charts.
void check_replaced(const output_request& output, bool several = false);

struct results : ec::report {
    json values = json::object();
};

/// Options for a report that words remedies as flags, and draws only the pictures that were asked
/// for.
ec::report_options report_options(const chart_request& asked, const output_request& output = {});

/// The chart's constants as sections and keys, and its warnings.
results constants_of(const ec::control_chart& record, const chart_request& asked, bool in_units);

/// Adds the --plot and --report files to those that are to be written. The report is passed on to
/// others, so it names each of the `paths` without its folder.
void add_pictures(ec::pending_files& files, const output_request& output, const results& answer,
                  const std::vector<std::string>& paths = {});

/// Notes on standard error any flags that were accepted but had no effect on this chart.
void note_idle_flags(const chart_request& asked, const ec::control_chart& record);

/// Prints the warnings to standard error, and the summary or the JSON object to standard output.
void print_results(const output_request& output, results answer);

}  // namespace cli
