// The scores that a rank table gives, each with its share of the gaps and its place in the data.
#pragma once

#include <ewmachart/chart/detail/gap_scores.hpp>
#include <ewmachart/detail/lanes.hpp>
#include <ewmachart/model/discrete_law.hpp>

#include <algorithm>
#include <vector>

namespace ewmachart::detail {

struct score_cell {
    double score;
    double gaps;
    double upper;  ///< where it ends, in the data's units
};

/// The cells of a rank table. Ties are taken to come from rounding. A value that was seen twice or
/// more has the gaps between its copies, and half of the gap on each side; it reaches halfway to
/// its nearer neighbour.
inline std::vector<score_cell> cells_of(const rank_table& table) {
    const std::vector<double> scores = scores_of(table);
    const std::vector<double>& x = table.values;
    require(x.size() >= 2, "rank_table", "the number of different values", x.size(),
            "be at least 2");
    std::vector<score_cell> cells;
    double taken = 0;  // the gaps given out so far
    const auto add = [&](double score, double gaps_so_far, double upper) {
        if (gaps_so_far > taken) cells.push_back({score, gaps_so_far - taken, upper});
        taken = gaps_so_far;
    };
    for (std::size_t k = 0; k < x.size(); ++k) {
        const auto below = static_cast<double>(table.below[k]);
        if (table.equal[k] == 1) {
            add(scores[2 * k], below + 1, x[k]);
            continue;
        }
        const double room = min_of(k > 0 ? x[k] - x[k - 1] : infinity<double>,
                                   k + 1 < x.size() ? x[k + 1] - x[k] : infinity<double>);
        add(scores[2 * k], below + 0.5, x[k] - room / 2);
        add(scores[2 * k + 1], below + static_cast<double>(table.equal[k]) + 0.5, x[k] + room / 2);
    }
    add(scores.back(), static_cast<double>(table.count + 1), infinity<double>);
    return cells;
}

/// One value's score, once values have moved by `shift` and been stretched about the median.
/// Between the cells' ends, and beyond them, the data's cdf is taken to be straight on normal
/// paper.
inline outcome_list<double> moved_scores(const rank_table& table, double shift = 0,
                                         double stretch = 1) {
    const std::vector<score_cell> cells = cells_of(table);
    std::vector<double> x;
    std::vector<double> z;
    double gaps = 0;
    for (std::size_t j = 0; j + 1 < cells.size(); ++j) {
        x.push_back(cells[j].upper);
        z.push_back(slice_edge(gaps += cells[j].gaps, table.count));
    }
    const auto score_at = [&](double value) {
        const auto next =
            static_cast<std::size_t>(std::upper_bound(x.begin(), x.end(), value) - x.begin());
        const bool inside = next > 0 && next < x.size();
        const std::size_t low = inside ? next - 1 : 0;
        const std::size_t high = inside ? next : x.size() - 1;
        return z[low] + (value - x[low]) / (x[high] - x[low]) * (z[high] - z[low]);
    };
    outcome_list<double> outcomes;
    double before = 0;
    for (std::size_t j = 0; j < cells.size(); ++j) {
        double below = 1;
        if (j < x.size())
            below = normal_tail(
                shift == 0 && stretch == 1
                    ? -z[j]
                    : -score_at(table.median + (x[j] - shift - table.median) / stretch));
        outcomes.push_back({cells[j].score, max_of(below - before, 0.0)});
        before = max_of(below, before);
    }
    return outcomes;
}

/// Moves and stretches outcomes to these moments.
inline void set_moments(outcome_list<double>& outcomes, double mean, double sd) {
    const auto [own_mean, own_sd] = moments_of(outcomes);
    for (auto& o : outcomes) o.value = mean + (own_sd > 0 ? (o.value - own_mean) * sd / own_sd : 0);
}

/// Larger subgroups take this one's shape, which is nearly normal.
inline constexpr std::size_t nearly_normal_size = 32;

/// The mean of `size` scores, with its exact mean and variance. Scores are split between the points
/// of a grid, whose pitch is a share of `unit`.
inline outcome_list<double> mean_of_scores(const outcome_list<double>& single, std::size_t size,
                                           double unit) {
    if (size == 1) return single;
    const double least = single.front().value;
    // The exact moments are restored below, so the grid need only keep the shape.
    constexpr double cells_per_unit = 4, most_cells = 64;
    const double pitch = max_of(unit / cells_per_unit, (single.back().value - least) / most_cells);
    std::vector<double> one(static_cast<std::size_t>((single.back().value - least) / pitch) + 2);
    for (const auto& [value, probability] : single) {
        const double place = (value - least) / pitch;
        const auto j = static_cast<std::size_t>(place);
        one[j] += probability * (static_cast<double>(j + 1) - place);
        one[j + 1] += probability * (place - static_cast<double>(j));
    }
    std::vector<double> sum = one;
    for (std::size_t added = 1; added < min_of<std::size_t>(size, nearly_normal_size); ++added) {
        std::vector<double> next(sum.size() + one.size() - 1);
        for (std::size_t j = 0; j < one.size(); ++j)
            add_multiple(&next[j], one[j], sum.data(), static_cast<index>(sum.size()));
        sum.swap(next);
    }
    outcome_list<double> outcomes;
    for (std::size_t j = 0; j < sum.size(); ++j)
        if (sum[j] > 1e-30) outcomes.push_back({static_cast<double>(j), sum[j]});
    const auto [mean, sd] = moments_of(single);
    set_moments(outcomes, mean, sd / std::sqrt(static_cast<double>(size)));
    return outcomes;
}

}  // namespace ewmachart::detail
