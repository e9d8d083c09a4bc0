// How one or several limits meet a guarantee, from their rates of false alarms under posterior
// draws.
#pragma once

#include <ewmachart/design/detail/required_limits.hpp>
#include <ewmachart/design/spread.hpp>
#include <ewmachart/run_length/detail/spread_solver.hpp>

namespace ewmachart::detail {

/// A log ratio of rates beyond this stands for infinity, which a quantile could not interpolate.
inline constexpr double hopeless = 50;

/// A limit's rate of false alarms under each draw, as a multiple of the rate allotted to it.
struct draw_rates {
    std::vector<double> multiples;
    double error = 0;  ///< the relative standard error of a factor that they all share
};

/// One of the limits that share a guarantee. Its width is on a scale of its own, on which the log
/// ARL is nearly linear.
struct shared_limit {
    std::function<draw_rates(double width)> rates_at;
    std::function<void(double width, double standard_error)> store;
    double arl;    ///< the ARL that is allotted to it
    double width;  ///< a first guess, unless it is given
    double slope;  ///< of the log ARL against the width, by normal theory
    double risk;   ///< its share of the risk
    bool given;
    bool is_slow = false;  ///< each new width takes many solves
    bool stays = false;    ///< while the others move
    /// The last width that was tried, and its rates. The joint search begins where a limit's own
    /// ended.
    std::optional<double> tried{};
    draw_rates rates{};
};

inline simulated_value exceeded_with(double risk, const std::vector<double>& values) {
    return values.size() == 1 ? simulated_value{values[0]}
                              : sample_quantile("design", values, 1 - risk);
}

/// Under each draw, the limits' total rate over the `room` that is left for it, once each has been
/// widened by enough to add `move` to its log ARL.
inline std::vector<double> overruns_at(std::span<shared_limit> limits, double move,
                                       const std::vector<double>& room) {
    std::vector<double> total(room.size());
    for (shared_limit& limit : limits) {
        const double width = limit.width + (limit.stays ? 0 : move / limit.slope),
                     allotted = 1 / limit.arl;
        if (std::exchange(limit.tried, width) != width) limit.rates = limit.rates_at(width);
        for (std::size_t i = 0; i < total.size(); ++i)
            total[i] += limit.rates.multiples[i] * allotted;
    }
    const double most = std::exp(hopeless);
    for (std::size_t i = 0; i < total.size(); ++i)
        total[i] = room[i] > 0 ? std::clamp(total[i] / room[i], 1 / most, most) : most;
    return total;
}

/// A search ends with the log rate within this of its aim.
inline constexpr double close_rate = 5e-3;
/// The same, where a further search makes up the difference, which then only moves a few false
/// alarms from one chart to another.
inline constexpr double rough_rate = 0.25;

/// Moves the limits together until their total rate overruns its room with the chance `risk`.
/// Returns the overruns there.
inline std::vector<double> move_together(std::span<shared_limit> limits,
                                         const std::vector<double>& room, double risk,
                                         double rate_tolerance = close_rate) {
    constexpr double width_tolerance = 2e-3;  // for where the rate jumps
    // The search is for a positive number, so moves count from where every width would be zero.
    double origin = 0;
    for (const shared_limit& limit : limits) origin = max_of(origin, limit.width * limit.slope);
    std::vector<double> found;
    const auto surplus = [&](double x) {
        std::vector<double> overruns = overruns_at(limits, x - origin, room);
        const double overrun = std::log(exceeded_with(risk, overruns).value);
        if (overrun <= rate_tolerance) found = std::move(overruns);
        return std::abs(overrun) <= rate_tolerance ? 0 : -overrun;
    };
    const double x = find_root("design", surplus, {origin, 1}, width_tolerance, root_kind::rough).x;
    for (shared_limit& limit : limits) limit.width += limit.stays ? 0 : (x - origin) / limit.slope;
    return found;
}

/// Makes several limits meet one guarantee over `count` draws, and returns the standard error of
/// its coverage. Each limit that is not given starts from its own guarantee. They then move
/// together until the total rate of false alarms is the sum of those allotted.
inline double share_guarantee(const std::vector<shared_limit>& parts, std::size_t count,
                              double risk, const chart_pair& c) {
    std::vector<shared_limit> free;
    std::vector<double> room(count);
    for (const shared_limit& part : parts) {
        std::vector<double> used(count);
        if (part.given)
            used = part.rates_at(part.width).multiples;
        else
            free.push_back(part);
        for (std::size_t i = 0; i < count; ++i) room[i] += (1 - used[i]) / part.arl;
    }
    if (exceeded_with(1 - risk, room).value <= 0) fail_given_limit(c);
    // A slow limit is placed only roughly, if a quick one can make up the difference.
    const auto slow = std::count_if(free.begin(), free.end(), std::mem_fn(&shared_limit::is_slow));
    const bool is_rough = count > 1 && slow > 0 && slow < std::ssize(free);
    // From this near its own guarantee, one step along the slope is enough.
    constexpr double within_step = 1;
    for (shared_limit& part : free) {
        if (free.size() == 1) break;
        const std::vector<double> left =
            move_together({&part, 1}, std::vector(count, 1 / part.arl), part.risk,
                          is_rough ? within_step : close_rate);
        if (const double step = std::log(exceeded_with(part.risk, left).value);
            is_rough && std::abs(step) <= within_step)
            part.width += step / part.slope;
    }
    if (is_rough) move_together(free, room, risk, rough_rate);
    for (shared_limit& part : free) part.stays = is_rough && part.is_slow;
    const std::vector<double> overruns = move_together(free, room, risk);
    const auto [overrun, error] = exceeded_with(risk, overruns);
    const double independent_error = error / overrun;
    const double draws_error =
        count == 1 ? 0 : independent_error * even_error_ratio(overruns, overrun, risk);
    double all_error = draws_error;
    for (const shared_limit& part : free) {
        part.store(part.width, std::hypot(draws_error, part.rates.error) / part.slope);
        all_error = std::hypot(all_error, part.rates.error / static_cast<double>(parts.size()));
    }
    return independent_error > 0 ? std::sqrt(risk * (1 - risk) / static_cast<double>(count)) *
                                       all_error / independent_error
                                 : 0;
}

// The rate of false alarms at one limit of the spread of forecast errors or of scores, under each
// posterior draw.

/// The ARL on one coarse lattice, where the standardised variance has this law.
inline double rough_spread_arl(const spread_chart& c, const spread_range& range,
                               const outcome_list& law) {
    constexpr rough_lattice lattice{12, 128, 16};  // a skewed law needs more cells than the mean's
    // A walk's cost grows with the steps between the limits, and with 1 / lambda. At this product a
    // design takes some ten seconds.
    constexpr double most_work = 40'000;
    const auto r = recursion_between(c, range);
    if (2 * r.half_span(1) / c.lambda > most_work)
        fail("design", "at lambda " + text(c.lambda) +
                           " the spread of ranks would take too long to design. Use a lambda of "
                           "0.005 or more for the spread");
    return lattice.arl(r, law);
}

/// One of the spread's limits, taken by itself. If the chart has two, the other is replaced by a
/// barrier at which the statistic is held, so that the two rates of false alarms add.
struct spread_side {
    /// In place of the other limit, the statistic is held this many standard deviations out, where
    /// it seldom goes.
    static constexpr double held_beyond = 3;

