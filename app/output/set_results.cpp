// A file of several charts: the table, the overview and the list in JSON.
#include "charting/advice.hpp"
#include "output/run_results.hpp"
#include "support/console.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

constexpr std::size_t most_rows = 200;     // in a summary's table
constexpr std::size_t most_in_full = 100;  // in a report

bool is_charted(const chart_run& one) {
    return one.has_chart() && one.error().empty();
}

std::string name_list(const std::vector<chart_run*>& runs) {
    std::vector<std::string> names;
    for (std::size_t i = 0; i < std::min<std::size_t>(runs.size(), 8); ++i)
        names.push_back(in_quotes(runs[i]->source().name));
    return joined(names) + (runs.size() > names.size()
                                ? " and " + std::to_string(runs.size() - names.size()) + " more"
                                : "");
}

/// By the share of their points that signal, and then by doubt. Stages keep their order.
std::vector<chart_run*> worst_first(const file_account& file, std::deque<chart_run>& runs) {
    std::vector<chart_run*> order;
    for (chart_run& one : runs)
        if (one.has_chart()) order.push_back(&one);
    if (file.reader.columns().stage) return order;
    std::ranges::stable_sort(order, std::greater(), [&](chart_run* one) {
        const signal_log& signals = one->log().signals();
        const double share =
            file.job.monitors
                ? static_cast<double>(signals.count()) /
                      static_cast<double>(std::max<std::uint64_t>(signals.watched(), 1))
                : 0;
        return std::pair(share, main_doubt(one->record()) != nullptr);
    });
    return order;
}

std::string verdict_on(const file_account& file, chart_run& one) {
    const signal_log& signals = one.log().signals();
    const std::string doubt = !one.error().empty()                  ? "ended by a fault"
                              : main_doubt(one.record()) != nullptr ? "in doubt"
                                                                    : "";
    if (!file.job.monitors) return doubt;
    return (signals.count() == 0 ? "no signals" : counted(signals.count(), "signal")) + " in " +
           std::to_string(signals.watched()) + (doubt.empty() ? "" : ", " + doubt);
}

section table_of(const file_account& file, const std::vector<chart_run*>& order) {
    const auto signalled = std::ranges::count_if(
        order, [](const chart_run* one) { return one->log().signals().count() > 0; });
    section table{
        "Charts", counted(order.size(), "chart"), {{"name", "centre", "sigma", "L"}}, true};
    if (file.job.monitors) {
        table.text += ", of which " + std::to_string(signalled) + " signalled";
        table.table[0].insert(table.table[0].end(), {"signals", "first"});
    }
    table.table[0].emplace_back("guarantee");
    table.text += std::string(file.reader.columns().stage ? "" : ", the worst first") +
                  (order.size() > most_rows ? " (--json lists all):" : ":");
    for (std::size_t i = 0; i < std::min(order.size(), most_rows); ++i) {
        const ec::control_chart& record = order[i]->record();
        const signal_log& signals = order[i]->log().signals();
        const bool promised = record.design.criterion == ec::criterion_kind::guaranteed;
        auto& row = table.table.emplace_back(std::vector{
            shortened(order[i]->source().name, 32),
            measurement(record.model.measured.mean, 10 * record.model.measured.standard_error()),
            number(sigma_of(record), 4),
            number(record.watched == ec::watch::spread ? record.spread.limit : record.chart.limit,
                   3)});
        if (file.job.monitors)
            row.insert(row.end(),
                       {std::to_string(signals.count()) + "/" + std::to_string(signals.watched()),
                        signals.first_signal()});
        row.emplace_back(main_doubt(record) != nullptr ? "in doubt" : promised ? "holds" : "none");
    }
    return table;
}

/// Subgroups of each chart between false alarms from any, if each just has the ARL that it was
/// designed for. Of stages only the last goes on. Nothing if an ARL is not known.
std::optional<double> interval_of(const file_account& file, const std::vector<chart_run*>& order) {
    std::set<std::size_t> ended;
    for (const series& one : file.reader.all_series())
        if (one.follows) ended.insert(*one.follows);
    double rate = 0;
    for (chart_run* one : order) {
        const ec::design_record& design = one->record().design;
        if (design.criterion == ec::criterion_kind::given && !design.nominal_arl)
            return std::nullopt;
        if (!ended.contains(one->series_number()))
            rate += 1 / (design.criterion == ec::criterion_kind::given ? *design.nominal_arl
                                                                       : design.bound());
    }
    return rate > 0 ? std::optional(1 / rate) : std::nullopt;
}

section alarm_section(const ec::design_record& design, double interval) {
    const bool promised = design.criterion == ec::criterion_kind::guaranteed;
    const std::string each =
        design.criterion == ec::criterion_kind::given
            ? "If their parameters are right"
            : "Each chart is designed to run " + number(design.bound()) +
                  " subgroups between false alarms" +
                  (promised ? ", with " + percent(1 - design.risk) + " confidence" : "") +
                  ". At just that";
    return {"Together", each + ", some chart of the set raises one about every " +
                            duration(interval) + " subgroups." +
                            (promised ? " Most charts run longer, and a few less." : "") +
                            " A larger --arl0 makes them rarer."};
}

/// A line for each kind of doubt, in the words of the first chart that has it.
std::vector<std::string> doubts_in(std::deque<chart_run>& runs) {
    std::map<ec::concern, std::vector<chart_run*>> doubted;
    for (chart_run& one : runs)
        if (const auto* doubt = one.has_chart() ? main_doubt(one.record()) : nullptr)
            doubted[doubt->kind].push_back(&one);
    std::vector<std::string> lines;
    for (const auto& [kind, some] : doubted)
        lines.push_back("the guarantee is in doubt for " + name_list(some) +
                        (some.size() > 1 ? ". For the first, " : ": ") +
                        main_doubt(some[0]->record())->message);
    return lines;
}

