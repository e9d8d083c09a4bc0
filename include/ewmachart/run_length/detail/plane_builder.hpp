// The absorbing chain of a statistic with two parts, on a grid.
//
// The ARL is taken to be a polynomial in each part, so a move is shared among all the nodes, and
// some shares are negative. At Gauss's nodes the errors that kinks leave largely cancel over a run.
#pragma once

#include <ewmachart/detail/absorption.hpp>
#include <ewmachart/detail/quadrature.hpp>
#include <ewmachart/run_length/detail/recursion.hpp>

namespace ewmachart::detail {

class grid_axis {
public:
    static constexpr index most = 96;
    static constexpr index batch = 2 * lane_count;
    using shares = std::array<double, most>;

    /// The count is rounded up to a multiple of four. Where a statistic with these `sides` is held,
    /// that end is the last node, and stands alone.
    grid_axis(double low, double high, index count, sidedness sides = sidedness::two)
        : low_(low), high_(high), sides_(sides) {
        const auto& rule = gauss_legendre::of_size(static_cast<std::size_t>(
            round_up(min_of(count, most)) - (sides == sidedness::two ? 0 : 1)));
        for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
            const double x = rule.nodes[i];
            nodes_.push_back(low + (high - low) * (1 + x) / 2);
            weights_.push_back(std::sqrt((1 - x * x) * rule.weights[i]) * (i % 2 == 0 ? 1 : -1));
        }
        for (const double node : rule.nodes) {
            double product = 1;
            for (const double other : rule.nodes) product *= other == node ? 1 : 2 * (node - other);
            scaled_.push_back({2 * node, 1 / product});
        }
        if (sides == sidedness::two) return;
        nodes_.push_back(sides == sidedness::upper ? low : high);
        weights_.push_back(0);
    }

    index size() const { return static_cast<index>(nodes_.size()); }
    double operator[](index i) const { return nodes_.data()[i]; }

    /// The barycentric formula: the nodes' shares of x, times the sum that is returned. Beyond an
    /// end, x counts as that end.
    EWMACHART_DETAIL_INLINE double share(double x, shares& among) const {
        if (holds(x)) {
            std::fill_n(among.data(), size(), 0.0);
            return among.data()[size() - 1] = 1;
        }
        for (double at = std::clamp(x, low_, high_);; at += 1e-9 * (high_ - low_)) {
            for (index i = 0; i < size(); i += lane_count)
                store(among.data() + i, load(weights_.data() + i) / (at - load(nodes_.data() + i)));
            const double sum = total(among.data(), size());
            if (is_finite(sum) || is_nan(at)) return sum;  // otherwise x is on a node
        }
    }

    /// Adds each chance, shared among the nodes about its place, to `sums`. Both lists have room
    /// for a further `batch`, and are overwritten.
    void add_shares(double* places, double* chances, index count, shares& sums) const {
        if (count == 1) {
            shares among;
            return add_multiple(sums.data(), *chances / share(*places, among), among.data(),
                                size());
        }
        const double scale = 4 / (high_ - low_);
        for (index m = 0; m < count; ++m) {
            if (holds(places[m])) sums.data()[size() - 1] += std::exchange(chances[m], 0);
            places[m] = scale * (std::clamp(places[m], low_, high_) - low_) - 2;
        }
        std::fill_n(places + count, batch, places[0]);
        std::fill_n(chances + count, batch, 0.0);
        // Lagrange's formula needs no division: a node's share is the product of the gaps to the
        // nodes before it and of those to the nodes after it. Two sets of lanes hide each other's
        // waiting.
        const auto free = std::ssize(scaled_);
        const scaled_node* const nodes = scaled_.data();
        lanes<> before[most][2];
        lanes<> all[most];
        std::fill_n(all, free, 0.0);
        for (index m = 0; m < count; m += batch) {
            const lanes<> x = load(places + m), y = load(places + m + lane_count);
            lanes<> a = load(chances + m), b = load(chances + m + lane_count);
            for (index i = 0; i < free; ++i) {
                const lanes<> node = nodes[i].place;
                a = (before[i][0] = a) * (x - node);
                b = (before[i][1] = b) * (y - node);
            }
            a = b = 1;
            for (index i = free - 1; i >= 0; --i) {
                const lanes<> node = nodes[i].place;
                all[i] = all[i] + a * before[i][0] + b * before[i][1];
                a *= x - node;
                b *= y - node;
            }
        }
        for (index i = 0; i < free; ++i) sums.data()[i] += nodes[i].inverse_product * all[i].sum();
    }

private:
    /// On an axis from -2 to 2, long products of gaps neither overflow nor vanish.
    struct scaled_node {
        double place;
        double inverse_product;  // of its gaps to the others
    };

