// The run-length distribution, from following the statistic's distribution step by step.
//
// Given no signal so far, that distribution settles. From then on the chance of a signal is the
// same at each step, so the rest of the run length is geometric and has a closed form.
#pragma once

#include <ewmachart/detail/check.hpp>

namespace ewmachart::detail {

/// What happens at one step to a run that has lasted until it. The two chances sum to one; the
/// smaller is always computed directly.
template <std::floating_point W>
struct step_odds {
    W signal = 0;
    W stay = 1;
    bool settled = false;  ///< every later step has these odds

    static step_odds from(W signal, W stay) {
        return signal < W(0.5) ? step_odds{signal, 1 - signal} : step_odds{1 - stay, stay};
    }

    /// Whether both chances are within a relative `tolerance` of another step's.
    bool close_to(const step_odds& other, W tolerance) const {
        return std::abs(signal - other.signal) <= tolerance * signal &&
               std::abs(stay - other.stay) <= tolerance * stay;
    }

    W log_stay() const { return signal < W(0.5) ? std::log1p(-signal) : std::log(stay); }
};

template <std::floating_point W>
class walker {
public:
    virtual ~walker() = default;
    virtual step_odds<W> step() = 0;
};

/// A walk after `steps` steps.
template <std::floating_point W>
struct walk_position {
    W steps = 0;
    W survival = 1;    ///< P(N > steps)
    W cumulative = 0;  ///< P(N <= steps)
    W mass = 0;        ///< P(N = steps)
    step_odds<W> odds;

    /// Moves a settled walk on by a whole number of steps.
    void skip(W count) {
        if (count <= 0) return;
        const W log_stay = odds.log_stay();
        mass = survival * odds.signal * (count > 1 ? std::exp((count - 1) * log_stay) : 1);
        cumulative -= survival * std::expm1(count * log_stay);
        survival *= std::exp(count * log_stay);
        steps += count;
    }

    W cdf() const { return cumulative < W(0.5) ? cumulative : 1 - survival; }
};

/// Steps until `done(position)` or until the walk has settled.
template <std::floating_point W, std::predicate<const walk_position<W>&> Done>
walk_position<W> walk_until(walker<W>& path, Done done) {
    constexpr W most_steps = 5e6;
    walk_position<W> at;
    while (!done(at) && !at.odds.settled) {
        if (at.steps >= most_steps)
            fail("run_length", "the statistic's distribution had not settled after " +
                                   text(most_steps) + " steps");
        at.odds = path.step();
        at.steps += 1;
        at.mass = at.survival * at.odds.signal;
        at.cumulative += at.mass;
        at.survival *= at.odds.stay;
        if (at.survival < smallest_normal<double>) {
            at.survival = 0;
            at.odds = {1, 0, true};
        }
    }
    return at;
}

template <std::floating_point W>
walk_position<W> walk_to(walker<W>& path, W steps) {
    auto at = walk_until(path, [steps](const walk_position<W>& now) { return now.steps >= steps; });
    at.skip(steps - at.steps);
    return at;
}

/// The smallest t with P(N <= t) >= below, given with its complement so that both are exact.
template <std::floating_point W>
W walk_quantile(walker<W>& path, W below, W above) {
    const auto reached = [=](const walk_position<W>& now) {
        return below < above ? now.cumulative >= below : now.survival <= above;
    };
    const auto at = walk_until(path, reached);
    if (reached(at)) return at.steps;
    if (at.odds.signal == 0) return infinity<W>;
    const W log_share = below < above ? std::log1p((at.cumulative - below) / at.survival)
                                      : std::log(above / at.survival);
    return at.steps + max_of(W(1), std::ceil(log_share / at.odds.log_stay()));
}

template <std::floating_point W>
struct run_moments {
    W mean;
    W sd;
};

/// The mean and standard deviation, accumulated about the running mean so that nothing cancels.
/// The walk stops early once what is left of it cannot move them by a relative `tolerance`.
template <std::floating_point W>
run_moments<W> walk_moments(walker<W>& path, W tolerance) {
    W mean = 0;
    W squares = 0;
    const auto at = walk_until(path, [&](const walk_position<W>& now) {
        if (now.mass <= 0) return false;
        const W gap = now.steps - mean;
        mean += gap * now.mass / now.cumulative;
        squares += now.mass * gap * gap * max_of(W(0), 1 - now.mass / now.cumulative);
        const W horizon = now.steps - mean + 2 / now.odds.signal;
        return now.survival * horizon * horizon < tolerance * min_of(squares, W(1));
    });
    if (at.odds.signal == 0) return {infinity<W>, infinity<W>};
    // The geometric remainder, with times in units of its mean so that their squares fit.
    const W unit = 1 / at.odds.signal;
    const W gap = (at.steps - mean) / unit + 1;
    const W rest = at.survival * (at.odds.stay + at.cumulative * gap * gap);
    return {mean + at.survival * gap * unit, unit * std::sqrt(squares / unit / unit + rest)};
}

}  // namespace ewmachart::detail
