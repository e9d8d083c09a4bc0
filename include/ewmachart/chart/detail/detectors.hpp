// A detector is one of the charts that a monitor runs on the output of its steps. These are the
// EWMAs of the mean and of the spread, and the Shewhart limit.
#pragma once

#include <ewmachart/chart/detail/change_finder.hpp>
#include <ewmachart/chart/step.hpp>

namespace ewmachart::detail {

/// A subgroup before the first step.
struct reading_range : plotted_value {
    double lowest = 0;
    double highest = 0;

    static reading_range of(const sample& subgroup) {
        const plotted_value all = subgroup.plotted();
        reading_range range{all, all.mean, all.mean};
        for (const double value : subgroup.values) {
            if (is_nan(value)) continue;
            range.lowest = min_of(range.lowest, value);
            range.highest = max_of(range.highest, value);
        }
        return range;
    }
};

/// A subgroup after the last step.
struct plotted_subgroup : plotted_value {
    const sample& values;
    double reading;                 ///< its mean in the units in which a change's level is reported
    const reading_range& readings;  ///< filled in only for a monitor that needs them
    /// If it is not null, a detector of the plotted value narrows it to the values that it would
    /// pass.
    reading_band* passed = nullptr;
};

class detector {
public:
    virtual ~detector() = default;
    virtual std::unique_ptr<detector> copy() const = 0;
    virtual void add_to(footprint& used) const = 0;

    /// Fills in its own part of the point, limits included, and sets `signal` if it signals. Only a
    /// monitor's first detector may refuse a subgroup, and it then changes nothing.
    virtual void update(const plotted_subgroup& subgroup, raw_point& p) = 0;

    /// These three do nothing for a detector with no memory.
    virtual void restart() {}
    virtual void add_state(raw_monitor_state& /*state*/) const {}
    virtual void restore(const raw_monitor_state& /*state*/) {}

    /// Null if it seeks no changes.
    virtual change_finder* finder() { return nullptr; }

    /// For a detector of several variables, as `raw_monitor::contributions`.
    virtual std::vector<double> contributions() const { return {}; }
};

/// The base of each detector, which gives it `copy`.
template <class Detector>
    requires std::is_class_v<Detector>
class copied_as : public detector {
public:
    void add_to(footprint& used) const override { used.add(static_cast<const Detector&>(*this)); }

private:
    std::unique_ptr<detector> copy() const override {
        return std::make_unique<Detector>(static_cast<const Detector&>(*this));
    }
};

/// Copying the pointer copies the detector.
struct detector_ptr : std::unique_ptr<detector> {
    using unique_ptr::unique_ptr;
    detector_ptr(const detector_ptr& other) : unique_ptr(other->copy()) {}
    detector_ptr(detector_ptr&&) noexcept = default;
    detector_ptr& operator=(detector_ptr other) noexcept {
        swap(other);
        return *this;
    }
};

class mean_detector final : public copied_as<mean_detector> {
public:
    /// If it is not `watched`, it only smooths the means: it has no limits and never signals.
    mean_detector(const chart& design, const process& plotted, bool watched,
                  std::vector<double> step_response)
        : monitor_(design, plotted),
          lambda_(design.lambda),
          plotted_(plotted),
          watched_(watched),
          finder_(likelihood::normal, 0, std::move(step_response)) {}

    void update(const plotted_subgroup& subgroup, raw_point& p) override {
        const double kept = plotted_.mean + (1 - lambda_) * monitor_.state().deviation;
        static_cast<point&>(p) = monitor_.update(subgroup.mean, subgroup.size);
        if (!watched_) {
            p.lower = -(p.upper = endless<double>());
            p.signal = false;
            return;
        }
        if (subgroup.size > 0) remember(p.index, subgroup);
        if (subgroup.passed != nullptr)
            subgroup.passed->narrow(plotted_.mean + (p.lower - kept) / lambda_,
                                    plotted_.mean + (p.upper - kept) / lambda_);
        const double deviation = monitor_.state().deviation;
        p.mean_signal = p.signal;
        if (finder_.begins_run(p.index, !p.signal ? 0 : deviation > 0 ? 1 : -1, deviation))
            p.mean_change = finder_.find(watch::mean);
    }

    change_finder* finder() override { return &finder_; }

    void restart() override {
        monitor_.restart();
        finder_.forget();
    }

    void add_state(raw_monitor_state& state) const override {
        state.statistic = monitor_.state();
        state.recent = finder_.memory();
    }

    void restore(const raw_monitor_state& state) override {
        monitor_.restore(state.statistic);
        finder_.restore(state.recent);
    }

private:
    void remember(std::uint64_t position, const plotted_subgroup& subgroup) {
        if (subgroup.size != weighed_size_) {
            const process own{0, plotted_.sigma, weighed_size_ = subgroup.size,
                              plotted_.between_sigma};
            weight_ = std::pow(plotted_.standard_error() / own.standard_error(), 2);
        }
        const double z = (subgroup.mean - plotted_.mean) * per_error_;
        finder_.add(static_cast<double>(position), weight_, std::clamp(z, -1e100, 1e100),
                    subgroup.reading);
    }

