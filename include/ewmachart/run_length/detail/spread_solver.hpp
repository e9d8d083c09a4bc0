// Run lengths of several charts of normal values: of their mean, their spread and single values.
#pragma once

#include <ewmachart/run_length/detail/changing_solver.hpp>
#include <ewmachart/run_length/detail/plane_builder.hpp>
#include <ewmachart/run_length/detail/shewhart_builder.hpp>
#include <ewmachart/run_length/detail/spread_builder.hpp>

namespace ewmachart::detail {

/// The grid's nodes, which grow as lambda falls. They give the ARL to about 1%. A lower limit of
/// the variance needs more, since the density of a square is singular at zero.
inline constexpr double mean_nodes = 14, most_mean_nodes = 20, upper_nodes = 10, lower_nodes = 18,
                        most_added_nodes = 6;

struct individual_moves {
    recursion level;
    double lambda;  ///< of the spread
    spread_range range;
    normal_shift law;
    double shewhart;  ///< K; beyond all values if there is no such limit
    grid_axis first_axis;
    grid_axis second_axis;  ///< of the logarithm of the statistic
    double second_start = 0;

    /// The sweep in benchmarks/ measures what these counts of nodes give. A `fineness` of 2 has
    /// half as many nodes again on each axis.
    individual_moves(const chart_pair& c, const recursion& r, const normal_shift& change,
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
        const auto& rule = gauss_legendre::of_size(4);
        const auto panels =
            static_cast<index>(std::ceil((high - low) * std::clamp(law.sd_ratio, 1.0, 2.0)));
        const double radius = (high - low) / static_cast<double>(2 * panels);
        scratch<double> values(4 * panels);
        scratch<double> shares(4 * panels);
        for (index k = 0; k < panels; ++k) {
            const lanes<> x =
                low + radius * (static_cast<double>(2 * k + 1) + load(rule.nodes.data()));
            store(&values[4 * k], law.mean + law.sd_ratio * x);
            store(&shares[4 * k], load(rule.weights.data()) * exp_lanes(-0.5 * x * x));
        }
        const double scale = chance / total(shares.data(), 4 * panels);
        for (index j = 0; j < 4 * panels; ++j) visit(values[j], scale * shares[j]);
    }
};

using spread_walker = chain_walker<spread_builder>;
using mean_walker = chain_walker<quadrature_builder>;
using shewhart_walker = chain_walker<shewhart_builder>;
using subgroup_pair_walker = either_walker<mean_walker, spread_walker>;
using individual_pair_walker = chain_walker<plane_builder<individual_moves>>;

/// A search needs no ARL beyond this, where the negative weights would begin to cost all the
/// digits.
inline constexpr double largest_resolved_excess = 1e11;

/// ARL - 1. Negative weights cost digits where a signal is very rare, so the pieces are then halved
/// until it has settled. Above `enough` it need only be large, and may be infinite.
inline double spread_excess(const spread_chart& c, const spread_range& range,
                            const normal_shift& law, double enough = infinity<double>) {
    const auto r = spread_recursion(c.lambda);
    const auto at = [&](index fineness) {
        return excess_arl(spread_builder(r, range, {c, law}, law.sd_ratio, fineness), r);
    };
    double excess = at(1);
    // Beyond these ARLs the first grid loses digits, and finer ones must confirm it.
    constexpr double trusted_upper = 1e9, trusted_lower = 1e4;
    if (excess > -1e-9 && excess < (c.sides == sidedness::upper ? trusted_upper : trusted_lower))
        return max_of(excess, 0.0);
    for (index fineness = 2; fineness <= 8; fineness *= 2) {
        if (!(excess > 0) && enough < 1e12) return infinity<double>;
        if (excess > enough || excess == infinity<double>) return excess;
        const double coarse = std::exchange(excess, at(fineness));
        if (std::abs(coarse / excess - 1) < 1e-6) return excess;
    }
    fail("run_length",
         "the chart of the spread would signal so seldom that its ARL cannot be resolved");
}

/// The walkers have states that serve sd ratios down to `least_ratio`.
inline std::unique_ptr<spread_walker> walker_of(const spread_chart& c, const normal_shift& law,
                                                double least_ratio, index fineness) {
    return std::make_unique<spread_walker>(spread_recursion(c.lambda), spread_range::of(c),
                                           variance_law(c, law), least_ratio, fineness);
}

/// ARL - 1 for any combination of charts. A walk may end early if a relative `error` is allowed.
inline double spread_excess(const chart_pair& c, const normal_shift& law,
                            double enough = infinity<double>, double error = 0) {
    if (c.is_single()) return normal_excess(c.mean, law);
    if (c.watched == watch::spread)
        return spread_excess(c.spread, spread_range::of(c.spread), law, enough);
    const auto r = recursion_of(c.mean);
    if (c.watched == watch::mean || c.spread.size == 1) {
        const double excess =
            c.watched == watch::mean
                ? excess_arl(shewhart_builder(r, c.shewhart->limit, law, law.sd_ratio, 1), r)
                : excess_arl(plane_builder(r, individual_moves(c, r, law, 1)), r);
        return excess > -1e-6 ? max_of(excess, 0.0) : infinity<double>;
    }
    // A subgroup's mean and its variance are independent.
    const auto beside_spread = [&](auto mean) {
        auto spread = walker_of(c.spread, law, law.sd_ratio, 1);
        mean->allow_error(error);
        spread->allow_error(error);
        either_walker path(std::move(mean), std::move(spread));
        return walk_moments(path, 1e-12).mean - 1;
    };
    return c.shewhart ? beside_spread(std::make_unique<shewhart_walker>(r, c.shewhart->limit, law,
                                                                        law.sd_ratio, 1))
                      : beside_spread(std::make_unique<mean_walker>(
                            r, law, automatic_nodes(r, law.sd_ratio)));
}

/// Under a law that does not change, its ARL comes from a linear solve. All else comes from
/// following the distribution step by step.
template <std::derived_from<walker> Walker>
class spread_solver final : public changing_solver<Walker, normal_shift> {
    using base = changing_solver<Walker, normal_shift>;

public:
    spread_solver(const chart_pair& c, const std::vector<normal_shift>& laws,
                  typename base::factory start)
        : base(recursion_of(c.mean), laws, std::move(start)), chart_(c), laws_(laws) {}

