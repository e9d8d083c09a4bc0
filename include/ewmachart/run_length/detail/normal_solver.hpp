// Run lengths of a normal plotted value, by Gauss-Legendre quadrature (Nystrom's method).
#pragma once

#include <ewmachart/detail/lane_functions.hpp>
#include <ewmachart/detail/quadrature.hpp>
#include <ewmachart/run_length/detail/chain.hpp>
#include <ewmachart/run_length/distribution.hpp>

namespace ewmachart::detail {

inline constexpr index most_nodes = 60'000;

/// Single probabilities multiply two kernels, a narrower bell that needs this many times the nodes.
inline constexpr double walking_margin = 1.3;

/// Nodes for ten digits. The kernel is a Gaussian one step
/// wide, so the count follows the span in steps; the sweep in benchmarks/ measures the result.
inline index automatic_nodes(const recursion& r, double sd_ratio, double margin = 1) {
    const double density = margin * 3.7;
    const double nodes = density * r.half_span(sd_ratio) + 7;
    if (!(nodes <= most_nodes))
        fail("run_length", "the limits lie " + text(2 * r.half_span(sd_ratio)) +
                               " steps of the statistic apart, more than can be resolved: use a "
                               "larger lambda or sd ratio, or a smaller limit");
    return static_cast<index>(std::ceil(nodes));
}

/// How many Gauss-Legendre nodes to use. If a relative `error` in the ARL is allowed, they are
/// evened out.
struct node_plan {
    index count;
    double error = 0;

    node_plan(index nodes, double allowed = 0) : count(nodes), error(allowed) {}

    bool is_evened() const { return error > 0; }
};

/// The nodes that give the ARL alone to a relative `error` of 1e-10 or more. The sweep measures
/// these counts too.
inline node_plan nodes_for_arl(const recursion& r, const normal_shift& law, double error) {
    const index plain = automatic_nodes(r, law.sd_ratio);
    // From a head start the first varying limits leave only a steep tail of the density.
    if (r.varying && r.start != 0) return plain;
    const double span = r.half_span(law.sd_ratio);
    // These coefficients are the least with which the accuracy sweep keeps ten digits.
    const double drift = std::abs(law.mean / law.sd_ratio);
    const double for_drift = 0.35 * std::clamp(drift - 1, 0.0, 1.0);
    const double spare = r.held || r.start != 0 ? 2 : std::clamp(span - 6.5, 0.0, 1.5);
    const double for_short_span = span < 4 ? min_of(drift, 1.0) / 2 : 0;
    const double for_ten_digits = (2.4 + for_drift) * span + 4.3 + spare + for_short_span;
    // The digits grow as the square of the nodes.
    const double count = for_ten_digits * std::sqrt(std::log(error) / std::log(1e-10));
    return {static_cast<index>(std::ceil(count)), error};
}

/// States lie at limit x position. In standard deviations of a step, the move from position u
/// under one limit to position v under the next has density phi(a v - b u - drift).
class quadrature_builder {
public:
    static constexpr double tolerance = 1e-10;

    /// With `fold`, a symmetric problem keeps only the states of |z|.
    quadrature_builder(const recursion& r, const normal_shift& law, node_plan nodes,
                       bool fold = true)
        : carry_(r.carry),
          rarity_(nodes.is_evened() ? (8 - std::log(nodes.error)) : 40),
          held_(r.held) {
        use(r, law);
        folded_ = fold && !r.held && drift_ == 0;
        place_nodes(nodes);
    }

    /// Changes the law, and keeps the states.
    void use(const recursion& r, const normal_shift& law) {
        step_ = r.weight * law.sd_ratio;
        drift_ = (r.sign * law.mean + r.offset / r.weight) / law.sd_ratio;
        // A move beyond `cut_` is e^-rarity times less likely than the rarest way to a signal.
        const double distance =
            max_of(0.0, r.limit / law.sd_ratio - (held_ ? drift_ : std::abs(drift_)));
        const double rarest = r.carry < 1 ? distance / statistic_sd(r.weight) : infinity<double>;
        constexpr double underflows = 39;  // the normal density is zero beyond this
        cut_ = min_of(std::sqrt(rarest * rarest + 2 * rarity_), underflows);
    }

    index size() const { return size_; }

