// The limits of a chart of counts.
//
// The ARL falls as the true rate moves either way from the estimate. So limits that give the ARL at
// the two ends of an interval of plausible rates give it for all between.
#pragma once

#include <ewmachart/design/design.hpp>
#include <ewmachart/design/detail/reaching_limit.hpp>
#include <ewmachart/phase1/detail/count_baseline.hpp>
#include <ewmachart/run_length/detail/count_solver.hpp>

#include <algorithm>
#include <array>
#include <functional>
#include <optional>

namespace ewmachart::detail {

/// The truth that the limit on a side, 1 or -1, must allow for, with `share` of the risk.
using count_truths = std::function<count_truth(double side, double share)>;

class count_designer {
public:
    count_designer(count_problem problem, double arl, count_truths truths)
        : problem_(std::move(problem)), arl_(arl), truths_(std::move(truths)) {}

    /// Sets each L in the kind. The chart's own is the upper one, if there is one.
    count_problem designed() {
        counted& kind = problem_.kind;
        kind.lower_limit = kind.upper_limit = infinity<double>;
        if (problem_.c.sides != sidedness::two) {
            const double side = problem_.c.sides == sidedness::upper ? 1 : -1;
            // After larger periods than usual a limit comes back from the end of the rates.
            if (!can_signal(side, truths_(side, 1), arl_, problem_.needs_plane() ? -0.3 : 0.002))
                too_rare();
            solve(side, truths_(side, 1), arl_);
        } else {
            const bool lower = can_signal(-1, truths_(-1, 0.5), 2 * arl_, 0.03);
            const bool upper = can_signal(1, truths_(1, 0.5), 2 * arl_, 0.03);
            if (!lower && !upper) too_rare();
            // A luckier baseline would have had the other limit too, so some risk is kept for it.
            if (lower != upper) solve(upper ? 1 : -1, truths_(upper ? 1 : -1, 2.0 / 3), arl_);
            if (lower && upper) solve_both();
        }
        problem_.c.limit = is_finite(kind.upper_limit) ? std::exchange(kind.upper_limit, 0)
                                                       : std::exchange(kind.lower_limit, 0);
        if (problem_.c.sides != sidedness::two) kind.lower_limit = kind.upper_limit = 0;
        return problem_;
    }

private:
    [[noreturn]] void too_rare() const {
        fail("fit",
             "at lambda " + text(problem_.c.lambda) +
                 " these counts are too small for such a limit: it would lie at the end of the "
                 "possible rates, where no run of periods could cross it. Use a smaller lambda, or "
                 "longer periods");
    }

    double arl_of_one(double side, double limit, const count_truth& truth) const {
        count_problem alone = problem_;
        alone.kind.lower_limit = side > 0 ? infinity<double> : limit;
        alone.kind.upper_limit = side > 0 ? limit : infinity<double>;
        return count_arl(alone, truth);
    }

    /// Whether a limit is wide enough while it is still `margin` of the way from the end of the
    /// rates.
    bool can_signal(double side, const count_truth& truth, double arl, double margin) const {
        const double widest = problem_.limit_at_end(side) * (1 - margin);
        return widest > 4 * rough_limit(side, truth, arl) || arl_of_one(side, widest, truth) >= arl;
    }

    /// In the statistic's standard deviations.
    double shift_to(const count_truth& truth) const {
        const counted& kind = problem_.kind;
        return (truth.rate - kind.rate) * typical_denominator(kind) / count_sd(kind) /
               statistic_sd(problem_.c.lambda);
    }

    double rough_limit(double side, const count_truth& truth, double arl) const {
        const counted& kind = problem_.kind;
        const double typical = typical_denominator(kind);
        const double sd =
            std::sqrt(truth.inflation * unit_variance(kind.per, truth.rate) * typical) /
            count_sd(kind);
        return max_of(sd * guess_limit(problem_.c.lambda, arl / 2).x + side * shift_to(truth), 0.2);
    }

