// The EWMA of variances. Its points are given as standard deviations.
#pragma once

#include <ewmachart/chart/detail/change_finder.hpp>
#include <ewmachart/chart/detail/detector.hpp>
#include <ewmachart/chart/detail/spread_limits.hpp>

#include <memory>
#include <optional>

namespace ewmachart::detail {

class spread_detector final : public detector {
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

    std::unique_ptr<detector> copy() const override {
        return std::make_unique<spread_detector>(*this);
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
            const double z = (value - plotted_.mean) / own.standard_error();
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

}  // namespace ewmachart::detail
