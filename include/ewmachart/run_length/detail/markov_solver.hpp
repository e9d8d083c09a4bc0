// Run lengths by the Markov chain: at a given state count, refined, or averaged as Steiner does.
#pragma once

#include <ewmachart/run_length/detail/discrete_solver.hpp>

namespace ewmachart::detail {

inline tail_law normal_tails(const normal_shift& law) {
    return {[law](double x, bool upper) {
                const double z = (x - law.mean) / law.sd_ratio;
                return normal_tail(upper ? z : -z);
            },
            law.mean};
}

struct markov_problem {
    recursion statistic;
    tail_law actual;
    tail_law in_control;

    double arl(index cells) const {
        return 1 + excess_arl(markov_builder(statistic, actual, cells), statistic);
    }

    double steady_state_arl(index cells) const {
        const auto r = statistic.settled();
        chain_walker<markov_builder> before(r, in_control, cells);
        settle(before);
        return time_to_signal(markov_builder(r, actual, cells), r.limit, before.masses());
    }

    /// The statistic is a weighted mean of values and its start, so only values beyond the limit
    /// can take it there. A run that outlasts varying limits may then last for ever.
    bool limit_out_of_reach() const {
        const auto& r = statistic;
        return actual.tail(r.sign * r.limit, r.sign > 0) == 0 &&
               (r.held || actual.tail(-r.limit, false) == 0);
    }
};

class markov_solver : public solver {
public:
    markov_solver(markov_problem problem, index cells, bool bounded_law)
        : problem_(std::move(problem)), cells_(cells), bounded_law_(bounded_law) {}

    double arl() const override { return problem_.arl(cells_); }

    /// The error falls as 1 / cells^2, so twice the cells remove three quarters of it.
    double error() const override {
        const bool room = 2 * cells_ < most_states;
        const double own = arl();
        const double other = problem_.arl(room ? 2 * cells_ + 1 : cells_ / 2);
        return own == other ? 0 : std::abs(other - own) * (room ? 4 : 1) / 3;
    }

    double steady_state_arl() const override { return problem_.steady_state_arl(cells_); }

    std::unique_ptr<walker> walk() const override {
        return std::make_unique<chain_walker<markov_builder>>(problem_.statistic, problem_.actual,
                                                              cells_);
    }

    bool may_never_signal() const override { return bounded_law_; }

protected:
    markov_problem problem_;
    index cells_;
    bool bounded_law_;
};

/// Doubles the cells until two Richardson extrapolations of the ARL agree.
class refined_markov_solver final : public markov_solver {
public:
    refined_markov_solver(markov_problem problem, double sd_ratio)
        : markov_solver(std::move(problem), 0, true) {
        const double span = this->problem_.statistic.half_span(sd_ratio);
        if (!(span <= 120))
            fail("run_length", "the limits lie " + text(2 * span) +
                                   " steps of the statistic apart; the Markov chain resolves 240: "
                                   "use a larger lambda or sd ratio, or a smaller limit");
        // The first chain must resolve one step for its refinements to extrapolate.
        constexpr double fewest_cells = 24, cells_a_step = 2;
        this->cells_ = static_cast<index>(max_of(fewest_cells, cells_a_step * 2 * span)) | 1;
        if (this->problem_.limit_out_of_reach()) return;

        double coarse = this->problem_.arl(this->cells_);
        error_ = infinity<double>;
        for (double cell_error = error_;
             !(error_ <= aim * arl_ && cell_error <= promise * arl_) || arl_ == infinity<double>;) {
            if (2 * this->cells_ >= most_states) {
                if (error_ <= promise * arl_ && is_finite(arl_)) return;
                fail("run_length", "the Markov chain had not converged at " + text(this->cells_) +
                                       " states: ARL " + text(arl_) + ", error " + text(error_));
            }
            const index cells = 2 * this->cells_ + 1;
            const double fine = this->problem_.arl(cells);
            const double extrapolated = extrapolate(coarse, fine, cells);
            cell_error = std::abs(extrapolated - fine);
            // Two extrapolations can agree by chance where the density has a jump or a kink.
            error_ = max_of(std::abs(extrapolated - arl_), cell_error / 8);
            arl_ = extrapolated;
            coarse = fine;
            this->cells_ = cells;
        }
    }

    double arl() const override { return arl_; }
    double error() const override { return error_; }

    double steady_state_arl() const override {
        if (arl_ == infinity<double>) return arl_;
        return extrapolate(this->problem_.steady_state_arl(this->cells_ / 2),
                           this->problem_.steady_state_arl(this->cells_), this->cells_);
    }

private:
    static constexpr double aim = 2e-4;
    static constexpr double promise = 1e-3;

