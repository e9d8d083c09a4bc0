// Saving and loading charts and runs, in the files that the program reads and writes. This header
// needs nlohmann/json. docs/chart-file.md has the format.
#pragma once

#include <ewmachart/io/replace_file.hpp>
#include <ewmachart/monitoring/chart_set.hpp>
#include <ewmachart/monitoring/refit.hpp>

#include <istream>

namespace ewmachart {

/// Columns of a file, by name or by number from 1.
struct column_names {
    std::vector<std::string> values{};  ///< the columns of measurements
    std::string group{};     ///< the column whose runs of one label are subgroups, or empty
    std::string label{};     ///< the column that names each subgroup, or empty
    bool summaries = false;  ///< `values` are a subgroup's mean, standard deviation and size
};

/// A column by the name or number that was asked for, and where it was found.
struct found_column {
    std::string reference{};  ///< the name or number that was asked for
    std::size_t place = 0;    ///< from 0
    std::string title{};      ///< in the header, if there was one
};

/// Each member holds the words of the program's flag of that name, and is empty if that was not
/// given.
struct file_reading {
    std::string delimiter{};             ///< comma, semicolon, tab, space or pipe
    std::string decimal{};               ///< as given, or as the file showed it
    std::string header{};                ///< yes or no
    std::optional<std::size_t> skip{};   ///< lines before the table
    std::string sheet{};                 ///< of a workbook
    std::vector<std::string> missing{};  ///< further words for a missing value
    /// What a result such as <0.05 counts as: half, limit or missing.
    std::string censored{};
    std::string time{};                ///< the column of dates or times
    std::string row_order{};           ///< time or file
    std::string date_order{};          ///< dmy or mdy
    std::vector<std::string> where{};  ///< filters of rows, each NAME=LABEL
    std::vector<std::string> by{};     ///< the columns whose labels each get a chart
    std::string stage{};               ///< the column whose labels each get a new baseline
    bool each = false;                 ///< whether each column of values gets a chart
    /// Whether rows with one group label form a subgroup wherever they are.
    bool gather = false;

    std::size_t width = 0;              ///< the number of columns that were found
    std::vector<found_column> found{};  ///< where each column that was asked for was found
    /// The unit that the values were written with. It is empty for bare numbers.
    std::optional<std::string> unit{};

    std::string rows{};         ///< the lines to read, as A-B or A-
    bool transpose = false;     ///< whether the table runs across the columns
    std::string hidden_rows{};  ///< keep or skip
    std::string odd_rows{};     ///< keep or skip, for rows that are unlike the table
    std::string time_format{};  ///< as for strptime
    /// The words that count as events, where each row is a trial.
    std::vector<std::string> events{};
    /// Whether a workbook's 94% is 94. For a chart from before format version 5 it is 0.94.
    bool percent_as_shown = false;
    /// In a file before format version 12, the time of the last subgroup in the chart's memory.
    std::string latest{};

    bool multivariate = false;  ///< whether the columns of values are the variables of one chart

    std::string encoding{};             ///< of a text file, by its name for iconv
    std::vector<std::string> passes{};  ///< the words that are no event, as given or as found
    std::string letter_case{};          ///< ignore or keep, in labels
    /// Whether the values are charted even if they look like several series or a running total.
    bool as_is = false;
    bool increments = false;  ///< whether the values are running totals
    /// With `increments`, whether the denominators are too. It is absent until a file shows it.
    std::optional<bool> total_denominators{};
    std::vector<double> totals{};  ///< in a state, those of the last row; NaN where missing
    std::string absent{};          ///< zero or missing, for a period with no row
    double period = 0;             ///< the seconds from row to row, where absent rows matter
    /// The quarter hours of the week from Monday, or for longer periods the months of the year,
    /// that never have a row. Both count from 0.
    std::vector<std::size_t> closed{};
    /// For the cycles of dates that could be read either way, what earlier dates suggested.
    std::optional<bool> month_first{};
    bool intervals =
        false;  ///< whether each row is an event, and the days between them are charted
    std::vector<std::string> spec{};  ///< the two limits, each a number, a column or empty

    /// Whether the columns of values hold different quantities.
    bool has_variables() const { return each || multivariate; }

