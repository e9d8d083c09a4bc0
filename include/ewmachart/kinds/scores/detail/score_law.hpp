// The scores that a rank table gives, each with its share of the gaps and its place in the data.
#pragma once

#include <ewmachart/kinds/scores/detail/ranks.hpp>
#include <ewmachart/run_length/detail/discrete_sums.hpp>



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
inline outcome_list moved_scores(const rank_table& table, double shift = 0, double stretch = 1) {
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
    outcome_list outcomes;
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

/// The law of the mean of `size` scores, for a process shaped like the baseline. `shift` and
/// `stretch` are as for `moved_scores`.
inline discrete_law score_law(const rank_table& table, std::size_t size, double shift = 0,
                              double stretch = 1) {
    const outcome_list in_control = moved_scores(table);
    const double unit = moments_of(in_control).second;
    return {mean_of_scores(in_control, size, unit),
            mean_of_scores(moved_scores(table, shift, stretch), size, unit)};
}

}  // namespace ewmachart::detail
