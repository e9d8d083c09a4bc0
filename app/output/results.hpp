// A command's answer: printed as a summary or as JSON, and drawn if that was asked for. An output
// replaces only a file of its own kind.
#pragma once

#include "request/request.hpp"
#include "support/console.hpp"
#include "support/failure.hpp"
#include "support/json.hpp"
#include "support/text.hpp"

#include <ewmachart/io/results.hpp>

namespace cli {

/// Whether the start of the file has these words, which every release has written there.
inline bool opens_with(const std::string& path, std::string_view start, std::string_view mark) {
    constexpr std::size_t enough = 400;
    std::string head(enough, ' ');
    std::ifstream(path, std::ios::binary).read(head.data(), enough);
    return head.starts_with(start) && head.find(mark) != std::string::npos;
}

inline bool holds_charts(const std::string& path, bool several) {
    try {
        return ec::load_charts(path).reading.is_set() == several;
    } catch (const ec::file_error&) {
        return false;
    }
}

/// Refuses outputs that would replace other files. Say whether the chart file is of `several`
/// charts.
inline void check_replaced(const output_request& output, bool several = false) {
    const auto check = [&](const char* flag, const std::string& path, const char* kind,
                           auto is_of_kind) {
        if (!output.overwrites && !path.empty() && ec::would_replace(path) && !is_of_kind())
            throw failure(
                joined({flag, printable(path), "would replace a file that is not", kind}, " "),
                {{"replace it all the same", "--overwrite"}});
    };
    check("--output", output.chart, several ? "a file of several charts" : "a file of one chart",
          [&] { return holds_charts(output.chart, several); });
    check("--plot", output.plot, "one of this program's pictures", [&] {
        return opens_with(output.plot, "<svg ", R"(font-family="sans-serif" font-size="12")");
    });
    check("--report", output.report, "one of this program's reports", [&] {
        return opens_with(output.report, "<!DOCTYPE html>", "default-src 'none'; style-src");
    });
}

struct results : ec::report {
    json values = json::object();
};

/// Options for a report that words remedies as flags, and draws only the pictures that were asked
/// for.
inline ec::report_options report_options(const chart_request& asked,
                                         const output_request& output = {}) {
    return {.draws = !output.report.empty() ? ec::drawing::page
                     : output.draws()       ? ec::drawing::picture
                                            : ec::drawing::nothing,
            .threads = asked.options.simulation.threads,
            .words = as_flag,
            .details = output.details,
            .per = output.per};
}

/// The chart's constants as sections and keys, and its warnings.
inline results constants_of(const ec::control_chart& record, const chart_request& asked,
                            bool in_units) {
    ec::report_options options = report_options(asked);
    options.in_units = in_units;
    results answer{{.sections = ec::describe(record, options)},
                   ec::results_of(record, ec::result_keys::constants)};
    for (const ec::baseline_warning& one : record.warnings) answer.warnings.push_back(one.message);
    return answer;
}

/// Adds the --plot and --report files to those that are to be written. The report is passed on to
/// others, so it names each of the `paths` without its folder.
inline void add_pictures(ec::pending_files& files, const output_request& output,
                         const results& answer, const std::vector<std::string>& paths = {}) {
    if (!output.plot.empty() && !answer.svg.empty()) files.add(output.plot, answer.svg);
    if (output.report.empty()) return;
    ec::report shown = answer;
    for (const std::filesystem::path path : paths) {
        if (!path.has_parent_path()) continue;
        const auto shorten = [&](std::string& text) {
            replace_all(text, printable(path.string()), printable(path.filename().string()));
        };
        shorten(shown.verdict);
        for (std::string& warning : shown.warnings) shorten(warning);
        for (ec::section& one : shown.sections) shorten(one.text);
    }
    std::ostringstream page;
    ec::write_report(page, shown);
    files.add(output.report, page.str());
}

/// Notes on standard error any flags that were accepted but had no effect on this chart.
inline void note_idle_flags(const chart_request& asked, const ec::control_chart& record) {
    if (!asked.simulation_flags.empty() && (!record.baseline || record.baseline->replications == 0))
        warn("note: nothing here is simulated, so " + joined(asked.simulation_flags, " and ") +
             " had no effect");
}

/// Prints the warnings to standard error, and the summary or the JSON object to standard output.
inline void print_results(const output_request& output, results answer) {
    for (const auto& warning : answer.warnings) warn("warning: " + warning);
    answer.values["warnings"] = answer.warnings;
    print(output.format == print_format::json ? json_text(answer.values, 2) + "\n"
                                              : ec::summary(answer));
}

}  // namespace cli