    /// Whether the file is read into several charts.
    bool is_set() const { return each || !by.empty() || !stage.empty(); }
};

/// What the program or Python has noted beside a chart, so as to find its data again.
struct chart_notes {
    column_names columns{};             ///< where its data are
    file_reading reading{};             ///< how its file was read
    std::vector<std::string> advice{};  ///< the program's flags that answer the main warning
};

/// A chart's notes, which are empty if it has none.
inline const chart_notes& notes_of(const control_chart& fitted) {
    static const chart_notes none;
    return fitted.notes ? *fitted.notes : none;
}

/// The same, to be changed before the chart is next copied.
inline chart_notes& notes_to_edit(control_chart& fitted) {
    const auto own = std::make_shared<chart_notes>(notes_of(fitted));
    fitted.notes = own;
    return *own;
}

/// The last subgroup of an input, to which the next input may add.
struct open_subgroup {
    std::string label{};            ///< as it was read
    std::vector<double> values{};   ///< NaN where missing
    bool in_baseline = false;       ///< it ended the baseline, and is not to be charted
    std::string time{};             ///< that of its first row, as it was written
    conditions at{};                ///< as its rows so far give them
    std::optional<double> clock{};  ///< as in a `point_label`
    std::uint64_t turn = 0;         ///< likewise

