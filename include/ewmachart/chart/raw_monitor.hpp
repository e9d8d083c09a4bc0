// A monitor that takes raw data, whatever the kind of chart. Standard headers only.
#pragma once

#include <ewmachart/chart/monitor.hpp>
#include <ewmachart/chart/step.hpp>

#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <utility>
#include <vector>

namespace ewmachart {

/// All that a `raw_monitor` remembers. Restoring it continues the run bit for bit.
struct raw_monitor_state {
    monitor_state statistic{};
    /// A list a step. With no lists at all, each step is as if it had seen no data.
    std::vector<std::vector<double>> memory{};

    friend bool operator==(const raw_monitor_state&, const raw_monitor_state&) = default;
};

/// Steps, and then a `monitor`. Copyable, and its memory does not grow with the run. A subgroup
/// that is refused changes nothing.
class raw_monitor {
public:
    /// `plotted` is the process of what the last step gives. `monitor_for` fills these in.
    raw_monitor(const chart& design, const process& plotted, std::vector<any_step> steps = {},
                after_signal policy = after_signal::carry_on)
        : steps_(std::move(steps)), monitor_(design, plotted, policy), policy_(policy) {}

    /// Charts a subgroup from its readings. NaN is an error; an empty range is an empty subgroup.
    template <value_range Range = std::initializer_list<double>>
    point update(const Range& readings) {
        reset_work();
        for (const auto reading : detail::elements(readings))
            add_reading(static_cast<double>(reading));
        return advance();
    }

    /// Charts a subgroup of one reading.
    template <detail::number Reading>
    point update(Reading reading) {
        return update({static_cast<double>(reading)});
    }

    /// Charts a subgroup that is known only by its mean, if the steps need no more than that.
    point update_mean(double mean, detail::size_argument size) {
        const std::size_t count = size.checked("monitor::update_mean", 0);
        if (count > 0) check_reading(mean);
        work_.summarise(mean, count);
        return advance();
    }

    /// Charts a sample, in which readings may be missing.
    point update_sample(const sample& subgroup) {
        detail::require(subgroup.counts.empty() || subgroup.counts.size() == subgroup.values.size(),
                        "monitor::update_sample", "the number of counts", subgroup.counts.size(),
                        "be 0 or the number of values");
        for (const double value : subgroup.values)
            if (!detail::is_nan(value)) check_reading(value);
        if (steps_.empty()) return plot(subgroup);
        work_ = subgroup;
        return advance();
    }

    /// Returns the statistic and the limits to their first values. The count and the steps run on.
    void restart() { monitor_.restart(); }

    /// As it was constructed.
    after_signal policy() const { return policy_; }

    /// For `restore`.
    raw_monitor_state state() const {
        raw_monitor_state now{monitor_.state()};
        for (const any_step& one : steps_) now.memory.push_back(one.memory());
        return now;
    }

    /// Continues the run that `state` was taken from.
    void restore(const raw_monitor_state& earlier) {
        detail::require(earlier.memory.empty() || earlier.memory.size() == steps_.size(),
                        "monitor::restore", "the number of memories", earlier.memory.size(),
                        "be 0 or the number of steps");
        std::vector<any_step> steps = steps_;
        for (std::size_t i = 0; i < steps.size(); ++i)
            steps[i].restore(earlier.memory.empty() ? std::vector<double>() : earlier.memory[i]);
        monitor_.restore(earlier.statistic);
        steps_.swap(steps);
    }

private:
    static void check_reading(double value) {
        detail::require(std::abs(value) <= 1e300, "monitor::update", "value", value,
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

    point advance() {
        for (any_step& one : steps_) one(work_);
        return plot(work_);
    }

    point plot(const sample& subgroup) {
        const auto [mean, size] = subgroup.plotted();
        return monitor_.update(mean, size);
    }

    std::vector<any_step> steps_;
    monitor monitor_;
    after_signal policy_;
    sample work_;
};

/// The monitor for a fitted or loaded chart of any kind.
template <class Fitted>
    requires charted_process<Fitted, double> || requires(const Fitted& fitted) { steps_of(fitted); }
raw_monitor monitor_for(const Fitted& fitted, after_signal policy = after_signal::carry_on) {
    if constexpr (charted_process<Fitted, double>)
        return {fitted.chart, fitted.process, {}, policy};
    else
        return {fitted.chart, fitted.process, steps_of(fitted), policy};
}

}  // namespace ewmachart
