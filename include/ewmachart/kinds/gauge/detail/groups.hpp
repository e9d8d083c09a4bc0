// A gauge's groups under a unit's law: their chances, the likelihood of their counts, and the
// scores with the least bias.
#pragma once

#include <ewmachart/detail/eigen.hpp>
#include <ewmachart/detail/search.hpp>
#include <ewmachart/run_length/continuous_law.hpp>

#include <vector>

namespace ewmachart::detail {

/// The gauge's edges in standard deviations of a unit, with the open ends.
inline std::vector<double> standard_edges(const char* function, const std::vector<double>& limits,
                                          const continuous_law& unit) {
    require_gauge_limits(function, limits.data(), limits.size());
    std::vector<double> edges{-infinity<double>};
    for (const double t : limits)
        edges.push_back((t - unit.in_control_mean()) / unit.in_control_sd());
    edges.push_back(infinity<double>);
    return edges;
}

/// P(low < Z <= high), from the nearer tail.
inline double chance_between(const continuous_law& unit, double low, double high) {
    const bool upper = high == infinity<double> || low > unit.shift().mean;
    const auto tail = [&](double z) { return is_finite(z) ? unit.tail(z, upper) : 0; };
    return std::abs(tail(low) - tail(high));
}

inline void require_every_group(const char* function, const std::vector<double>& probabilities) {
    for (std::size_t j = 0; j < probabilities.size(); ++j)
        if (!(probabilities[j] > 0))
            fail(function,
                 "no unit can fall in group " + text(j + 1) +
                     " while the process is in control, so it has no score: are the gauge "
                     "limits in the process's units?");
}

/// The log likelihood where limit t is at the normal score b t - a. It is concave in (a, b).
struct grouped_likelihood {
    double value = 0;
    std::array<double, 2> gradient{};
    std::array<double, 3> curvature{};  // minus the second derivatives: aa, ab, bb

