// The running chart of the spread.
#pragma once

#include <ewmachart/chart/detail/change_finder.hpp>
#include <ewmachart/chart/detail/skewed_statistic.hpp>
#include <ewmachart/chart/detail/spread_limits.hpp>
#include <ewmachart/chart/sample.hpp>

#include <cmath>
#include <cstdint>
#include <optional>

namespace ewmachart::detail {

struct spread_watch {
    spread_chart form;
    process plotted;
    double unit;  ///< the standard deviation in control
    skewed_statistic statistic;
    change_finder finder{likelihood::variance, 1};

    spread_watch(const spread_chart& c, const process& in_control)
        : form(c),
          plotted(in_control),
          unit(c.size == 1 ? in_control.standard_error() : in_control.sigma),
          statistic({.lambda = c.lambda, .sides = c.sides}, lower_factor(c), c.limit,
                    std::sqrt(2 / spread_df(c))) {
        check("monitor", c);
        require_positive("monitor", "sigma", unit);
    }

    /// In standard deviations. The point is empty if the subgroup tells nothing of the spread.
    point update(std::uint64_t position, const sample& subgroup, const plotted_value& whole,
                 std::optional<change>& began) {
        const std::optional<double> ratio = variance_ratio(subgroup, whole);
        int side = 0;
        if (ratio) {
            const double df = form.size == 1 ? 1 : static_cast<double>(whole.size - 1);
            side = statistic.advance(*ratio - 1, spread_df(form) / df);
            finder.add(static_cast<double>(position), df, *ratio, *ratio);
        }
        if (finder.begins_run(position, side, statistic.deviation())) {
            began = finder.find(watch::spread);
            began->level = as_sd(began->level);
        }
        return {position,
                ratio ? whole.size : 0,
                as_sd(ratio.value_or(1)),
                as_sd(1 + statistic.deviation()),
                form.sides == sidedness::upper ? -endless<double>() : as_sd(1 - statistic.below()),
                as_sd(1 + statistic.above()),
                side != 0};
    }

private:
    /// Short subgroups widen the limits, and can take the lower one to zero.
    double as_sd(double ratio) const { return unit * std::sqrt(max_of(ratio, 0.0)); }

    std::optional<double> variance_ratio(const sample& subgroup, const plotted_value& whole) const {
        constexpr double largest = 1e100;  // so that no wild value makes the statistic infinite
        if (whole.size == 0) return std::nullopt;
        if (form.size == 1) {
            const double z =
                (whole.mean - plotted.mean) /
                process{0, plotted.sigma, whole.size, plotted.between_sigma}.standard_error();
            return min_of(z * z, largest);
        }
        const auto variance = subgroup.variance(whole);
        return variance ? std::optional(min_of(*variance / unit / unit, largest)) : std::nullopt;
    }
};

}  // namespace ewmachart::detail