    /// The masses after one step from `z`; returns the chance of a signal at that step.
    double first_step(double z, double limit, double* masses) const {
        const double a = limit / step_;
        const double centre = carry_ * z / step_ + drift_;
        as_kernel([=, this] { fill_row(a, centre, {0, size_}, masses); });
        return normal_tail(a - centre) + (held_ ? 0 : normal_tail(a + centre));
    }

    void fill(double from_limit, double to_limit, band_matrix& moves) const {
        const double a = to_limit / step_;
        const double b = carry_ * from_limit / step_;
        // The factors' exponents reach (a + b + |drift|)^2 / 2, which a double must hold.
        if (!held_ && a + b + std::abs(drift_) <= 36)
            fill_factored(a, b, moves);
        else
            fill_banded(a, b, moves);
    }

    void exits(double from_limit, double to_limit, double* chances) const {
        as_kernel([=, this] {
            const auto& polynomial = tail_polynomial::shared();
            const double a = to_limit / step_;
            along_row(0, size_, [&]<index N>(index i, taking<N>) {
                const lanes<N> centre =
                    carry_ * from_limit / step_ * load<N>(&position_[i]) + drift_;
                lanes<N> chance = 0;
                if (a - centre[N - 1] < cut_) chance = normal_tail_lanes(a - centre, polynomial);
                if (!held_ && a + centre[0] < cut_)
                    chance += normal_tail_lanes(a + centre, polynomial);
                store(chances + i, chance);
            });
        });
    }

private:
    /// A held chart's first state is the centre line, and three unused states complete its block.
    void place_nodes(node_plan plan) {
        const index nodes = plan.count;
        constexpr auto largest = static_cast<index>(gauss_legendre::largest);
        const index panels = nodes <= largest ? 1 : (nodes + largest - 17) / (largest - 16);
        const index each = round_up(panels == 1 ? nodes : nodes / panels + 8, folded_ ? 8 : 4);
        const auto& rule =
            gauss_legendre::of_size(static_cast<std::size_t>(each), plan.is_evened());
        const index skipped = folded_ ? panels * each / 2 : 0;
        size_ = held_ ? lane_count : 0;
        position_.resize(size_ + panels * each);
        weight_.resize(size_ + panels * each);
        std::fill_n(position_.data(), size_, 0.0);
        std::fill_n(weight_.data(), size_, 0.0);

        const double radius = (held_ ? 0.5 : 1) / static_cast<double>(panels);
        for (index panel = 0; panel < panels; ++panel) {
            const double middle =
                static_cast<double>(2 * panel + 1 - (held_ ? 0 : panels)) * radius;
            for (index j = max_of(skipped - panel * each, index{0}); j < each; j += lane_count) {
                store_aligned(&position_[size_], middle + radius * load(rule.nodes.data() + j));
                store_aligned(&weight_[size_],
                              normal_peak * radius * load(rule.weights.data() + j));
                size_ += lane_count;
            }
        }
    }

    template <index N>
    static lanes<N> bell(const lanes<N>& x) {
        return exp_lanes(-0.5 * x * x);
    }

    void fill_row(double a, double centre, reach columns, double* row) const {
        along_row(columns.first, columns.last, [&]<index N>(index j, taking<N>) {
            const lanes<N> target = a * load<N>(&position_[j]);
            lanes<N> density = bell(target - centre);
            if (folded_ && target[0] + centre < cut_) density += bell(target + centre);
            store(row + j, a * load<N>(&weight_[j]) * density);
        });
        if (held_ && columns.first == 0) row[0] = normal_tail(centre);
    }

    void fill_banded(double a, double b, band_matrix& moves) const {
        reach band{0, 0};
        moves.reshape(size_, [&](index i) {
            const double low = b * position_[i] + min_of(drift_, 0.0) - cut_;
            const double high = b * position_[i + 3] + max_of(drift_, 0.0) + cut_;
            while (band.first < i && a * position_[band.first + 3] < low) band.first += lane_count;
            while (band.last < size_ && (band.last <= i || a * position_[band.last] < high))
                band.last += lane_count;
            return band;
        });
        as_kernel([=, this, &moves] {
            for (index i = 0; i < size_; ++i)
                fill_row(a, b * position_[i] + drift_, moves.columns(i), moves.row(i));
        });
    }

