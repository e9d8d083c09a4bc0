#include "commands/run_results.hpp"

#include "output/line_account.hpp"
#include "running/saved_charts.hpp"
#include "support/console.hpp"

#include <ewmachart/io/results.hpp>

namespace cli {
namespace {

/// What the value columns hold, if not measurements.
std::string meaning_of(const read_options& options, std::size_t columns) {
    if (options.how.intervals) return " as the days between events";
    if (options.how.multivariate) return " as the variables of one chart";
    if (options.columns.summaries) return columns == 2 ? " as mean and n" : " as mean, s and n";
    if (!options.counts) return "";
    if (!options.how.events.empty())
        return " as trials, of which " + printable(joined(options.how.events, " or ")) +
               " is an event";
    if (options.counts == ec::denominator::none) return " as counts";
    return options.counts == ec::denominator::trials ? " as events and trials"
                                                     : " as events and exposure";
}

std::string titles_of(const layout& table, const std::vector<std::size_t>& columns) {
    constexpr std::size_t most_listed = 6;  // they must fit a line or two
    std::vector<std::string> titles;
    for (std::size_t j = 0; j < std::min(columns.size(), most_listed); ++j)
        titles.push_back(column_title(table, columns[j]));
    if (columns.size() > most_listed) titles.back() = "... " + column_title(table, columns.back());
    return (columns.size() == 1 ? "column " : "columns ") + joined(titles);
}

void note_values(const subgroup_reader& reader, std::vector<std::string>& notes) {
    bool commas = false;
    for (std::size_t i = 0; i < reader.all_series().size(); ++i)
        commas = commas || reader.values(i).numbers().mark() == ',';
    if (commas) notes.emplace_back("decimal commas");

    if (const auto unit = reader.all_series().size() == 1 && !reader.columns().reading.multivariate
                              ? reader.values(0).unit()
                              : std::nullopt;
        unit && !unit->empty())
        notes.push_back(*unit == duration_unit ? "durations, in their smallest unit"
                                               : "values in " + printable(*unit));
}

}  // namespace

std::string description_of(const input_file& input) {
    const read_options& options = input.options();
    const column_choice& choice = input.reader().columns();
    const layout& table = input.reader().rows().table();
    std::string text = input.reader().rows().name() + ": ";
    if (table.width == 0) return text + "no rows";
    text += std::string(options.how.increments ? "the increases of " : "") +
            (options.how.each ? "each of " : "") + titles_of(table, choice.values) +
            meaning_of(options, choice.values.size());
    if (choice.group)
        text += ", subgroups by " + titles_of(table, {*choice.group});
    else if (choice.values.size() > 1 && !options.how.has_variables() &&
             !options.columns.summaries && !options.counts)
        text += ", a subgroup a row";
    else if (!options.columns.summaries && options.size > 1)
        text += ", " + count_of(options.size, "row") + " a subgroup";
    else if (!options.columns.summaries && !options.counts && !options.how.multivariate)
        text += ", as individuals";
    if (!choice.by.empty()) text += ", a chart for each label in " + titles_of(table, choice.by);
    if (choice.stage) text += ", stages by " + titles_of(table, {*choice.stage});
    if (!choice.where.empty()) text += ", rows with " + printable(joined(choice.reading.where));
    return text;
}

std::vector<std::string> notes_on(const input_file& input) {
    const subgroup_reader& reader = input.reader();
    const column_choice& choice = reader.columns();
    const layout& table = reader.rows().table();
    const ledger lines = reader.rows().account();
    std::vector<std::string> notes = table.notes;
    notes.insert(notes.end(), choice.notes.begin(), choice.notes.end());
    const auto note = [&](std::size_t count, const char* noun, const char* fate) {
        if (count > 0) notes.push_back(count_of(count, noun) + fate);
    };
    if (choice.reversed) notes.emplace_back("read from the last row to the first");
    if (choice.time)
        notes.push_back("times from " + titles_of(table, {*choice.time}) +
                        (choice.reading.row_order == "time" && !choice.reversed
                             ? ", which sort the rows"
                             : ""));
    note(lines[fate::comment].count - table.top[fate::comment].count, "comment line", " skipped");
    note(lines[fate::header].count - table.top[fate::header].count, "further header line",
         " skipped");
    note(lines[fate::unlike].count, "line", " unlike the table skipped");
    note_values(reader, notes);
    if (!input.rotated().empty())
        notes.push_back("the log was rotated, and " + printable(input.rotated()) +
                        " was read first");
    if (reader.rows().text().has_half_line())
        notes.emplace_back("a half-written last line is left for the next run");
    return notes;
}

std::vector<std::string> warnings_on(const subgroup_reader& reader, std::size_t one) {
    std::vector<std::string> all;
    if (const std::string& fault = reader.all_series()[one].fault; !fault.empty())
        all.push_back(fault);
    // The last stage reports the values of all stages.
    if (reader.columns().stage &&
        std::ranges::count(reader.all_series(), one, &series::follows) > 0)
        return all;
    const value_reader& values = reader.values(one);
    const std::string& rule = reader.options().how.censored;
    if (values.missing() > 0)
        all.push_back(count_of(values.missing(), "missing value") + " left out");
    if (values.censored() > 0)
        all.push_back(count_of(values.censored(), "result") + " beyond a limit " +
                      (rule == "missing" ? "left out, which biases the mean"
                       : rule == "half"  ? "taken as half of it"
                                         : "taken as the limit"));
    return all;
}

namespace {

/// The summary's account of the input. If `one` is not null, it also says where that chart's run
/// began.
ec::section data_section(const file_account& file, const series_run* one) {
    const file_job& job = file.context.job;
    std::string text =
        file.description + (file.notes.empty() ? "" : " (" + joined(file.notes, "; ") + ")") + ".";
    if (!job.saved_chart.empty()) text += " The chart is from " + job.saved_chart + ".";
    if (file.resumed)
        text += " The run resumes from " + job.state +
                (one != nullptr && one->resumed_at()
                     ? ", at subgroup " + std::to_string(*one->resumed_at())
                     : "") +
                ".";
    const auto range = one != nullptr && !one->resumed_at() ? one->baseline_range() : std::nullopt;
    if (range && (range->first > 1 || job.period) && !(job.period && file.context.points.several))
        text += " The baseline is subgroups " + std::to_string(range->first) + "-" +
                std::to_string(range->last) + ".";
    if (job.monitors && one != nullptr && one->is_retrospective())
        text +=
            " The whole file is the baseline and is charted retrospectively; the limits' promise "
            "is for new data (see --baseline).";
    return {"Data", text};
}

ec::section data_in_brief(const file_account& file) {
    const ledger lines = file.context.reader.rows().account();
    const std::size_t skipped = lines[fate::unlike].count + lines[fate::hidden].count;
    const auto is_retrospective = [](const series_run& one) {
        return one.has_chart() && one.is_retrospective();
    };
    return {"Data",
            file.description + (skipped > 0 ? "; " + count_of(skipped, "line") + " left out" : "") +
                (file.context.job.monitors && std::ranges::any_of(file.runs, is_retrospective)
                     ? "; all of it is the baseline."
                     : ".")};
}

/// The reader's ledger, in which the rows of a series with no chart no longer count as charted.
ledger lines_of(const file_account& file) {
    ledger lines = file.context.reader.rows().account();
    for (const series_run& one : file.runs)
        if (!one.has_chart())
            lines.withdraw(one.is_collecting() ? fate::collecting : fate::no_chart,
                           one.source().lines);
    if (std::ranges::none_of(file.runs, &series_run::has_chart))
        lines.withdraw(fate::collecting, lines[fate::charted].count);
    return lines;
}

/// Adds what the reader knows of a series to its member of the set.
void complete(ec::set_member& member, const series_run& one, const file_account& file) {
    const subgroup_reader& reader = file.context.reader;
    constexpr std::size_t longest_name = 36;  // that fits an axis
    const ec::column_names names = names_for(reader, one.series_number());
    if ((names.values.size() == 1 || names.summaries ||
         (reader.options().counts && !names.values.empty())) &&
        !column_number(names.values[0]) && names.values[0].size() <= longest_name)
        member.quantity = names.values[0];
    member.unit = reader.values(one.series_number()).unit().value_or("");
    if (member.unit == duration_unit) member.unit.clear();

    member.lapse = one.source().fault.empty() ? file.fault : one.source().fault;

    if (one.is_short()) member.collected = one.length();
    member.warnings = warnings_on(reader, one.series_number());
    std::erase(member.warnings, member.fault);
}

/// Prints one chart's JSON with these further keys, and no line end.
void print_chart(const file_account& file, const series_run& one, json values) {
    const ec::set_member& member = file.context.set.members[one.series_number()];
    if (file.context.job.monitors) values["status"] = ec::word_for(member.status());
    if (member.collected) values["collected"] = *member.collected;
    if (one.source().bad_cells > 0) values["bad_cells"] = one.source().bad_cells;
    if (one.is_collecting()) {
        values.update(
            {{"signal_count", 0}, {"signals", json::array()}, {"incidents", json::array()}});
        for (const ec::incident& earlier : one.collected().incidents.kept)
            values["incidents"].push_back(ec::results_of(earlier));
    }
    if (one.is_collecting() && file.context.asked.output.points && !one.has_chart())
        values["points"] = json::array();
    if (!one.has_chart()) return print(json_text(values, 2));
    values.update(ec::results_of(one.assessed()));
    values["missing"] = file.context.reader.values(one.series_number()).missing();
    if (one.resumed_at()) values["resumed_at"] = *one.resumed_at();
    if (!file.context.job.monitors && one.run().options().spec.is_given())
        values["capability"] = ec::results_of(one.run())["capability"];
    if (!file.context.job.monitors) return print(json_text(values, 2));
    values["retrospective"] = one.is_retrospective();
    one.log().print_json(values);
}

std::vector<std::string> warnings_of(const ec::set_member& member) {
    std::vector<std::string> all;
    if (member.run)
        for (const ec::baseline_warning& one : member.run->fitted().warnings)
            all.push_back(one.message);
    if (member.run) std::ranges::copy(member.run->warnings(), std::back_inserter(all));
    all.insert(all.end(), member.warnings.begin(), member.warnings.end());
    return all;
}

/// The charts follow one by one, without ever being held as one JSON value.
void print_set(const file_account& file, json values) {
    const ec::chart_set& set = file.context.set;
    std::uint64_t signals = 0;
    for (const ec::set_member& one : set.members) signals += one.run ? one.run->signal_count() : 0;
    if (file.context.job.monitors)
        values.update({{"signal_count", signals}, {"status", ec::word_for(set.status())}});
    const auto shares = std::ranges::find_if(set.members, [](const ec::set_member& one) {
        return one.run && one.run->fitted().together;
    });
    if (shares != set.members.end())
        values["together"] = ec::results_of(shares->run->fitted())["together"];
    if (file.context.job.monitors &&
        (shares != set.members.end() || file.context.maker.shares_guarantee())) {
        std::vector<std::size_t> positions;
        for (std::size_t i = 0; i < file.context.signalled.size(); ++i)
            if (file.context.signalled[i]) positions.push_back(i);
        values["signal_count"] = positions.size();
        if (file.context.asked.output.points || positions.size() <= ec::run_options{}.most_signals)
            values["signals"] = positions;
    }
    values["guarantee_in_doubt"] = std::ranges::any_of(set.members, [](const auto& one) {
        return one.run && ec::main_doubt(one.run->fitted().warnings) != nullptr;
    });
    values["false_alarm_interval"] =
        json_number(ec::false_alarm_interval(set).value_or(std::nan("")));
    std::string head = json_text(values, 2);
    head.resize(head.size() - 2);
    print(head + ",\n  \"charts\": [");
    for (const char* separator = "\n"; const series_run& one : file.runs) {
        print(std::exchange(separator, ",\n"));
        const ec::set_member& member = set.members[one.series_number()];
        json own{{"name", member.name}};
        if (!member.fault.empty() || !member.lapse.empty())
            own["error"] = member.fault.empty() ? member.lapse : member.fault;
        own["warnings"] = warnings_of(member);
        print_chart(file, one, own);
    }
    print("\n  ]\n}");
}

}  // namespace

results describe_file(const file_account& file) {
    const run_context& context = file.context;
    const output_request& output = context.asked.output;
    auto& members = context.set.members;
    for (const series_run& one : file.runs) complete(members[one.series_number()], one, file);

    ec::report_options options = report_options(context.asked.chart, output);
    options.monitored = context.job.monitors;

    results answer;
    if (context.points.several) {
        const auto failed =
            std::ranges::find_if(members, [](const auto& one) { return !one.fault.empty(); });
        const auto has_used_rows = [](const series_run& one) {
            return one.error().empty() && !one.source().absent;
        };
        if (failed != members.end() && std::ranges::none_of(file.runs, has_used_rows))
            throw failure("no chart could be made. For " + in_quotes(failed->name) + ": " +
                          failed->fault);
        answer = {ec::report_of(context.set, options)};
    } else if (const auto& collected = members.front().collected) {
        answer.verdict =
            "Collecting the baseline, which has " + count_of(*collected, "subgroup") + " so far.";
        answer.warnings = members.front().warnings;
    } else if (output.format == print_format::summary || output.draws() ||
               members.front().status() >= ec::chart_status::no_data) {
        options.quantity = members.front().quantity;
        options.unit = members.front().unit;
        answer = {ec::report_of(members.front().run.value(), options)};
        std::ranges::copy(members.front().warnings, std::back_inserter(answer.warnings));
    } else {
        answer.warnings = warnings_of(members.front());
    }
    if (!file.fault.empty()) {
        answer.verdict =
            "Rows may be lost: " + file.fault + ". In the rows that were read: " + answer.verdict;
        answer.warnings.push_back(file.fault);
    }
    const auto first = std::ranges::find_if(file.runs, &series_run::has_chart);
    const bool tells_start = first != file.runs.end() && !(file.resumed && context.points.several);
    answer.sections.insert(answer.sections.begin(),
                           data_section(file, tells_start ? &*first : nullptr));
    if (!answer.brief.empty()) answer.brief.insert(answer.brief.begin(), data_in_brief(file));
    const ledger lines = lines_of(file);
    if (const std::string account = account_of(lines); !account.empty())
        answer.sections.insert(answer.sections.begin() + 1, {"Lines", account});
    if (!output.chart.empty() && first != file.runs.end())
        for (std::vector<ec::section>* some : {&answer.sections, &answer.brief})
            if (!some->empty()) some->push_back({"Saved", output.chart});
    std::ranges::copy(file.warnings, std::back_inserter(answer.warnings));
    answer.title =
        context.job.file == "-"
            ? "EWMA chart"
            : "EWMA monitoring of " + std::filesystem::path(context.job.file).filename().string();
    answer.values = {{"input", file.description},
                     {"lines", line_counts(lines)},
                     {"notes", file.notes},
                     {"warnings", answer.warnings}};
    return answer;
}

void print_file(const file_account& file, results& answer) {
    const run_context& context = file.context;
    const print_format format = context.asked.output.format;
    if (!context.points.several && file.runs.front().has_chart())
        note_idle_flags(context.asked.chart, file.runs.front().run().fitted());
    // A day with no new rows is no occasion for mail from cron.
    const bool quiet = context.job.monitors && !context.reader.has_kept_rows();
    if (!quiet || !file.warnings.empty())
        for (const std::string& warning : answer.warnings) warn("warning: " + warning);
    // Standard output is for the points, so what else the user must know goes to standard error.
    if (format == print_format::csv && !file.notes.empty() && !quiet)
        warn("read " + answer.sections[0].text);
    if (format == print_format::summary) print(ec::summary(answer));
    if (format != print_format::json) return;
    context.points.several ? print_set(file, answer.values)
                           : print_chart(file, file.runs.front(), answer.values);
    print("\n");
}

}  // namespace cli
