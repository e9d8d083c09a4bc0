// One chart's way through a file: its baseline, its fit, and its points.
#pragma once

#include "charting/chart_maker.hpp"
#include "charting/subgroup_store.hpp"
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
};

class series_run {
public:
    /// `saved` is the series' chart and `earlier` its run so far; either may be null. A stage's
    /// positions come after the `before` subgroups of earlier stages.
    series_run(run_context& context, std::size_t series, const ec::control_chart* saved,
               const ec::saved_run* earlier, std::uint64_t before);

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

    /// Call it when the series has no more rows. It fits the chart if that is still to do.
    void end();

    const series& source() const { return context_.reader.all_series()[series_]; }
    std::size_t series_number() const { return series_; }
    const std::string& error() const { return error_.empty() ? source().fault : error_; }
    std::uint64_t position() const { return position_; }

    /// The functions after this one may be called only if it is true.
    bool has_chart() const { return run_ != nullptr; }
    bool is_retrospective() const { return retrospective_; }
    std::optional<std::uint64_t> resumed_at() const { return resumed_at_; }
    const point_log& log() const { return log_.value(); }
    const ec::chart_run& run() const { return *run_; }

    /// The chart, with a record of how its file was read.
    ec::control_chart chart_to_save() const;
    ec::saved_run state() const;

private:
    enum class origin { fitted, known, known_rate, saved };

    void update(const raw_subgroup& subgroup) {
        const ec::raw_point p = run_->update_sample(subgroup, subgroup);
        if (prints_ && run_->monitors(p.index)) log_->add(p, subgroup);
    }

    void guarded(const std::function<void()>& work);
    void take_with_care(const raw_subgroup& subgroup);
    void take_early(const raw_subgroup& subgroup);
    void check(const raw_subgroup& subgroup) const;
    void start_known(const raw_subgroup& first);
    void start(ec::control_chart record, std::uint64_t baseline = 0);
    void resume(const ec::saved_run& run, ec::raw_monitor& monitor);
    void chart(const raw_subgroup& subgroup);
    void hold(const raw_subgroup& subgroup, bool in_baseline = false);
    bool is_excluded(std::size_t place) const;
    ec::subgroups baseline_units() const;
    void fit();
    void chart_baseline();
    std::string place() const;

    run_context& context_;
    std::size_t series_;
    const ec::control_chart* saved_;
    const ec::saved_run* earlier_;
    origin origin_ = origin::fitted;
    std::uint64_t before_;
    std::uint64_t position_;
    bool plain_ = false;  // the next subgroup needs no checks
    bool retrospective_ = false;
    bool ended_ = false;
    std::string error_;
    subgroup_store baseline_;
    ec::chart_run* run_ = nullptr;  // held by the set; null until there is a chart
    bool prints_ = false;
    std::optional<point_log> log_;
    std::optional<std::uint64_t> resumed_at_;
    std::optional<ec::open_subgroup> held_;  // a subgroup that the next input may add to
    ec::raw_monitor_state before_held_;
    bool held_is_earlier_ = false;  // `held_` is from an earlier input, and is not yet charted
};

}  // namespace cli
