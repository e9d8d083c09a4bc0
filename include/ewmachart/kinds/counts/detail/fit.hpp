// The limits of a chart of counts.
//
// The ARL falls as the true rate moves either way from the estimate. So limits that give the ARL at
// the two ends of an interval of plausible rates give it for all between.
#pragma once

#include <ewmachart/kinds/counts/detail/solver.hpp>
#include <ewmachart/kinds/detail/traits.hpp>

namespace ewmachart::detail {

/// The least favourable process that the limit on a side, 1 or -1, must allow for, if that side
/// takes `share` of the risk.
using worst_case_of = std::function<count_process(double side, double share)>;

class count_designer {
    // A limit is of use only if it lies inside the possible rates by a share of the way to their
    // end.
    /// A sole limit may come all but to the end: the alternative is no chart.
    static constexpr double sole_margin = 0.002;
    /// With varying denominators it may lie beyond the end at a typical period, since larger
    /// periods bring it back inside.
    static constexpr double varying_sole_margin = -0.3;
    /// One of two limits that is closer than this would hardly ever signal, and is dropped.
    static constexpr double pair_margin = 0.03;
    /// An end this many times as far as the normal approximation's limit needs no ARL to confirm
    /// it.
    static constexpr double surely_inside = 4;
    /// The share of the risk for a limit whose partner was dropped. The rest covers the baselines,
    /// with a few more events, that would have kept both.
    static constexpr double lone_risk_share = 2.0 / 3;

    /// The lattice's ARL is good to about 0.1%, so a search may stop this far above its target.
    static constexpr double arl_slack = 4e-3;
    /// This relative tolerance is what ends a search at a jump.
    static constexpr double limit_tolerance = 1e-4;
    /// Two limits aim this far above the ARL, so that the searches' slack cannot leave them short.
    static constexpr double aim = 1.005;
    /// They are accepted once neither side's ARL is longer than this multiple of the target.
    static constexpr double close_enough = 1.02;
    /// Iteration may circle a jump in the ARL. After these rounds each limit gets just under half
    /// of the false alarms, which is always enough, and as many rounds again improve on that.
    static constexpr int free_rounds = 4;
    static constexpr double safe_multiple = 2.01;
    /// No step asks one limit for a longer ARL than this multiple, which is beyond the safe one.
    static constexpr double longest_multiple = 2.5;

public:
    count_designer(count_problem problem, double arl, worst_case_of worst_case)
        : problem_(std::move(problem)), arl_(arl), worst_case_(std::move(worst_case)) {}

