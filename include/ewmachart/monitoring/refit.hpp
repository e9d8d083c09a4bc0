// What a run reports and remembers: its status, its points' labels and its refits.
#pragma once

#include <ewmachart/kinds/control_chart.hpp>

namespace ewmachart {

/// From the best to the worst.
enum class chart_status {
    stable,      ///< it is watching, and has not signalled in this run
    collecting,  ///< its baseline, or a new one, is not complete
    signalled,   ///< earlier in this run
    signal,      ///< at its last point
    no_data,     ///< it has had no readings in this run, or they have ceased
    stuck,       ///< its readings have stayed the same for implausibly long
    fault,       ///< it could not be made, or its latest reading could not be read
};

/// Any part may be empty.
struct point_label {
    std::string label{};  ///< such as a lot number
    std::string time{};   ///< as it is to be shown
    /// That time in seconds, by which breaks are found, if the subgroup's `conditions` will not do:
    /// in UTC, say, or from midnight if there is no date.
    std::optional<double> clock{};
    /// Its place among all the subgroups of its set, from 1; 0 if that is not known. This shows
    /// whether the other charts go on while one is silent.
    std::uint64_t turn = 0;

    /// That clock, or else the time of the subgroup's conditions.
    std::optional<double> clock_for(const sample& subgroup) const {
        return clock ? clock : subgroup.at.time;
    }

    /// The label, with the time if that is something else.
    std::string title() const {
        return time.empty() || time == label ? label : label.empty() ? time : label + ", " + time;
    }
};

/// A subgroup as it was read.
struct named_subgroup : sample, point_label {};

/// The limits within which a single reading must lie. Either may be absent.
struct specification {
    std::optional<double> low{};   ///< the lower specification limit
    std::optional<double> high{};  ///< the upper one

    /// Whether it has either.
    bool is_given() const { return low || high; }
};

/// How well a process meets its specification. The bounds are lower ones, with 95% confidence
/// (Bissell, 1990). All but the observed share assume a stable, normal process.
struct capability {
    double cpk = 0;        ///< the distance to the nearer limit, in three sigmas of the short term
    double cpk_lower = 0;  ///< its bound
    double ppk = 0;        ///< the same, in three of the overall standard deviations
    double ppk_lower = 0;  ///< its bound
    double expected_outside = 0;  ///< the share of readings, by the overall standard deviation
    double observed_outside = 0;  ///< the share of all the run's readings
    std::uint64_t readings = 0;   ///< behind the indices
    bool stable = true;           ///< whether there was neither an incident nor a doubtful baseline
    bool normal = true;           ///< whether those readings pass tests of skewness and kurtosis
};

/// Why a chart was fitted again.
enum class refit_reason {
    learned,      ///< stable data joined its baseline
    rebaselined,  ///< the process changed, and has a new baseline
};

/// A new set of limits. For several variables, the means and sigmas are those of the one whose mean
/// moved most.
struct refit {
    std::uint64_t index = 0;                      ///< the position from which they hold
    refit_reason reason = refit_reason::learned;  ///< why they were designed
    std::size_t subgroups = 0;                    ///< in their baseline
    double mean = 0;                              ///< of the readings, or their rate
    double sigma = 0;                             ///< of one reading, or of one batch mean
    double limit = 0;           ///< L; that of the spread, if the mean is not watched
    double previous_mean = 0;   ///< under the limits before
    double previous_sigma = 0;  ///< likewise
    std::uint64_t start = 0;    ///< after a change: the likeliest position of its first subgroup
    point_label start_names{};  ///< that subgroup's label and time, if they are known
    std::string variable{};     ///< of several, the name of that one
};

/// An occasion on which data were not made a baseline. The chart stays as it was.
struct setback {
    std::uint64_t index = 0;                      ///< the position at which it was decided
    refit_reason reason = refit_reason::learned;  ///< what was tried
    std::string message{};                        ///< a sentence in lower case, with no full stop
};

/// What a run remembers while it collects a new baseline.
struct new_baseline {
    std::uint64_t start = 0;    ///< the likeliest position at which the change began
    point_label start_names{};  ///< of that subgroup
    std::size_t due = 0;        ///< the number of subgroups at which they are next fitted
    /// The chart from before the change, once provisional limits have taken its place. It returns
    /// if the process does.
    std::optional<control_chart> former{};
    std::vector<double> former_ranges{};  ///< what that chart's range limits had learned
    /// The mean and sigma between that chart's and this change, if another change came first.
    std::optional<process> previous{};
};

/// All that a `chart_run` remembers for refitting, beside its chart. Its size is bounded.
struct refit_state {
    std::uint64_t position = 0;     ///< of the last subgroup that it has seen
    std::uint64_t last_signal = 0;  ///< the position of the last signal
    /// The subgroups that may join the baseline or, while it is `collecting`, become the new one.
    detail::packed_subgroups waiting{};
    std::size_t signalled = 0;  ///< those that were kept out of them for signalling
    std::size_t quiet = 0;      ///< subgroups since the last signal
    /// The subgroups since a signal that may be of a lasting change.
    detail::packed_subgroups since_signal{};
    /// The number of those at which it is next judged; 0 if there is no such signal.
    std::size_t due = 0;
    bool collecting = false;    ///< a change has lasted, and is to have a new baseline
    std::uint64_t start = 0;    ///< the likeliest first position of the change behind that signal
    point_label start_names{};  ///< of that subgroup
    std::vector<point_label> names{};  ///< of the latest subgroups, by their positions
    std::string stalled{};             ///< why the last attempt failed; empty if it did not
    /// The `constants_of` the chart that the run began with; empty until that is replaced.
    std::vector<double> first_chart{};
    new_baseline collection{};  ///< while it is `collecting`

    /// Enough of a chart to tell it from another.
    static std::vector<double> constants_of(const control_chart& fitted) {
        return {fitted.model.measured.mean, fitted.process.standard_error(), fitted.chart.limit};
    }
};

}  // namespace ewmachart