    grouped_likelihood(const std::vector<double>& limits, const std::vector<std::size_t>& counts,
                       double a, double b) {
        constexpr double open_end = 50;  // a normal score that stands for an open end
        for (std::size_t j = 0; j < counts.size(); ++j) {
            if (counts[j] == 0) continue;
            const double low = j > 0 ? limits[j - 1] : (a - open_end) / b;
            const double high = j < limits.size() ? limits[j] : (a + open_end) / b;
            const double u = b * low - a;
            const double v = b * high - a;
            const double p = normal_between(u, v);
            const double du = normal_density(u) / p;
            const double dv = normal_density(v) / p;
            const double by_a = du - dv;
            const double by_b = high * dv - low * du;
            const auto n = static_cast<double>(counts[j]);
            value += n * std::log(p);
            gradient[0] += n * by_a;
            gradient[1] += n * by_b;
            curvature[0] += n * (by_a * by_a + v * dv - u * du);
            curvature[1] += n * (by_a * by_b - v * high * dv + u * low * du);
            curvature[2] += n * (by_b * by_b + v * high * high * dv - u * low * low * du);
        }
    }
};

inline void check_identifiable(const std::vector<std::size_t>& counts) {
    std::vector<std::size_t> occupied;
    for (std::size_t j = 0; j < counts.size(); ++j)
        if (counts[j] > 0) occupied.push_back(j);
    const auto refuse = [](const char* cause) {
        fail("estimate_grouped",
             std::string("the counts cannot identify both mean and sigma: ") + cause +
                 ". Collect more units, use gauge limits that spread them over three groups, or "
                 "give the mean and sigma");
    };
    if (occupied.size() < 2) refuse("fewer than two groups hold any units");
    if (occupied.size() > 2) return;
    if (occupied[1] == occupied[0] + 1) refuse("all units lie in two neighbouring groups");
    if (occupied[0] == 0 && occupied[1] + 1 == counts.size())
        refuse("all units lie in the two open-ended groups");
}

// The global minimum of Steiner's (1998) equation (7), for standardised scores w.
//
// With v = w sqrt(p), the constraints put v on the unit sphere, at right angles to sqrt(p). The two
// biases are linear in v, so this is least squares on a sphere: one scalar equation (More and
// Sorensen, 1983). If its solution is out of group order, neighbouring groups are tied.

/// A group's chance in control, and at the shifts up and down.
struct group_chances {
    double centre = 0;
    double up = 0;
    double down = 0;
};

/// The minima without regard to order: one, or two that are equally good.
inline std::vector<std::vector<double>> unordered_scores(const std::vector<group_chances>& groups,
                                                         double shift) {
    using vector = Eigen::Matrix<double, Eigen::Dynamic, 1>;
    const auto k = static_cast<Eigen::Index>(groups.size());
    vector root(k);
    vector up(k);
    vector down(k);
    vector ranks(k);
    for (Eigen::Index j = 0; j < k; ++j) {
        const auto& g = groups[static_cast<std::size_t>(j)];
        root[j] = std::sqrt(g.centre);
        up[j] = (g.up - g.centre) / root[j];
        down[j] = (g.down - g.centre) / root[j];
        ranks[j] = root[j] * static_cast<double>(j);
    }
    const auto remove = [](vector& v, const vector& direction) {
        if (const double square = direction.squaredNorm(); square > 0)
            v -= v.dot(direction) / square * direction;
    };
    const auto scores_of = [&](const vector& v) {
        const vector w = v.normalized().cwiseQuotient(root);
        return std::vector<double>(w.begin(), w.end());
    };
    remove(ranks, root);
    if (k == 2) return {scores_of(ranks)};

    // A rotation makes the two directions orthogonal, the longer first.
    const double angle = std::atan2(2 * up.dot(down), up.squaredNorm() - down.squaredNorm()) / 2;
    const double c = std::cos(angle);
    const double s = std::sin(angle);
    const std::array<vector, 2> axes{c * up + s * down, c * down - s * up};
    const std::array<double, 2> targets{shift * (c - s), -shift * (c + s)};
    const double least = k == 3 ? axes[1].squaredNorm() : 0;
    const auto solution = [&](double excess) -> vector {
        return targets[0] / (max_of(0.0, axes[0].squaredNorm() - least) + excess) * axes[0] +
               targets[1] / (axes[1].squaredNorm() - least + excess) * axes[1];
    };
    const double tiny = 1e-9 * axes[0].squaredNorm();
    const vector shortest = solution(tiny);
    if (shortest.squaredNorm() > 1) {
        const auto shrinkage = [&](double x) { return 1 / solution(x).norm() - 1; };
        return {scores_of(solution(find_root("unbiased_scores", shrinkage, {shift, 1}, 1e-12).x))};
    }

    // The best fit is inside the sphere. Its length is made up in a direction that costs least.
    vector spare = k == 3 ? axes[1] : ranks;
    for (Eigen::Index j = 0; j < k; ++j) {
        remove(spare, root);
        remove(spare, axes[0]);
        if (k > 3) remove(spare, axes[1]);
        if (spare.norm() > 1e-7) break;
        spare = vector::Unit(k, j);
    }
    spare.normalize();
    const double along = shortest.dot(spare);
    const double length = std::sqrt(along * along + 1 - shortest.squaredNorm());
    return {scores_of(shortest + (length - along) * spare),
            scores_of(shortest - (length + along) * spare)};
}

/// The same, where `tied[j]` makes groups j and j + 1 share a score.
inline std::vector<std::vector<double>> tied_scores(const std::vector<group_chances>& groups,
                                                    const std::vector<bool>& tied, double shift) {
    std::vector<group_chances> merged;
    for (std::size_t j = 0; j < groups.size(); ++j) {
        if (j == 0 || !tied[j - 1]) merged.emplace_back();
        auto& last = merged.back();
        last = {last.centre + groups[j].centre, last.up + groups[j].up, last.down + groups[j].down};
    }
    auto candidates = unordered_scores(merged, shift);
    for (auto& scores : candidates)
        for (std::size_t j = 0; j < tied.size(); ++j)
            if (tied[j])
                scores.insert(scores.begin() + static_cast<std::ptrdiff_t>(j), double{scores[j]});
    return candidates;
}

inline std::vector<double> least_biased_scores(const std::vector<group_chances>& groups,
                                               double shift) {
    std::vector<double> best;
    double least_bias = infinity<double>;
    const auto consider = [&](const std::vector<bool>& tied) {
        const auto candidates = tied_scores(groups, tied, shift);
        for (const auto& scores : candidates) {
            double up = -shift;
            double down = shift;
            for (std::size_t j = 0; j < groups.size(); ++j) {
                up += groups[j].up * scores[j];
                down += groups[j].down * scores[j];
            }
            if (!std::is_sorted(scores.begin(), scores.end()) ||
                !(std::hypot(up, down) < least_bias))
                continue;
            least_bias = std::hypot(up, down);
            best = scores;
        }
        return candidates.front();
    };

    // Tie the first pair that is out of order until none is; two groups are always in order.
    std::vector<bool> tied(groups.size() - 1);
    auto scores = consider(tied);
    if (!best.empty()) return best;
    while (best.empty()) {
        const auto fall = std::is_sorted_until(scores.begin(), scores.end());
        if (fall == scores.end())
            fail("unbiased_scores", "the gauge does not respond to this shift");
        tied[static_cast<std::size_t>(fall - scores.begin()) - 1] = true;
        scores = consider(tied);
    }
    // That need not be the best set of ties, so for up to 16 groups every set is tried.
    for (std::size_t set = 1; tied.size() < 16 && set + 1 < std::size_t{1} << tied.size(); ++set) {
        for (std::size_t j = 0; j < tied.size(); ++j) tied[j] = (set >> j & 1U) != 0;
        consider(tied);
    }
    return best;
}

}  // namespace ewmachart::detail
