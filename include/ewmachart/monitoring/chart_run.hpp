// A monitor that keeps what a summary and a picture need.
#pragma once

#include <ewmachart/monitoring/detail/capability_study.hpp>
#include <ewmachart/monitoring/detail/gathering.hpp>
#include <ewmachart/monitoring/detail/run_log.hpp>

namespace ewmachart {

/// How a `chart_run` begins, and how much it keeps.
struct run_options {
    /// Whether the statistics start afresh after a signal.
    after_signal policy = after_signal::carry_on;
    /// The first `baseline` updates are those that the chart was fitted to. They are shaded in the
    /// picture, and are not monitored unless `include_baseline` is set.
    std::uint64_t baseline = 0;
    /// Whether the statistics run over the baseline too, and may signal there.
    bool include_baseline = false;
    std::uint64_t baseline_start = 1;   ///< updates before this one were left out of the baseline
    std::uint64_t before = 0;           ///< positions follow this many subgroups of earlier stages
    bool pictures = true;               ///< without them an update is several times as fast
    std::size_t most_signals = 1000;    ///< whose positions and `changes` are kept
    std::size_t threads = 0;            ///< for the simulations behind refits; 0: one a core
    std::size_t most_incidents = 1000;  ///< the latest so many are kept

    bool bands = true;     ///< whether its points have a `band`
    specification spec{};  ///< for its `capability`; it never changes a signal
};

/// A fitted chart and its run so far. It fits the chart again as the chart's `refits` ask.
/// Copyable, and its memory is bounded however long it runs. A subgroup that is refused changes
/// nothing.
class chart_run {
public:
    /// For whatever `fit` or `load_chart` returns.
    /// @throws std::logic_error if a chart with no baseline, or a given mean, is to be given a new
    /// one.
    explicit chart_run(control_chart fitted, const run_options& options = {})
        : fitted_(std::move(fitted)),
          options_(options),
          monitor_(monitor_for(fitted_, options.policy)),
          log_{options.most_signals, {fitted_.repeats}} {
        detail::check_refits("chart_run", fitted_);
        if (options.spec.is_given()) detail::check_specification(options.spec, fitted_);
        follow_chart();
        log_.incidents.usual = detail::usual_levels::of(fitted_, log_.view);
        log_.incidents.most_kept = options.most_incidents;
        const std::vector<repeat_record> earlier = std::exchange(log_.signs.ties.variables, {});
        for (std::size_t j = 0; j < detail::min_of(earlier.size(), log_.variables.size()); ++j)
            log_.variables[j].signs.ties = earlier[j];
        refitting_.position = options.before + options.baseline;
        if (options.baseline > 0 && fitted_.baseline)
            for (const exclusion& gone : fitted_.baseline->excluded)
                excluded_.insert(gone.subgroup + 1);
        raw_monitor_state first = monitor_.state();
        first.statistic.count = options.before;
        // The steps were fitted to the baseline, so they begin again before it.
        if (options.baseline > 0) first.memory.clear();
        monitor_.restore(first);
        if (options.baseline == 0) return;
        fresh_ = first;
        shade(options.before + options.baseline_start, options.before + options.baseline);
    }

    /// Charts a subgroup from its readings. NaN is an error; an empty range is an empty subgroup.
    template <value_range Range = std::initializer_list<double>>
    raw_point update(const Range& readings, const point_label& names = {},
                     const conditions& at = {}) {
        work_.at = at;
        work_.values.clear();
        for (const auto reading : detail::elements(readings))
            detail::require_finite("chart_run::update", "value",
                                   work_.values.emplace_back(reading));
        return update_sample(work_, names);
    }

    /// Charts a subgroup of one reading.
    template <detail::number Reading>
    raw_point update(Reading reading, const point_label& names = {}, const conditions& at = {}) {
        return update({static_cast<double>(reading)}, names, at);
    }

    /// Charts a sample, in which readings may be missing. A point that is not monitored has no
    /// `signal`. While a new baseline is collected, the limits are provisional. Refitting passes
    /// over a sample that is `unfinished`.
    raw_point update_sample(const sample& subgroup, const point_label& names = {}) {
        cross_break(subgroup, names);
        const bool monitored = monitors(monitor_.count() + 1);
        raw_point p = monitored ? monitor_.update_sample(subgroup) : pass_baseline(subgroup);
        if (refitting_.collecting) {
            ++log_.collected;
            shade(p.index, p.index);
        }
        log_.incidents.alerts.clear();
        track(subgroup, p, names, monitored);
        log_.has_readings = log_.has_readings || (monitored && log_.signs.ties.missing == 0);
        if (monitored && log_.watched++ == 0) log_.first = p.index;
        if (monitored && p.predicted) log_.add_prediction(p);
        if (p.signal && monitored) log_.add_signal(p, names);
        if (options_.spec.is_given())
            study_.add(
                subgroup, options_.spec, p.index > options_.before + options_.baseline,
                p.index < options_.before + options_.baseline_start || excluded_.contains(p.index));
        if (options_.pictures)
            log_.draw(p, subgroup, monitored, excluded_.contains(p.index), names);
        if (refits_ && !subgroup.unfinished) offer_for_refit(subgroup, p, names);
        return p;
    }