    /// Returns the ARL that this limit alone attains. `present` is that of the limit so far, if
    /// there is one.
    double solve(double side, const count_truth& truth, double arl, double present = 0) {
        double& limit = side > 0 ? problem_.kind.upper_limit : problem_.kind.lower_limit;
        double attained = infinity<double>;
        const auto arl_at = [&](double trial) {
            const double found = trial == limit ? present : arl_of_one(side, trial, truth);
            if (found >= arl) attained = found;
            return found;
        };
        const double guess = is_finite(limit) ? limit
                                              : min_of(rough_limit(side, truth, arl),
                                                       0.9 * problem_.limit_at_end(side));
        // A limit right on a jump would leave its ties to rounding.
        limit = reaching_limit<double>(problem_.c, max_of(arl, 1.01), arl_at, 4e-3, 1e-4, guess) *
                (1 + 1e-7);
        return attained;
    }

    /// About how many false alarms the other limit adds to each of a limit's own.
    double other_share(const std::array<count_truth, 2>& truths) const {
        const double apart = shift_to(truths[1]) - shift_to(truths[0]);
        const double usual = guess_limit(problem_.c.lambda, arl_).x;
        return std::exp(-max_of(apart, 0.0) * (usual + apart / 2));
    }

    /// At its own truth, each limit gets the false alarms that the other leaves.
    void solve_both() {
        const std::array truths{truths_(-1, 0.5), truths_(1, 0.5)};
        std::array<double, 2> own{};
        own.fill(1.005 * arl_ * (1 + other_share(truths)));
        std::array<double, 2> alone{};
        std::optional<counted> enough;
        for (int round = 0; round < 9; ++round) {
            // Steps may circle a jump in the ARL. Half of the false alarms each is a safe way out.
            if (round == 4) own.fill(2.01 * arl_);
            alone = {solve(-1, truths[0], own[0], alone[0]), solve(1, truths[1], own[1], alone[1])};
            const std::array both{count_arl(problem_, truths[0]), count_arl(problem_, truths[1])};
            const double least = min_of(both[0], both[1]);
            if (least >= arl_) enough = problem_.kind;
            if (enough && (round == 3 || round >= 7 ||
                           (least >= arl_ && max_of(both[0], both[1]) < 1.02 * arl_)))
                break;
            for (std::size_t k = 0; k < 2; ++k)
                own[k] =
                    1 / max_of(1 / (1.005 * arl_) - 1 / both[k] + 1 / alone[k], 1 / (2.5 * arl_));
            // Where each limit's signals crowd out the other's, those steps overshoot by half.
            for (std::size_t k = 0; k < 2; ++k) {
                const double coupling = std::clamp(1 - both[k] / alone[k], 0.0, 0.5);
                if (is_finite(alone[k]))
                    own[k] = std::pow(own[k], 1 - coupling) * std::pow(alone[k], coupling);
            }
        }
        if (!enough) fail("fit", "the search for the two limits did not converge");
        problem_.kind = *enough;
    }

    count_problem problem_;
    double arl_;
    count_truths truths_;
};

/// Two unknowns leave no one interval. Batch means with as uncertain a mean and variance need a
/// limit that is known; the truth is one under which that limit just gives the ARL.
inline count_truths overdispersed_truths(const count_problem& problem, const guaranteed& goal,
                                         const count_baseline& baseline) {
    const double growth = baseline.growth();
    const chi_square_errors errors{static_cast<double>(baseline.all().rows),
                                   baseline.inflation_df(growth)};
    return [problem, goal, errors, growth](double side, double share) {
        chart c = problem.c;
        c.limits = limit_shape::asymptotic;
        if (share > 0.5) c.sides = sidedness::upper;
        const guaranteed own{goal.bound(), share > 0.5 ? share * goal.risk : goal.risk};
        const double limit = design(c, own, baseline_law(errors)).chart.limit;
        const double shift =
            max_of(0.7 * normal_tail_inverse(share * goal.risk), 0.0) * errors.mean_sd();
        work_meter meter;
        const double ratio =
            limit /
            solve_limit<double>("fit", c, {shift}, goal.bound() - 1, {limit, 1}, 1e-6, meter).x;
        const counted& kind = problem.kind;
        const double move =
            std::exp(side * shift * ratio * count_sd(kind) /
                     (typical_denominator(kind) * unit_variance(kind.per, kind.rate)));
        return count_truth{
            kind.rate * move / (kind.per == denominator::trials ? 1 + kind.rate * (move - 1) : 1),
            max_of(std::pow(kind.dispersion * ratio, 2), 1.0), growth};
    };
}

}  // namespace ewmachart::detail
