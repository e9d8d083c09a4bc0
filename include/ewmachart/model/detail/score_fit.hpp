// The global minimum of Steiner's (1998) equation (7), for standardised scores w.
//
// With v = w sqrt(p), the constraints put v on the unit sphere, at right angles to sqrt(p). The two
// biases are linear in v, so this is least squares on a sphere: one scalar equation (More and
// Sorensen, 1983). If its solution is out of group order, neighbouring groups are tied.
#pragma once

#include <ewmachart/detail/eigen.hpp>
#include <ewmachart/detail/search.hpp>

#include <algorithm>
#include <array>
#include <vector>

namespace ewmachart::detail {

/// A group's chance in control, and at the shifts up and down.
template <std::floating_point W>
struct group_chances {
    W centre = 0;
    W up = 0;
    W down = 0;
};

/// The minima without regard to order: one, or two that are equally good.
template <std::floating_point W>
std::vector<std::vector<W>> unordered_scores(const std::vector<group_chances<W>>& groups, W shift) {
    using vector = Eigen::Matrix<W, Eigen::Dynamic, 1>;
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
        ranks[j] = root[j] * static_cast<W>(j);
    }
    const auto remove = [](vector& v, const vector& direction) {
        if (const W square = direction.squaredNorm(); square > 0)
            v -= v.dot(direction) / square * direction;
    };
    const auto scores_of = [&](const vector& v) {
        const vector w = v.normalized().cwiseQuotient(root);
        return std::vector<W>(w.begin(), w.end());
    };
    remove(ranks, root);
    if (k == 2) return {scores_of(ranks)};

    // A rotation makes the two directions orthogonal, the longer first.
    const W angle = std::atan2(2 * up.dot(down), up.squaredNorm() - down.squaredNorm()) / 2;
    const W c = std::cos(angle);
    const W s = std::sin(angle);
    const std::array<vector, 2> axes{c * up + s * down, c * down - s * up};
    const std::array<W, 2> targets{shift * (c - s), -shift * (c + s)};
    const W least = k == 3 ? axes[1].squaredNorm() : 0;
    const auto solution = [&](W excess) -> vector {
        return targets[0] / (max_of(W(0), axes[0].squaredNorm() - least) + excess) * axes[0] +
               targets[1] / (axes[1].squaredNorm() - least + excess) * axes[1];
    };
    const W tiny = W(1e-9) * axes[0].squaredNorm();
    const vector shortest = solution(tiny);
    if (shortest.squaredNorm() > 1) {
        const auto shrinkage = [&](W x) { return 1 / solution(x).norm() - 1; };
        return {scores_of(
            solution(find_root<W>("unbiased_scores", shrinkage, {shift, 1}, W(1e-12)).x))};
    }

    // The best fit is inside the sphere. Its length is made up in a direction that costs least.
    vector spare = k == 3 ? axes[1] : ranks;
    for (Eigen::Index j = 0; j < k; ++j) {
        remove(spare, root);
        remove(spare, axes[0]);
        if (k > 3) remove(spare, axes[1]);
        if (spare.norm() > W(1e-7)) break;
        spare = vector::Unit(k, j);
    }
    spare.normalize();
    const W along = shortest.dot(spare);
    const W length = std::sqrt(along * along + 1 - shortest.squaredNorm());
    return {scores_of(shortest + (length - along) * spare),
            scores_of(shortest - (length + along) * spare)};
}

/// The same, where `tied[j]` makes groups j and j + 1 share a score.
template <std::floating_point W>
std::vector<std::vector<W>> tied_scores(const std::vector<group_chances<W>>& groups,
                                        const std::vector<bool>& tied, W shift) {
    std::vector<group_chances<W>> merged;
    for (std::size_t j = 0; j < groups.size(); ++j) {
        if (j == 0 || !tied[j - 1]) merged.emplace_back();
        auto& last = merged.back();
        last = {last.centre + groups[j].centre, last.up + groups[j].up, last.down + groups[j].down};
    }
    auto candidates = unordered_scores(merged, shift);
    for (auto& scores : candidates)
        for (std::size_t j = 0; j < tied.size(); ++j)
            if (tied[j])
                scores.insert(scores.begin() + static_cast<std::ptrdiff_t>(j), W{scores[j]});
    return candidates;
}

template <std::floating_point W>
std::vector<W> least_biased_scores(const std::vector<group_chances<W>>& groups, W shift) {
    std::vector<W> best;
    W least_bias = infinity<W>;
    const auto consider = [&](const std::vector<bool>& tied) {
        const auto candidates = tied_scores(groups, tied, shift);
        for (const auto& scores : candidates) {
            W up = -shift;
            W down = shift;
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