    /// Moves on by a subgroup that an earlier run has reported, and records no point for it.
    void recall(const named_subgroup& subgroup) {
        cross_break(subgroup, subgroup);
        const raw_point p = monitor_.update_sample(subgroup);
        log_.incidents.alerts.clear();
        track(subgroup, p, subgroup, true);
        if (refits_) offer_for_refit(subgroup, p, subgroup);
    }

    /// The breaks in time that it has crossed by itself: see `sampling_pace`.
    std::uint64_t breaks() const { return log_.breaks; }

    /// Lets this many sampling times pass with no subgroup, as `raw_monitor::skip` does.
    void skip(std::size_t missed) {
        monitor_.skip(missed);
        if ((stretch_ > 0 || refitting_.collecting) && monitor_.count() >= refitting_.position)
            refitting_.waiting.skip(missed);
        if (refitting_.due > 0) refitting_.since_signal.skip(missed);
    }

    /// Continues an earlier run of the same chart, from its monitor's `state`, its `refitting` and
    /// its `incident_state`.
    void restore(const raw_monitor_state& state, const refit_state& refitting = {},
                 const detail::incident_log& incidents = {}) {
        detail::check_refit_state(refitting, fitted_);
        monitor_.restore(state);
        refitting_ = refitting;
        inherit(incidents);
    }

    /// Takes over the `incident_state` of an earlier run, or what a new baseline has left of it.
    void inherit(detail::incident_log incidents) {
        incidents.check();
        if (incidents.usual.sigma == 0) incidents.usual = log_.incidents.usual;
        incidents.most_kept = options_.most_incidents;
        incidents.alerts.clear();
        log_.incidents = std::move(incidents);
    }

    /// The latest incidents, in the order in which they opened, with those of the runs that it
    /// continues.
    const std::vector<incident>& incidents() const { return log_.incidents.kept; }

    /// The incidents that opened or closed in the last `update`, or in a later call of the three
    /// below.
    const std::vector<alert>& alerts() const { return log_.incidents.alerts; }

    /// Opens an incident if the next subgroup is long overdue by this `time`, as in `conditions`.
    /// `turns` are those that its set has had, as in `point_label`, or 0 to go by the time alone.
    /// They stand in for times if its subgroups have none, and tell an outage from a change of the
    /// clocks.
    void check_feed(std::optional<double> time, std::uint64_t turns = 0) {
        log_.incidents.alerts.clear();
        if (const double now = log_.signs.clock_at(time, turns, monitor_.count());
            turns == 0 || !log_.signs.clocks_may_explain(now, turns))
            log_.incidents.note_silence(log_.signs, now, turns, monitor_.count() + 1);
    }

    /// Takes the last subgroup, which was `unfinished` and gave this point, as whole after all.
    void finish(const named_subgroup& subgroup, const raw_point& p) {
        if (refits_) offer_for_refit(subgroup, p, subgroup);
    }

    /// Opens an incident, since the next subgroup has a reading that could not be read.
    void report_fault(const point_label& names = {}) {
        log_.incidents.alerts.clear();
        const occasion next{monitor_.count() + 1, names.time};
        log_.incidents.begin_lapse(incident_kind::fault, next, next);
    }

    /// Closes any incidents that are open, since a new baseline is to take this run's place.
    void close_incidents() {
        log_.incidents.alerts.clear();
        log_.incidents.close_all(monitor_.count() + 1);
    }

    /// All that it remembers of its incidents.
    const detail::incident_log& incident_state() const { return log_.incidents; }

    /// Whether readings still come, for at least some of its variables.
    bool has_data() const { return log_.has_readings && !log_.signs.has_ceased(); }

    /// Whether it is watching, and what it sees. Readings count as stuck by how often they repeated
    /// before, in the baseline and since. A multivariate chart is stuck, or has no data, if any of
    /// its variables is or has.
    chart_status status() const {
        if (!has_data() || log_.incidents.is_silent()) return chart_status::no_data;
        if (log_.signs.is_stuck()) return chart_status::stuck;
        if (const detail::variable_log* one = log_.lapsed_variable())
            return one->signs.has_ceased() ? chart_status::no_data : chart_status::stuck;
        const chart_status seen = log_.signal_status();
        return refitting_.collecting && seen != chart_status::signal ? chart_status::collecting
                                                                     : seen;
    }