    bool holds(double x) const {
        return sides_ == sidedness::upper ? x <= low_ : sides_ == sidedness::lower && x >= high_;
    }

    double low_;
    double high_;
    sidedness sides_;
    std::vector<double> nodes_;
    std::vector<double> weights_;
    std::vector<scaled_node> scaled_;
};

/// `from(x, y, limit, visit)` calls `visit(x', y', chance)` for each move that does not signal, and
/// returns the chance of one that does. The first axis is in shares of the recursion's limit, which
/// may vary.
template <class Moves>
concept plane_moves = requires(const Moves& m, double x, void (*visit)(double, double, double)) {
    { m.from(x, x, x, visit) } -> std::same_as<double>;
    { m.first_axis } -> std::convertible_to<grid_axis>;
    { m.second_axis } -> std::convertible_to<grid_axis>;
    { m.second_start } -> std::convertible_to<double>;
};

template <plane_moves Moves>
class plane_builder {
public:
    static constexpr double tolerance = 1e-6;

    plane_builder(const recursion& /*r*/, Moves moves) : moves_(std::move(moves)) {}

    /// Changes the law, and keeps the states.
    template <std::copyable Law>
    void use(const recursion& /*r*/, const Law& law) {
        moves_.use(law);
    }

    index size() const { return moves_.first_axis.size() * width(); }

    double first_step(double z, double limit, double* masses) const {
        return fill_row(z, moves_.second_start, limit, masses);
    }

    void fill(double from_limit, double to_limit, band_matrix& moves) const {
        moves.reshape(size());
        for (index i = 0; i < size(); ++i)
            fill_row(from_limit * first_of(i), second_of(i), to_limit, moves.row(i));
    }

    void exits(double from_limit, double to_limit, double* chances) const {
        for (index i = 0; i < size(); ++i)
            chances[i] = moves_.from(from_limit * first_of(i), second_of(i), to_limit,
                                     [](double, double, double) {});
    }

private:
    index width() const { return moves_.second_axis.size(); }
    double first_of(index state) const { return moves_.first_axis[state / width()]; }
    double second_of(index state) const { return moves_.second_axis[state % width()]; }

    double fill_row(double x, double y, double limit, double* row) const {
        return as_kernel([=, this] {
            std::fill_n(row, size(), 0.0);
            // Consecutive moves that end at one y are first added up along the first axis.
            constexpr index most_waiting = 128;
            std::array<double, most_waiting + grid_axis::batch> places, chances;
            index waiting = 0;
            double column_y = 0;
            const auto flush = [&] {
                const index height = moves_.first_axis.size();
                grid_axis::shares column;
                grid_axis::shares among;
                std::fill_n(column.data(), height, 0.0);
                moves_.first_axis.add_shares(places.data(), chances.data(),
                                             std::exchange(waiting, 0), column);
                const double scale = 1 / moves_.second_axis.share(column_y, among);
                for (index j = 0; j < width(); j += lane_count) {
                    const lanes<> part = scale * load(among.data() + j);
                    double* at = row + j;
                    for (index i = 0, step = width(); i < height; ++i, at += step)
                        store(at, load(at) + column.data()[i] * part);
                }
            };
            const double inverse = 1 / limit;
            const double signal =
                moves_.from(x, y, limit, [&](double next_x, double next_y, double chance) {
                    if (waiting > 0 && (next_y != column_y || waiting == most_waiting)) flush();
                    column_y = next_y;
                    places.data()[waiting] = next_x * inverse;
                    chances.data()[waiting++] = chance;
                });
            if (waiting > 0) flush();
            return signal;
        });
    }

    Moves moves_;
};

}  // namespace ewmachart::detail
