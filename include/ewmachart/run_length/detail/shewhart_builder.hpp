// The absorbing chain of an EWMA of normal values that also signals on one value beyond K.
//
// The Shewhart limit cuts each step's density off, so the ARL, as a function of the statistic, has
// a kink wherever the longest step that does not signal just reaches a limit or an earlier kink.
// The ARL is taken to be a polynomial on panels that end at those kinks. A panel that a step covers
// in part is integrated against its polynomials; the others by Gauss-Legendre quadrature.
#pragma once

#include <ewmachart/run_length/detail/normal_solver.hpp>

namespace ewmachart::detail {

class shewhart_builder {
public:
    static constexpr double tolerance = 1e-9;

    /// The states serve sd ratios down to `least_ratio`. A `fineness` of 2 halves each panel.
    shewhart_builder(const recursion& r, double shewhart, const normal_shift& law,
                     double least_ratio, index fineness)
        : carry_(r.carry), shewhart_(shewhart), held_(r.held) {
        use(r, law);
        automatic_nodes(r, least_ratio);  // refuses limits that are too many steps apart
        // A held chart's first state is the centre line, and three unused states complete its
        // block.
        positions_.resize(held_ ? lane_count : 0);
        weights_.resize(positions_.size());
        const std::vector<double> ends = panel_ends(r);
        const double steps_per_position = r.limit / (r.weight * least_ratio);
        for (std::size_t k = 0; k + 1 < ends.size(); ++k) {
            const double steps = (ends[k + 1] - ends[k]) * steps_per_position;
            const double parts = std::ceil(steps / widest_panel) * static_cast<double>(fineness);
            const double radius = (ends[k + 1] - ends[k]) / (2 * parts);
            for (double part = 0; part < parts; ++part)
                add_panel(ends[k] + (2 * part + 1) * radius, radius, steps / parts);
        }
    }

    /// Changes the law, and keeps the states.
    void use(const recursion& r, const normal_shift& law) {
        step_ = r.weight * law.sd_ratio;
        drift_ = r.sign * law.mean / law.sd_ratio;
        above_ = shewhart_ / law.sd_ratio - drift_;
        below_ = held_ ? infinity<double> : shewhart_ / law.sd_ratio + drift_;
    }

    index size() const { return static_cast<index>(positions_.size()); }

    /// The masses after one step from `z`; returns the chance of a signal at that step.
    double first_step(double z, double limit, double* masses) const {
        const double centre = carry_ * z / step_ + drift_;
        fill_row(limit / step_, centre, {0, size()}, masses);
        return exit_chance(limit / step_, centre);
    }

    void fill(double from_limit, double to_limit, band_matrix& moves) const {
        const double a = to_limit / step_;
        auto first = panels_.begin();
        auto last = panels_.begin();
        moves.reshape(size(), [&](index i) {
            const double low = (centre_of(i, from_limit) - min_of(below_, farthest)) / a;
            const double high = (centre_of(i + 3, from_limit) + min_of(above_, farthest)) / a;
            while (first->columns.last <= i && first->middle + first->radius < low) ++first;
            while (last + 1 != panels_.end() &&
                   (last->columns.last <= i || last->middle + last->radius < high))
                ++last;
            return reach{first == panels_.begin() ? 0 : first->columns.first, last->columns.last};
        });
        for (index i = 0; i < size(); ++i)
            fill_row(a, centre_of(i, from_limit), moves.columns(i), moves.row(i));
    }

    void exits(double from_limit, double to_limit, double* chances) const {
        for (index i = 0; i < size(); ++i)
            chances[i] = exit_chance(to_limit / step_, centre_of(i, from_limit));
    }

private:
    // The sweep in benchmarks/ measures what these give.
    static constexpr double widest_panel = 3;      // in standard deviations of a step
    static constexpr std::size_t most_order = 12;  // nodes in a panel of that width
    static constexpr int generations = 2;   // of kinks: each is about phi(K) times the one before
    static constexpr double farthest = 39;  // standard deviations, beyond which a density is zero

    /// A stretch of the statistic's range, in shares of the limit.
    struct panel {
        double middle;
        double radius;
        reach columns;
        const gauss_legendre* rule;
    };

