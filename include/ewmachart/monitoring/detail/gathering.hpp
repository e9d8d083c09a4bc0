// Gathers the subgroups for a refit, point by point, and says when a decision is due. refitting.hpp
// makes the decisions.
#pragma once

#include <ewmachart/monitoring/incident.hpp>
#include <ewmachart/monitoring/refit.hpp>

namespace ewmachart::detail {

template <>
inline constexpr const char* word_list<refit_reason> = "learned rebaselined";

/// A stretch is learned only after this many quiet subgroups more. Without them a small shift
/// joins the baseline before it is caught, and its delay nearly doubles.
inline constexpr std::size_t learning_lag = 50;

/// After a signal, this many subgroups show whether a change lasts. With 20, a step of one standard
/// error usually does at its first or second signal.
inline std::size_t confirming_length(std::size_t rebaseline) {
    return std::clamp<std::size_t>(rebaseline, 10, 20);
}

/// The most that are kept of a new baseline that has been refused. Every kind can be fitted to 100.
inline std::size_t most_collected(std::size_t rebaseline) {
    return max_of<std::size_t>(4 * rebaseline, 100);
}

/// The subgroups that are to join the baseline next, which double it; 0 if it is not to learn.
inline std::size_t stretch_wanted(const control_chart& fitted) {
    if (!fitted.refits.learn) return 0;
    const std::size_t held = fitted.source.baseline.count;
    std::size_t length = 0;
    for (const size_run& some : fitted.baseline.value().sizes) length += some.count;
    if (max_of(length, held) >= refit_policy::longest) return 0;
    return min_of(held > 0 ? held : 2 * length, refit_policy::longest - held);
}

inline void check_refits(const char* function, const control_chart& fitted) {
    const std::size_t length = fitted.refits.rebaseline;
    require(length != 1 && length <= 100'000, function, "rebaseline", length,
            "be 0, or from 2 to 100,000");
    if (fitted.refits.is_active() && !fitted.baseline)
        fail(function,
             "a chart for known parameters has no baseline, so it can neither learn nor be given a "
             "new one");
    if (length > 0 && fitted.baseline->mean_given)
        fail(function, "a new baseline needs the mean to be estimated, but this chart's is given");
}

inline void check_refit_state(const refit_state& state, const control_chart& fitted) {
    for (const packed_subgroups* held :
         {&state.waiting, &state.since_signal, &fitted.source.baseline})
        held->for_each([](const sample&, std::size_t) {});
    if (const auto& former = state.collection.former) {
        check_refits("chart_run::restore", *former);
        monitor_for(*former);
    }
    if ((state.due > 0 || state.collecting) && fitted.refits.rebaseline == 0)
        fail("chart_run::restore",
             "a new baseline is being collected, but the chart is to have none");
}

/// Notes where the latest change began. Its label is known only if that was lately.
inline void place_change(refit_state& state, const occasion& start) {
    const bool named = state.position - start.index < state.names.size();
    state.start_names =
        named ? state.names[start.index % state.names.size()] : point_label{.time = start.time};
    state.start = start.index;
}

/// Notes the signal of a point, and where the change behind it began.
inline void note_signal(refit_state& state, const control_chart& fitted, const raw_point& p) {
    // A change that is placed this long after the last signal is another one.
    constexpr std::uint64_t grace = 5;
    const std::uint64_t last = std::exchange(state.last_signal, p.index);
    const std::optional<change>& found = p.mean_change ? p.mean_change : p.spread_change;
    // A change must be judged before long, however many others follow it.
    const bool is_another = found && found->start > last + grace && !state.collecting;
    if (fitted.refits.rebaseline == 0) return;
    const bool goes_on = last + 1 == p.index;
    if (state.due == 0 || is_another) {
        state.since_signal = {};
        state.due = confirming_length(fitted.refits.rebaseline);
        if (!found && goes_on) return;
    } else if (!(goes_on && p.mean_change && fitted.ranges && found->start < state.start)) {
        // A range limit cannot place a change, but the chart of the mean does once it signals too.
        return;
    }
    place_change(state, {found ? found->start : p.index});
}

/// Takes a subgroup of units, or null for an empty one, and returns whether a decision is due.
/// `stretch` is the result of `stretch_wanted`, and `moved` is the start of any change that the
/// readings of a chart that forecasts show.
inline bool gather(refit_state& state, const control_chart& fitted, std::size_t stretch,
                   const sample* units, const raw_point& p, const point_label& names,
                   const std::optional<occasion>& moved) {
    // A change that is placed further back than this is known only by its position.
    constexpr std::size_t names_kept = 64;
    state.position = p.index;
    if (fitted.refits.rebaseline > 0 &&
        !(state.names.empty() && names.label.empty() && names.time.empty())) {
        state.names.resize(names_kept);
        state.names[p.index % names_kept] = names;
    }
    if (state.due > 0)
        units != nullptr ? state.since_signal.add(*units) : state.since_signal.skip(1);
    // Until there are provisional limits, the signals are of the change that is already known.
    if (p.signal && (!state.collecting || state.collection.former)) note_signal(state, fitted, p);
    // A forecast follows a step and may fall silent, or never signal at all. So a change is judged
    // again and again while the readings show it.
    if (moved && !state.collecting) {
        if (state.due == 0) state.due = confirming_length(fitted.refits.rebaseline);
        if (state.start != moved->index) place_change(state, *moved);
    }
    if (state.collecting) {
        units != nullptr ? state.waiting.add(*units) : state.waiting.skip(1);
    } else if (stretch > 0) {
        units != nullptr && !p.signal ? state.waiting.add(*units) : state.waiting.skip(1);
        state.signalled += p.signal ? 1 : 0;
        state.quiet = p.signal ? 0 : state.quiet + (units != nullptr ? 1 : 0);
    }
    if (state.due > 0) return state.since_signal.count >= state.due;
    if (state.collecting) return state.waiting.count >= state.collection.due;
    // It waits for a quiet spell, but not for ever.
    constexpr std::size_t patience = 6 * learning_lag;
    return stretch > 0 && (state.quiet >= learning_lag
                               ? state.waiting.count >= stretch + learning_lag
                               : state.waiting.count + state.signalled >= stretch + patience);
}

struct refit_outcome {
    std::optional<control_chart> chart{};  ///< the new one, if there is one
    raw_monitor_state monitor{};           ///< for it to go on from
    bool restarts = false;                 ///< whether its statistics then start afresh
    std::vector<refit> done{};             ///< the new limits, unless they are provisional
    std::optional<setback> failure{};
};

EWMACHART_API refit_outcome decide_refit(refit_state& state, const control_chart& fitted,
                                         const raw_monitor& running, std::size_t threads);

}  // namespace ewmachart::detail

#if EWMACHART_DEFINITIONS
#include <ewmachart/monitoring/detail/refitting.hpp>
#endif
