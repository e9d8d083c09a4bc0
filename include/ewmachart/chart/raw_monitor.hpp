// A monitor that takes raw data, whatever the kind of chart. Standard headers only.
#pragma once

#include <ewmachart/chart/detail/count_watch.hpp>
#include <ewmachart/chart/detail/spread_watch.hpp>
#include <ewmachart/chart/raw_point.hpp>
#include <ewmachart/chart/step.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <utility>
#include <vector>

namespace ewmachart {

/// What a `raw_monitor` needs beside the mean's chart and the steps.
struct monitor_parts {
    watch watched = watch::mean;
    spread_chart spread{};
    /// How much of a step in the process the plotted values hold, at each point after it.
    std::vector<double> step_response{1};
    /// Whether a change's level is that of the readings, since the steps leave other units.
    bool level_of_readings = false;
    std::optional<counted> counts{};  ///< charted in place of the mean
};

/// Steps, and then the charts that are watched. Copyable, and its memory does not grow with the
/// run. A subgroup that is refused changes nothing.
class raw_monitor {
public:
    /// `plotted` is the process of what the last step gives. `monitor_for` fills these in.
    raw_monitor(const chart& design, const process& plotted, std::vector<any_step> steps = {},
                after_signal policy = after_signal::carry_on, const monitor_parts& parts = {})
        : steps_(std::move(steps)),
          monitor_(design, plotted),
          plotted_(plotted),
          policy_(policy),
          watched_(parts.watched),
          level_of_readings_(parts.level_of_readings),
          finder_(detail::likelihood::normal, 0, parts.step_response) {
        detail::require_size("monitor", "the length of the step response",
                             parts.step_response.size(), 1);
        if (watched_ != watch::mean) spread_.emplace(parts.spread, plotted);
        if (!parts.counts) return;
        if (spread_)
            detail::fail(
                "monitor",
                "counts have no chart of the spread, since their mean sets their variance");
        counts_.emplace(design, *parts.counts);
        finder_ =
            detail::change_finder(counts_->per == denominator::trials ? detail::likelihood::binomial
                                                                      : detail::likelihood::poisson,
                                  counts_->rate);
    }

    /// Charts a subgroup from its readings. NaN is an error; an empty range is an empty subgroup.
    template <value_range Range = std::initializer_list<double>>
    raw_point update(const Range& readings) {
        reset_work();
        for (const auto reading : detail::elements(readings))
            add_reading(static_cast<double>(reading));
        return advance();
    }

    /// Charts a subgroup of one reading.
    template <detail::number Reading>
    raw_point update(Reading reading) {
        return update({static_cast<double>(reading)});
    }

    /// Charts a subgroup that is known only by its mean, if the steps need no more than that. A
    /// chart of the spread within subgroups needs their `sd` too.
    raw_point update_mean(double mean, detail::size_argument size, std::optional<double> sd = {}) {
        const std::size_t count = size.checked("monitor::update_mean", 0);
        if (count > 0) check_reading(mean);
        if (sd) detail::require_not_negative("monitor::update_mean", "sd", *sd);
        if (!sd && count > 1 && spread_ && spread_->form.size > 1)
            detail::fail("monitor::update_mean", "a chart of the spread needs each subgroup's sd");
        work_.summarise(mean, count);
        work_.sd = sd;
        return advance();
    }

    /// Charts a sample, in which readings may be missing.
    raw_point update_sample(const sample& subgroup) {
        detail::require(subgroup.counts.empty() || subgroup.counts.size() == subgroup.values.size(),
                        "monitor::update_sample", "the number of counts", subgroup.counts.size(),
                        "be 0 or the number of values");
        for (const double value : subgroup.values)
            if (std::abs(value) > largest_reading && !detail::is_nan(value)) check_reading(value);
        if (subgroup.sd) detail::require_not_negative("monitor::update_sample", "sd", *subgroup.sd);
        if (steps_.empty()) return plot(subgroup, 0);
        work_ = subgroup;
        return advance();
    }

    /// Returns the statistics and the limits to their first values. The count and the steps run on.
    void restart() {
        monitor_.restart();
        finder_.forget();
        if (counts_) counts_->restart();
        if (!spread_) return;
        spread_->statistic.restart();
        spread_->finder.forget();
    }

    /// The subgroups that it has seen.
    std::uint64_t count() const { return monitor_.state().count; }

    /// As it was constructed.
    after_signal policy() const { return policy_; }

    /// For `restore`.
    raw_monitor_state state() const {
        raw_monitor_state now{monitor_.state()};
        for (const any_step& one : steps_) now.memory.push_back(one.memory());
        now.recent = finder_.memory();
        if (counts_) {
            now.statistic = counts_->statistic.state();
            now.statistic.count = count();
            now.denominator = counts_->smoothed;
        }
        if (!spread_) return now;
        now.spread = spread_->statistic.state();
        now.recent_spread = spread_->finder.memory();
        return now;
    }

