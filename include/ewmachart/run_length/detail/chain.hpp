// What follows from an absorbing chain, however it was built: its ARL, its steady state and its
// walk, with asymptotic or varying limits.
#pragma once

#include <ewmachart/detail/absorption.hpp>
#include <ewmachart/run_length/detail/recursion.hpp>
#include <ewmachart/run_length/detail/walk.hpp>

namespace ewmachart::detail {

/// Turns a recursion and a law into a first step, a transient matrix and an exit vector.
template <class Builder>
concept chain_builder = requires(const Builder& b, double x, double* vector, band_matrix& moves) {
    { b.size() } -> std::same_as<index>;
    { b.first_step(x, x, vector) } -> std::same_as<double>;
    b.fill(x, x, moves);
    b.exits(x, x, vector);
    { Builder::tolerance } -> std::convertible_to<double>;
};

// The steps in which varying limits still differ from their long-run value.
//
// Building a step's chain costs far more than using it. Once the limits change slowly, a block of
// steps therefore uses two chains, one for each half, whose limits have the block's own mean and
// trend. That is the commutator-free Magnus method of order four (Blanes and Moan, 2006).

/// The limits before and after a step.
struct step_limits {
    double from = 0;
    double to = 0;
};

/// The limits for the two halves of a block, of `half` steps each. It moves `transient` past the
/// block.
inline std::array<step_limits, 2> block_limits(const recursion& r, double& transient, index half) {
    const auto k = static_cast<double>(half);
    std::array<step_limits, 2> halves{};
    double from = r.limit_at(transient);
    for (double offset = 0.5 - k; offset < k; offset += 1) {
        const double to = r.limit_at(transient *= r.carry * r.carry);
        for (const double side : {-1.0, 1.0}) {
            const double weight = (0.5 + side * offset / k) / k;
            halves[side > 0 ? 1 : 0].from += weight * from;
            halves[side > 0 ? 1 : 0].to += weight * to;
        }
        from = to;
    }
    return halves;
}

/// Carries `masses` from the first step through those that can change the ARL by a relative
/// `error`. Returns the expected number of them that are taken.
template <chain_builder Builder>
double pass_varying_limits(const Builder& builder, const recursion& r, double error,
                           double* masses) {
    const index size = builder.size();
    // A limit lower by a share e raises the chance of a signal by about L^2 e.
    const double sensitivity = 1 + r.limit * r.limit * (2 - r.weight) / r.weight;
    band_matrix moves;
    scratch<double> next(size);
    scratch<double> exits(size);
    double steps = 0;
    double survival = total(masses, size);
    double chance = 1;
    const auto take = [&](step_limits limits, index count) {
        builder.fill(limits.from, limits.to, moves);
        builder.exits(limits.from, limits.to, exits.data());
        for (; count > 0 && survival > 0; --count) {
            const double signal = dot(masses, exits.data(), size);
            moves.advance(masses, next.data());
            const double stay = total(next.data(), size);
            // Rescale the masses to their exact sum, or the probability that the nodes miss would
            // add up over many steps.
            const double remaining = signal < stay ? survival - signal : stay;
            replace_masses(masses, next.data(), signal < stay ? remaining / stay : 1, size);
            steps += survival;
            chance = max_of(signal / survival, error);
            survival = remaining;
        }
    };
    for (double transient = r.carry * r.carry; survival > 0;) {
        const double share_left = min_of(1.0, survival / (chance * (steps + survival)));
        const double exposure = transient < 1e-4 ? min_of(1.0, chance / (4 * r.weight)) : 1;
        const double room = error / (share_left * exposure * sensitivity * transient);
        if (room > 1) {
            take({r.limit_at(transient), r.limit}, 1);
            break;
        }
        // The errors of a block: the square of the limits' change over it, and the fourth power of
        // its length over the time in which things change. The sweep measures the two factors.
        const double longest =
            min_of(4 * std::sqrt(room * sensitivity / transient) * (1 - transient) / r.weight,
                   4 * std::sqrt(std::sqrt(room)) / (2 * r.weight + chance));
        const index half = max_of(static_cast<index>(longest), index{1});
        for (const auto& limits : block_limits(r, transient, half)) take(limits, half);
    }
    return steps;
}

/// The expected steps until a signal from `masses` under the long-run limit. Overwrites them.
template <chain_builder Builder>
double time_to_signal(const Builder& builder, double limit, double* masses) {
    band_matrix moves;
    scratch<double> exits(builder.size());
    builder.fill(limit, limit, moves);
    builder.exits(limit, limit, exits.data());
    return absorption_time(moves, exits.data(), masses);
}

/// ARL - 1, which keeps its digits where the ARL is barely above one.
template <chain_builder Builder>
double excess_arl(const Builder& builder, const recursion& r, double error = Builder::tolerance) {
    scratch<double> masses(builder.size());
    const double signal =
        builder.first_step(r.start, r.limit_at(r.first_transient()), masses.data());
    const double stay = total(masses.data(), builder.size());
    // Only a solve that was asked to be rough may miss more of a step.
    if (!(std::abs(signal + stay - 1) < max_of(1e-6, 1000 * (error - Builder::tolerance))))
        fail("run_length", "the quadrature has too few nodes: a step's probabilities sum to " +
                               text(signal + stay));
    const double early =
        r.first_transient() > 0 ? pass_varying_limits(builder, r, error, masses.data()) : 0;
    return early + time_to_signal(builder, r.limit, masses.data());
}

template <chain_builder Builder>
class chain_walker final : public walker {
public:
    /// `arguments` follow the recursion in the builder's constructor.
    template <class... Arguments>
        requires std::constructible_from<Builder, const recursion&, const Arguments&...>
    explicit chain_walker(const recursion& r, const Arguments&... arguments)
        : recursion_(r),
          builder_(r, arguments...),
          masses_(builder_.size()),
          next_(builder_.size()),
          exits_(builder_.size()),
          tolerance_(max_of(Builder::tolerance * r.mixing_rate(),
                            64 * std::numeric_limits<double>::epsilon())) {
        std::fill_n(masses_.data(), builder_.size(), 0.0);
    }