    monitor monitor_;
    double lambda_;
    process plotted_;
    bool watched_;
    change_finder finder_;
    // Held finite for the tiniest sigma. Where a change began does not depend on its scale.
    double per_error_ = min_of(1 / plotted_.standard_error(), 1e300);
    std::size_t weighed_size_ = 0;
    double weight_ = 1;  // the precision of a mean of that size, over that of the design size
};

class spread_detector final : public copied_as<spread_detector> {
public:
    spread_detector(const spread_chart& c, const process& plotted)
        : form_(c),
          plotted_(plotted),
          unit_(c.size == 1 ? plotted.standard_error() : plotted.sigma),
          statistic_({.lambda = c.lambda, .sides = c.sides}, lower_factor(c) * spread_unit(c),
                     c.limit * spread_unit(c)) {
        check("monitor", c);
        require_positive("monitor", "sigma", unit_);
    }

    /// The point is empty if the subgroup tells nothing of the spread.
    void update(const plotted_subgroup& subgroup, raw_point& p) override {
        const std::optional<double> ratio = variance_ratio(subgroup);
        int side = 0;
        if (ratio) {
            const double df = form_.size == 1 ? 1 : static_cast<double>(subgroup.size - 1);
            statistic_.follow_variance(spread_df(form_) / df);
            side = statistic_.move_to(statistic_.after(*ratio - 1));
            finder_.add(static_cast<double>(p.index), df, *ratio, *ratio);
        }
        if (finder_.begins_run(p.index, side, statistic_.state.deviation)) {
            p.spread_change = finder_.find(watch::spread);
            p.spread_change->level = as_sd(p.spread_change->level);
        }
        const double lower =
            form_.sides == sidedness::upper ? -endless<double>() : as_sd(1 - statistic_.below());
        p.spread = {p.index,
                    ratio ? subgroup.size : 0,
                    as_sd(ratio.value_or(1)),
                    as_sd(1 + statistic_.state.deviation),
                    lower,
                    as_sd(1 + statistic_.above()),
                    side != 0};
        p.signal = p.signal || side != 0;
    }

    change_finder* finder() override { return &finder_; }

    void restart() override {
        statistic_.restart();
        finder_.forget();
    }

    void add_state(raw_monitor_state& state) const override {
        state.spread = statistic_.state;
        state.recent_spread = finder_.memory();
    }

    void restore(const raw_monitor_state& state) override {
        if (state.spread) statistic_.restore(*state.spread);
        finder_.restore(state.recent_spread);
    }

private:
    /// Short subgroups widen the limits, and can take the lower one to zero.
    double as_sd(double ratio) const { return unit_ * std::sqrt(max_of(ratio, 0.0)); }

    std::optional<double> variance_ratio(const plotted_subgroup& subgroup) const {
        constexpr double largest = 1e100;  // so that no wild value makes the statistic infinite
        if (subgroup.size == 0) return std::nullopt;
        if (form_.size == 1) {
            const process own{0, plotted_.sigma, subgroup.size, plotted_.between_sigma};
            const double value = subgroup.mean * subgroup.values.local_sigma;
            const double z = (value - plotted_.mean) /
                             (own.size == plotted_.size ? unit_ : own.standard_error());
            return min_of(z * z, largest);
        }
        const auto variance = subgroup.values.variance(subgroup);
        return variance ? std::optional(min_of(*variance / unit_ / unit_, largest)) : std::nullopt;
    }

    spread_chart form_;
    process plotted_;
    double unit_;  // the standard deviation in control
    ewma_statistic<double> statistic_;
    change_finder finder_{likelihood::variance, 1};
};

class shewhart_detector final : public copied_as<shewhart_detector> {
public:
    /// `limit` is K, and `sides` are those of the EWMA beside it.
    shewhart_detector(double limit, sidedness sides, const process& plotted)
        : limit_(limit), sides_(sides), plotted_(plotted) {
        require_positive("monitor", "the Shewhart limit", limit);
    }

    /// Each subgroup has the limits for its own size, and an empty one those for the design size.
    void update(const plotted_subgroup& subgroup, raw_point& p) override {
        process own = plotted_;
        if (subgroup.size > 0) own.size = subgroup.size;
        const double width = limit_ * own.standard_error();
        const double value = subgroup.size > 0 ? subgroup.mean : own.mean;
        const bool above = sides_ != sidedness::lower && value - own.mean > width;
        const bool below = sides_ != sidedness::upper && own.mean - value > width;
        p.shewhart = {p.index,
                      subgroup.size,
                      value,
                      value,
                      sides_ == sidedness::upper ? -endless<double>() : own.mean - width,
                      sides_ == sidedness::lower ? endless<double>() : own.mean + width,
                      above || below};
        p.signal = p.signal || above || below;
        if (subgroup.passed != nullptr)
            subgroup.passed->narrow(p.shewhart->lower, p.shewhart->upper);
    }

private:
    double limit_;
    sidedness sides_;
    process plotted_;
};

}  // namespace ewmachart::detail