    spread_chart form;
    sidedness side;

    /// The statistic's range if the limit lies at the variance `level`.
    spread_range range_to(double level) const {
        const double beyond =
            form.sides == sidedness::two ? 1 + held_beyond * spread_unit(form) : 1;
        return side == sidedness::upper ? spread_range{1 / beyond, level, side}
                                        : spread_range{level, beyond, side};
    }

    double sign() const { return side == sidedness::upper ? 1 : -1; }
    /// A limit's width is its distance from a variance of 1, on a logarithmic scale.
    double level_at(double width) const { return std::exp(sign() * width); }
    double limit_at(double level) const { return sign() * (level - 1) / spread_unit(form); }

    /// ARL - 1, for normal values.
    double excess(double level, const normal_shift& law) const {
        spread_chart own = form;
        own.sides = side;
        return spread_excess(own, range_to(level), law, largest_resolved_excess);
    }

    [[noreturn]] void fail_reach() const {
        fail("design",
             "these data have subgroups with no spread so often that no lower limit of the spread "
             "above zero gives the ARL at lambda " +
                 text(form.lambda) + ". Use a smaller lambda, or an upper limit alone");
    }
};

/// Gives the rates at any width of the limit. The ARL is solved for a few draws, and a regression
/// predicts it for the rest.
///
/// It is the rate at one width that is predicted, and not the width that each draw requires. The
/// ARL of ranks rises in steps at the extreme scores, so the second is no smooth function of a
/// draw.
class spread_rates {
public:
    /// `level` is that of the limit for normal values. The posterior must outlive this.
    spread_rates(const spread_side& one, double level, double risk, bool is_alone,
                 const posterior_sample& posterior)
        : one_(one), draws_(&posterior.draws), arl_(1 + one.excess(level, {})) {
        constexpr double step = 1e-3;  // of a forward difference in the width
        const double width = std::abs(std::log(level));
        slope_ = std::log(one.excess(one.level_at(width + step), {}) / (arl_ - 1)) / step;
        // A draw's rough width moves with the mean and the standard deviation of its variance.
        std::vector<double> rough;
        std::size_t solvable = 0;
        for (const score_draw& draw : posterior.draws) {
            const auto [mean, sd] = draw.of_variance(one.form.size);
            const double variation = sd / mean * std::sqrt(spread_df(one.form) / 2);
            rough.push_back(one.sign() > 0 ? std::log(mean * (1 + variation * std::expm1(width)))
                                           : variation * width - std::log(mean));
            rows_.push_back({rough.back(), variation, 0, 0});
            solvable += posterior.is_normal() || !draw.shape.empty() ? 1U : 0U;
        }
        guess_ = exceeded_with(risk, rough).value;

        // Those that are solved are spread over all the draws that could set the quantile.
        constexpr std::size_t most_solves = 64;  // each is slower than one for the mean
        // Beside another chart its rates are only a part of the total, and need half as many.
        const std::size_t wanted =
            min_of(draws_to_solve(one.form.lambda, most_solves, is_alone ? 1 : 0.5), solvable);
        const auto band =
            static_cast<std::size_t>(2 * min_of(risk, 1 - risk) * static_cast<double>(solvable));
        solved_ = posterior.nearest(rough, guess_, max_of(band, wanted));
        solved_.resize(wanted);
        for (const std::size_t i : solved_) {
            outcome_list& law = laws_.emplace_back(posterior.draws[i].shape);
            if (law.empty()) continue;
            set_moments(law, posterior.draws[i].mean, posterior.draws[i].sd);
            law = standard_variance(law, one.form);
        }
        search_slope_ = slope_;
        if (!posterior.is_normal() && rows_.size() > 1) improve_guess();
    }