    /// Changes the law from the next step on. The states must not be folded.
    template <std::copyable Law>
    void use(const Law& law) {
        builder_.use(recursion_, law);
        filled_ = false;
    }

    /// Lets the walk count as settled sooner, at the cost of this relative error.
    void allow_error(double error) {
        tolerance_ = max_of(tolerance_, error * recursion_.mixing_rate());
    }

    step_odds step() override {
        const index size = builder_.size();
        const bool constant_limit = filled_;
        const double signal = limit_ == 0 ? first_step() : later_step();
        const double stay = as_kernel([=, this] { return total(next_.data(), size); });
        if (!(stay >= smallest_normal<double>)) return {1, 0, true};

        const double change = replace_masses(masses_.data(), next_.data(), 1 / stay, size);
        auto odds = step_odds::from(max_of(signal, 0.0), stay);
        odds.settled = constant_limit && change <= tolerance_ && odds.close_to(last_, tolerance_);
        last_ = odds;
        return odds;
    }

    /// The statistic's distribution over the states, given no signal so far.
    double* masses() { return masses_.data(); }
    index size() const { return builder_.size(); }

private:
    double first_step() {
        transient_ = recursion_.first_transient();
        limit_ = recursion_.limit_at(transient_);
        return builder_.first_step(recursion_.start, limit_, next_.data());
    }

    double later_step() {
        if (!filled_) {
            filled_ = transient_ == 0;
            transient_ *= recursion_.carry * recursion_.carry;
            if (transient_ < Builder::tolerance / 10) transient_ = 0;
            const double from_limit = std::exchange(limit_, recursion_.limit_at(transient_));
            builder_.fill(from_limit, limit_, moves_);
            builder_.exits(from_limit, limit_, exits_.data());
        }
        moves_.advance(masses_.data(), next_.data());
        return as_kernel([this] { return dot(masses_.data(), exits_.data(), builder_.size()); });
    }

    recursion recursion_;
    Builder builder_;
    band_matrix moves_;
    scratch<double> masses_;
    scratch<double> next_;
    scratch<double> exits_;
    double tolerance_;
    double transient_ = 0;
    double limit_ = 0;     // at the last step; 0 before the first
    bool filled_ = false;  // `moves_` holds the long-run matrix
    step_odds last_;
};

/// Runs a walk until it has settled, however unlikely a run of that length is.
inline void settle(walker& path) {
    constexpr int most_steps = 5'000'000;  // the smallest lambda settles in far fewer
    for (int steps = 0; steps < most_steps; ++steps) {
        const auto odds = path.step();
        if (odds.stay == 0) break;
        if (odds.settled) return;
    }
    fail("steady_state_arl", "in control, the chart reaches no steady state without a signal");
}

}  // namespace ewmachart::detail
