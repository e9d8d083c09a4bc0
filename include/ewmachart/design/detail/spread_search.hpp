// The searches for the limits of a chart of the spread of normal values, or a pair.
#pragma once

#include <ewmachart/design/design.hpp>
#include <ewmachart/design/detail/spread_carl.hpp>

namespace ewmachart::detail {

/// A criterion, with the law of the baseline's errors. The law is null for `known`.
class spread_goal {
public:
    spread_goal(const criterion& goal, const baseline_law* law) : goal_(goal), law_(law) {}

    double arl() const { return record_of(goal_).bound(); }

    spread_goal with_arl(double arl) const {
        const design_record wanted = record_of(goal_);
        return {criterion_of({wanted.criterion, arl, wanted.risk}), law_};
    }

    /// Rises with the limits, and is zero where they meet the criterion: a difference of log ARLs,
    /// or of log odds. `last` carries first guesses from one trial to the next.
    double surplus(const chart_pair& c, ratio_intervals& last) const {
        if (is_known()) return std::log(spread_excess(c, {}, 100 * arl()) / (arl() - 1));
        if (const auto* sure = std::get_if<guaranteed>(&goal_)) {
            const spread_odds found({c, {}}, *law_, arl() - 1, std::move(last));
            last = found.intervals();
            return found.odds().log_odds() - std::log(1 / sure->risk - 1);
        }
        try {
            return std::log(spread_carl({c, {}}, *law_).mean() / arl());
        } catch (const std::domain_error&) {
            return infinity<double>;  // too near to divergence: the result is checked
        }
    }

    /// About how fast the surplus rises with the logarithm of the ARL.
    double steepness() const {
        if (!std::holds_alternative<guaranteed>(goal_)) return 1;
        // Fitted to the usual charts. Only the search's first step depends on it.
        constexpr double per_log_arl = 2.1;
        return 1 / (per_log_arl * std::log1p(arl()) * outline_of(*law_).log_sigma_sd());
    }

    /// About the lowest sigma ratio that the limits must allow for.
    double low_ratio() const {
        const auto* sure = std::get_if<guaranteed>(&goal_);
        return sure == nullptr
                   ? 1
                   : std::exp(-normal_tail_inverse(sure->risk) * outline_of(*law_).log_sigma_sd());
    }

    /// The Monte Carlo errors of the surplus, and of the coverage or of E[CARL].
    std::pair<double, double> errors(const chart_pair& c) const {
        if (is_known() || !law_->is_simulated()) return {0, 0};
        const auto* sure = std::get_if<guaranteed>(&goal_);
        if (sure == nullptr) {
            const double error = spread_carl({c, {}}, *law_).mean_error();
            return {error / arl(), error};
        }
        require_draws("design", law_->draws().size(), sure->risk);
        const double variance = sure->risk * (1 - sure->risk);
        const double error =
            std::hypot(std::sqrt(variance / static_cast<double>(law_->draws().size())),
                       normal_density(normal_tail_inverse(sure->risk)) *
                           simulated_part(*law_).common_error / outline_of(*law_).log_sigma_sd());
        return {error / variance, error};
    }

    design_result for_mean(const chart& c) const {
        return is_known() ? design(c, std::get<known>(goal_)) : design(c, goal_, *law_);
    }

    bool is_known() const { return std::holds_alternative<known>(goal_); }
    bool is_average() const { return std::holds_alternative<average>(goal_); }

private:
    criterion goal_;
    const baseline_law* law_;
};

/// Gives a chart of the spread for any positive width, so that a search need not mind that a lower
/// limit must stay above zero. The width is about L.
class spread_family {
public:
    explicit spread_family(const spread_chart& form) : form_(form), unit_(spread_unit(form)) {}

    spread_chart operator()(double width) {
        spread_chart c = form_;
        c.limit = c.sides == sidedness::lower ? lower_at(width) : width;
        c.lower_limit = c.sides == sidedness::two ? unbiased_lower(c) : 0;
        return c;
    }

private:
    /// Puts the limit at exp(-width x unit), which is never below zero.
    double lower_at(double width) const {
        // Beyond this, the limit's distance from zero is lost in rounding.
        constexpr double farthest = 25;
        return -std::expm1(-min_of(width * unit_, farthest)) / unit_;
    }

