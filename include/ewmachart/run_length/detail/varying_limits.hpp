// The steps in which varying limits still differ from their long-run value.
//
// Building a step's chain costs far more than using it. Once the limits change slowly, a block of
// steps therefore uses two chains, one for each half, whose limits have the block's own mean and
// trend. That is the commutator-free Magnus method of order four (Blanes and Moan, 2006).
#pragma once

#include <ewmachart/detail/scratch.hpp>
#include <ewmachart/run_length/detail/chain_builder.hpp>
#include <ewmachart/run_length/detail/recursion.hpp>

#include <array>

namespace ewmachart::detail {

/// The limits before and after a step.
template <std::floating_point W>
struct step_limits {
    W from = 0;
    W to = 0;
};

/// The limits for the two halves of a block, of `half` steps each. It moves `transient` past the
/// block.
template <std::floating_point W>
std::array<step_limits<W>, 2> block_limits(const recursion<W>& r, W& transient, index half) {
    const auto k = static_cast<W>(half);
    std::array<step_limits<W>, 2> halves{};
    W from = r.limit_at(transient);
    for (W offset = W(0.5) - k; offset < k; offset += 1) {
        const W to = r.limit_at(transient *= r.carry * r.carry);
        for (const W side : {W(-1), W(1)}) {
            const W weight = (W(0.5) + side * offset / k) / k;
            halves[side > 0 ? 1 : 0].from += weight * from;
            halves[side > 0 ? 1 : 0].to += weight * to;
        }
        from = to;
    }
    return halves;
}

/// Carries `masses` from the first step through those that can change the ARL by a relative
/// `error`. Returns the expected number of them that are taken.
template <std::floating_point W, chain_builder<W> Builder>
W pass_varying_limits(const Builder& builder, const recursion<W>& r, W error, W* masses) {
    const index size = builder.size();
    // A limit lower by a share e raises the chance of a signal by about L^2 e.
    const W sensitivity = 1 + r.limit * r.limit * (2 - r.weight) / r.weight;
    band_matrix<W> moves;
    scratch<W> next(size);
    scratch<W> exits(size);
    W steps = 0;
    W survival = total(masses, size);
    W chance = 1;
    const auto take = [&](step_limits<W> limits, index count) {
        builder.fill(limits.from, limits.to, moves);
        builder.exits(limits.from, limits.to, exits.data());
        for (; count > 0 && survival > 0; --count) {
            const W signal = dot(masses, exits.data(), size);
            moves.advance(masses, next.data());
            const W stay = total(next.data(), size);
            // Rescale the masses to their exact sum, or the probability that the nodes miss would
            // add up over many steps.
            const W remaining = signal < stay ? survival - signal : stay;
            replace_masses(masses, next.data(), signal < stay ? remaining / stay : 1, size);
            steps += survival;
            chance = max_of(signal / survival, error);
            survival = remaining;
        }
    };
    for (W transient = r.carry * r.carry; survival > 0;) {
        const W share_left = min_of(W(1), survival / (chance * (steps + survival)));
        const W exposure = transient < W(1e-4) ? min_of(W(1), chance / (4 * r.weight)) : 1;
        const W room = error / (share_left * exposure * sensitivity * transient);
        if (room > 1) {
            take({r.limit_at(transient), r.limit}, 1);
            break;
        }
        // The errors of a block: the square of the limits' change over it, and the fourth power of
        // its length over the time in which things change. The sweep measures the two factors.
        const W longest =
            min_of(4 * std::sqrt(room * sensitivity / transient) * (1 - transient) / r.weight,
                   4 * std::sqrt(std::sqrt(room)) / (2 * r.weight + chance));
        const index half = max_of(static_cast<index>(longest), index{1});
        for (const auto& limits : block_limits(r, transient, half)) take(limits, half);
    }
    return steps;
}

}  // namespace ewmachart::detail