    /// The ends of the range and the kinks between them, ascending, in shares of the limit.
    std::vector<double> panel_ends(const recursion& r) const {
        const double low = held_ ? 0 : -1;
        const double longest = r.weight * shewhart_ / r.limit;
        std::vector<double> ends{low, 1};
        for (int generation = 0; generation < generations && carry_ > 0; ++generation)
            for (const double end : std::vector(ends))
                for (const double step : {longest, held_ ? longest : -longest})
                    if (const double kink = (end - step) / carry_;
                        kink > low + 1e-9 && kink < 1 - 1e-9)
                        ends.push_back(kink);
        std::sort(ends.begin(), ends.end());
        ends.erase(
            std::unique(ends.begin(), ends.end(), [](double a, double b) { return b - a < 1e-10; }),
            ends.end());
        return ends;
    }

    /// A narrow panel needs fewer nodes.
    void add_panel(double middle, double radius, double steps) {
        constexpr double sliver = 0.1, narrow = 1.2;  // in steps of the statistic
        const auto& rule = gauss_legendre::of_size(steps < sliver   ? 4
                                                   : steps < narrow ? 8
                                                                    : most_order);
        const index first = size();
        for (std::size_t j = 0; j < rule.nodes.size(); ++j) {
            positions_.push_back(middle + radius * rule.nodes[j]);
            weights_.push_back(radius * rule.weights[j]);
        }
        panels_.push_back({middle, radius, {first, size()}, &rule});
    }

    /// Where a step from state i is centred, in its standard deviations.
    double centre_of(index i, double limit) const {
        return carry_ * limit * positions_.data()[i] / step_ + drift_;
    }

    /// `a` is the EWMA's limit, in standard deviations of a step.
    double exit_chance(double a, double centre) const {
        const double up = min_of(a - centre, above_);
        const double down = held_ ? infinity<double> : min_of(a + centre, below_);
        return up > -down ? normal_tail(up) + normal_tail(down) : 1;
    }

    static lanes<> density(const lanes<>& x) { return normal_peak * exp_lanes(-0.5 * x * x); }

    void fill_row(double a, double centre, reach columns, double* row) const {
        as_kernel([=, this] {
            std::fill(row + columns.first, row + columns.last, 0.0);
            for (const panel& part : panels_) {
                if (part.columns.first < columns.first || part.columns.last > columns.last)
                    continue;
                // The part of the panel that no Shewhart signal cuts off, within [-1, 1].
                const double from =
                    max_of(((centre - below_) / a - part.middle) / part.radius, -1.0);
                const double to = min_of(((centre + above_) / a - part.middle) / part.radius, 1.0);
                if (from >= to) continue;
                if (to - from < 2) {
                    integrate_part(part, from, to, a, centre, row + part.columns.first);
                    continue;
                }
                for (index j = part.columns.first; j < part.columns.last; j += lane_count)
                    store(row + j, a * load(weights_.data() + j) *
                                       density(a * load(positions_.data() + j) - centre));
            }
            if (held_ && columns.first == 0) row[0] = normal_tail(max_of(centre, -above_));
        });
    }

    /// Integrates each node's Lagrange polynomial against the density, by the barycentric formula.
    static void integrate_part(const panel& part, double from, double to, double a, double centre,
                               double* row) {
        const std::vector<double>& nodes = part.rule->nodes;
        const auto order = static_cast<index>(nodes.size());
        std::array<double, most_order> barycentric{};
        std::array<double, most_order> shares{};
        for (std::size_t j = 0; j < nodes.size(); ++j)
            barycentric[j] = std::sqrt((1 - nodes[j] * nodes[j]) * part.rule->weights[j]) *
                             (j % 2 == 0 ? 1 : -1);
        for (std::size_t k = 0; k < nodes.size(); ++k) {
            const double x = from + (to - from) * (1 + nodes[k]) / 2;
            const double mass = a * part.radius * (to - from) / 2 * part.rule->weights[k] *
                                normal_density(a * (part.middle + part.radius * x) - centre);
            // The tiny term keeps a sample that falls on a node from dividing by zero.
            for (index j = 0; j < order; j += lane_count)
                store(shares.data() + j,
                      load(barycentric.data() + j) / (x - load(nodes.data() + j) + 1e-100));
            add_multiple(row, mass / total(shares.data(), order), shares.data(), order);
        }
    }

    double carry_;
    double shewhart_;
    bool held_;
    double step_ = 0;   // its standard deviation
    double drift_ = 0;  // its mean, in those
    double above_ = 0;  // how far a step may go either way from its mean without a Shewhart signal
    double below_ = 0;
    std::vector<panel> panels_;
    std::vector<double> positions_;
    std::vector<double> weights_;
};

}  // namespace ewmachart::detail
