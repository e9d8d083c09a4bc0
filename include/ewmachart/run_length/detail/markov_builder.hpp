// The absorbing chain of any cdf, by equal cells (Brook and Evans, 1972; Lucas and Saccucci, 1990).
#pragma once

#include <ewmachart/detail/eigen.hpp>
#include <ewmachart/run_length/detail/chain.hpp>

#include <Eigen/LU>

#include <functional>

namespace ewmachart::detail {

inline constexpr index most_states = 4001;

/// A standardised law as its tails: `tail(x, true)` is P(X > x) and `tail(x, false)` is P(X <= x).
struct tail_law {
    std::function<double(double, bool)> tail;
    double middle = 0;  ///< each tail is used on its own side of this
};

/// Its states are the cells' midpoints. A held chart has the centre line as one more state, the
/// last.
class markov_builder {
public:
    static constexpr double tolerance = 1e-7;

    markov_builder(const recursion& r, tail_law law, index cells)
        : recursion_(r), law_(std::move(law)), cells_(cells) {}

    index size() const { return round_up(cells_ + (recursion_.held ? 1 : 0)); }

    /// The masses after one step from `z`; returns the chance of a signal at that step.
    /// Each cell edge costs one evaluation of the law.
    double first_step(double z, double limit, double* masses) const {
        std::fill(masses + cells_, masses + size(), 0.0);
        const edge_tail bottom = tail_at(z, edge(0, limit));
        edge_tail left = bottom;
        for (index j = 0; j < cells_; ++j) {
            const edge_tail right = tail_at(z, edge(j + 1, limit));
            const double mass =
                left.upper ? left.chance - right.chance : right.below() - left.chance;
            require(mass > -1e-6, "run_length", "the cdf's rise over a cell", mass,
                    "not be negative");
            masses[j] = max_of(mass, 0.0);
            left = right;
        }
        if (recursion_.held) masses[cells_] = bottom.below();
        return left.above() + (recursion_.held ? 0 : bottom.below());
    }

    void fill(double from_limit, double to_limit, band_matrix& moves) const {
        moves.reshape(size());
        for (index i = 0; i < size(); ++i) first_step(state(i, from_limit), to_limit, moves.row(i));
    }

    void exits(double from_limit, double to_limit, double* chances) const {
        for (index i = 0; i < size(); ++i) {
            const double z = state(i, from_limit);
            chances[i] = tail_at(z, to_limit).above() +
                         (recursion_.held ? 0 : tail_at(z, -to_limit).below());
        }
    }

    /// The expected steps until a signal from `masses`, v' (I - P)^-1 1, by LU. It may overwrite
    /// them.
    friend double time_to_signal(const markov_builder& chain, double limit, double* masses) {
        // Forming I - P loses as many digits as the answer has, which up to here leaves nine.
        constexpr double longest_by_lu = 1e6;
        const index size = chain.size();
        // Column i is row i of P - I, so the solution is minus the expected number of visits to
        // each state.
        Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic> system(size, size);
        for (index i = 0; i < size; ++i) {
            const double signal =
                chain.first_step(chain.state(i, limit), limit, system.col(i).data());
            system(i, i) -= signal + system.col(i).sum();
        }
        const Eigen::Map<const Eigen::Matrix<double, Eigen::Dynamic, 1>> start(masses, size);
        const Eigen::PartialPivLU<Eigen::Ref<decltype(system)>> factors(system);
        const double steps = -factors.solve(start).sum();
        return steps >= 0 && steps < longest_by_lu * start.sum()
                   ? steps
                   : time_to_signal<markov_builder>(chain, limit, masses);
    }

private:
    struct edge_tail {
        double chance;
        bool upper;
        double above() const { return upper ? chance : 1 - chance; }
        double below() const { return upper ? 1 - chance : chance; }
    };

    double edge(index j, double limit) const {
        const double share = static_cast<double>(j) / static_cast<double>(cells_);
        return limit * (recursion_.held ? share : 2 * share - 1);
    }

    double state(index i, double limit) const {
        return i < cells_ ? (edge(i, limit) + edge(i + 1, limit)) / 2 : 0;
    }

    /// The smaller tail of the next statistic at `target`, from `z`.
    edge_tail tail_at(double z, double target) const {
        const auto& r = recursion_;
        const double x = (target - r.carry * z - r.offset) / r.weight;
        const bool upper = x > r.sign * law_.middle;
        return {law_.tail(r.sign * x, upper == (r.sign > 0)), upper};
    }

    recursion recursion_;
    tail_law law_;
    index cells_;
};

}  // namespace ewmachart::detail
