// The commands and their flags.
#include "request/flag_set.hpp"
#include "request/request.hpp"
#include "support/console.hpp"

namespace cli {
namespace {

constexpr const char* file_heading = "How the file is written";

position_range range_in(const std::string& flag, const std::string& text) {
    const std::size_t dash = text.find('-', 1);
    const auto whole = [&](const std::string& part) {
        const double value = ec::setting_text{flag, part}.numbers().at(0);
        if (value < 1 || value > 1e15 || value != std::floor(value) ||
            part.find(',') != std::string::npos)
            throw failure(flag + " " + in_quotes(text) +
                          " must be a whole number, at least 1, or a range such as 7-9");
        return static_cast<std::size_t>(value);
    };
    const position_range range{whole(text.substr(0, dash)), whole(text.substr(dash + 1))};
    if (range.last < range.first)
        throw failure(flag + " " + in_quotes(text) + " must not end before it begins");
    return range;
}

position_range baseline_in(const std::string& text) {
    position_range range = range_in("--baseline", text);
    if (text.find('-') == std::string::npos) range.first = 1;
    if (range.first == range.last)
        throw failure("--baseline " + in_quotes(text) +
                      " must be a whole number, at least 2, or a range of two subgroups or more");
    return range;
}

time_period period_in(const std::string& text) {
    const std::size_t dots = text.find("..");
    const auto date = [&](const std::string& part) {
        const auto found = read_time(part);
        if (!found || !found->dated)
            throw failure(
                "--baseline " + in_quotes(text) +
                " must be two dates, such as 2025-01-01..2025-03-31; the first may be left out");
        return *found;
    };
    const time_period period{dots > 0 ? std::optional(date(text.substr(0, dots))) : std::nullopt,
                             date(text.substr(dots + 2))};
    const auto is_backwards = [&](std::size_t k) {
        return period.first->seconds.at(k) > period.last.seconds.at(k) + period.last.length;
    };
    if (period.first && is_backwards(0) && is_backwards(1))
        throw failure("--baseline " + in_quotes(text) + " must not end before it begins");
    return period;
}

/// The flags from the library's table of settings that can serve this command.
void chart_flags(flag_set& f, const std::string& command, bool reads_file) {
    for (const ec::setting& row : ec::settings_table()) {
        if ((row.traits & (reads_file ? ec::setting::without_data : ec::setting::with_data)) != 0 ||
            (command == "plan" && (row.traits & ec::setting::without_data) != 0))
            continue;
        f.heading(row.heading);
        const std::string help = ec::with_words(row.help, as_flag);
        row.value.empty() ? f.toggle("--" + row.name, help)
                          : f.custom("--" + row.name, row.value, help, [](const std::string&) {});
    }
}

void shape_flags(flag_set& f, flags& o, bool has_variables) {
    f.heading("Baseline");
    f.add("--size", "N", o.chart.size, "Values in a subgroup (1)");
    f.heading("Several variables");
    if (has_variables) f.toggle("--multivariate", "One chart of them all; it needs --variables");
}

void input_flags(flag_set& f, flags& o) {
    auto& read = o.file.read;
    f.heading("Input");
    f.list("--value", "NAME[,NAME...]", read.columns.values,
           "Column of values; several, or a range such as 5-20, mean a subgroup a row",
           &read.whole_values);
    f.add("--group", "NAME", read.columns.group, "Rows with one label in a run form a subgroup");
    f.add("--size", "N", o.chart.size,
          "Consecutive values a subgroup; else the size to design for");
    f.add("--label", "NAME", read.columns.label, "Column that names each subgroup");
    f.custom(
        "--summary", "MEAN[,S],N", "Columns that sum up a subgroup a row",
        [&read](const std::string& text) {
            read.columns.values = split_list(text);
            read.columns.summaries = true;
            if (read.columns.values.size() != 3 && read.columns.values.size() != 2)
                throw failure("--summary " + in_quotes(text) +
                              " must name the columns of the mean, s and n, or of the mean and n");
        });
    f.custom("--baseline", "K|A-B|DATE..DATE",
             "The first K subgroups, those from A to B, or those between two dates (all)",
             [&o](const std::string& text) {
                 if (text.find("..") != std::string::npos)
                     o.file.period = period_in(text);
                 else
                     o.file.baseline = baseline_in(text);
             });
    f.custom("--exclude", "3,7-9", "Subgroups to leave out of the baseline",
             [&o](const std::string& text) {
                 for (const std::string& item : split_list(text))
                     o.file.excluded.push_back(range_in("--exclude", item));
             });
}

void set_flags(flag_set& f, flags& o) {
    read_options& read = o.file.read;
    ec::file_reading& how = read.how;
    f.heading("Several charts");
    f.list("--by", "NAME[,NAME...]", read.how.by, "A chart for each label in these columns",
           &read.whole_by);
    f.toggle("--each",
             "A chart for each --value or --count column, or for every column of measurements",
             &how.each);
    f.toggle("--multivariate",
             "One chart of the --value columns, or of every column of measurements");
    f.add("--stage", "NAME", how.stage, "A new baseline at each new label in this column");
    f.repeated("--where", "NAME=LABEL", "Only these rows; may be repeated",
               [&how](const std::string& text) {
                   if (text.find('=', 1) == std::string::npos)
                       throw failure("--where " + in_quotes(text) + " must be NAME=LABEL");
                   how.where.push_back(text);
               });
}

void cell_flags(flag_set& f, ec::file_reading& how) {
    f.heading(file_heading);
    f.word("--delimiter", {"comma", "semicolon", "tab", "space", "pipe"}, how.delimiter,
           "Between columns (detected)");
    f.word("--decimal", {"point", "comma"}, how.decimal, "Decimal mark (detected)");
    f.word("--header", {"yes", "no"}, how.header,
           "Whether the first line names the columns (detected)");
    f.add("--skip", "N", how.skip, "Lines to pass over first (0)", 0);
    f.custom("--rows", "A-B", "Only these lines, below the header; B may be left out",
             [&how](const std::string& text) {
                 const bool open = text.size() > 1 && text.ends_with('-');
                 const auto [first, last] =
                     range_in("--rows", text.substr(0, text.size() - (open ? 1 : 0)));
                 how.rows = std::to_string(first) + "-" + (open ? "" : std::to_string(last));
             });
    f.toggle("--transpose", "The table runs across the columns", &how.transpose);
    f.word("--odd-rows", {"keep", "skip"}, how.odd_rows, "Rows that may or may not be readings");
    f.word("--hidden-rows", {"keep", "skip"}, how.hidden_rows, "Of a workbook");
    f.word("--letter-case", {"ignore", "keep"}, how.letter_case,
           "Of labels that differ in nothing else");
    f.add("--encoding", "NAME", how.encoding,
          "Of text with no byte-order mark, such as windows-1252 (UTF-8)");
    f.add("--sheet", "NAME", how.sheet, "Of an .xlsx workbook (the only one)");
    f.repeated("--missing", "WORD[,WORD...]", "More words for a missing value",
               [&how](const std::string& text) {
                   std::ranges::copy(split_list(text), std::back_inserter(how.missing));
               });
    f.word("--censored", {"half", "limit", "missing"}, how.censored,
           "What a result such as <0.05 counts as");
    f.word("--absent", {"zero", "missing"}, how.absent, "What a period with no row counts as");
    f.toggle("--increments", "The values are a running total; chart its increases",
             &how.increments);
    f.toggle("--as-is", "Chart values that look like several series, a running total or a code",
             &how.as_is);
    f.add("--time", "NAME", how.time, "Column of dates or times (detected)");
    f.add("--time-format", "FORMAT", how.time_format,
          "As for strptime, such as %d.%m.%y (detected)");
    f.word("--row-order", {"time", "file"}, how.row_order,
           "Sort the rows by time, or keep their order unchecked");
    f.word("--date-order", {"dmy", "mdy"}, how.date_order,
           "Whether the day or the month comes first (detected)");
    f.toggle("--gather", "All rows with one --group label form a subgroup, wherever they are",
             &how.gather);
}

void count_flags(flag_set& f, flags& o) {
    f.heading("Counts, rates and proportions");
    f.list("--count", "NAME", o.count, "Column of events", &o.file.read.whole_values);
    f.list("--event", "WORD[,WORD...]", o.file.read.how.events,
           "Each row is one trial, and these words in that column are events");
    f.list("--pass", "WORD[,WORD...]", o.file.read.how.passes,
           "The words that are no event (the one other word)");
    f.add("--exposure", "NAME", o.denominator, "Column of what they are per, such as patient days");
    f.add("--trials", "NAME", o.denominator, "Or of the number that they are out of");
}

void output_flags(flag_set& f, flags& o, bool draws) {
    f.heading("Output");
    f.toggle("--json", "Print one JSON object");
    if (!draws) return;
    f.add("--plot", "FILE.svg", o.output.plot, "Draw a picture");
    f.add("--report", "FILE.html", o.output.report, "Write a self-contained page");
    f.toggle("--overwrite", "Let an output replace a file of another kind", &o.output.overwrites);
}

void reading_output_flags(flag_set& f, flags& o) {
    f.toggle("--details", "Add the method, the textbook comparison and the delays to the summary",
             &o.output.details);
    f.add("--per", "N", o.output.per,
          "Show rates per N units of exposure (a power of ten that suits)");
    f.custom("--spec", "LOW,HIGH",
             "Specification limits, as numbers or columns; either may be left out",
             [&o](const std::string& text) {
                 o.file.read.how.spec = split_list(text);
                 if (o.file.read.how.spec.size() != 2 || text == ",")
                     throw failure("--spec " + in_quotes(text) +
                                   " must be LOW,HIGH, of which one may be left out");
             });
}

void shift_flags(flag_set& f, flags& o) {
    f.heading("Question");
    f.add("--shift", "S", o.arl.shift.mean, "In standard errors of the true subgroup mean (0)");
    f.add("--sd-ratio", "R", o.arl.shift.sd_ratio, "Actual over in-control standard deviation (1)");
}

void arl_flags(flag_set& f, flags& o) {
    shift_flags(f, o);
    f.add("--quantile", "P", o.arl.quantile, "Quantile of the run length (0.5)");
    f.add("--survival", "T", o.arl.survival, "Give P(run length > T)");
    f.toggle("--steady-state", "The ARL after a long run without a false alarm",
             &o.arl.steady_state);
    f.add("--states", "T", o.arl.states, "Use the Markov chain with T states");
    f.toggle("--rounding-chain", "Use Steiner's averaged chain for a gauge or counts",
             &o.arl.rounding_chain);
    f.add("--cusum", "K,H", o.cusum, "A tabular CUSUM instead, in standard errors");
}

void plan_flags(flag_set& f, flags& o) {
    f.heading("Question (by default, the fewest baseline subgroups)");
    f.add("--delay", "D", o.delay, "Fewest repeats, or units for a gauge, that signal within D");
    f.add("--shift", "S", o.arl.shift.mean,
          "For --delay, in standard errors of the true subgroup mean");
    f.add("--shift-sigmas", "X", o.shift_sigmas, "Or in sigmas of one value");
    f.add("--groups", "K", o.groups, "Where to put the limits of a gauge with K groups", 2);
    f.word("--placement", {"information", "delay"}, o.placement,
           "Most Fisher information, or shortest delay (information)");
}

void monitor_flags(flag_set& f, flags& o) {
    f.heading("Monitoring");
    f.add("--chart", "CHART.json", o.file.saved_chart, "Use a chart that fit saved");
    f.add("--state", "FILE", o.file.state, "Resume from this file if it exists, and save to it");
    f.toggle("--follow", "With --state: FILE is a growing log, and only its new rows are charted",
             &o.file.follows);
    f.toggle("--include-baseline", "Run the statistic from the first subgroup",
             &o.file.include_baseline);
    f.toggle("--restart", "Reset the statistic after a signal", &o.file.restart);
    f.toggle("--fail-on-signal", "Exit with status 1 if there is a signal", &o.file.fail_on_signal);
    f.toggle("--fail-on-fault",
             "Exit with status 3 if a chart is stuck, has a fault, or alone has no data",
             &o.file.fail_on_fault);
    f.toggle("--alerts", "Print only a JSON line when an incident opens, and when it closes");
    f.repeated("--new-baseline", "NAME",
               "With --state: this chart collects a new baseline, from the next row",
               [&o](const std::string& name) { o.file.renewed.push_back(name); });
    f.toggle("--csv", "Print a row a subgroup, as it arrives");
    f.toggle("--no-points", "With --json: leave out points, and signals if over 1000");
}

void add_flags(CLI::App& command, flags& o) {
    const std::string& name = command.get_name();
    flag_set f(command, o);
    const bool reads_file = name == "fit" || name == "monitor" || name == "read";
    if (reads_file) {
        command.add_option("FILE", o.file.file, "Measurements; - is standard input")
            ->required()
            ->type_name("");
        input_flags(f, o);
        set_flags(f, o);
        cell_flags(f, o.file.read.how);
        count_flags(f, o);
    }
    if (name == "arl") arl_flags(f, o);
    if (name == "plan") plan_flags(f, o);
    if (name == "monitor" || name == "read") monitor_flags(f, o);
    if (name == "carl") {
        shift_flags(f, o);
        f.add("--quantile", "P", o.arl.quantile, "Quantile of CARL (0.1)");
    }
    if (name == "design") {
        f.heading("Question");
        f.add("--shift", "S", o.arl.shift.mean,
              "Also give the delay at this shift, in standard errors");
        f.add("--best-for-shift", "S", o.chart.best_for_shift,
              "Choose the lambda that catches this shift soonest");
        f.toggle("--paper-search", "Use the Monte Carlo search of Diko et al. (slow)",
                 &o.chart.paper_search);
    }
    if (!reads_file) shape_flags(f, o, name != "plan");
    chart_flags(f, name, reads_file);
    output_flags(f, o, name != "arl" && name != "plan");
    // So that advice can be appended to a command.
    for (CLI::Option* flag : command.get_options())
        if (is_among(flag->get_name(), "--model --order --location --by --event --pass") ||
            (flag->get_group() == file_heading && flag->get_items_expected_max() > 0 &&
             flag->get_name() != "--missing"))
            flag->take_last();
    if (!reads_file) return;
    reading_output_flags(f, o);
    f.add("--output", "CHART.json", o.output.chart, "Save the chart");
}

/// Leaves only the dozen flags that most uses of the command need in its help.
void show_common_flags(CLI::App& command) {
    const std::string common = command.get_option_no_throw("FILE") == nullptr
                                   ? "--shift --delay --quantile --subgroups --size --lambda "
                                     "--limit --sides --arl0 --risk --tolerance --watch --json"
                                   : std::string(
                                         "--value --group --size --baseline --each --model "
                                         "--lambda --arl0 --details --report --json ") +
                                         (command.get_name() == "fit" ? "--output" : "--state");
    for (CLI::Option* flag : command.get_options())
        if (flag->nonpositional() && flag->get_group() != "Options")
            flag->group(is_among(flag->get_name(), common) ? "Common flags" : "");
}

void add_command(CLI::App& program, flags& o, const std::string& name, const char* purpose,
                 const char* example) {
    CLI::App& command = *program.add_subcommand(name, purpose);
    command.footer("Example:\n  ewmachart " + name + " " + example);
    // Declaring every command's flags would take most of a short run.
    if (o.command == name || o.command == "--man-page" || o.command == "--completion")
        add_flags(command, o);
}

/// The parser would take the next flag for a value that was left out, as an unset variable leaves
/// it.
void check_values_given(const CLI::App& program, const std::vector<std::string>& words) {
    for (const CLI::App* command : program.get_subcommands([](const CLI::App*) { return true; }))
        for (std::size_t i = 0; i < words.size(); ++i) {
            const bool is_cut = words[i].find('=') + 1 == words[i].size();
            const std::string name =
                words[i].substr(0, words[i].size() - (is_cut && !words[i].empty() ? 1 : 0));
            const CLI::Option* flag =
                name.starts_with("--") ? command->get_option_no_throw(name) : nullptr;
            const bool is_followed = i + 1 < words.size() && words[i + 1].starts_with("--") &&
                                     words[i + 1].find_first_not_of('-') == 2;
            if (flag != nullptr && flag->get_items_expected_max() > 0 && (is_cut || is_followed))
                throw failure(name + " needs a value" +
                              (is_cut ? "" : ", but " + printable(words[i + 1]) + " follows it"));
        }
}

/// The help of the command that was given, or of the program if none was.
std::string help_of(CLI::App& program, bool all) {
    const std::vector<CLI::App*> given = program.get_subcommands();
    if (!all && !given.empty()) show_common_flags(*given.front());
    return program.help();
}

}  // namespace

std::optional<request> parse_arguments(int count, const char* const* arguments) {
    flags o;
    o.command = count > 1 ? arguments[1] : "";
    CLI::App program("EWMA control charts with a guaranteed false-alarm rate.", "ewmachart");
    program.set_version_flag("--version", "ewmachart " EWMACHART_VERSION);
    program.set_help_flag("-h,--help", "Show a command's common flags");
    program.set_help_all_flag("--help-all", "Show all its flags");
    const CLI::Option* const manual =
        program.add_flag("--man-page")->description("Print the man page");
    const CLI::Option* const completion =
        program.add_flag("--completion")->description("Print the completion for bash");
    program.require_subcommand(0, 1);
    add_command(program, o, "monitor", "Chart a file of measurements",
                "data.csv --value diameter --group sample --baseline 25");
    add_command(program, o, "fit", "Estimate a process from a baseline, and design its chart",
                "baseline.csv --value diameter --size 5 --output chart.json");
    add_command(program, o, "read",
                "Show what monitor would chart with the same flags, and account for every line",
                "data.csv --value diameter --group sample");
    add_command(program, o, "design", "Find the limit L for a criterion",
                "--lambda 0.1 --subgroups 50 --size 5");
    add_command(program, o, "plan", "Find how much data is enough",
                "--lambda 0.1 --size 5 --tolerance 0.2");
    add_command(program, o, "arl", "Run length of a chart", "--lambda 0.1 --limit 2.814 --shift 1");
    add_command(program, o, "carl", "How a chart's ARL varies from one baseline to another",
                "--limit 2.859 --subgroups 25 --size 5");
    program.footer(
        "Example:\n  ewmachart monitor data.csv --value diameter --group sample --baseline 25");

    check_values_given(program, {arguments, arguments + count});
    try {
        program.parse(count, arguments);
    } catch (const CLI::CallForVersion& version) {
        print(std::string(version.what()) + "\n");
        return std::nullopt;
    } catch (const CLI::Success& help) {
        print(help_of(program, help.get_name() == "CallForAllHelp"));
        return std::nullopt;
    } catch (const CLI::ParseError& error) {
        throw failure(std::string(error.what()) + " (see --help-all)");
    }
    if (count == 2 && (*manual || *completion)) {
        print(*manual ? man_page(program) : bash_completion(program));
        return std::nullopt;
    }
    if (program.get_subcommands().empty() ||
        program.get_subcommands().front()->get_name() != o.command)
        throw failure("give a command: monitor, fit, read, design, plan, arl or carl (see --help)");

    return request_from(o);
}

}  // namespace cli