    double arl() const override {
        const double excess = laws_.size() == 1 ? spread_excess(chart_, laws_[0]) : base::arl() - 1;
        if (std::same_as<Walker, individual_pair_walker> && !(excess < 1e9))
            fail("run_length",
                 "the ARL of a pair of charts of individuals is resolved only up to 1e9");
        return 1 + excess;
    }

private:
    chart_pair chart_;
    std::vector<normal_shift> laws_;
};

inline std::shared_ptr<const solver> solver_of(const chart_pair& c,
                                               const std::vector<normal_shift>& laws) {
    double least = 1;
    for (const normal_shift& law : laws)
        least = min_of(least, checked_shift("run_length", law).sd_ratio);
    if (c.is_single()) return std::make_shared<normal_solver>(recursion_of(c.mean), laws.at(0), 0);
    if (c.watched == watch::spread)
        return std::make_shared<spread_solver<spread_walker>>(
            c, laws, [=](const recursion&, index fineness) {
                return walker_of(c.spread, {}, least, fineness);
            });
    const auto limited_mean = [=](const recursion& r, index fineness) {
        return std::make_unique<shewhart_walker>(r, c.shewhart->limit, normal_shift{}, least,
                                                 fineness);
    };
    if (c.watched == watch::mean)
        return std::make_shared<spread_solver<shewhart_walker>>(c, laws, limited_mean);
    if (c.spread.size == 1)
        return std::make_shared<spread_solver<individual_pair_walker>>(
            c, laws, [=](const recursion& r, index fineness) {
                return std::make_unique<individual_pair_walker>(
                    r, individual_moves(c, r, {}, fineness));
            });
    using all_three = either_walker<shewhart_walker, spread_walker>;
    if (c.shewhart)
        return std::make_shared<spread_solver<all_three>>(
            c, laws, [=](const recursion& r, index fineness) {
                return std::make_unique<all_three>(limited_mean(r, fineness),
                                                   walker_of(c.spread, {}, least, fineness));
            });
    return std::make_shared<spread_solver<subgroup_pair_walker>>(
        c, laws, [=](const recursion& r, index fineness) {
            return std::make_unique<subgroup_pair_walker>(
                std::make_unique<mean_walker>(
                    r, normal_shift{}, fineness * automatic_nodes(r, least, walking_margin), false),
                walker_of(c.spread, {}, least, fineness));
        });
}

/// Checks the charts that are watched, for their run lengths.
inline void check_solvable(const char* function, const chart_pair& c) {
    check_shewhart(function, c, false);
    if (c.watched != watch::spread) checked_recursion(function, c.mean);
    if (c.watched == watch::mean) return;
    check(function, c.spread);
    check_lambda_domain(function, c.spread.lambda);
}

}  // namespace ewmachart::detail