    /// The lower L at which the ARL is longest in control.
    double unbiased_lower(spread_chart c) {
        const double nudge = 1e-3 * unit_;  // the step of a central difference, good to 1e-6
        const auto arl_slope = [&](double width) {
            c.lower_limit = lower_at(width);
            const auto at = [&](double ratio) {
                return spread_excess(c, spread_range::of(c), {0, ratio}, largest_resolved_excess);
            };
            return std::log(at(1 - nudge) / at(1 + nudge)) / (2 * nudge);
        };
        const double scale = std::log1p(c.limit * unit_) / unit_;
        const auto found =
            find_root("design", arl_slope, {last_.x * scale, last_.slope, last_.slope_error}, 1e-7);
        last_ = {found.x / scale, found.slope, rough_slope_error};
        return lower_at(found.x);
    }

    spread_chart form_;
    double unit_;
    // The last lower width, over the upper limit's logarithm. The first guess is a little above 1,
    // since a variance's logarithm is skewed to the left.
    root_estimate last_{1.1, 30};
};

/// The root of a goal's surplus over charts that `at` makes from a number. Returns that number.
template <std::invocable<double> At>
root_estimate meet_goal(const spread_goal& goal, At&& at, root_estimate guess, double tolerance,
                        ratio_intervals& last) {
    double nearest = infinity<double>;
    const auto surplus = [&](double x) {
        const double found = goal.surplus(at(x), last);
        nearest = min_of(nearest, std::abs(found));
        return found;
    };
    const auto root = find_root("design", surplus, guess, tolerance);
    // A search can end at a jump to infinity, far from a root. The mean diverges there, so it must
    // come closer.
    const double near_enough = goal.is_average() ? 0.05 : 1;
    if (!(nearest < near_enough))
        fail("design", "no limit of the spread gives an ARL of " + text(goal.arl()) +
                           (goal.is_known() ? "" : " by this criterion with so short a baseline"));
    return root;
}

/// Designs the spread's limits for one ARL after another, starting each search from the last.
class spread_designer {
public:
    explicit spread_designer(const spread_chart& form) : form_(form), family_(form) {}

    spread_chart operator()(const spread_goal& goal, double tolerance) {
        if (last_.x == 0) last_ = first_guess(goal);
        const auto at = [&](double width) {
            constexpr double zero_width = 1e-4;  // a narrower limit is not resolved
            if (width < zero_width)
                fail("design", "arl = " + text(goal.arl()) +
                                   " is impossible: the chart of the spread runs longer than that "
                                   "even with a limit of zero");
            return as_pair(family_(width));
        };
        last_ = meet_goal(goal, at,
                          {last_.x, last_.slope, goal.is_known() ? 1 : last_.slope_error + 0.1},
                          tolerance, intervals_);
        return family_(last_.x);
    }

    /// The slope of the surplus against L, at the last design.
    double slope() const { return last_.slope; }

private:
    /// The cube root of the statistic is nearly normal.
    root_estimate first_guess(const spread_goal& goal) const {
        const double unit = spread_unit(form_);
        const double normal = guess_limit(form_.lambda, goal.arl() - 1).x * unit;
        const double allowance = -2 * std::log(goal.low_ratio());
        const double width = form_.sides == sidedness::lower
                                 ? normal + allowance
                                 : std::pow(1 + normal / 3, 3.0) * std::exp(allowance) - 1;
        return {max_of(width, normal / 2) / unit,
                goal.steepness() * 6 * unit / max_of(width, normal)};
    }