    /// How its readings have repeated. Put this in a chart's `repeats` for a later run to go on
    /// from.
    repeat_record repeats() const {
        repeat_record all = log_.signs.ties;
        for (const detail::variable_log& one : log_.variables)
            all.variables.push_back(one.signs.ties);
        return all;
    }

    /// Whether the subgroup at this position, from 1, can signal.
    bool monitors(std::uint64_t position) const {
        const std::uint64_t passed =
            options_.include_baseline ? options_.baseline_start - 1 : options_.baseline;
        return options_.baseline == 0 || position > options_.before + passed;
    }

    /// What it was begun with.
    const run_options& options() const { return options_; }

    /// The chart that is in force.
    const control_chart& fitted() const { return fitted_; }

    /// The monitor, for restoring its state. What is given to it directly is not recorded.
    raw_monitor& monitor() { return monitor_; }

    /// The monitor, for its state.
    const raw_monitor& monitor() const { return monitor_; }

    /// The number of subgroups that were monitored.
    std::uint64_t watched() const { return log_.watched; }

    /// The number of monitored subgroups that signalled.
    std::uint64_t signal_count() const { return log_.any.count; }

    /// The positions of the first signals, from 1.
    const std::vector<std::uint64_t>& signal_positions() const { return log_.any.positions; }

    /// The likeliest steps behind the first runs of signals.
    const std::vector<change>& changes() const { return log_.changes; }

    /// The new sets of limits in this run, in order; the last 1000, if there were more.
    const std::vector<refit>& refits() const { return log_.refits; }

    /// Likewise the occasions on which learning stalled, or a new baseline was not to be had.
    const std::vector<setback>& setbacks() const { return log_.setbacks; }

    /// What people should be told of it, beside its chart's own warnings.
    std::vector<std::string> warnings() const {
        std::vector<std::string> all;
        if (const setback* last = detail::last_of_new_baseline(log_.setbacks))
            all.push_back(last->message);
        if (log_.incomplete.count > 0) all.push_back(detail::incomplete_words(log_));
        return all;
    }

    /// How well the process meets the options' `spec`, judged by the baseline if the run began with
    /// that, and else by its readings. Nothing if there is no `spec`, or fewer than two readings
    /// differ.
    std::optional<ewmachart::capability> capability() const {
        return detail::capability_of(
            study_, options_.spec,
            options_.baseline > 0 && log_.refits.empty() ? &fitted_ : nullptr,
            log_.incidents.changes == 0 && !refitting_.collecting);
    }

    /// What it holds towards the next refit.
    const refit_state& refitting() const { return refitting_; }

    /// The names of the variables that are likeliest to have caused one of the `changes`, the
    /// likeliest first, judged at the onset of its incident. Empty for a chart of one variable.
    std::vector<std::string> causes(std::size_t change) const {
        detail::require(change < log_.changes.size(), "chart_run::causes", "change", change,
                        "be the place of one of the changes");
        return change < log_.causes.size() ? log_.causes[change] : std::vector<std::string>();
    }

private:
    /// For the library's own use.
    friend const detail::run_log& log_of(const chart_run& run) { return run.log_; }

    friend void add_to(detail::footprint& used, const chart_run& run) {
        used.add(run.refitting_.collecting, run.refits_, run.options_);
        add_to(used, run.monitor_);
        run.log_.add_to(used);
    }

    void follow_chart() {
        log_.follow_chart(fitted_, options_.pictures);
        if (options_.most_signals == 0 && fitted_.refits.rebaseline == 0)
            monitor_.find_no_changes();
        if ((options_.bands || options_.pictures) && log_.view.variables.empty())
            monitor_.find_bands();
        stretch_ = detail::stretch_wanted(fitted_);
        refits_ = stretch_ > 0 || fitted_.refits.rebaseline > 0;
    }

    void cross_break(const sample& subgroup, const point_label& names) {
        const sampling_pace& pace = log_.signs.ties.pace;
        const std::size_t missed =
            missed_in(pace.step_to(names.clock_for(subgroup)), pace.interval);
        if (missed == 0) return;
        raw_monitor(monitor_).update_sample(subgroup);  // so that a refusal changes nothing
        skip(missed);
        ++log_.breaks;
    }

