// One chart's way through a file: its baseline, its fit, and its points.
#pragma once

#include "charting/chart_maker.hpp"
#include "charting/dated_baseline.hpp"
#include "charting/state_room.hpp"
#include "charting/subgroup_spool.hpp"
#include "input/subgroup_reader.hpp"
#include "output/point_log.hpp"
#include "running/unit_format.hpp"

namespace cli {

/// What the charts of one file share.
struct run_context {
    const request& asked;
    const file_job& job;
    const unit_format& format;
    const subgroup_reader& reader;
    ec::chart_set& set;  ///< has one member for each series
    chart_maker maker;
    point_stream points;
    bool all_saved;  ///< charts come from a file, so none is fitted for a new series
    /// Whether a later input may add to a baseline's last subgroup. If not, that input is refused.
    bool continued;
    /// In a set that shares a guarantee, whether any chart has signalled at each position.
    std::vector<bool> signalled{};
    bool fits_at_once = false;  ///< fits wait for one another, so that they can share the threads

    /// Where the subgroups after the baselines wait, if the set is designed at the end of the file.
    std::optional<subgroup_spool> spool{};
    state_room room{};
};

/// What earlier runs have left of a series. Any part may be null.
struct series_history {
    const ec::control_chart* chart = nullptr;
    const ec::saved_run* run = nullptr;
    const ec::collected_baseline* collected = nullptr;
};

class series_run {
public:
    /// A stage's positions come after the `before` subgroups of earlier stages.
    series_run(run_context& context, std::size_t series, const series_history& history,
               std::uint64_t before);

    /// Takes the series' next subgroup. In a file of several charts, a fault ends only this chart,
    /// and becomes its `error`.
    void take(const raw_subgroup& subgroup) {
        ++position_;
        if (!plain_ || subgroup.unfinished) return take_with_care(subgroup);
        update(subgroup);
    }

    /// Whether a complete subgroup now needs no checks, and so may be queued without its line
    /// number.
    bool is_plain() const { return plain_; }

    /// Call it when the series has no more rows. It fits the chart if that is still to do, unless a
    /// later input may complete the baseline. None can if the series is `followed` by another
    /// stage.
    void end(bool followed = false);

    /// Call it after all the charts have had their last rows, the `latest` of which was at this
    /// time.
    void conclude(std::optional<double> latest);

    bool is_overdue() const { return member_.baseline.is_overdue(); }

    /// Takes the chart for a baseline that has waited for the rest of its set, and catches up.
    void stop_waiting(ec::fit_outcome found, const ec::subgroups& units);

    /// Charts a subgroup that has waited in the spool.
    void take_spooled(const raw_subgroup& subgroup);

    const series& source() const { return context_.reader.all_series()[series_]; }
    std::size_t series_number() const { return series_; }
    const std::string& error() const { return member_.fault; }

    /// Whether it has no chart for a fault, and the next run is to collect another baseline.
    bool tries_again() const { return tries_again_; }

    /// Whether the state is to hold its baseline so far, in place of a run.
    bool is_collecting() const {
        return error().empty() && (provisional_ || (!has_chart() && may_collect()));
    }

    /// Gives it a fault if the state has no room for that baseline.
    void keep_collected() {
        if (is_collecting()) guarded([this] { context_.room.add_baseline(collected()); });
    }

    /// Whether it has no chart only for want of subgroups.
    bool is_short() const { return !has_chart() && (is_collecting() || short_); }
    std::uint64_t length() const { return position_ - before_; }
    ec::collected_baseline collected() const;
    std::uint64_t position() const { return position_; }

    /// The functions after this one may be called only if it is true.
    bool has_chart() const { return run_ != nullptr; }
    const std::optional<position_range>& baseline_range() const { return range_; }

    bool is_retrospective() const { return retrospective_; }
    std::optional<std::uint64_t> resumed_at() const { return resumed_at_; }
    const point_log& log() const { return log_.value(); }
    const ec::chart_run& run() const { return *run_; }

    /// The chart in force, with its delays if they will be shown.
    const ec::control_chart& assessed() const;

