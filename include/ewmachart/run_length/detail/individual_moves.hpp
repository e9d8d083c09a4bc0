// The moves of a pair of charts of individuals. One value drives both, so they are not independent.
#pragma once

#include <ewmachart/run_length/detail/plane_builder.hpp>
#include <ewmachart/run_length/detail/spread_builder.hpp>

#include <algorithm>
#include <array>

namespace ewmachart::detail {

/// The grid's nodes, which grow as lambda falls. They give the ARL to about 1%. A lower limit of
/// the variance needs more, since the density of a square is singular at zero.
inline constexpr double mean_nodes = 14, most_mean_nodes = 20, upper_nodes = 10, lower_nodes = 18,
                        most_added_nodes = 6;

struct individual_moves {
    recursion<double> level;
    double lambda;  ///< of the spread
    spread_range range;
    normal_shift law;
    double shewhart;  ///< K; beyond all values if there is no such limit
    grid_axis first_axis;
    grid_axis second_axis;  ///< of the logarithm of the statistic
    double second_start = 0;

    /// The sweep in benchmarks/ measures what these counts of nodes give. A `fineness` of 2 has
    /// half as many nodes again on each axis.
    individual_moves(const chart_pair& c, const recursion<double>& r, const normal_shift& change,
                     index fineness)
        : level(r),
          lambda(c.spread.lambda),
          range(spread_range::of(c.spread)),
          law(change),
          shewhart(c.shewhart ? c.shewhart->limit : far_out),
          first_axis(r.held ? 0 : -1, 1,
                     nodes(min_of(mean_nodes + 1 / std::sqrt(r.weight), most_mean_nodes), fineness),
                     r.held ? sidedness::upper : sidedness::two),
          second_axis(std::log(range.low), std::log(range.high),
                      nodes((range.sides == sidedness::upper ? upper_nodes : lower_nodes) +
                                min_of(1 / std::sqrt(lambda), most_added_nodes),
                            fineness),
                      range.sides) {}

    void use(const normal_shift& change) { law = change; }

    template <std::invocable<double, double, double> Visit>
    double from(double z, double log_v, double limit, Visit visit) const {
        // The values of x at which a chart begins to signal or is held, in standard deviations
        // from its mean. The moves are smooth between them.
        const double kept = (1 - lambda) * std::exp(log_v);
        const double inner = std::sqrt(max_of(range.low - kept, 0.0) / lambda);
        const double outer = std::sqrt((range.high - kept) / lambda);
        const double step = level.weight * level.sign;
        std::array<double, 10> cuts{-far_out,
                                    -shewhart,
                                    shewhart,
                                    -outer,
                                    -inner,
                                    inner,
                                    outer,
                                    (limit - level.carry * z) / step,
                                    ((level.held ? 0 : -limit) - level.carry * z) / step,
                                    far_out};
        for (double& cut : cuts) cut = (cut - law.mean) / law.sd_ratio;
        std::sort(cuts.begin(), cuts.end());
        double signal = 0;
        for (std::size_t i = 0; i + 1 < cuts.size(); ++i) {
            const double x = law.mean + law.sd_ratio * (cuts[i] + cuts[i + 1]) / 2;
            const double next = level.carry * z + step * x;
            const double chance = normal_between(cuts[i], cuts[i + 1]);
            if ((level.held ? level.sign * x : std::abs(x)) > shewhart || next > limit ||
                (!level.held && next < -limit) ||
                (std::abs(x) < inner && range.sides != sidedness::upper) ||
                (std::abs(x) > outer && range.sides != sidedness::lower))
                signal += chance;
            else
                spread_over(cuts[i], cuts[i + 1], chance, [&](double value, double share) {
                    visit(level.carry * z + step * value, std::log(kept + lambda * value * value),
                          share);
                });
        }
        return signal;
    }

private:
    static constexpr double far_out = 1e9;

    static index nodes(double count, index fineness) {
        return static_cast<index>(count * static_cast<double>(fineness + 1) / 2);
    }

    /// Shares a chance among values between two standardised ones, in panels of four.
    template <std::invocable<double, double> Visit>
    void spread_over(double low, double high, double chance, Visit visit) const {
        constexpr double reach = 7;  // the chance beyond is 1e-12, far below the grid's error
        low = max_of(low, -reach);
        high = min_of(high, reach);
        if (!(high - low > 1e-12)) return;
        const auto& rule = gauss_legendre<double>::of_size(4);
        const auto panels =
            static_cast<index>(std::ceil((high - low) * std::clamp(law.sd_ratio, 1.0, 2.0)));
        const double radius = (high - low) / static_cast<double>(2 * panels);
        scratch<double> values(4 * panels);
        scratch<double> shares(4 * panels);
        for (index k = 0; k < panels; ++k) {
            const lanes<double> x =
                low + radius * (static_cast<double>(2 * k + 1) + load(rule.nodes.data()));
            store(&values[4 * k], law.mean + law.sd_ratio * x);
            store(&shares[4 * k], load(rule.weights.data()) * exp_lanes<double>(-0.5 * x * x));
        }
        const double scale = chance / total(shares.data(), 4 * panels);
        for (index j = 0; j < 4 * panels; ++j) visit(values[j], scale * shares[j]);
    }
};

}  // namespace ewmachart::detail