    /// It as a run takes it.
    named_subgroup as_read() const {
        return {{.values = values, .unfinished = true, .at = at}, {label, time, clock, turn}};
    }
};

/// What the program knows of the last input of a run, so that it charts no row twice.
struct input_record {
    std::uint64_t rows = 0;  ///< the number that were charted
    std::string digest{};    ///< of those rows
    std::string opening{};   ///< that of the first ten
    std::string open_row{};  ///< the last row, if it had no line end and so may have been cut short
    bool interrupted = false;                 ///< the run had not come to the end of it
    std::vector<std::uint32_t> first_rows{};  ///< a digest of each of its first few rows
    std::vector<std::uint32_t> last_rows{};   ///< and of its last few
    /// The program's flags that fitted the run's charts, and that will fit any later ones.
    std::vector<std::string> flags{};
    /// Whether those were given to a program whose defaults are the automatic chart and one
    /// guarantee for a set. Files before version 9 are from programs with other defaults.
    bool automatic_defaults = false;
};

/// A chart with its run so far.
struct saved_run {
    control_chart fitted{};  ///< the chart
    /// Whether its statistics start afresh after a signal.
    after_signal policy = after_signal::carry_on;
    raw_monitor_state state{};  ///< from before `unfinished`, if there is one
    /// The last subgroup, if the next input may add to it.
    std::optional<open_subgroup> unfinished{};
    std::string name{};                ///< in a set
    std::string last_time{};           ///< of its last row, as that was written
    input_record input{};              ///< what the program knows of the last input
    refit_state refitting{};           ///< what it holds towards its next refit
    detail::incident_log incidents{};  ///< its incidents, from before `unfinished` too
};

/// The stage that a characteristic has come to.
struct present_stage {
    std::string characteristic{};  ///< its labels; empty if the file has only one
    std::string stage{};           ///< the stage's label
};

/// The charts of one file's several characteristics or stages. In a chart file their runs have not
/// begun, and in a state file all have the same `input`.
struct saved_set {
    std::vector<saved_run> runs{};  ///< one for each chart
    bool is_state = false;          ///< whether it is a state file, and not a chart file
    /// As in `chart_notes`, but for the whole file.
    column_names columns{};
    file_reading reading{};                        ///< how the program read the whole file
    std::vector<collected_baseline> collecting{};  ///< in a state file, the charts that are to come
    std::vector<present_stage> stages{};           ///< in a state file with stages
    input_record input{};  ///< that of the runs, which is needed before there are any
    std::optional<set_options> options{};  ///< of the `chart_set` that saved it, if one did
    std::vector<set_member>
        members{};            ///< of that set, in order and without their runs or baselines
    std::uint64_t turns = 0;  ///< the subgroups that all the charts have had, in a state file
};

/// The monitor that continues a run, with no further refits: see `resume` for those. An unfinished
/// subgroup counts as it stands.
inline raw_monitor monitor_for(const saved_run& run) {
    raw_monitor resumed = monitor_for(run.fitted, run.policy);
    resumed.restore(run.state);
    if (run.unfinished && !run.unfinished->in_baseline)
        resumed.update_sample(run.unfinished->as_read());
    return resumed;
}

/// The text of a chart file. A chart that could not be loaded again is an error.
EWMACHART_API std::string file_text(const control_chart& fitted);

/// The text of a state file.
EWMACHART_API std::string file_text(saved_run run);

/// The text of a file of several charts.
EWMACHART_API std::string file_text(saved_set set);

/// Writes a chart file, as `replace_file` does.
/// @throws file_error if the file cannot be written.
inline void save(const control_chart& fitted, const std::filesystem::path& path) {
    replace_file(path, file_text(fitted));
}

/// Writes a state file.
inline void save(const saved_run& run, const std::filesystem::path& path) {
    replace_file(path, file_text(run));
}

/// Writes a state file for a monitor that `monitor_for` made from this chart.
/// @throws std::domain_error for any other monitor.
/// @throws file_error if the file cannot be written.
inline void save(const control_chart& fitted, const raw_monitor& running,
                 const std::filesystem::path& path) {
    if (!same_chart(monitor_for(fitted), running))
        detail::fail(
            "save",
            "the monitor must be one that monitor_for made from this chart, but it runs another");
    save(saved_run{fitted, running.policy(), running.state()}, path);
}

/// Reads a chart file of any release up to this one. `name` is for messages.
/// @throws file_error if it is damaged, holds several charts, or is from a newer release.
EWMACHART_API control_chart load_chart(std::istream& text, const std::string& name);

/// Reads the chart file at this path.
inline control_chart load_chart(const std::filesystem::path& path) {
    return load_chart(*opened_for_reading(path), path.string());
}

/// Reads a state file. `monitor_for` continues it.
EWMACHART_API saved_run load_run(std::istream& text, const std::string& name);

/// Reads the state file at this path.
inline saved_run load_run(const std::filesystem::path& path) {
    return load_run(*opened_for_reading(path), path.string());
}

/// Reads a chart file of several charts, or of one, which then has no name.
EWMACHART_API saved_set load_charts(std::istream& text, const std::string& name);

/// Reads the chart file of one or several charts at this path.
inline saved_set load_charts(const std::filesystem::path& path) {
    return load_charts(*opened_for_reading(path), path.string());
}

/// Reads a state file of several runs, or of one.
EWMACHART_API saved_set load_runs(std::istream& text, const std::string& name);

/// Reads the state file of one or several runs at this path.
inline saved_set load_runs(const std::filesystem::path& path) {
    return load_runs(*opened_for_reading(path), path.string());
}

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/io/detail/document.hpp>

namespace ewmachart {

EWMACHART_API std::string file_text(const control_chart& fitted) {
    detail::check_loadable(fitted);
    return detail::sealed(detail::encoded(detail::for_saving(fitted)), detail::chart_format);
}

EWMACHART_API std::string file_text(saved_run run) {
    detail::check_loadable(run);
    run.fitted = detail::for_saving(std::move(run.fitted));
    return detail::sealed(detail::encoded(std::move(run)), detail::state_format);
}

EWMACHART_API std::string file_text(saved_set set) {
    detail::check_loadable(set);
    for (saved_run& run : set.runs) run.fitted = detail::for_saving(std::move(run.fitted));
    return detail::sealed(detail::encoded(std::move(set)), detail::set_format);
}

EWMACHART_API control_chart load_chart(std::istream& text, const std::string& name) {
    return detail::read_document<control_chart>(text, name, detail::chart_format);
}

EWMACHART_API saved_run load_run(std::istream& text, const std::string& name) {
    return detail::read_document<saved_run>(text, name, detail::state_format);
}

EWMACHART_API saved_set load_charts(std::istream& text, const std::string& name) {
    std::optional<saved_set> set;
    const auto one = detail::read_document<control_chart>(text, name, detail::chart_format, &set);
    return set ? *std::move(set)
               : saved_set{{{one}}, false, notes_of(one).columns, notes_of(one).reading};
}

EWMACHART_API saved_set load_runs(std::istream& text, const std::string& name) {
    std::optional<saved_set> set;
    const auto one = detail::read_document<saved_run>(text, name, detail::state_format, &set);
    return set ? *std::move(set)
               : saved_set{{one}, true, notes_of(one.fitted).columns, notes_of(one.fitted).reading};
}

}  // namespace ewmachart

#endif
