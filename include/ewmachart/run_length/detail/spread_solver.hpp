// Run lengths of several charts of normal values: of their mean, their spread and single values.
#pragma once

#include <ewmachart/run_length/detail/changing_solver.hpp>
#include <ewmachart/run_length/detail/either_walker.hpp>
#include <ewmachart/run_length/detail/individual_moves.hpp>
#include <ewmachart/run_length/detail/normal_solver.hpp>
#include <ewmachart/run_length/detail/shewhart_builder.hpp>
#include <ewmachart/run_length/distribution.hpp>

#include <memory>

namespace ewmachart::detail {

using spread_walker = chain_walker<double, spread_builder<double>>;
using mean_walker = chain_walker<double, quadrature_builder<double>>;
using shewhart_walker = chain_walker<double, shewhart_builder>;
using subgroup_pair_walker = either_walker<mean_walker, spread_walker>;
using individual_pair_walker = chain_walker<double, plane_builder<individual_moves>>;

/// A search needs no ARL beyond this, where the negative weights would begin to cost all the
/// digits.
inline constexpr double largest_resolved_excess = 1e11;

/// ARL - 1. Negative weights cost digits where a signal is very rare, so the pieces are then halved
/// until it has settled. Above `enough` it need only be large, and may be infinite.
template <std::floating_point W>
W spread_excess(const spread_chart& c, const spread_range& range, const basic_normal_shift<W>& law,
                W enough = infinity<W>) {
    const auto r = spread_recursion(c.lambda);
    const auto at = [&](index fineness) {
        return excess_arl(spread_builder<W>(r, range, {c, law}, law.sd_ratio, fineness), r);
    };
    W excess = at(1);
    // Beyond these ARLs the first grid loses digits, and finer ones must confirm it.
    constexpr W trusted_upper = 1e9, trusted_lower = 1e4;
    if (excess > -W(1e-9) && excess < (c.sides == sidedness::upper ? trusted_upper : trusted_lower))
        return max_of(excess, W(0));
    for (index fineness = 2; fineness <= 8; fineness *= 2) {
        if (!(excess > 0) && enough < W(1e12)) return infinity<W>;
        if (excess > enough || excess == infinity<W>) return excess;
        const W coarse = std::exchange(excess, at(fineness));
        if (std::abs(coarse / excess - 1) < W(1e-6)) return excess;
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
template <std::floating_point W>
W spread_excess(const chart_pair& c, const basic_normal_shift<W>& law, W enough = infinity<W>,
                W error = 0) {
    if (c.is_single()) return normal_excess(c.mean, law);
    if (c.watched == watch::spread)
        return spread_excess(c.spread, spread_range::of(c.spread), law, enough);
    const auto r = recursion_of(c.mean);
    if (c.watched == watch::mean || c.spread.size == 1) {
        const W excess =
            c.watched == watch::mean
                ? excess_arl(shewhart_builder(r, c.shewhart->limit, law, law.sd_ratio, 1), r)
                : excess_arl(plane_builder(r, individual_moves(c, r, law, 1)), r);
        return excess > -W(1e-6) ? max_of(excess, W(0)) : infinity<W>;
    }
    // A subgroup's mean and its variance are independent.
    const auto beside_spread = [&](auto mean) {
        auto spread = walker_of(c.spread, law, law.sd_ratio, 1);
        mean->allow_error(error);
        spread->allow_error(error);
        either_walker path(std::move(mean), std::move(spread));
        return walk_moments(path, W(1e-12)).mean - 1;
    };
    return c.shewhart ? beside_spread(std::make_unique<shewhart_walker>(r, c.shewhart->limit, law,
                                                                        law.sd_ratio, 1))
                      : beside_spread(std::make_unique<mean_walker>(
                            r, law, automatic_nodes(r, law.sd_ratio)));
}

/// Under a law that does not change, its ARL comes from a linear solve. All else comes from
/// following the distribution step by step.
template <std::derived_from<walker<double>> Walker>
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

template <std::same_as<chart_pair> Pair>
std::shared_ptr<const solver<double>> solver_of(const Pair& c,
                                                const std::vector<normal_shift>& laws) {
    double least = 1;
    for (const normal_shift& law : laws)
        least = min_of(least, checked_shift<double>("run_length", law).sd_ratio);
    if (c.is_single())
        return std::make_shared<normal_solver<double>>(recursion_of(c.mean), laws.at(0), 0);
    if (c.watched == watch::spread)
        return std::make_shared<spread_solver<spread_walker>>(
            c, laws, [=](const recursion<double>&, index fineness) {
                return walker_of(c.spread, {}, least, fineness);
            });
    const auto limited_mean = [=](const recursion<double>& r, index fineness) {
        return std::make_unique<shewhart_walker>(r, c.shewhart->limit, normal_shift{}, least,
                                                 fineness);
    };
    if (c.watched == watch::mean)
        return std::make_shared<spread_solver<shewhart_walker>>(c, laws, limited_mean);
    if (c.spread.size == 1)
        return std::make_shared<spread_solver<individual_pair_walker>>(
            c, laws, [=](const recursion<double>& r, index fineness) {
                return std::make_unique<individual_pair_walker>(
                    r, individual_moves(c, r, {}, fineness));
            });
    using all_three = either_walker<shewhart_walker, spread_walker>;
    if (c.shewhart)
        return std::make_shared<spread_solver<all_three>>(
            c, laws, [=](const recursion<double>& r, index fineness) {
                return std::make_unique<all_three>(limited_mean(r, fineness),
                                                   walker_of(c.spread, {}, least, fineness));
            });
    return std::make_shared<spread_solver<subgroup_pair_walker>>(
        c, laws, [=](const recursion<double>& r, index fineness) {
            return std::make_unique<subgroup_pair_walker>(
                std::make_unique<mean_walker>(
                    r, normal_shift{}, fineness * automatic_nodes(r, least, walking_margin), false),
                walker_of(c.spread, {}, least, fineness));
        });
}

/// With `designs`, a K of 0 is one that is still to be found.
inline void check_shewhart(const char* function, const chart_pair& c, bool designs) {
    if (!c.shewhart) return;
    if (c.watched == watch::spread)
        fail(function,
             "a Shewhart limit goes beside the EWMA of the mean, so the mean must be watched");
    if (!designs || c.shewhart->limit != 0)
        require_positive(function, "the Shewhart limit", c.shewhart->limit);
    require_probability(function, "the Shewhart limit's share", c.shewhart->share);
}

/// Checks the charts that are watched, for their run lengths.
inline void check_solvable(const char* function, const chart_pair& c) {
    check_shewhart(function, c, false);
    if (c.watched != watch::spread) checked_recursion(function, c.mean);
    if (c.watched == watch::mean) return;
    check(function, c.spread);
    check_lambda_domain(function, c.spread.lambda);
}

/// `laws` are those of the points in turn, and the last holds on. A single chart takes only one.
template <std::same_as<chart_pair> Pair>
run_length_distribution joint_run_length(const Pair& c, const std::vector<normal_shift>& laws) {
    check_solvable("run_length", c);
    return run_length_distribution(solver_of(c, laws));
}

EWMACHART_DETAIL_PRECOMPILED(double spread_excess(const spread_chart&, const spread_range&,
                                                  const normal_shift&, double));
EWMACHART_DETAIL_PRECOMPILED(double spread_excess(const chart_pair&, const normal_shift&, double,
                                                  double));
EWMACHART_DETAIL_PRECOMPILED(std::shared_ptr<const solver<double>> solver_of(
    const chart_pair&, const std::vector<normal_shift>&));

}  // namespace ewmachart::detail
