// A command's answer: printed as a summary or as JSON, and drawn if that was asked for.
#pragma once

#include "output/figure.hpp"
#include "output/summary.hpp"
#include "request/request.hpp"
#include "support/json.hpp"

#include <ewmachart/io/replace_file.hpp>

#include <string>
#include <vector>

namespace cli {

/// One of several charts, in the overview and on the rest of the page.
struct chart_entry {
    static constexpr int width = 196;  ///< of a thumbnail
    static constexpr int height = 64;

    std::string name;
    std::string verdict;
    std::string thumbnail{};
    std::vector<figure> plot{};
    summary sections{};  ///< empty, if the page is too long to have it in full
};

struct results {
    summary sections;
    json values = json::object();
    std::vector<std::string> warnings;
    std::vector<figure> plot;          ///< for --plot, and first in --report
    std::vector<figure> report_only;   ///< further figures for --report
    summary appendix;                  ///< further sections for --report
    std::vector<chart_entry> entries;  ///< of a file of several charts, the worst first
};

/// Nothing, if the spread is not watched. If only the spread is, `limit` becomes null.
void add_spread_limits(const ec::control_chart& record, json& values);

/// The chart's constants and what they achieve.
json design_json(const ec::control_chart& record);

/// The same with the process, and how it was estimated.
json fitted_json(const ec::control_chart& record);

/// The --plot and --report files. `file` names the measurements, if there are any.
void add_pictures(ec::pending_files& files, const output_request& output, const results& answer,
                  const std::string& file = "");

/// To standard error, for flags that are accepted though this chart did not need them.
void note_idle_flags(const chart_request& asked, const ec::control_chart& record);

/// To standard error, and under the key "warnings".
void print_warnings(results& answer);

/// Warnings to standard error; the summary or the JSON object to standard output.
void print_results(const output_request& output, results answer);

}  // namespace cli