    double arl() const { return arl_; }
    double slope() const { return search_slope_; }
    double guess() const { return max_of(guess_, least_width); }

    draw_rates operator()(double width) const {
        if (width < least_width) return {std::vector(rows_.size(), infinity<double>)};
        if (width > most_width && one_.side == sidedness::lower) one_.fail_reach();
        if (width > most_width) return {std::vector(rows_.size(), 0.0)};
        const double level = one_.level_at(width / step_margin(one_.form.lambda));
        if (rows_.size() == 1) return {{solved_rate(0, level)}};

        // The regression is of the log rate, less what the rough width accounts for.
        std::vector<ratio_row> rows = rows_with_tails(level);
        const auto expected = [&](const ratio_row& row) { return slope_ * (row[0] - width); };
        for (std::size_t k = 0; k < solved_.size(); ++k) {
            ratio_row& row = rows[solved_[k]];
            row.back() = std::log(solved_rate(k, level) + negligible) - expected(row);
        }
        constexpr double reach = 1;  // a draw may be e times as far off as any that was solved
        draw_rates rates{{}, predict_ratios(rows, solved_, reach)};
        for (const ratio_row& row : rows)
            rates.multiples.push_back(
                max_of(std::exp(min_of(row.back() + expected(row), hopeless)) - negligible, 0.0));
        return rates;
    }

private:
    /// Rates are solved between a limit of no width and one at a variance of 1e-11 or 1e11.
    static constexpr double least_width = 1e-4, most_width = 25;
    /// This multiple of the allotted rate is added before a logarithm, since a rate can be zero.
    static constexpr double negligible = 0.01;