    /// Richardson's extrapolation of log ARL, whose error is nearer to a multiple of 1 / cells^2
    /// than the ARL's.
    static double extrapolate(double coarse, double fine, index cells) {
        const index coarse_cells = cells / 2;
        const double ratio = static_cast<double>(cells) / static_cast<double>(coarse_cells);
        return max_of(1.0, fine * std::pow(fine / coarse, 1 / (ratio * ratio - 1)));
    }

    double arl_ = infinity<double>;
    double error_ = 0;
};

/// Follows an equal mixture of run lengths.
class mixture_walker final : public walker {
public:
    void add(std::unique_ptr<walker> path) { parts_.push_back({std::move(path), {}, 1}); }

    step_odds step() override {
        double before = 0;
        double signal = 0;
        double stay = 0;
        for (auto& part : parts_) {
            if (!part.odds.settled) part.odds = part.path->step();
            before += part.share;
            signal += part.share * part.odds.signal;
            stay += part.share *= part.odds.stay;
        }
        if (stay == 0) return {1, 0, true};
        auto odds = step_odds::from(signal / before, stay / before);
        odds.settled = true;
        for (auto& part : parts_) {
            part.share /= stay;
            odds.settled &=
                part.share < 1e-16 || (part.odds.settled && part.odds.close_to(odds, 1e-9));
        }
        return odds;
    }

private:
    struct component {
        std::unique_ptr<walker> path;
        step_odds odds;
        double share;
    };
    std::vector<component> parts_;
};

/// Steiner (1998), Appendix A: g - 1 points spaced (UCL - LCL) / g, to the nearest of which each
/// move is rounded, averaged over g = 100, 110, ..., 150. Those points are the midpoints of g - 1
/// cells between limits narrower by a share 1 / g.
class averaged_rounding_solver final : public solver {
public:
    explicit averaged_rounding_solver(const markov_problem& problem) {
        for (index g = 100; g <= 150; g += 10) {
            auto narrower = problem;
            narrower.statistic.limit *= 1 - 1 / static_cast<double>(g);
            chains_.emplace_back(std::move(narrower), g - 1, true);
        }
    }

    double arl() const override {
        return average([](const auto& chain) { return chain.arl(); });
    }

    /// The chains' largest distance from their average.
    double error() const override {
        const double centre = arl();
        double spread = 0;
        for (const auto& chain : chains_)
            if (const double own = chain.arl(); own != centre)
                spread = max_of(spread, std::abs(own - centre));
        return spread;
    }

    double steady_state_arl() const override {
        return average([](const auto& chain) { return chain.steady_state_arl(); });
    }

    double sdrl() const override {
        return std::sqrt(average([](const auto& chain) { return std::pow(chain.sdrl(), 2.0); }));
    }

    std::unique_ptr<walker> walk() const override {
        auto mixture = std::make_unique<mixture_walker>();
        for (const auto& chain : chains_) mixture->add(chain.walk());
        return mixture;
    }

private:
    template <std::invocable<const markov_solver&> Measure>
    double average(Measure measure) const {
        double sum = 0;
        for (const auto& chain : chains_) sum += measure(chain);
        return sum / static_cast<double>(chains_.size());
    }

    std::vector<markov_solver> chains_;
};

inline markov_problem problem_of(const recursion& r, const normal_shift& law) {
    return {r, normal_tails(checked_shift("run_length", law)), normal_tails({})};
}

inline markov_problem problem_of(const recursion& r, const continuous_law& law) {
    const auto tails = [](const continuous_law& of) {
        return tail_law{[of](double x, bool upper) { return of.tail(x, upper); },
                        static_cast<double>(of.shift().mean)};
    };
    return {r, tails(law), tails(law.shifted({}))};
}

inline markov_problem problem_of(const recursion& r, const discrete_law& law) {
    return {r, discrete_tails(standardised(law.outcomes(), law)),
            discrete_tails(standardised(law.in_control_outcomes(), law))};
}

template <std::copyable Law>
run_length_distribution markov_run_length(const chart& c, const Law& law, std::size_t states) {
    const auto r = checked_recursion("run_length", c);
    require(states >= 1 && states <= most_states, "run_length", "states", states,
            "be between 1 and 4001");
    return distribution_of(markov_solver(problem_of(r, law), static_cast<index>(states),
                                         !std::same_as<Law, normal_shift>));
}

}  // namespace ewmachart::detail
