// Monitors at rest between two inputs: what a state file holds.
#pragma once

#include <ewmachart/design/control_chart.hpp>
#include <ewmachart/monitoring/refit.hpp>

#include <optional>
#include <string>
#include <vector>

namespace ewmachart {

/// The last subgroup of an input, to which the next input may add.
struct open_subgroup {
    std::string label{};           ///< as it was read
    std::vector<double> values{};  ///< NaN where missing
    bool in_baseline = false;      ///< it ended the baseline, and is not to be charted
    std::string time{};            ///< that of its first row, as it was written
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
    control_chart whole{};  ///< the chart
    /// Whether its statistics start afresh after a signal.
    after_signal policy = after_signal::carry_on;
    raw_monitor_state state{};  ///< from before `unfinished`, if there is one
    /// The last subgroup, if the next input may add to it.
    std::optional<open_subgroup> unfinished{};
    std::string name{};       ///< in a set
    std::string last_time{};  ///< of its last row, as that was written
    input_record input{};     ///< what the program knows of the last input
    refit_state refitting{};  ///< what it holds towards its next refit
};

/// A subgroup of a baseline that is being collected.
struct collected_subgroup {
    sample readings{};    ///< as they were read
    point_label names{};  ///< its label and its time
};

/// The subgroups so far of a chart whose baseline is not complete.
struct collected_baseline {
    std::string name{};                           ///< of the chart, in a set
    std::uint64_t before = 0;                     ///< the subgroups of earlier stages
    std::vector<collected_subgroup> subgroups{};  ///< in order
    std::string last_time{};                      ///< of its last row, as that was written
    std::optional<std::string> unit{};            ///< that its values were written with
    std::vector<double> totals{};                 ///< as in a `file_reading`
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
};

/// The monitor that continues a run, with no further refits: see `resume` for those. An unfinished
/// subgroup counts as it stands.
inline raw_monitor monitor_for(const saved_run& run) {
    raw_monitor resumed = monitor_for(run.whole, run.policy);
    resumed.restore(run.state);
    if (run.unfinished && !run.unfinished->in_baseline)
        resumed.update_sample({.values = run.unfinished->values, .unfinished = true});
    return resumed;
}

}  // namespace ewmachart