    void track(const sample& subgroup, const raw_point& p, const point_label& names,
               bool monitored) {
        const detail::arrival now{p.index, names.time, subgroup.at.time};
        log_.signs.ties.pace.move_to(names.clock_for(subgroup));
        log_.add_signs(subgroup, p, now, names.turn, p.index > options_.before + options_.baseline);
        if (monitored) log_.add_to_incidents(subgroup, p, now, monitor_, refitting_.collecting);
    }

    void shade(std::uint64_t first, std::uint64_t last) {
        log_.for_each_trace([&](detail::trace& one) {
            one.baseline.merge({static_cast<double>(first), static_cast<double>(last)});
        });
    }

    /// Gives a subgroup to the refitting, and acts on any decision.
    void offer_for_refit(const sample& subgroup, const raw_point& p, const point_label& names) {
        if (p.index <= refitting_.position) return;
        // A reading that was held gives an empty point, but is a part of the series.
        const bool empty = p.size == 0 && (log_.view.of_rate || subgroup.plotted().size == 0);
        const sample* units = empty ? nullptr : &subgroup;
        if ((fitted_.has_repeats() || p.predicted) && !empty) {
            units = &(units_ = subgroup);
            if (fitted_.has_repeats())
                repeated_readings{fitted_.model.instrument.value().repeats}(units_);
            if (p.predicted) units_.at.position = p.predicted->position;
        }
        const bool goes_by_readings = log_.view.models_correlation && fitted_.refits.rebaseline > 0;
        if (detail::gather(
                refitting_, fitted_, stretch_, units, p, names,
                goes_by_readings ? log_.incidents.change_start(log_.view.wanders) : std::nullopt))
            decide(p.index, names.time);
    }

    void decide(std::uint64_t now, const std::string& time) {
        const bool was_collecting = refitting_.collecting;
        const std::size_t held = refitting_.since_signal.count;
        detail::refit_outcome found =
            detail::decide_refit(refitting_, fitted_, monitor_, options_.threads);
        if (found.failure) log_.keep(log_.setbacks, *found.failure);
        if (found.chart || (refitting_.collecting && !was_collecting)) {
            log_.for_each_trace([&](detail::trace& one) { one.end_stage(now); });
            if (held > 0 && !was_collecting) shade(now + 1 - held, now);
        }
        for (refit& done : found.done) {
            if (done.reason == refit_reason::rebaselined) {
                const new_baseline& next = refitting_.collection;
                if (refitting_.collecting)
                    log_.incidents.restate({done.start, done.start_names.time},
                                           done.mean - done.previous_mean);
                log_.incidents.settle(refitting_.collecting
                                          ? occasion{next.start, next.start_names.time}
                                          : occasion{now, time});
                log_.incidents.usual.centre +=
                    log_.variables.empty() ? done.mean - done.previous_mean : 0;
            }
            log_.keep(log_.refits, std::move(done));
        }
        if (!found.chart) return;
        monitor_ = monitor_for(fitted_ = *std::move(found.chart), monitor_.policy());
        monitor_.restore(found.monitor);
        if (found.restarts) monitor_.restart();
        follow_chart();
        if (const new_baseline& next = refitting_.collection;
            refitting_.collecting && !log_.incidents.open && log_.variables.empty())
            log_.incidents.begin_step({next.start, next.start_names.time}, {now, time},
                                      fitted_.model.measured.mean);
        // An incident is measured against the levels from before it, and not against provisional
        // ones.
        if (!refitting_.collecting && !log_.incidents.open)
            log_.incidents.usual = detail::usual_levels::of(fitted_, log_.view);
    }

    /// Baseline subgroups update the steps but not the statistics. Excluded subgroups count as
    /// missing.
    raw_point pass_baseline(const sample& subgroup) {
        const bool excluded = excluded_.contains(monitor_.count() + 1);
        raw_point p = excluded ? raw_monitor(monitor_).update_sample(subgroup)
                               : monitor_.update_sample(subgroup);
        if (excluded) monitor_.update_sample({.at = subgroup.at});
        p.signal = false;
        if (!monitors(p.index + 1)) return p;
        fresh_.memory = monitor_.state().memory;
        fresh_.statistic.count = p.index;
        monitor_.restore(fresh_);
        return p;
    }

    control_chart fitted_;
    raw_monitor_state fresh_;
    std::set<std::uint64_t> excluded_;
    sample work_;
    sample units_;
    detail::capability_study study_;
    std::size_t stretch_ = 0;  // the subgroups that are to be learned next
    // What each update reads lies together from here on.
    refit_state refitting_;
    bool refits_ = false;  // whether anything is left to be refitted
    run_options options_;
    raw_monitor monitor_;
    detail::run_log log_;
};

}  // namespace ewmachart
