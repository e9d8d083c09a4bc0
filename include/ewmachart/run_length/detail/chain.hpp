// What follows from an absorbing chain, however it was built.
#pragma once

#include <ewmachart/detail/absorption.hpp>
#include <ewmachart/detail/band_matrix.hpp>
#include <ewmachart/detail/scratch.hpp>
#include <ewmachart/model/normal_shift.hpp>
#include <ewmachart/run_length/detail/chain_builder.hpp>
#include <ewmachart/run_length/detail/recursion.hpp>
#include <ewmachart/run_length/detail/varying_limits.hpp>
#include <ewmachart/run_length/detail/walk.hpp>

#include <algorithm>

namespace ewmachart::detail {

/// The expected steps until a signal from `masses` under the long-run limit. Overwrites them.
template <std::floating_point W, chain_builder<W> Builder>
W time_to_signal(const Builder& builder, W limit, W* masses) {
    band_matrix<W> moves;
    scratch<W> exits(builder.size());
    builder.fill(limit, limit, moves);
    builder.exits(limit, limit, exits.data());
    return absorption_time(moves, exits.data(), masses);
}

/// ARL - 1, which keeps its digits where the ARL is barely above one.
template <std::floating_point W, chain_builder<W> Builder>
W excess_arl(const Builder& builder, const recursion<W>& r, W error = Builder::tolerance) {
    scratch<W> masses(builder.size());
    const W signal = builder.first_step(r.start, r.limit_at(r.first_transient()), masses.data());
    const W stay = total(masses.data(), builder.size());
    // Only a solve that was asked to be rough may miss more of a step.
    if (!(std::abs(signal + stay - 1) < max_of(W(1e-6), 1000 * (error - Builder::tolerance))))
        fail("run_length", "the quadrature has too few nodes: a step's probabilities sum to " +
                               text(signal + stay));
    const W early =
        r.first_transient() > 0 ? pass_varying_limits(builder, r, error, masses.data()) : 0;
    return early + time_to_signal(builder, r.limit, masses.data());
}

template <std::floating_point W, chain_builder<W> Builder>
class chain_walker final : public walker<W> {
public:
    /// `arguments` follow the recursion in the builder's constructor.
    template <class... Arguments>
        requires std::constructible_from<Builder, const recursion<W>&, const Arguments&...>
    explicit chain_walker(const recursion<W>& r, const Arguments&... arguments)
        : recursion_(r),
          builder_(r, arguments...),
          masses_(builder_.size()),
          next_(builder_.size()),
          exits_(builder_.size()),
          tolerance_(max_of(Builder::tolerance * r.mixing_rate(),
                            64 * std::numeric_limits<W>::epsilon())) {
        std::fill_n(masses_.data(), builder_.size(), W(0));
    }

    /// Changes the law from the next step on. The states must not be folded.
    template <std::copyable Law>
    void use(const Law& law) {
        builder_.use(recursion_, law);
        filled_ = false;
    }

    /// Lets the walk count as settled sooner, at the cost of this relative error.
    void allow_error(W error) { tolerance_ = max_of(tolerance_, error * recursion_.mixing_rate()); }

    step_odds<W> step() override {
        const index size = builder_.size();
        const bool constant_limit = filled_;
        const W signal = limit_ == 0 ? first_step() : later_step();
        const W stay = as_kernel([=, this] { return total(next_.data(), size); });
        if (!(stay >= smallest_normal<double>)) return {1, 0, true};

        const W change = replace_masses(masses_.data(), next_.data(), 1 / stay, size);
        auto odds = step_odds<W>::from(max_of(signal, W(0)), stay);
        odds.settled = constant_limit && change <= tolerance_ && odds.close_to(last_, tolerance_);
        last_ = odds;
        return odds;
    }

    /// The statistic's distribution over the states, given no signal so far.
    W* masses() { return masses_.data(); }
    index size() const { return builder_.size(); }

private:
    W first_step() {
        transient_ = recursion_.first_transient();
        limit_ = recursion_.limit_at(transient_);
        return builder_.first_step(recursion_.start, limit_, next_.data());
    }

    W later_step() {
        if (!filled_) {
            filled_ = transient_ == 0;
            transient_ *= recursion_.carry * recursion_.carry;
            if (transient_ < Builder::tolerance / 10) transient_ = 0;
            const W from_limit = std::exchange(limit_, recursion_.limit_at(transient_));
            builder_.fill(from_limit, limit_, moves_);
            builder_.exits(from_limit, limit_, exits_.data());
        }
        moves_.advance(masses_.data(), next_.data());
        return as_kernel([this] { return dot(masses_.data(), exits_.data(), builder_.size()); });
    }

    recursion<W> recursion_;
    Builder builder_;
    band_matrix<W> moves_;
    scratch<W> masses_;
    scratch<W> next_;
    scratch<W> exits_;
    W tolerance_;
    W transient_ = 0;
    W limit_ = 0;          // at the last step; 0 before the first
    bool filled_ = false;  // `moves_` holds the long-run matrix
    step_odds<W> last_;
};

/// Runs a walk until it has settled, however unlikely a run of that length is.
template <std::floating_point W>
void settle(walker<W>& path) {
    constexpr int most_steps = 5'000'000;  // the smallest lambda settles in far fewer
    for (int steps = 0; steps < most_steps; ++steps) {
        const auto odds = path.step();
        if (odds.stay == 0) break;
        if (odds.settled) return;
    }
    fail("steady_state_arl", "in control, the chart reaches no steady state without a signal");
}

}  // namespace ewmachart::detail
