// Run lengths by the Markov chain: at a given state count, refined, or averaged as Steiner does.
#pragma once

#include <ewmachart/detail/normal.hpp>
#include <ewmachart/model/normal_shift.hpp>
#include <ewmachart/run_length/detail/chain.hpp>
#include <ewmachart/run_length/detail/markov_builder.hpp>
#include <ewmachart/run_length/detail/solver.hpp>

#include <memory>
#include <vector>

namespace ewmachart::detail {

template <std::floating_point W>
tail_law<W> normal_tails(const basic_normal_shift<W>& law) {
    return {[law](W x, bool upper) {
                const W z = (x - law.mean) / law.sd_ratio;
                return normal_tail(upper ? z : -z);
            },
            law.mean};
}

template <std::floating_point W>
struct markov_problem {
    recursion<W> statistic;
    tail_law<W> actual;
    tail_law<W> in_control;

    W arl(index cells) const {
        return 1 + excess_arl(markov_builder<W>(statistic, actual, cells), statistic);
    }

    W steady_state_arl(index cells) const {
        const auto r = statistic.settled();
        chain_walker<W, markov_builder<W>> before(r, in_control, cells);
        settle(before);
        return time_to_signal(markov_builder<W>(r, actual, cells), r.limit, before.masses());
    }

    /// The statistic is a weighted mean of values and its start, so only values beyond the limit
    /// can take it there. A run that outlasts varying limits may then last for ever.
    bool limit_out_of_reach() const {
        const auto& r = statistic;
        return actual.tail(r.sign * r.limit, r.sign > 0) == 0 &&
               (r.held || actual.tail(-r.limit, false) == 0);
    }
};

template <std::floating_point W>
class markov_solver : public solver<W> {
public:
    markov_solver(markov_problem<W> problem, index cells, bool bounded_law)
        : problem_(std::move(problem)), cells_(cells), bounded_law_(bounded_law) {}

    W arl() const override { return problem_.arl(cells_); }

    /// The error falls as 1 / cells^2, so twice the cells remove three quarters of it.
    W error() const override {
        const bool room = 2 * cells_ < most_states;
        const W own = arl();
        const W other = problem_.arl(room ? 2 * cells_ + 1 : cells_ / 2);
        return own == other ? 0 : std::abs(other - own) * (room ? 4 : 1) / 3;
    }

    W steady_state_arl() const override { return problem_.steady_state_arl(cells_); }

    std::unique_ptr<walker<W>> walk() const override {
        return std::make_unique<chain_walker<W, markov_builder<W>>>(problem_.statistic,
                                                                    problem_.actual, cells_);
    }

    bool may_never_signal() const override { return bounded_law_; }

protected:
    markov_problem<W> problem_;
    index cells_;
    bool bounded_law_;
};

/// Doubles the cells until two Richardson extrapolations of the ARL agree.
template <std::floating_point W>
class refined_markov_solver final : public markov_solver<W> {
public:
    refined_markov_solver(markov_problem<W> problem, W sd_ratio)
        : markov_solver<W>(std::move(problem), 0, true) {
        const W span = this->problem_.statistic.half_span(sd_ratio);
        if (!(span <= 120))
            fail("run_length", "the limits lie " + text(2 * span) +
                                   " steps of the statistic apart; the Markov chain resolves 240: "
                                   "use a larger lambda or sd ratio, or a smaller limit");
        // The first chain must resolve one step for its refinements to extrapolate.
        constexpr W fewest_cells = 24, cells_a_step = 2;
        this->cells_ = static_cast<index>(max_of(fewest_cells, cells_a_step * 2 * span)) | 1;
        if (this->problem_.limit_out_of_reach()) return;

        W coarse = this->problem_.arl(this->cells_);
        error_ = infinity<W>;
        for (W cell_error = error_;
             !(error_ <= aim * arl_ && cell_error <= promise * arl_) || arl_ == infinity<W>;) {
            if (2 * this->cells_ >= most_states) {
                if (error_ <= promise * arl_ && is_finite(arl_)) return;
                fail("run_length", "the Markov chain had not converged at " + text(this->cells_) +
                                       " states: ARL " + text(arl_) + ", error " + text(error_));
            }
            const index cells = 2 * this->cells_ + 1;
            const W fine = this->problem_.arl(cells);
            const W extrapolated = extrapolate(coarse, fine, cells);
            cell_error = std::abs(extrapolated - fine);
            // Two extrapolations can agree by chance where the density has a jump or a kink.
            error_ = max_of(std::abs(extrapolated - arl_), cell_error / 8);
            arl_ = extrapolated;
            coarse = fine;
            this->cells_ = cells;
        }
    }