    /// Scores are bounded, so normal theory puts their limit too far out. Solving a few of the
    /// draws finds it at a fraction of the cost of a search with all of them.
    void improve_guess() {
        constexpr std::size_t few = 3;
        constexpr double tolerance = 0.01, steepest = 2;  // the second is relative to normal theory
        const auto surplus = [this](double width) {
            if (width < least_width || width > most_width) return (width - 1) * infinity<double>;
            double sum = 0;
            for (std::size_t k = 0; k < few; ++k)
                sum += slope_ * (rows_[solved_[k]][0] - guess_) -
                       std::log(solved_rate(k, one_.level_at(width)) + negligible);
            return std::abs(sum / few) < rough_rate ? 0 : sum / few;
        };
        const root_estimate found =
            find_root("design", surplus, {guess(), slope_}, tolerance, root_kind::rough);
        guess_ = min_of(found.x, most_width);
        if (found.slope > slope_) search_slope_ = min_of(found.slope, steepest * slope_);
    }

    double solved_rate(std::size_t k, double level) const {
        const score_draw& draw = (*draws_)[solved_[k]];
        return arl_ / (laws_[k].empty()
                           ? 1 + one_.excess(level, {draw.mean, draw.sd})
                           : rough_spread_arl(one_.form, one_.range_to(level), laws_[k]));
    }

    /// The third feature of a draw of ranks is the log of the rate at which single scores signal.
    /// One that falls short of the limit needs the statistic to be that far out already, which has
    /// an exponentially small chance. Every draw has the same scores, with its own probabilities.
    std::vector<ratio_row> rows_with_tails(double level) const {
        std::vector<ratio_row> rows = rows_;
        const double weight = one_.form.lambda / static_cast<double>(one_.form.size);
        const double decay = slope_ / (level * max_of(1 - weight, negligible));
        std::vector<double> chances;
        for (const auto& [score, probability] : (*draws_)[solved_[0]].shape) {
            const double short_by = one_.sign() * (level - 1 - weight * (score * score - 1));
            chances.push_back(std::exp(-decay * max_of(short_by, 0.0)));
        }
        if (chances.empty()) return rows;
        // A draw that has not kept its shape repeats the last one that has.
        std::size_t source = solved_[0];
        for (std::size_t i = 0; i < rows.size(); ++i) {
            if (!(*draws_)[i].shape.empty()) source = i;
            double rate = 0;
            for (std::size_t j = 0; j < chances.size(); ++j)
                rate += chances[j] * (*draws_)[source].shape[j].probability;
            rows[i] = rows_[source];
            rows[i][2] = std::log(arl_ * rate + negligible);
        }
        return rows;
    }