    /// Continues the run that `state` was taken from.
    void restore(const raw_monitor_state& earlier) {
        detail::require(earlier.memory.empty() || earlier.memory.size() == steps_.size(),
                        "monitor::restore", "the number of memories", earlier.memory.size(),
                        "be 0 or the number of steps");
        raw_monitor next = *this;
        next.restart();
        for (std::size_t i = 0; i < steps_.size(); ++i)
            next.steps_[i].restore(earlier.memory.empty() ? std::vector<double>()
                                                          : earlier.memory[i]);
        next.monitor_.restore(earlier.statistic);
        next.finder_.restore(earlier.recent);
        detail::require_not_negative("monitor::restore", "denominator", earlier.denominator);
        if (counts_ && earlier.denominator > 0) {
            next.counts_->statistic.restore(earlier.statistic);
            next.counts_->smoothed = earlier.denominator;
        }
        if (spread_ && earlier.spread) next.spread_->statistic.restore(*earlier.spread);
        if (spread_) next.spread_->finder.restore(earlier.recent_spread);
        *this = std::move(next);
    }

private:
    static constexpr double largest_reading = 1e300;

    static void check_reading(double value) {
        detail::require(std::abs(value) <= largest_reading, "monitor::update", "value", value,
                        "be a finite number, within 1e300 of zero");
    }

    void reset_work() {
        work_.values.clear();
        work_.counts.clear();
        work_.summary = work_.unfinished = false;
    }

    void add_reading(double value) {
        check_reading(value);
        work_.values.push_back(value);
    }

    raw_point advance() {
        const double reading = level_of_readings_ ? work_.plotted().mean : 0;
        for (any_step& one : steps_) one(work_);
        return plot(work_, reading);
    }

    // Each kind has a function of its own, so that its point is built in place.
    raw_point plot(const sample& subgroup, double reading) {
        return counts_ ? plot_counts(subgroup, *counts_) : plot_measured(subgroup, reading);
    }

    raw_point plot_measured(const sample& subgroup, double reading) {
        const plotted_value whole = subgroup.plotted();
        raw_point p{monitor_.update(whole.mean, whole.size)};
        if (watched_ == watch::spread) {
            p.lower = -(p.upper = detail::endless<double>());
            p.signal = false;
        } else {
            seek_change(p, level_of_readings_ ? reading : whole.mean);
        }
        p.mean_signal = p.signal;
        if (spread_) p.spread = spread_->update(p.index, subgroup, whole, p.spread_change);
        p.signal = p.mean_signal || (p.spread && p.spread->signal);
        if (p.signal && policy_ == after_signal::restart) restart();
        return p;
    }

    raw_point plot_counts(const sample& subgroup, detail::count_watch& own) {
        if (!subgroup.counts.empty())
            detail::fail("monitor::update",
                         "a chart of counts needs the counts themselves, not a mean");
        const detail::period now = detail::period_of("monitor::update", subgroup.values.data(),
                                                     subgroup.values.size(), own.per);
        raw_point p{own.update(monitor_.update(0.0, 0).index, now)};
        p.mean_signal = p.signal;
        if (p.size > 0)
            finder_.add(static_cast<double>(p.index), now.denominator, p.value, p.value);
        note_signal(p, own.statistic.deviation());
        if (p.signal && policy_ == after_signal::restart) restart();
        return p;
    }

    void seek_change(raw_point& p, double reading) {
        if (p.size > 0) {
            if (p.size != weighed_size_) {
                const process own{0, plotted_.sigma, weighed_size_ = p.size,
                                  plotted_.between_sigma};
                weight_ = std::pow(plotted_.standard_error() / own.standard_error(), 2);
            }
            const double z = (p.value - plotted_.mean) * per_error_;
            finder_.add(static_cast<double>(p.index), weight_, std::clamp(z, -1e100, 1e100),
                        reading);
        }
        note_signal(p, monitor_.state().deviation);
    }

    void note_signal(raw_point& p, double deviation) {
        if (finder_.begins_run(p.index, !p.signal ? 0 : deviation > 0 ? 1 : -1, deviation))
            p.mean_change = finder_.find(watch::mean);
    }

    std::vector<any_step> steps_;
    monitor monitor_;
    process plotted_;
    after_signal policy_;
    watch watched_;
    bool level_of_readings_;
    detail::change_finder finder_;
    std::optional<detail::spread_watch> spread_;
    std::optional<detail::count_watch> counts_;
    // Held finite for the tiniest sigma. Where a change began does not depend on its scale.
    double per_error_ = detail::min_of(1 / plotted_.standard_error(), 1e300);
    std::size_t weighed_size_ = 0;
    double weight_ = 1;  // the precision of a mean of that size, over that of the design size
    sample work_;
};

/// The monitor for a fitted or loaded chart of any kind.
template <class Fitted>
    requires charted_process<Fitted, double> || requires(const Fitted& fitted) { steps_of(fitted); }
raw_monitor monitor_for(const Fitted& fitted, after_signal policy = after_signal::carry_on) {
    if constexpr (charted_process<Fitted, double>)
        return {fitted.chart, fitted.process, {}, policy};
    else
        return {fitted.chart, fitted.process, steps_of(fitted), policy, parts_of(fitted)};
}

}  // namespace ewmachart