    W arl() const override { return arl_; }
    W error() const override { return error_; }

    W steady_state_arl() const override {
        if (arl_ == infinity<W>) return arl_;
        return extrapolate(this->problem_.steady_state_arl(this->cells_ / 2),
                           this->problem_.steady_state_arl(this->cells_), this->cells_);
    }

private:
    static constexpr W aim = W(2e-4);
    static constexpr W promise = W(1e-3);

    /// Richardson's extrapolation of log ARL, whose error is nearer to a multiple of 1 / cells^2
    /// than the ARL's.
    static W extrapolate(W coarse, W fine, index cells) {
        const index coarse_cells = cells / 2;
        const W ratio = static_cast<W>(cells) / static_cast<W>(coarse_cells);
        return max_of(W(1), fine * std::pow(fine / coarse, 1 / (ratio * ratio - 1)));
    }

    W arl_ = infinity<W>;
    W error_ = 0;
};

/// Follows an equal mixture of run lengths.
template <std::floating_point W>
class mixture_walker final : public walker<W> {
public:
    void add(std::unique_ptr<walker<W>> path) { parts_.push_back({std::move(path), {}, 1}); }

    step_odds<W> step() override {
        W before = 0;
        W signal = 0;
        W stay = 0;
        for (auto& part : parts_) {
            if (!part.odds.settled) part.odds = part.path->step();
            before += part.share;
            signal += part.share * part.odds.signal;
            stay += part.share *= part.odds.stay;
        }
        if (stay == 0) return {1, 0, true};
        auto odds = step_odds<W>::from(signal / before, stay / before);
        odds.settled = true;
        for (auto& part : parts_) {
            part.share /= stay;
            odds.settled &=
                part.share < W(1e-16) || (part.odds.settled && part.odds.close_to(odds, W(1e-9)));
        }
        return odds;
    }

private:
    struct component {
        std::unique_ptr<walker<W>> path;
        step_odds<W> odds;
        W share;
    };
    std::vector<component> parts_;
};

/// Steiner (1998), Appendix A: g - 1 points spaced (UCL - LCL) / g, to the nearest of which each
/// move is rounded, averaged over g = 100, 110, ..., 150. Those points are the midpoints of g - 1
/// cells between limits narrower by a share 1 / g.
template <std::floating_point W>
class averaged_rounding_solver final : public solver<W> {
public:
    explicit averaged_rounding_solver(const markov_problem<W>& problem) {
        for (index g = 100; g <= 150; g += 10) {
            auto narrower = problem;
            narrower.statistic.limit *= 1 - 1 / static_cast<W>(g);
            chains_.emplace_back(std::move(narrower), g - 1, true);
        }
    }

    W arl() const override {
        return average([](const auto& chain) { return chain.arl(); });
    }

    /// The chains' largest distance from their average.
    W error() const override {
        const W centre = arl();
        W spread = 0;
        for (const auto& chain : chains_)
            if (const W own = chain.arl(); own != centre)
                spread = max_of(spread, std::abs(own - centre));
        return spread;
    }

    W steady_state_arl() const override {
        return average([](const auto& chain) { return chain.steady_state_arl(); });
    }

    W sdrl() const override {
        return std::sqrt(average([](const auto& chain) { return std::pow(chain.sdrl(), W(2)); }));
    }

    std::unique_ptr<walker<W>> walk() const override {
        auto mixture = std::make_unique<mixture_walker<W>>();
        for (const auto& chain : chains_) mixture->add(chain.walk());
        return mixture;
    }

private:
    template <std::invocable<const markov_solver<W>&> Measure>
    W average(Measure measure) const {
        W sum = 0;
        for (const auto& chain : chains_) sum += measure(chain);
        return sum / static_cast<W>(chains_.size());
    }

    std::vector<markov_solver<W>> chains_;
};

}  // namespace ewmachart::detail
