// The moves of a pair of charts whose single values have a discrete law, as rank scores do. A
// subgroup's mean and variance are then dependent, so they are followed together.
#pragma once

#include <ewmachart/model/detail/score_cells.hpp>
#include <ewmachart/model/detail/score_variance.hpp>
#include <ewmachart/run_length/detail/changing_solver.hpp>
#include <ewmachart/run_length/detail/discrete_solver.hpp>
#include <ewmachart/run_length/detail/individual_moves.hpp>

#include <map>
#include <memory>
#include <vector>

namespace ewmachart::detail {

/// What a subgroup gives the two charts.
struct joint_outcome {
    double mean;      ///< in standard errors
    double variance;  ///< s^2 / sigma^2; for one value, its square
    double probability;
};

using joint_law = std::vector<joint_outcome>;

/// The joint law for subgroups of standardised values. These are added one at a time, and the
/// subgroups so far that fall in one cell of a grid are merged at their average.
inline joint_law joint_law_of(const outcome_list<double>& values, std::size_t size) {
    constexpr double cells = 6;  // per standard deviation of the mean, and of s
    constexpr double negligible = 1e-12;
    joint_law law;
    for (const auto& [value, probability] : values)
        law.push_back({value, size == 1 ? value * value : 0, probability});
    for (double n = 2; n <= static_cast<double>(min_of(size, nearly_normal_size)); ++n) {
        std::map<std::pair<long, long>, joint_outcome> sums;
        for (const joint_outcome& before : law)
            for (const auto& [value, probability] : values) {
                const double last = before.mean / std::sqrt(n - 1);
                const double mean = ((n - 1) * last + value) / std::sqrt(n);
                const double variance =
                    before.variance * (n - 2) / (n - 1) + (value - last) * (value - last) / n;
                const double chance = before.probability * probability;
                joint_outcome& sum = sums[{std::lround(cells * mean),
                                           std::lround(cells * std::sqrt(2 * (n - 1) * variance))}];
                sum = {sum.mean + chance * mean, sum.variance + chance * variance,
                       sum.probability + chance};
            }
        law.clear();
        for (const auto& [cell, sum] : sums)
            if (const double chance = sum.probability; chance > negligible)
                law.push_back({sum.mean / chance, sum.variance / chance, chance});
    }
    if (size == 1) return law;
    // Merging loses a little of each part's variance, so both are given their exact moments.
    const auto stretch = [&](double joint_outcome::* part, std::pair<double, double> exact) {
        outcome_list<double> marginal;
        for (const joint_outcome& one : law) marginal.push_back({one.*part, one.probability});
        const auto [centre, sd] = moments_of(marginal);
        for (joint_outcome& one : law)
            one.*part = exact.first + (sd > 0 ? (one.*part - centre) * exact.second / sd : 0);
    };
    const value_moments single = value_moments::of(values);
    stretch(&joint_outcome::mean, {single.mean * std::sqrt(static_cast<double>(size)), single.sd});
    stretch(&joint_outcome::variance, single.of_variance(size));
    return law;
}

/// On the grid of a pair of normal individuals.
struct score_moves : individual_moves {
    joint_law outcomes;

    void use(const joint_law& other) { outcomes = other; }

    template <std::invocable<double, double, double> Visit>
    double from(double z, double log_v, double limit, Visit visit) const {
        const double kept = (1 - lambda) * std::exp(log_v);
        double signal = 0;
        for (const auto& [mean, variance, probability] : outcomes) {
            const double next = level.carry * z + level.weight * level.sign * mean;
            const double v = kept + lambda * variance;
            double stays =
                share_inside(1 - (level.held ? next : std::abs(next)) / limit, level.carry);
            if (range.sides != sidedness::upper)
                stays *= share_inside((v - range.low) / (1 - range.low), 1 - lambda);
            if (range.sides != sidedness::lower)
                stays *= share_inside((range.high - v) / (range.high - 1), 1 - lambda);
            signal += probability * (1 - stays);
            if (stays > 0) visit(next, std::log(max_of(v, range.low)), probability * stays);
        }
        return signal;
    }

    /// A node stands for the states around it, so an outcome that ends near a limit signals only in
    /// part. `room` is how far inside it ends, as a share of the limit's distance from the centre.
    static double share_inside(double room, double carry) {
        // About the nodes' spacing. Against simulation, twice this biases the ARL by 3% to 5%, and
        // none leaves errors of 10%.
        constexpr double blur = 0.05;
        return std::clamp(0.5 + room / (blur * carry + 1e-12), 0.0, 1.0);
    }
};

using score_pair_walker = chain_walker<double, plane_builder<score_moves>>;

/// Its ARL is refused if a finer grid does not confirm it.
struct score_pair_solver final : changing_solver<score_pair_walker, joint_law> {
    using changing_solver::changing_solver;

    double arl() const override {
        constexpr double most_error = 0.05;
        const double found = changing_solver::arl();
        if (!(found >= 1 && found < 1e9 && std::abs(length_at(2) / found - 1) < most_error))
            fail("run_length",
                 "signals are too rare, or the scores too coarse, for the joint ARL of charts of "
                 "ranks to be resolved. Ask for that of one chart");
        return found;
    }

    double error() const override { return std::abs(length_at(2) - length_at(1)); }
};

/// The run length of a chart of the spread, or a pair. `values` has the law of one value at each
/// point in turn, and the last holds on.
template <std::same_as<chart_pair> Pair>
run_length_distribution score_run_length(Pair c, const std::vector<discrete_law>& values) {
    if (c.watched == watch::spread) c.mean = {.lambda = 1, .limit = 1e6};  // which never signals
    const auto joint = [&](const outcome_list<double>& outcomes) {
        return joint_law_of(standardised(outcomes, values.at(0)), c.spread.size);
    };
    std::vector<joint_law> laws;
    laws.reserve(values.size());
    for (const discrete_law& one : values) laws.push_back(joint(one.outcomes()));
    const auto start = [c, in_control = joint(values.at(0).in_control_outcomes())](
                           const recursion<double>& r, index fineness) {
        // Single values have few outcomes, and so need more nodes and can afford them.
        const index more = c.spread.size == 1 ? 2 : 0;
        return std::make_unique<score_pair_walker>(
            r, score_moves{{c, r, {}, fineness + more}, in_control});
    };
    return run_length_distribution(
        std::make_shared<score_pair_solver>(recursion_of(c.mean), laws, start));
}

}  // namespace ewmachart::detail
