// The absorbing chain of a normal plotted value, by Gauss-Legendre quadrature (Nystrom's method).
#pragma once

#include <ewmachart/detail/band_matrix.hpp>
#include <ewmachart/detail/gauss_legendre.hpp>
#include <ewmachart/detail/lane_functions.hpp>
#include <ewmachart/detail/scratch.hpp>
#include <ewmachart/model/detail/checks.hpp>
#include <ewmachart/run_length/detail/recursion.hpp>

#include <algorithm>

namespace ewmachart::detail {

inline constexpr index most_nodes = 60'000;

/// Single probabilities multiply two kernels, a narrower bell that needs this many times the nodes.
inline constexpr double walking_margin = 1.3;

/// Nodes for ten digits in double and thirteen in long double. The kernel is a Gaussian one step
/// wide, so the count follows the span in steps; the sweep in benchmarks/ measures the result.
template <std::floating_point W>
index automatic_nodes(const recursion<W>& r, W sd_ratio, W margin = 1) {
    const W density = margin * (std::same_as<W, double> ? W(3.7) : W(5.2));
    const W nodes = density * r.half_span(sd_ratio) + (std::same_as<W, double> ? 7 : 11);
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
template <std::floating_point W>
node_plan nodes_for_arl(const recursion<W>& r, const basic_normal_shift<W>& law, W error) {
    const index plain = automatic_nodes(r, law.sd_ratio);
    // From a head start the first varying limits leave only a steep tail of the density.
    if (!std::same_as<W, double> || (r.varying && r.start != 0)) return plain;
    const W span = r.half_span(law.sd_ratio);
    // These coefficients are the least with which the accuracy sweep keeps ten digits.
    const W for_drift = W(0.35) * std::clamp(std::abs(law.mean / law.sd_ratio) - 1, W(0), W(1));
    const W spare = r.held || r.start != 0 ? 2 : std::clamp(span - W(6.5), W(0), W(1.5));
    const W for_ten_digits = (W(2.4) + for_drift) * span + W(4.3) + spare;
    // The digits grow as the square of the nodes.
    const W count = for_ten_digits * std::sqrt(std::log(error) / std::log(W(1e-10)));
    return {static_cast<index>(std::ceil(count)), static_cast<double>(error)};
}

/// States lie at limit x position. In standard deviations of a step, the move from position u
/// under one limit to position v under the next has density phi(a v - b u - drift).
template <std::floating_point W>
class quadrature_builder {
public:
    static constexpr W tolerance = std::same_as<W, double> ? W(1e-10) : W(1e-14);

    /// With `fold`, a symmetric problem keeps only the states of |z|.
    quadrature_builder(const recursion<W>& r, const basic_normal_shift<W>& law, node_plan nodes,
                       bool fold = true)
        : carry_(r.carry),
          rarity_(nodes.is_evened() ? static_cast<W>(8 - std::log(nodes.error)) : 40),
          held_(r.held) {
        use(r, law);
        folded_ = fold && !r.held && drift_ == 0;
        place_nodes(nodes);
    }

    /// Changes the law, and keeps the states.
    void use(const recursion<W>& r, const basic_normal_shift<W>& law) {
        step_ = r.weight * law.sd_ratio;
        drift_ = (r.sign * law.mean + r.offset / r.weight) / law.sd_ratio;
        // A move beyond `cut_` is e^-rarity times less likely than the rarest way to a signal.
        const W distance =
            max_of(W(0), r.limit / law.sd_ratio - (held_ ? drift_ : std::abs(drift_)));
        const W rarest = r.carry < 1 ? distance / statistic_sd(r.weight) : infinity<W>;
        constexpr W underflows = 39;  // the normal density is zero beyond this
        cut_ = min_of(std::sqrt(rarest * rarest + 2 * rarity_), underflows);
    }

    index size() const { return size_; }

    /// The masses after one step from `z`; returns the chance of a signal at that step.
    W first_step(W z, W limit, W* masses) const {
        const W a = limit / step_;
        const W centre = carry_ * z / step_ + drift_;
        as_kernel([=, this] { fill_row(a, centre, {0, size_}, masses); });
        return normal_tail(a - centre) + (held_ ? 0 : normal_tail(a + centre));
    }

    void fill(W from_limit, W to_limit, band_matrix<W>& moves) const {
        const W a = to_limit / step_;
        const W b = carry_ * from_limit / step_;
        // The factors' exponents reach (a + b + |drift|)^2 / 2, which a double must hold.
        if (!held_ && a + b + std::abs(drift_) <= 36)
            fill_factored(a, b, moves);
        else
            fill_banded(a, b, moves);
    }

    void exits(W from_limit, W to_limit, W* chances) const {
        as_kernel([=, this] {
            const auto& polynomial = tail_polynomial::shared();
            const W a = to_limit / step_;
            along_row<W>(0, size_, [&]<index N>(index i, taking<N>) {
                const lanes<W, N> centre =
                    carry_ * from_limit / step_ * load<N>(&position_[i]) + drift_;
                lanes<W, N> chance = 0;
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
        constexpr auto largest = static_cast<index>(gauss_legendre<W>::largest);
        const index panels = nodes <= largest ? 1 : (nodes + largest - 17) / (largest - 16);
        const index each = round_up(panels == 1 ? nodes : nodes / panels + 8, folded_ ? 8 : 4);
        const auto& rule =
            gauss_legendre<W>::of_size(static_cast<std::size_t>(each), plan.is_evened());
        const index skipped = folded_ ? panels * each / 2 : 0;
        size_ = held_ ? lane_count : 0;
        position_.resize(size_ + panels * each);
        weight_.resize(size_ + panels * each);
        std::fill_n(position_.data(), size_, W(0));
        std::fill_n(weight_.data(), size_, W(0));

        const W radius = W(held_ ? 0.5 : 1) / static_cast<W>(panels);
        for (index panel = 0; panel < panels; ++panel) {
            const W middle = static_cast<W>(2 * panel + 1 - (held_ ? 0 : panels)) * radius;
            for (index j = max_of(skipped - panel * each, index{0}); j < each; j += lane_count) {
                store_aligned(&position_[size_], middle + radius * load(rule.nodes.data() + j));
                store_aligned(&weight_[size_],
                              normal_peak<W> * radius * load(rule.weights.data() + j));
                size_ += lane_count;
            }
        }
    }

    template <index N>
    static lanes<W, N> bell(const lanes<W, N>& x) {
        return exp_lanes(W(-0.5) * x * x);
    }

    void fill_row(W a, W centre, reach columns, W* row) const {
        along_row<W>(columns.first, columns.last, [&]<index N>(index j, taking<N>) {
            const lanes<W, N> target = a * load<N>(&position_[j]);
            lanes<W, N> density = bell(target - centre);
            if (folded_ && target[0] + centre < cut_) density += bell(target + centre);
            store(row + j, a * load<N>(&weight_[j]) * density);
        });
        if (held_ && columns.first == 0) row[0] = normal_tail(centre);
    }

    void fill_banded(W a, W b, band_matrix<W>& moves) const {
        reach band{0, 0};
        moves.reshape(size_, [&](index i) {
            const W low = b * position_[i] + min_of(drift_, W(0)) - cut_;
            const W high = b * position_[i + 3] + max_of(drift_, W(0)) + cut_;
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
    void fill_factored(W a, W b, band_matrix<W>& moves) const {
        as_kernel([=, this, &moves] {
            moves.reshape(size_);
            scratch<W> to(size_);
            scratch<W> from(size_);
            for (index j = 0; j < size_; j += lane_count) {
                const lanes<W> v = load(&position_[j]);
                store_aligned(&to[j], a * load(&weight_[j]) * bell(a * v - drift_));
                store_aligned(&from[j], exp_lanes<W>(-b * v * (b / 2 * v + drift_)));
            }
            const index size = size_;
            const bool folded = folded_;
            const index count = folded ? size : size / 2;
            for (index i = 0; i < count; ++i) {
                const W rate = a * b * position_[i];
                const W own = from[i];
                const W mirrored = from[size - 1 - i];
                W* const row = moves.row(i);
                W* const mirror_row = moves.row(size - 1 - i);
                along_row<W>(0, count, [&]<index N>(index j, taking<N>) {
                    const lanes<W, N> same = exp_lanes(rate * load<N>(&position_[j]));
                    const lanes<W, N> opposite = 1 / same;
                    const lanes<W, N> direct = load<N>(&to[j]);
                    if (folded) {
                        store_aligned(row + j, own * direct * (same + opposite));
                        return;
                    }
                    const index k = size - N - j;
                    const lanes<W, N> reflected = load<N>(&to[k]);
                    store_aligned(row + j, own * direct * same);
                    store_aligned(row + k, own * reflected * opposite.reverse());
                    store_aligned(mirror_row + j, mirrored * direct * opposite);
                    store_aligned(mirror_row + k, mirrored * reflected * same.reverse());
                });
            }
        });
    }

    W carry_;
    W rarity_;
    W step_ = 0;
    W drift_ = 0;
    W cut_ = 0;
    bool held_;
    bool folded_ = false;
    index size_ = 0;
    scratch<W> position_;
    scratch<W> weight_;  // includes the normal density's constant
};

EWMACHART_DETAIL_PRECOMPILED(class quadrature_builder<double>);

}  // namespace ewmachart::detail