    spread_side one_;
    const std::vector<score_draw>* draws_;
    double arl_;
    double slope_ = 0;
    double search_slope_ = 0;
    double guess_ = 0;
    std::vector<ratio_row> rows_;
    std::vector<std::size_t> solved_;
    std::vector<outcome_list> laws_;  ///< of the solved draws' variances; empty if normal
};

/// Adds each limit of the spread, with its rates of false alarms. `normal` is the textbook design,
/// whose limits also say how the false alarms are shared between them.
inline void add_spread_limits(std::vector<shared_limit>& parts, spread_design<chart_pair>& found,
                              const spread_chart& normal, double risk,
                              const posterior_sample& posterior) {
    spread_chart& c = found.chart.spread;
    const spread_range range = spread_range::of(normal);
    const double own_risk = c.sides == sidedness::two ? risk / 2 : risk;
    if (c.sides == sidedness::two) c.lower_limit = lower_factor(c);
    for (const sidedness side : {sidedness::upper, sidedness::lower}) {
        if (c.sides != side && c.sides != sidedness::two) continue;
        const spread_side one{c, side};
        const double level = side == sidedness::upper ? range.high : range.low;
        const bool second = c.sides != side && side == sidedness::lower;
        double& limit = second ? c.lower_limit : c.limit;
        const auto store = [&limit, &found, one, second](double width, double error) {
            limit = one.limit_at(one.level_at(width));
            if (!second)
                found.spread_limit_error = error * one.level_at(width) / spread_unit(one.form);
        };
        const spread_rates rates(one, level, own_risk, found.chart.watched == watch::spread,
                                 posterior);
        const bool given = found.chart.spread_given;
        const double width =
            given ? one.sign() * std::log1p(one.sign() * limit * spread_unit(c)) : rates.guess();
        parts.push_back({rates, store, rates.arl(), width, rates.slope(), own_risk, given, true});
    }
}

/// The limit of a chart of the mean, which is allotted the ARL that its `normal` design has by
/// itself. Near the value that a draw requires, its rate of false alarms is exponential in L.
inline shared_limit mean_limit_beside(const chart& normal, double risk,
                                      const posterior_sample& posterior,
                                      std::optional<double> given,
                                      std::function<void(double, double)> store) {
    const double arl = 1 + normal_excess(normal, {});
    required_limits required;
    if (posterior.draws.size() > 1) {
        required = required_mean_limits(normal, {arl, risk}, posterior);
    } else {
        outcome_list law = mean_of_scores(posterior.draws[0].shape, posterior.size, 1);
        set_moments(law, 0, 1);
        required.needed = {
            limit_for_law(normal, arl, law, guess_limit(normal.lambda, arl - 1), posterior.count)};
    }
    constexpr double step = 0.01;  // of a forward difference in L
    const double slope =
        std::log(normal_excess(with_limit(normal, normal.limit + step), {}) / (arl - 1)) / step;
    const auto rates_at = [required, slope](double limit) {
        draw_rates rates{required.needed, required.error * limit * slope};
        for (double& rate : rates.multiples)
            rate = std::exp(min_of(slope * (rate - limit), hopeless));
        return rates;
    };
    return {rates_at,
            std::move(store),
            arl,
            given.value_or(exceeded_with(risk, required.needed).value),
            slope,
            risk,
            given.has_value()};
}

/// The one posterior guarantee: from draws to each limit's rates of false alarms, and from those to
/// the limits. How much several charts' signals overlap is taken from normal theory.
inline spread_design<chart_pair> guarantee_under(const chart_pair& c, const guaranteed& goal,
                                                 const posterior_sample& posterior) {
    if (c.is_single()) {
        const required_limits required = required_mean_limits(c.mean, goal, posterior);
        const design_result found =
            guarantee_among(c.mean, goal, required.needed, required.error, sampling::even);
        return {{found.chart, c.spread, c.watched},
                found.arl,
                found.limit_error,
                0,
                found.criterion_error};
    }
    chart_pair free{.mean = c.mean,
                    .spread = c.spread,
                    .watched = c.watched,
                    .spread_share = c.spread_share,
                    .shewhart = c.shewhart};
    if (free.shewhart) free.shewhart->limit = 0;
    const chart_pair normal = design_spread(free, known{goal.bound()}, nullptr).chart;
    spread_design<chart_pair> found{c, goal.bound()};
    std::vector<shared_limit> parts;
    if (c.watched != watch::mean)
        add_spread_limits(parts, found, normal.spread, goal.risk, posterior);
    if (c.shewhart) {
        // Correlation that is left in the errors widens the law of the EWMA, but not of one value.
        posterior_sample single = posterior;
        for (score_draw& draw : single.draws) draw.spread = 1;
        parts.push_back(mean_limit_beside(
            normal.mean_charts().back(), goal.risk, single,
            c.shewhart->limit > 0 ? std::optional(c.shewhart->limit) : std::nullopt,
            [&limit = found.chart.shewhart->limit](double width, double /*error*/) {
                limit = width;
            }));
    }
    if (c.watched != watch::spread)
        parts.push_back(mean_limit_beside(normal.mean, goal.risk, posterior,
                                          c.mean_given ? std::optional(c.mean.limit) : std::nullopt,
                                          [&found](double width, double error) {
                                              found.chart.mean.limit = width;
                                              found.limit_error = error;
                                          }));
    found.criterion_error = share_guarantee(parts, posterior.draws.size(), goal.risk, c);
    return found;
}

}  // namespace ewmachart::detail