    /// Sets each L in the kind. The chart's own is the upper one, if there is one.
    count_problem designed() {
        counted& kind = problem_.kind;
        kind.lower_limit = kind.upper_limit = infinity<double>;
        if (problem_.c.sides != sidedness::two) {
            const double side = problem_.c.sides == sidedness::upper ? 1 : -1;

            if (!can_signal(side, worst_case_(side, 1), arl_,
                            problem_.needs_plane() ? varying_sole_margin : sole_margin))
                too_rare();
            solve(side, worst_case_(side, 1), arl_);
        } else {
            const bool lower = can_signal(-1, worst_case_(-1, 0.5), 2 * arl_, pair_margin);
            const bool upper = can_signal(1, worst_case_(1, 0.5), 2 * arl_, pair_margin);
            if (!lower && !upper) too_rare();

            if (lower != upper)
                solve(upper ? 1 : -1, worst_case_(upper ? 1 : -1, lone_risk_share), arl_);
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

    double arl_of_one(double side, double limit, const count_process& actual) const {
        count_problem alone = problem_;
        alone.kind.lower_limit = side > 0 ? infinity<double> : limit;
        alone.kind.upper_limit = side > 0 ? limit : infinity<double>;
        return count_arl(alone, actual);
    }

    /// Whether a limit on this side can reach the ARL and still lie `margin` inside the possible
    /// rates.
    bool can_signal(double side, const count_process& actual, double arl, double margin) const {
        const double widest = problem_.limit_at_end(side) * (1 - margin);
        return widest > surely_inside * rough_limit(side, actual, arl) ||
               arl_of_one(side, widest, actual) >= arl;
    }

    /// How far that process's rate lies from the chart's, in the statistic's standard deviations.
    double shift_to(const count_process& actual) const {
        const counted& kind = problem_.kind;
        return (actual.rate - kind.rate) * typical_denominator(kind) / count_sd(kind) /
               statistic_sd(problem_.c.lambda);
    }

    /// The limit by the normal approximation, as a first guess.
    double rough_limit(double side, const count_process& actual, double arl) const {
        constexpr double narrowest = 0.2;  // keeps the guess positive when the ARL is tiny
        const counted& kind = problem_.kind;
        const double typical = typical_denominator(kind);
        const double sd =
            std::sqrt(actual.inflation * unit_variance(kind.per, actual.rate) * typical) /
            count_sd(kind);
        return max_of(sd * guess_limit(problem_.c.lambda, arl / 2).x + side * shift_to(actual),
                      narrowest);
    }

    /// Returns the ARL that this limit alone attains. `present` is that of the limit so far, if
    /// there is one.
    double solve(double side, const count_process& actual, double arl, double present = 0) {
        double& limit = side > 0 ? problem_.kind.upper_limit : problem_.kind.lower_limit;
        constexpr double farthest_start = 0.9;  // of the way to the end, where the ARL is infinite
        // A limit right on a jump leaves ties to rounding.
        constexpr double off_the_jump = 1 + 1e-7;
        double attained = infinity<double>;
        const auto arl_at = [&](double trial) {
            const double found = trial == limit ? present : arl_of_one(side, trial, actual);
            if (found >= arl) attained = found;
            return found;
        };
        const double guess = is_finite(limit)
                                 ? limit
                                 : min_of(rough_limit(side, actual, arl),
                                          farthest_start * problem_.limit_at_end(side));

        limit = reaching_limit(problem_.c, max_of(arl, 1.01), arl_at, arl_slack, limit_tolerance,
                               guess) *
                off_the_jump;
        return attained;
    }

    /// About how many false alarms the other limit adds to each of a limit's own.
    double other_share(const std::array<count_process, 2>& worst_case) const {
        const double apart = shift_to(worst_case[1]) - shift_to(worst_case[0]);
        const double usual = guess_limit(problem_.c.lambda, arl_).x;
        return std::exp(-max_of(apart, 0.0) * (usual + apart / 2));
    }

    /// Solves for each limit in turn. At its own worst case, each gets the false alarms that the
    /// other limit leaves there.
    void solve_both() {
        const std::array worst_case{worst_case_(-1, 0.5), worst_case_(1, 0.5)};
        std::array<double, 2> own{};
        own.fill(aim * arl_ * (1 + other_share(worst_case)));
        std::array<double, 2> alone{};
        std::optional<counted> enough;
        for (int round = 0; round <= 2 * free_rounds; ++round) {
            if (round == free_rounds) own.fill(safe_multiple * arl_);
            alone = {solve(-1, worst_case[0], own[0], alone[0]),
                     solve(1, worst_case[1], own[1], alone[1])};
            const std::array both{count_arl(problem_, worst_case[0]),
                                  count_arl(problem_, worst_case[1])};
            const double least = min_of(both[0], both[1]);
            if (least >= arl_) enough = problem_.kind;
            if (enough && (round == free_rounds - 1 || round >= 2 * free_rounds - 1 ||
                           (least >= arl_ && max_of(both[0], both[1]) < close_enough * arl_)))
                break;
            for (std::size_t k = 0; k < 2; ++k)
                own[k] = 1 / max_of(1 / (aim * arl_) - 1 / both[k] + 1 / alone[k],
                                    1 / (longest_multiple * arl_));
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
    worst_case_of worst_case_;
};

/// The process whose rate lies `shift` standard errors from the chart's, on a log or logit scale,
/// and whose standard deviation is `sd_ratio` times the chart's.
inline count_process moved_process(const counted& kind, double shift, double sd_ratio,
                                   double growth) {
    const double move = std::exp(shift * count_sd(kind) /
                                 (typical_denominator(kind) * unit_variance(kind.per, kind.rate)));
    return {kind.rate * move / (kind.per == denominator::trials ? 1 + kind.rate * (move - 1) : 1),
            max_of(std::pow(kind.dispersion * sd_ratio, 2), 1.0), growth};
}

/// The worst case when both the rate and the dispersion are estimated, so that no one interval of
/// rates serves. Normal batch means whose mean and variance are as uncertain have an exact
/// guaranteed limit. The worst case is a shift and an sd ratio under which that limit just gives
/// the ARL.
inline worst_case_of overdispersed_worst_case(const count_problem& problem, const guaranteed& goal,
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
        // Two equal, independent errors make up the quantile, so each takes about 1 / sqrt(2) of
        // it.
        constexpr double mean_part = 0.7;
        const double shift =
            max_of(mean_part * normal_tail_inverse(share * goal.risk), 0.0) * errors.mean_sd();
        work_meter meter;
        const double ratio =
            limit / solve_limit("fit", c, {shift}, goal.bound() - 1, {limit, 1}, 1e-6, meter).x;
        return moved_process(problem.kind, side * shift * ratio, ratio, growth);
    };
}

/// Designs a chart of counts. `baseline` is needed only for a guarantee.
inline control_chart count_chart(const chart& c, const criterion& goal, const counted& kind,
                                 const count_baseline* baseline, bool overdispersed) {
    count_problem problem{c, kind};
    const bool given = std::holds_alternative<given_limit>(goal);
    check("fit", given ? c : with_limit(c, 3), kind);
    const design_record record = record_of(goal);
    require(given || record.bound() <= 1e7, "fit", "arl", record.bound(),
            "be at most 1e7 for counts");
    if (!given) check_target("fit", "arl", record.bound());
    worst_case_of worst_case = [&](double, double) { return problem.process_at(kind.rate); };
    if (const auto* sure = std::get_if<guaranteed>(&goal)) {
        worst_case = [&, sure](double side, double share) {
            return count_process{
                baseline->rate_quantile(side > 0 ? 1 - share * sure->risk : share * sure->risk)};
        };
        if (overdispersed) worst_case = overdispersed_worst_case(problem, *sure, *baseline);
    }
    if (!given) problem = count_designer(problem, record.bound(), worst_case).designed();
    const process plotted{kind.rate, count_sd(kind) / typical_denominator(kind)};
    return {problem.c, plotted, {plotted, problem.kind}, record};
}

inline control_chart fit_kind(const subgroups& data, const counts& asked, const recipe& how) {
    const chart& c = how.charts.mean;
    const criterion& goal = how.goal;
    const count_baseline baseline(data, asked.per);
    bool overdispersed = how.options.estimator.model == variation::batch;
    if (asked.rate) {
        if (overdispersed)
            fail("fit",
                 "variation between periods is estimated with the rate, so that must not be given");
        const auto* sure = std::get_if<guaranteed>(&goal);
        return count_chart(c, sure != nullptr ? criterion(known{sure->bound()}) : goal,
                           counted{asked.per, *asked.rate, baseline.denominators()}, nullptr,
                           false);
    }
    counted kind{asked.per, baseline.rate(), baseline.denominators()};
    constexpr std::size_t fewest_periods = 8;
    require(!overdispersed || baseline.all().rows >= fewest_periods, "fit", "the number of periods",
            baseline.all().rows, "be at least 8 for the variation between them to be estimated");
    // Variation that a strict test would miss still voids the guarantee, so weak evidence is
    // enough.
    constexpr double overdispersion_level = 0.4;
    std::string reason;
    double correlated = 1;
    if (asked.adapts && !overdispersed && !std::holds_alternative<given_limit>(goal)) {
        // What a regression leaves holds its errors too, which neighbouring periods share.
        overdispersed =
            baseline.all().rows >= fewest_periods &&
            (how.regression || baseline.overdispersion().p_value < overdispersion_level);

        if (overdispersed && how.regression) correlated = baseline.correlation_factor(c.lambda);
        reason = overdispersed ? "the periods may vary more than counting explains"
                               : "counting explains how much the periods vary";
    }
    if (overdispersed) kind.dispersion = std::sqrt(correlated * max_of(baseline.inflation(), 1.0));
    control_chart fitted = count_chart(c, goal, kind, &baseline, overdispersed);
    fitted.baseline = record_of({baseline.all().rows, 1}, data.count());
    fitted.baseline->estimator.model = overdispersed ? variation::batch : variation::within;
    fitted.model.fallback = reason;
    fitted.baseline->maximum_likelihood = true;
    fitted.warnings = baseline.concerns(c, overdispersed);
    if (correlated > 1)
        std::erase_if(fitted.warnings, [](const baseline_warning& one) {
            return one.kind == concern::autocorrelation;
        });
    return fitted;
}

inline control_chart design_kind(const counts& asked, const recipe& how,
                                 const given_process& given) {
    if (!asked.rate || given.subgroups > 0)
        fail("design", "without data, counts need a rate that is known exactly");
    const double each = asked.per == denominator::none ? 1 : static_cast<double>(given.size);
    return count_chart(how.charts.mean, how.goal, {asked.per, *asked.rate, {each}}, nullptr, false);
}

}  // namespace ewmachart::detail