    spread_chart form_;
    spread_family family_;
    root_estimate last_{0, 0};
    ratio_intervals intervals_;
};

/// The charts whose limits are given, if there are any.
inline std::optional<chart_pair> given_charts(chart_pair c) {
    if (c.shewhart && c.shewhart->limit == 0) c.shewhart.reset();
    if (c.shewhart && !c.mean_given)
        c = {c.mean_charts().back(), c.spread, c.watched, c.spread_share, true, c.spread_given};
    const bool of_spread = c.spread_given && c.watched == watch::both;
    if (!c.mean_given && !of_spread) return std::nullopt;
    c.watched = !of_spread ? watch::mean : c.mean_given ? watch::both : watch::spread;
    return c;
}

/// The range of ARLs that one limit of several can be designed for.
inline constexpr double least_arl = 1.01, most_arl = 1e15;

/// The tolerances of the inner search, for the spread's limit, and of the outer one.
struct pair_tolerance {
    double width;
    double log_arl;
};

/// No search is finer than the errors of the ARLs, and of the integrals over baselines, behind it.
inline pair_tolerance tolerance_for(const chart_pair& c, const spread_goal& goal) {
    constexpr double of_arl = 1e-8;  // only a run length lies behind a known design
    // The integral over baselines is coarser for the spread than for a Shewhart limit.
    constexpr double of_width = 3e-5, with_spread = 1e-4, with_shewhart = 2e-5;
    // A chain in two dimensions has a rough ARL, which a closer inner search keeps from jumping.
    constexpr double beside_rough = 1e-5, of_rough_arl = 2e-4;
    if (conditional_spread{c, {}}.is_rough()) return {beside_rough, of_rough_arl};
    if (goal.is_known()) return {of_arl, of_arl};
    return {of_width, c.watched == watch::both ? with_spread : with_shewhart};
}

/// Each chart meets the criterion by itself at a longer ARL, in the ratio of their shares. The
/// search is for that ARL's logarithm.
inline spread_design<chart_pair> design_both(chart_pair c, const spread_goal& goal) {
    // Given limits must leave this much in log ARL or log odds, or the others would be absurdly
    // wide.
    constexpr double least_room = 0.01;
    ratio_intervals intervals;
    if (const auto given = given_charts(c);
        given && !(goal.surplus(*given, intervals) > least_room))
        fail_given_limit(c);
    intervals.clear();
    if (c.mean_given || c.spread_given) c.spread_share = 0.5;
    const bool with_spread = c.watched == watch::both;
    const double shewhart_share = c.shewhart && c.shewhart->limit == 0 ? c.shewhart->share : 0;
    const double spread_share = with_spread ? c.spread_share * (1 - shewhart_share) : 0;
    const pair_tolerance tolerance = tolerance_for(c, goal);
    spread_designer spread(c.spread);
    const auto at = [&](double log_arl) {
        const auto own = [&](double share) {
            return goal.with_arl(std::clamp(std::exp(log_arl) / share, least_arl, most_arl));
        };
        if (!c.mean_given) c.mean = own(1 - spread_share - shewhart_share).for_mean(c.mean).chart;
        if (with_spread && !c.spread_given) c.spread = spread(own(spread_share), tolerance.width);
        if (shewhart_share > 0)
            c.shewhart->limit = own(shewhart_share).for_mean(c.mean_charts().back()).chart.limit;
        return c;
    };
    // Where the charts' signals overlap little, their known ARLs rise in step to this share, so one
    // trial is enough.
    constexpr double in_step = 0.02;
    const auto root =
        meet_goal(goal, at, {std::log(goal.arl()), goal.steepness(), goal.is_known() ? in_step : 1},
                  tolerance.log_arl, intervals);
    at(root.x);
    const auto [error, criterion_error] = goal.errors(c);
    // Both limits move with the log ARL, at about these rates.
    const double log_error = error / root.slope;
    return {c, goal.arl(), c.mean_given ? 0 : log_error * c.mean.limit / (2 * root.x),
            c.spread_given || !with_spread ? 0 : log_error * goal.steepness() / spread.slope(),
            criterion_error};
}

EWMACHART_API spread_design<chart_pair> design_spread(chart_pair c, const criterion& wanted,
                                                      const baseline_law* law) {
    check_designable("design", c, wanted);
    if (std::holds_alternative<given_limit>(wanted)) return {c};
    const std::optional<baseline_law> usable =
        law != nullptr ? std::optional(integrable(*law)) : std::nullopt;
    const spread_goal goal(wanted, usable ? &*usable : nullptr);
    if (c.watched == watch::both || c.shewhart) return design_both(c, goal);
    if (c.is_single()) {
        const design_result found = goal.for_mean(c.mean);
        c.mean = found.chart;
        return {c, found.arl, found.limit_error, 0, found.criterion_error};
    }
    spread_designer spread(c.spread);
    // The limit is wanted to about the precision of the ARL, or of the guarantee's integral.
    c.spread = spread(goal, goal.is_known() ? 1e-9 : 1e-6);
    const auto [error, criterion_error] = goal.errors(c);
    return {c, goal.arl(), 0, error / spread.slope(), criterion_error};
}

}  // namespace ewmachart::detail