/// The first few of each.
void add_faults(const file_account& file, std::deque<chart_run>& runs, results& answer) {
    std::size_t faults = 0;
    std::size_t lesser = 0;
    for (chart_run& one : runs) {
        const std::string name = in_quotes(one.source().name);
        if (!one.error().empty() && ++faults <= 20) {
            answer.warnings.push_back(
                name +
                (one.has_chart() ? " is charted only up to a fault: " : " is not charted: ") +
                one.error());
            answer.sections.push_back({faults == 1 ? "Faults" : "", answer.warnings.back() + "."});
        }
        for (const std::string& warning : file.reader.warnings(one.series_number()))
            if (++lesser <= 10) answer.warnings.push_back(name + ": " + warning);
    }
    if (faults > 20)
        answer.warnings.push_back(std::to_string(faults - 20) +
                                  " more charts have faults, which --json lists");
    if (lesser > 10)
        answer.warnings.push_back(std::to_string(lesser - 10) +
                                  " more warnings about values, which --json lists");
}

/// A chart with the stages before it.
std::vector<figure> figures_of(const file_account& file, std::deque<chart_run>& runs,
                               const chart_run& last) {
    std::vector<std::pair<const panels*, std::string>> stages;
    for (std::optional<std::size_t> number = last.series_number(); number;
         number = runs[*number].source().follows)
        if (const chart_run& one = runs[*number]; one.has_chart())
            stages.emplace(stages.begin(), &one.log().pictures(), one.source().stage);
    return panels::draw(stages, file.quantity(last));
}

void add_entries(const file_account& file, std::deque<chart_run>& runs,
                 const std::vector<chart_run*>& order, results& answer) {
    // The last stage that has a chart draws them all.
    std::set<std::size_t> drawn_later;
    for (const chart_run* one : order)
        for (auto number = one->source().follows; number && drawn_later.insert(*number).second;)
            number = runs[*number].source().follows;
    const bool one_picture = file.reader.columns().stage && file.reader.columns().by.empty() &&
                             !file.reader.columns().reading.each;
    for (chart_run* one : order) {
        chart_entry& entry = answer.entries.emplace_back(
            chart_entry{one->source().name, verdict_on(file, *one),
                        one->log().pictures().thumbnail(chart_entry::width, chart_entry::height)});
        const bool in_full =
            !file.asked.output.report.empty() && answer.entries.size() <= most_in_full;
        if (!drawn_later.contains(one->series_number()) && (one_picture || in_full))
            (one_picture ? answer.plot : entry.plot) = figures_of(file, runs, *one);
        if (in_full) entry.sections = describe_chart_of(file, *one, true).sections;
    }
    for (const chart_run& one : runs)
        if (!one.has_chart()) answer.entries.push_back({one.source().name, "not charted"});
}

}  // namespace

results describe_set(const file_account& file, std::deque<chart_run>& runs) {
    const auto failed =
        std::ranges::find_if(runs, [](const chart_run& one) { return !one.error().empty(); });
    if (failed != runs.end() && std::ranges::none_of(runs, is_charted))
        throw failure("no chart could be made. For " + in_quotes(failed->source().name) + ": " +
                      failed->error());
    const std::vector<chart_run*> order = worst_first(file, runs);
    results answer;
    answer.sections = {file.data_section(order.empty() || file.resumed ? nullptr : order[0]),
                       table_of(file, order)};
    const auto interval = interval_of(file, order);
    if (interval) answer.sections.push_back(alarm_section(order[0]->record().design, *interval));
    answer.values = file.keys();
    answer.values["false_alarm_interval"] = interval ? json(*interval) : json();
    answer.warnings = doubts_in(runs);
    answer.values["guarantee_in_doubt"] = !answer.warnings.empty();
    for (const std::string& line : answer.warnings)
        answer.sections.push_back({"In doubt", "T" + line.substr(1) + "."});
    add_faults(file, runs, answer);
    answer.warnings.insert(answer.warnings.end(), file.warnings.begin(), file.warnings.end());
    if (!file.asked.output.chart.empty())
        answer.sections.push_back({"Saved", file.asked.output.chart});
    if (file.asked.output.draws()) add_entries(file, runs, order, answer);
    return answer;
}

void print_set(const file_account& file, std::deque<chart_run>& runs, results& answer) {
    const print_format format = file.asked.output.format;
    file.warn_beside_points(answer);
    if (format == print_format::summary) print(as_text(answer.sections));
    if (format != print_format::json) return;
    std::uint64_t signals = 0;
    for (const chart_run& one : runs) signals += one.has_chart() ? one.log().signals().count() : 0;
    if (file.job.monitors) answer.values["signal_count"] = signals;
    // The charts follow one by one, without ever being held as one JSON value.
    std::string head = json_text(answer.values, 2);
    head.resize(head.size() - 2);
    print(head + ",\n  \"charts\": [");
    const char* separator = "\n";
    for (chart_run& one : runs) {
        print(std::exchange(separator, ",\n"));
        results own = one.has_chart() ? describe_chart_of(file, one, false) : results{};
        own.values["name"] = one.source().name;
        if (!one.error().empty()) own.values["error"] = one.error();
        if (one.has_chart()) own.values["warnings"] = own.warnings;
        one.has_chart() && file.job.monitors ? one.log().print_json(own.values)
                                             : print(json_text(own.values, 2));
    }
    print("\n  ]\n}\n");
}

}  // namespace cli
