#include "output/run_results.hpp"

#include "charting/advice.hpp"
#include "charting/assessment.hpp"
#include "output/curves.hpp"
#include "support/console.hpp"
#include "support/text.hpp"

namespace cli {

section file_account::data_section(const chart_run* one) const {
    std::string text =
        reader.description() + (notes.empty() ? "" : " (" + joined(notes, "; ") + ")") + ".";
    if (!job.saved_chart.empty()) text += " The chart is from " + job.saved_chart + ".";
    if (resumed)
        text += " The run resumes from " + job.state +
                (one != nullptr && one->resumed_at()
                     ? ", at subgroup " + std::to_string(*one->resumed_at())
                     : "") +
                ".";
    if (job.baseline && job.baseline->first > 1)
        text += " The baseline is subgroups " + std::to_string(job.baseline->first) + "-" +
                std::to_string(job.baseline->last) + ".";
    if (job.monitors && one != nullptr && one->is_retrospective())
        text +=
            " The whole file is the baseline and is charted retrospectively; the limits' promise "
            "is for new data (see --baseline).";
    return {"Data", text};
}

json file_account::keys() const {
    return {{"input", reader.description()}, {"notes", notes}};
}

std::string file_account::quantity(const chart_run& one) const {
    const ec::column_names names = reader.names_for(one.series_number());
    const bool named = (names.values.size() == 1 || names.summaries) &&
                       !column_number(names.values[0]) && names.values[0].size() <= 36;
    return named ? names.values[0] : "Value";
}

void file_account::warn_beside_points(results& answer) const {
    if (is_quiet() && warnings.empty())
        answer.values["warnings"] = answer.warnings;
    else
        print_warnings(answer);
    if (asked.output.format == print_format::csv && !notes.empty() && !is_quiet())
        warn("read " + answer.sections[0].text);
}

results describe_chart_of(const file_account& file, chart_run& one, bool in_words) {
    results answer;
    const ec::control_chart& record = one.record();
    if (in_words) {
        answer.sections = describe(record, true);
        add_gauge_risk(record, answer.sections);
        if (file.job.monitors)
            std::ranges::copy(one.log().signals().outcome(), std::back_inserter(answer.sections));
    }
    if (file.asked.output.format == print_format::json) {
        answer.values = fitted_json(record);
        answer.values["missing"] = file.reader.missing(one.series_number());
        if (file.job.monitors) answer.values["retrospective"] = one.is_retrospective();
        if (one.resumed_at()) answer.values["resumed_at"] = *one.resumed_at();
    }
    answer.warnings = messages_of(record);
    std::ranges::copy(file.reader.warnings(one.series_number()),
                      std::back_inserter(answer.warnings));
    return answer;
}

results describe_run(const file_account& file, chart_run& one) {
    const output_request& output = file.asked.output;
    std::vector<figure> curves;  // first, since they may add a warning
    if (!output.report.empty())
        curves = design_curves(one.record(), file.asked.chart.simulation.threads);
    results answer = describe_chart_of(
        file, one, output.format == print_format::summary || !output.report.empty());
    answer.sections.insert(answer.sections.begin(), file.data_section(&one));
    if (!output.chart.empty()) answer.sections.push_back({"Saved", output.chart});
    answer.values.update(file.keys());
    answer.warnings.insert(answer.warnings.end(), file.warnings.begin(), file.warnings.end());
    if (!output.draws()) return answer;
    answer.plot = panels::draw({{&one.log().pictures(), ""}}, file.quantity(one));
    std::ranges::move(screening_figure(one.record(), file.quantity(one)),
                      std::back_inserter(answer.plot));
    answer.report_only = std::move(curves);
    answer.appendix = one.log().signals().table(one.log().value_name());
    return answer;
}

void print_run(const file_account& file, const chart_run& one, results& answer) {
    const print_format format = file.asked.output.format;
    note_idle_flags(file.asked.chart, one.chart_to_save());
    file.warn_beside_points(answer);
    if (format == print_format::summary) print(as_text(answer.sections));
    if (format != print_format::json) return;
    file.job.monitors ? one.log().print_json(answer.values) : print(json_text(answer.values, 2));
    print("\n");
}

}  // namespace cli
