// The posterior of the law of a rank score. For any continuous law, the chances of
// the gaps between the baseline's values are Dirichlet(1, ..., 1).
#pragma once

#include <ewmachart/carl/detail/gamma_draws.hpp>
#include <ewmachart/model/detail/score_cells.hpp>

#include <vector>

namespace ewmachart::detail {

class rank_posterior {
public:
    /// The scores are standardised. Neighbouring scores are merged, so that the work does not grow
    /// with the baseline. At a large lambda their discreteness matters more, and fewer are merged.
    rank_posterior(const rank_table& table, double lambda) {
        const auto gaps = static_cast<double>(table.count + 1);
        std::vector<double> shapes;
        // In standard deviations: the second, over lambda squared, is what the EWMA's carry-over
        // blurs.
        constexpr double widest_pool = 0.25, blurred_width = 0.02;
        const double pooled_width = min_of(widest_pool, blurred_width / (lambda * lambda));
        double first = -infinity<double>;
        for (const score_cell& cell : cells_of(table)) {
            if (cell.score - first > pooled_width) {
                first = cell.score;
                expected_.emplace_back();
                shapes.push_back(0);
            }
            shapes.back() += cell.gaps;
            expected_.back().value +=
                (cell.score - expected_.back().value) * cell.gaps / shapes.back();
            expected_.back().probability = shapes.back() / gaps;
        }
        set_moments(expected_, 0, 1);
        for (const double shape : shapes) weights_.emplace_back(shape);
    }

    /// Overwrites `law` with the next draw.
    void draw(random_engine& random, outcome_list<double>& law) const {
        law = expected_;
        double sum = 0;
        for (std::size_t j = 0; j < law.size(); ++j)
            sum += law[j].probability = weights_[j](random);
        const double scale = 1 / sum;
        for (auto& o : law) o.probability *= scale;
    }

private:
    outcome_list<double> expected_;
    std::vector<gamma_draws> weights_;
};

}  // namespace ewmachart::detail
