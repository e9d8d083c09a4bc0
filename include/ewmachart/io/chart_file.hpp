// Saving and loading charts and runs, in the files that the program reads and writes. This header
// needs nlohmann/json. docs/chart-file.md has the format.
#pragma once

#include <ewmachart/io/replace_file.hpp>
#include <ewmachart/monitoring/chart_set.hpp>
#include <ewmachart/monitoring/refit.hpp>

#include <istream>

namespace ewmachart {

/// The last subgroup of an input, to which the next input may add.
struct open_subgroup {
    std::string label{};           ///< as it was read
    std::vector<double> values{};  ///< NaN where missing
    bool in_baseline = false;      ///< it ended the baseline, and is not to be charted
    std::string time{};            ///< that of its first row, as it was written
    conditions at{};               ///< as its rows so far give them

    /// It as a monitor takes it.
    sample as_sample() const { return {.values = values, .unfinished = true, .at = at}; }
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
    /// As in a `control_chart`, but for the whole file.
    column_names columns{};
    file_reading reading{};                        ///< how the program read the whole file
    std::vector<collected_baseline> collecting{};  ///< in a state file, the charts that are to come
    std::vector<present_stage> stages{};           ///< in a state file with stages
    input_record input{};  ///< that of the runs, which is needed before there are any
    std::optional<set_options> options{};  ///< of the `chart_set` that saved it, if one did
    std::vector<set_member>
        members{};  ///< of that set, in order and without their runs or baselines
};

/// The monitor that continues a run, with no further refits: see `resume` for those. An unfinished
/// subgroup counts as it stands.
inline raw_monitor monitor_for(const saved_run& run) {
    raw_monitor resumed = monitor_for(run.fitted, run.policy);
    resumed.restore(run.state);
    if (run.unfinished && !run.unfinished->in_baseline)
        resumed.update_sample(run.unfinished->as_sample());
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
    return set ? *std::move(set) : saved_set{{{one}}, false, one.columns, one.reading};
}

EWMACHART_API saved_set load_runs(std::istream& text, const std::string& name) {
    std::optional<saved_set> set;
    const auto one = detail::read_document<saved_run>(text, name, detail::state_format, &set);
    return set ? *std::move(set) : saved_set{{one}, true, one.fitted.columns, one.fitted.reading};
}

}  // namespace ewmachart

#endif
