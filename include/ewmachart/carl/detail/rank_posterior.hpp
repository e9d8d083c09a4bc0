// The posterior of the law of a rank score. For any continuous law, the chances of
// the gaps between the baseline's values are Dirichlet(1, ..., 1).
#pragma once

#include <ewmachart/carl/detail/even_draws.hpp>
#include <ewmachart/model/detail/score_cells.hpp>

#include <numeric>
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
        for (std::size_t j = 0; j < shapes.size(); ++j) {
            weights_.emplace_back(shapes[j]);
            const auto [score, probability] = expected_[j];
            of_mean_.push_back(std::sqrt(probability) * score);
            of_variance_.push_back(std::sqrt(probability) * (score * score - 1));
        }
        set_component(of_variance_, of_mean_, 0);
        // Where there are only two scores, their mean fixes their variance.
        const double length = std::sqrt(product(of_variance_, of_variance_));
        for (double& part : of_variance_) part = length > 1e-6 ? part / length : 0;
    }

    std::size_t cells() const { return expected_.size(); }

    /// A draw from independent standard normal values: one that sets its mean, one that sets its
    /// variance, and one for each cell, which are overwritten.
    outcome_list<double> draw(double mean, double variance, std::span<double> z) const {
        set_component(z, of_mean_, mean);
        set_component(z, of_variance_, variance);
        outcome_list<double> law = expected_;
        double sum = 0;
        for (std::size_t j = 0; j < law.size(); ++j) sum += law[j].probability *= weights_[j](z[j]);
        const double scale = 1 / sum;
        for (auto& o : law) o.probability *= scale;
        return law;
    }

private:
    static double product(std::span<const double> a, std::span<const double> b) {
        return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
    }

    /// Replaces the part of `z` that lies along a unit vector.
    static void set_component(std::span<double> z, std::span<const double> direction,
                              double value) {
        add_multiple(z.data(), value - product(z, direction), direction.data(), std::ssize(z));
    }

    outcome_list<double> expected_;
    std::vector<relative_gamma> weights_;
    // The directions, among the cells' normal values, in which the two moments change most.
    std::vector<double> of_mean_;
    std::vector<double> of_variance_;
};

}  // namespace ewmachart::detail
