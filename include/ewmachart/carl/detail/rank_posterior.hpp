// The posterior of the law of a rank score. For any continuous law, the chances of
// the gaps between the baseline's values are Dirichlet(1, ..., 1).
#pragma once

#include <ewmachart/model/detail/score_cells.hpp>
#include <ewmachart/phase1/simulation.hpp>

#include <boost/random/exponential_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/uniform_01.hpp>

#include <vector>

namespace ewmachart::detail {

/// Gamma variates by Marsaglia and Tsang's (2000) method. Boost's would double the time of a fit.
class gamma_draws {
public:
    explicit gamma_draws(double shape)
        : shape_(shape), d_((shape < 1 ? shape + 1 : shape) - 1.0 / 3), c_(1 / std::sqrt(9 * d_)) {}

    double operator()(random_engine& random) const {
        if (shape_ == 1) return boost::random::exponential_distribution<double>()(random);
        boost::random::uniform_01<double> uniform;
        for (;;) {
            const double z = boost::random::normal_distribution<double>()(random);
            const double v = (1 + c_ * z) * (1 + c_ * z) * (1 + c_ * z);
            const double u = uniform(random);
            if (v > 0 && (u < 1 - 0.0331 * z * z * z * z ||
                          std::log(u) < z * z / 2 + d_ * (1 - v + std::log(v))))
                return d_ * v * (shape_ < 1 ? std::pow(uniform(random), 1 / shape_) : 1);
        }
    }

private:
    double shape_;
    double d_;
    double c_;
};

class rank_posterior {
public:
    /// The scores are standardised. Neighbouring scores are merged, so that the work does not grow
    /// with the baseline. At a large lambda their discreteness matters more, and fewer are merged.
    rank_posterior(const rank_table& table, double lambda) {
        const auto gaps = static_cast<double>(table.count + 1);
        std::vector<double> shapes;
        const double pooled_width = min_of(0.25, 0.02 / (lambda * lambda));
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