    /// phi(a v - b u - d) = phi(a v - d) exp(-b u (b u / 2 + d)) exp(a b u v). Only the last factor
    /// involves both states, and a change of either's sign inverts it: a quarter of it is computed.
    void fill_factored(double a, double b, band_matrix& moves) const {
        as_kernel([=, this, &moves] {
            moves.reshape(size_);
            scratch<double> to(size_);
            scratch<double> from(size_);
            for (index j = 0; j < size_; j += lane_count) {
                const lanes<> v = load(&position_[j]);
                store_aligned(&to[j], a * load(&weight_[j]) * bell(a * v - drift_));
                store_aligned(&from[j], exp_lanes(-b * v * (b / 2 * v + drift_)));
            }
            const index size = size_;
            const bool folded = folded_;
            const index count = folded ? size : size / 2;
            for (index i = 0; i < count; ++i) {
                const double rate = a * b * position_[i];
                const double own = from[i];
                const double mirrored = from[size - 1 - i];
                double* const row = moves.row(i);
                double* const mirror_row = moves.row(size - 1 - i);
                along_row(0, count, [&]<index N>(index j, taking<N>) {
                    const lanes<N> same = exp_lanes(rate * load<N>(&position_[j]));
                    const lanes<N> opposite = 1 / same;
                    const lanes<N> direct = load<N>(&to[j]);
                    if (folded) {
                        store_aligned(row + j, own * direct * (same + opposite));
                        return;
                    }
                    const index k = size - N - j;
                    const lanes<N> reflected = load<N>(&to[k]);
                    store_aligned(row + j, own * direct * same);
                    store_aligned(row + k, own * reflected * opposite.reverse());
                    store_aligned(mirror_row + j, mirrored * direct * opposite);
                    store_aligned(mirror_row + k, mirrored * reflected * same.reverse());
                });
            }
        });
    }

    double carry_;
    double rarity_;
    double step_ = 0;
    double drift_ = 0;
    double cut_ = 0;
    bool held_;
    bool folded_ = false;
    index size_ = 0;
    scratch<double> position_;
    scratch<double> weight_;  // includes the normal density's constant
};

/// ARL - 1 to about a relative `error`, unchecked: the inner call of every search. Infinite where
/// it overflows.
inline double normal_excess(const recursion& r, const normal_shift& law,
                            double error = quadrature_builder::tolerance) {
    return excess_arl(quadrature_builder(r, law, nodes_for_arl(r, law, error)), r, error);
}

inline double normal_excess(const chart& c, const normal_shift& law) {
    return normal_excess(recursion_of(c), law);
}

class normal_solver final : public solver {
public:
    /// `nodes` of 0 picks the count.
    normal_solver(const recursion& r, const normal_shift& law, index nodes)
        : recursion_(r),
          law_(law),
          nodes_(nodes > 0 ? nodes : automatic_nodes(r, law.sd_ratio)),
          automatic_(nodes == 0) {}

    double arl() const override {
        return automatic_ ? 1 + normal_excess(recursion_, law_) : arl_with(nodes_);
    }

    double error() const override { return std::abs(arl_with(nodes_ * 3 / 2 + 8) - arl()); }

    double steady_state_arl() const override {
        const auto r = recursion_.settled();
        const index nodes =
            round_up(automatic_ ? max_of(nodes_, automatic_nodes(r, 1.0)) : nodes_, 8);
        const builder shifted(r, law_, nodes, false);
        const bool fold = nodes <= static_cast<index>(gauss_legendre::largest);
        chain_walker<builder> in_control(r, normal_shift{}, nodes, fold);
        settle(in_control);

        const index size = in_control.size();
        if (size == shifted.size()) return time_to_signal(shifted, r.limit, in_control.masses());
        scratch<double> unfolded(2 * size);
        for (index i = 0; i < size; ++i)
            unfolded[size + i] = unfolded[size - 1 - i] = in_control.masses()[i] / 2;
        return time_to_signal(shifted, r.limit, unfolded.data());
    }

    std::unique_ptr<walker> walk() const override {
        return std::make_unique<chain_walker<builder>>(
            recursion_, law_,
            automatic_ ? automatic_nodes(recursion_, law_.sd_ratio, walking_margin) : nodes_);
    }

    bool may_never_signal() const override { return false; }

private:
    using builder = quadrature_builder;

    double arl_with(index nodes) const {
        return 1 + excess_arl(builder(recursion_, law_, nodes), recursion_);
    }

    recursion recursion_;
    normal_shift law_;
    index nodes_;
    bool automatic_;
};

}  // namespace ewmachart::detail
