// Whether a process is stable, and what to do if it is not, in plain words.
#pragma once

#include <ewmachart/kinds/detail/sensitivity.hpp>
#include <ewmachart/report/detail/run_sections.hpp>

namespace ewmachart::detail {

/// Whether a new baseline was fitted in this run, and has not signalled.
inline bool is_on_new_baseline(const chart_run& run) {
    const std::vector<episode>& all = log_of(run).episodes.kept;
    return last_of_new_baseline(run.refits()) != nullptr && !run.refitting().collecting &&
           (all.empty() || all.back().rebaselined);
}

/// Whether the latest change is still there. A chart of forecast errors may fall silent meanwhile.
inline bool is_unstable(const chart_run& run) {
    const run_log& log = log_of(run);
    return (run.status() < chart_status::no_data || partial_lapse(log) != nullptr) &&
           !is_on_new_baseline(run) &&
           (run.refitting().collecting || log.signal_status() == chart_status::signal ||
            log.episodes.persists());
}

/// A limit on single values also signals a step that lasts.
inline bool is_spike(const episode& one) {
    return one.kind == symptom::spike && one.last_signal == one.first_signal;
}

/// Such as "up" or "spread down". For several variables, it is the name of the likeliest cause.
inline std::string direction_of(const chart_run& run, const episode& one) {
    if (!one.causes.empty())
        return clipped(log_of(run).view.variables[one.causes[0].variable].name, 16);
    if (one.scatters) return "spread up";
    return std::string(one.kind == symptom::spread ? "spread "
                       : is_spike(one)             ? "spike "
                                                   : "") +
           (one.up ? "up" : "down");
}

inline std::string cause_words(const chart_view& view, const std::vector<cause>& causes) {
    const process& usual = causes[0].usual;
    std::vector<std::string> others;
    for (std::size_t i = 1; i < likely_among(causes); ++i)
        others.push_back(in_quotes(view.variables[causes[i].variable].name));
    return "the variables left their usual pattern, most likely through " +
           in_quotes(view.variables[causes[0].variable].name) + ", whose mean went from " +
           measurement(usual.mean, 10 * usual.sigma) + " to " +
           measurement(causes[0].reading, 10 * usual.sigma) +
           (causes[0].sd > 2 * usual.sigma
                ? " and standard deviation from " + numeral(usual.sigma, 3) + " to " +
                      numeral(causes[0].sd, 3)
                : "") +
           (others.empty() ? "" : " (or else through " + joined(others) + ")");
}

/// Such as "the mean moved up by 1.4, from 180.1 to 181.5".
inline std::string move_words(const chart_run& run, const episode& one) {
    const chart_view& view = log_of(run).view;
    if (!one.causes.empty()) return cause_words(view, one.causes);
    if (one.scatters) return "the readings began to scatter far more widely than in the baseline";
    const std::string moved = one.up ? " moved up" : " moved down";
    if (one.kind == symptom::spread)
        return "the standard deviation" +
               (view.spread_of.empty() ? "" : " of the " + view.spread_of) + moved + ", from " +
               numeral(std::sqrt(one.centre), 3) + " to " + numeral(std::sqrt(one.level), 3);
    const double error = run.fitted().model.measured.standard_error();
    const double step = one.level - one.centre;
    // Forecast errors can signal against the readings' own level, as when a swing ends abruptly.
    const std::string size =
        (step > 0) != one.up
            ? " from its forecast,"
            : " by " + numeral(std::abs(step), 3) + ", from " + measurement(one.centre, 10 * error);
    return (is_spike(one) ? "a single " : "the ") + view.level_name + moved + size + " to " +
           measurement(one.level, 10 * error) +
           (view.adjusted ? ", once what was expected is allowed for" : "") +
           (one.with_spread && !run.fitted().is_exact() ? " (the spread signalled too)" : "");
}

inline std::string start_words(const episode& one) {
    return moment_words(one.start, one.start_time) + (one.start_known ? "" : " or earlier");
}

inline std::string episode_words(const chart_run& run, const episode& one) {
    return "at " + start_words(one) + ", " + move_words(run, one);
}

inline std::string verdict_on_signals(const chart_run& run) {
    const run_log& log = log_of(run);
    const bool doubted = main_doubt(run.fitted().warnings) != nullptr;
    if (const refit_state& state = run.refitting(); state.collecting)
        return "Not stable: " + collection_words(run) + "." +
               (log.any.count > 0
                    ? " At " + episode_words(run, log.episodes.kept.back()).substr(3) + "."
                    : "") +
               (state.collection.former ? " Provisional limits watch meanwhile."
                                        : " The old limits watch meanwhile.") +
               (state.stalled.empty() ? "" : " So far, " + state.stalled + ".");
    if (is_on_new_baseline(run)) {
        const refit& done = *last_of_new_baseline(run.refits());
        return "Stable now, on a new baseline, whose limits hold from subgroup " +
               std::to_string(done.index) + ". At " +
               moment_words(done.start, done.start_names.title()) + ", " + refit_words(run, done) +
               ". Look for what changed then, unless that was meant.";
    }
    if (log.any.count == 0)
        return std::string("Stable: the chart has not signalled. ") +
               (doubted ? "Its guarantee is in doubt, however: see why below." : "Carry on.");
    const episode& latest = log.episodes.kept.back();
    const std::string caution =
        doubted ? " First see why the guarantee is in doubt, since this may be a false alarm." : "";
    if (is_unstable(run))
        return "Not stable since " + start_words(latest) + ": " + move_words(run, latest) +
               (log.signal_status() == chart_status::signal
                    ? "."
                    : ". The last point does not signal, but the "
                      "readings have not clearly come back.") +
               (run.fitted().refits.rebaseline > 0
                    ? " Look for what changed then. If it lasts, it will get a new baseline."
                    : " Look for what changed then, and fit a new baseline if the change is to "
                      "stay.") +
               caution;
    return "Stable now, but not throughout: " +
           (log.episodes.count > 1
                ? "there were " + count_of(log.episodes.count, "change") + ". Last, "
                : "") +
           episode_words(run, latest) + ". It last signalled at " +
           moment_words(latest.last_signal, latest.last_time) +
           ", and has come back. Look for what happened then; even a stable process raises a false "
           "alarm now and then." +
           caution;
}

inline std::string verdict_on_status(const chart_run& run) {
    const run_log& log = log_of(run);
    if (log.watched == 0) return "No data: there are no subgroups to monitor.";
    if (run.status() < chart_status::no_data) return verdict_on_signals(run);
    const std::string lapse = " (" + status_words(run.status()) + "): " + lapse_of(run) + ".";
    if (partial_lapse(log) == nullptr) return "Not watching" + lapse;
    return "Not watching every variable" + lapse + " " +
           (log.any.count > 0 ? verdict_on_signals(run) : "The chart has not signalled.");
}

/// A chart that is nearly blind says so before it calls a process stable.
inline std::string verdict_on(const chart_run& run, const control_chart& assessed) {
    const baseline_warning* blind = blind_warning(assessed);
    if (blind == nullptr || run.status() >= chart_status::no_data || is_unstable(run))
        return verdict_on_status(run);
    return "Nearly blind: " + blind->message + ". " +
           (log_of(run).any.count == 0 && !run.refitting().collecting ? "It has not signalled."
                                                                      : verdict_on_status(run));
}

/// The changes that are neither in the verdict nor in the table of new baselines.
inline std::optional<section> earlier_changes(const chart_run& run) {
    constexpr std::size_t most_told = 4;
    const episode_log& all = log_of(run).episodes;
    const bool in_verdict =
        run.status() < chart_status::no_data || partial_lapse(log_of(run)) != nullptr;
    std::uint64_t earlier = all.count;
    std::vector<std::string> told;
    for (const episode& one : all.kept)
        if (one.rebaselined || (in_verdict && &one == &all.kept.back()))
            --earlier;
        else if (told.size() < most_told)
            told.push_back(episode_words(run, one));
    if (told.empty()) return std::nullopt;
    return section{
        "Earlier",
        "Likeliest: " + joined(told, "; ") +
            (earlier > told.size() ? "; and " + std::to_string(earlier - told.size()) + " more"
                                   : "") +
            ". A signal selects extreme data, so a small change is overstated."};
}

}  // namespace ewmachart::detail
