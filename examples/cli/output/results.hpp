// A command's answer: printed as a summary or as JSON, and drawn if that was asked for.
#pragma once

#include "chart_record.hpp"
#include "json.hpp"
#include "options.hpp"
#include "output/figure.hpp"
#include "output/summary.hpp"

#include <string>
#include <vector>

namespace cli {

struct results {
    summary sections;
    json values = json::object();
    std::vector<std::string> warnings;
    std::vector<figure> plot;         ///< for --plot, and first in --report
    std::vector<figure> report_only;  ///< further figures for --report
    summary appendix;                 ///< further sections for --report
};

/// The chart's constants and what they achieve.
json design_json(const chart_record& record);

/// The same with the process, and how it was estimated.
json fitted_json(const chart_record& record);

/// Writes the --plot and --report files.
void write_pictures(const options& o, const results& answer);

/// Warnings to standard error; the summary or the JSON object to standard output.
void print_results(const options& o, results answer);

}  // namespace cli