    /// The chart, with a record of how its file was read.
    ec::control_chart chart_to_save() const;
    ec::saved_run state() const;

private:
    enum class origin { fitted, known, known_rate, saved };

    void update(const raw_subgroup& subgroup) {
        if (context_.points.several && source().bad_cells > 0 &&
            run_->monitors(run_->monitor().count() + 1) &&
            std::ranges::any_of(subgroup.values, is_unreadable)) {
            run_->report_fault(subgroup);
            announce(run_->alerts());
        }
        const ec::raw_point p = run_->update_sample(subgroup, subgroup);
        if (subgroup.unfinished) held_point_ = p;
        if (!run_->alerts().empty() && may_alert(subgroup)) announce(run_->alerts());
        if (p.signal && run_->fitted().together) {
            context_.signalled.resize(std::max(context_.signalled.size(), p.index + 1));
            context_.signalled[p.index] = true;
        }
        if (prints_ && run_->monitors(p.index)) log_->add(p, subgroup);
    }

    void announce(const std::vector<ec::alert>& alerts) {
        context_.points.announce(alerts, source().name);
    }
    bool may_alert(const ec::sample& subgroup) const;

    bool may_collect() const {
        return origin_ == origin::fitted && !followed_ && context_.job.has_baseline() &&
               !context_.job.state.empty();
    }

    void take_collected(const raw_subgroup* next);
    bool is_past_period(const raw_subgroup& subgroup);

    void guarded(const std::function<void()>& work);
    void take_with_care(const raw_subgroup& subgroup);
    void take_early(const raw_subgroup& subgroup);
    void check(const raw_subgroup& subgroup) const;
    void begin(const ec::control_chart* saved);
    void start_known(const raw_subgroup& first);
    void start(ec::control_chart record);
    ec::control_chart in_force(ec::control_chart given) const;
    void resume(const ec::saved_run& run, ec::chart_run& begun);
    void chart(const raw_subgroup& subgroup);
    void hold(const raw_subgroup& subgroup, bool in_baseline = false);
    bool is_excluded(std::size_t place) const;
    ec::subgroups baseline_units();
    bool is_waiting() const { return !has_chart() && member_.baseline.length > 0; }
    void fit();
    void begin_with(ec::control_chart fitted);

    void end_baseline(const raw_subgroup& last);
    std::string place() const;

    run_context& context_;
    std::size_t series_;
    ec::set_member& member_;
    ec::subgroup_store& early_ =
        member_.baseline.subgroups;  // those that came before it had a chart
    const ec::control_chart* saved_;
    const ec::saved_run* earlier_;
    const ec::collected_baseline* collected_;  // until its subgroups have been taken
    ec::specification spec_;
    origin origin_ = origin::fitted;
    std::optional<position_range> range_;  // of the baseline, in this series
    std::size_t before_period_ = 0;        // the subgroups before a baseline by dates
    std::uint64_t before_;
    std::uint64_t position_;
    bool plain_ = false;  // the next subgroup needs no checks
    bool retrospective_ = false;
    bool ended_ = false;
    bool followed_ = false;
    bool short_ = false;
    // The baseline's last subgroup may yet grow, and the chart be fitted again.
    bool provisional_ = false;
    bool has_room_ = true;  // in the state
    bool tries_again_ = false;
    ec::repeat_record baseline_repeats_;
    ec::chart_run* run_ = nullptr;  // held by the set; null until there is a chart
    // The last refit's index and its chart, since a live run saves its state again and again.
    mutable std::optional<std::pair<std::uint64_t, ec::control_chart>> assessed_;
    bool prints_ = false;
    std::optional<point_log> log_;
    std::optional<std::uint64_t> resumed_at_;
    std::optional<ec::open_subgroup> held_;    // a subgroup that the next input may add to
    std::optional<ec::raw_point> held_point_;  // its point, if this input gave it
    ec::saved_run before_held_;                // its statistics, repeats and incidents
    bool held_is_earlier_ = false;  // `held_` is from an earlier input, and is not yet charted
};

}  // namespace cli
