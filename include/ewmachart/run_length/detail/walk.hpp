// The run-length distribution, from following the statistic's distribution step by step.
//
// Given no signal so far, that distribution settles. From then on the chance of a signal is the
// same at each step, so the rest of the run length is geometric and has a closed form.
#pragma once

#include <ewmachart/chart/chart.hpp>

#include <memory>

namespace ewmachart::detail {

/// What happens at one step to a run that has lasted until it. The two chances sum to one; the
/// smaller is always computed directly.
struct step_odds {
    double signal = 0;
    double stay = 1;
    bool settled = false;  ///< every later step has these odds

    static step_odds from(double signal, double stay) {
        return signal < 0.5 ? step_odds{signal, 1 - signal} : step_odds{1 - stay, stay};
    }

    /// Whether both chances are within a relative `tolerance` of another step's.
    bool close_to(const step_odds& other, double tolerance) const {
        return std::abs(signal - other.signal) <= tolerance * signal &&
               std::abs(stay - other.stay) <= tolerance * stay;
    }

    double log_stay() const { return signal < 0.5 ? std::log1p(-signal) : std::log(stay); }
};

class walker {
public:
    virtual ~walker() = default;
    virtual step_odds step() = 0;
};

/// A walk after `steps` steps.
struct walk_position {
    double steps = 0;
    double survival = 1;    ///< P(N > steps)
    double cumulative = 0;  ///< P(N <= steps)
    double mass = 0;        ///< P(N = steps)
    step_odds odds;

    /// Moves a settled walk on by a whole number of steps.
    void skip(double count) {
        if (count <= 0) return;
        const double log_stay = odds.log_stay();
        mass = survival * odds.signal * (count > 1 ? std::exp((count - 1) * log_stay) : 1);
        cumulative -= survival * std::expm1(count * log_stay);
        survival *= std::exp(count * log_stay);
        steps += count;
    }

    double cdf() const { return cumulative < 0.5 ? cumulative : 1 - survival; }
};

/// Steps until `done(position)` or until the walk has settled.
template <std::predicate<const walk_position&> Done>
walk_position walk_until(walker& path, Done done) {
    constexpr double most_steps = 5e6;
    walk_position at;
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

inline walk_position walk_to(walker& path, double steps) {
    auto at = walk_until(path, [steps](const walk_position& now) { return now.steps >= steps; });
    at.skip(steps - at.steps);
    return at;
}

/// The smallest t with P(N <= t) >= below, given with its complement so that both are exact.
inline double walk_quantile(walker& path, double below, double above) {
    const auto reached = [=](const walk_position& now) {
        return below < above ? now.cumulative >= below : now.survival <= above;
    };
    const auto at = walk_until(path, reached);
    if (reached(at)) return at.steps;
    if (at.odds.signal == 0) return infinity<double>;
    const double log_share = below < above ? std::log1p((at.cumulative - below) / at.survival)
                                           : std::log(above / at.survival);
    return at.steps + max_of(1.0, std::ceil(log_share / at.odds.log_stay()));
}

struct run_moments {
    double mean;
    double sd;
};

/// The mean and standard deviation, accumulated about the running mean so that nothing cancels.
/// The walk stops early once what is left of it cannot move them by a relative `tolerance`.
inline run_moments walk_moments(walker& path, double tolerance) {
    double mean = 0;
    double squares = 0;
    const auto at = walk_until(path, [&](const walk_position& now) {
        if (now.mass <= 0) return false;
        const double gap = now.steps - mean;
        mean += gap * now.mass / now.cumulative;
        squares += now.mass * gap * gap * max_of(0.0, 1 - now.mass / now.cumulative);
        const double horizon = now.steps - mean + 2 / now.odds.signal;
        return now.survival * horizon * horizon < tolerance * min_of(squares, 1.0);
    });
    if (at.odds.signal == 0) return {infinity<double>, infinity<double>};
    // The geometric remainder, with times in units of its mean so that their squares fit.
    const double unit = 1 / at.odds.signal;
    const double gap = (at.steps - mean) / unit + 1;
    const double rest = at.survival * (at.odds.stay + at.cumulative * gap * gap);
    return {mean + at.survival * gap * unit, unit * std::sqrt(squares / unit / unit + rest)};
}

template <std::derived_from<walker> First, std::derived_from<walker> Second>
class either_walker final : public walker {
public:
    either_walker(std::unique_ptr<First> first, std::unique_ptr<Second> second)
        : first_(std::move(first)), second_(std::move(second)) {}

    /// Changes the law from the next step on.
    void use(const normal_shift& law) {
        first_->use(law);
        second_->use(law);
        a_ = b_ = {};
    }

    step_odds step() override {
        if (!a_.settled) a_ = first_->step();
        if (!b_.settled) b_ = second_->step();
        auto odds = step_odds::from(a_.signal + a_.stay * b_.signal, a_.stay * b_.stay);
        odds.settled = (a_.settled && b_.settled) || odds.stay == 0;
        return odds;
    }

private:
    std::unique_ptr<First> first_;
    std::unique_ptr<Second> second_;
    step_odds a_;
    step_odds b_;
};

}  // namespace ewmachart::detail
