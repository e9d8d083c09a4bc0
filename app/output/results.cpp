#include "output/results.hpp"

#include "request/flag_words.hpp"
#include "support/console.hpp"
#include "support/text.hpp"

#include <ewmachart/io/results.hpp>

#include <sstream>

namespace cli {

ec::report_options report_options(const chart_request& asked, const output_request& output) {
    return {.draws = !output.report.empty() ? ec::drawing::page
                     : output.draws()       ? ec::drawing::picture
                                            : ec::drawing::nothing,
            .threads = asked.options.simulation.threads,
            .words = as_flag};
}

results constants_of(const ec::control_chart& record, const chart_request& asked, bool in_units) {
    ec::report_options options = report_options(asked);
    options.in_units = in_units;
    results answer{{.sections = ec::describe(record, options)},
                   ec::results_of(record, ec::result_keys::constants)};
    for (const ec::baseline_warning& one : record.warnings) answer.warnings.push_back(one.message);
    return answer;
}

void add_pictures(ec::pending_files& files, const output_request& output, const results& answer,
                  const std::vector<std::string>& paths) {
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

void note_idle_flags(const chart_request& asked, const ec::control_chart& record) {
    if (!asked.simulation_flags.empty() && (!record.baseline || record.baseline->replications == 0))
        warn("note: nothing here is simulated, so " + joined(asked.simulation_flags, " and ") +
             " had no effect");
}

void print_results(const output_request& output, results answer) {
    for (const auto& warning : answer.warnings) warn("warning: " + warning);
    answer.values["warnings"] = answer.warnings;
    print(output.format == print_format::json ? json_text(answer.values, 2) + "\n"
                                              : ec::summary(answer));
}

}  // namespace cli
