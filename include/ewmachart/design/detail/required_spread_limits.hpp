// The limits that a chart of the spread of forecast errors or of scores requires under each
// posterior draw, and how several limits share one guarantee.
#pragma once

#include <ewmachart/design/detail/required_mean_limits.hpp>
#include <ewmachart/design/detail/spread_search.hpp>

#include <vector>

namespace ewmachart::detail {

/// The ARL on one coarse lattice, where the standardised variance has this law.
inline double rough_spread_arl(const spread_chart& c, const spread_range& range,
                               const outcome_list<double>& law) {
    constexpr rough_lattice lattice{12, 128};  // a skewed law needs more cells than the mean's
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
    /// A search for a limit's log distance from 1 stays between these: a limit of zero width, and
    /// one at a variance of 1e-11.
    static constexpr double least_distance = 1e-4;
    static constexpr double most_distance = 25;
    /// The relative tolerance of that distance. Each draw's error averages out in the regression.
    static constexpr double tolerance = 2e-3;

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
    double limit_at(double level) const { return sign() * (level - 1) / spread_unit(form); }

    /// ARL - 1, for normal values.
    double excess(double level, const normal_shift& law) const {
        spread_chart own = form;
        own.sides = side;
        return spread_excess<double>(own, range_to(level), law, largest_resolved_excess);
    }

    /// The limit's distance from 1 on a logarithmic scale, at which a posterior draw gives this
    /// ARL.
    root_estimate<double> solve(const score_draw& draw, double arl,
                                root_estimate<double> guess) const {
        outcome_list<double> law = draw.shape;
        if (!law.empty()) {
            set_moments(law, draw.mean, draw.sd);
            law = standard_variance(law, form);
        }
        const auto surplus = [&](double distance) {
            if (distance < least_distance) return -infinity<double>;
            if (distance > most_distance) fail_reach();
            const double level = std::exp(sign() * distance);
            if (law.empty()) return std::log(excess(level, {draw.mean, draw.sd}) / (arl - 1));
            return std::log((rough_spread_arl(form, range_to(level), law) - 1) / (arl - 1));
        };
        return find_root<double>("design", surplus, guess, tolerance);
    }

    [[noreturn]] void fail_reach() const {
        fail("design",
             "these data have subgroups with no spread so often that no lower limit of the spread "
             "above zero gives the ARL at lambda " +
                 text(form.lambda) + ". Use a smaller lambda, or an upper limit alone");
    }
};

/// `distance` is that of the limit for normal values. Under each draw the limit first moves with
/// the variance's mean and standard deviation; solves for a few draws then correct that.
inline required_limits required_spread_limits(const spread_side& one, double distance,
                                              const guaranteed& goal,
                                              const posterior_sample& posterior) {
    constexpr std::size_t most_solves = 64;  // each is slower than one for the mean
    constexpr double steep =
        100;  // the slope taken if none was found: the ARL then jumps at the limit
    std::vector<double> rough;
    std::vector<ratio_row> rows;
    for (const auto& draw : posterior.draws) {
        const auto [mean, sd] = draw.of_variance(one.form.size);
        const double variation = sd / mean * std::sqrt(spread_df(one.form) / 2);
        rows.push_back({std::log(mean), variation, draw.skewness * draw.skewness, 0});
        rough.push_back(one.sign() > 0 ? std::log(mean * (1 + variation * std::expm1(distance)))
                                       : variation * distance - std::log(mean));
    }
    const bool single = rough.size() == 1;
    const double target = single ? rough[0] : sample_quantile("design", rough, 1 - goal.risk).value;
    std::vector<ratio_row> solved;
    // Over the distance, it is a first guess at the slope.
    constexpr double usual_log_arl = 8;
    root_estimate<double> last{
        0, usual_log_arl / distance};  // x is the last solution less its rough distance
    tally<double> slopes;
    for (const std::size_t i : posterior.nearest(
             rough, target, min_of<std::size_t>(draws_to_solve(one.form.lambda), most_solves))) {
        const auto found = one.solve(posterior.draws[i], goal.bound(),
                                     {max_of(rough[i] + last.x, distance / 8), last.slope});
        // The ratio is of variances, or for a lower limit of their inverses.
        solved.emplace_back(rows[i]).back() = std::exp(last.x = found.x - rough[i]);
        if (found.slope > 0 && is_finite(found.slope))
            slopes.add(std::log((last.slope = found.slope) * spread_unit(one.form)) -
                       one.sign() * found.x);
    }
    required_limits required{{}, 0, slopes.count > 0 ? std::exp(slopes.mean) : steep, goal.bound()};
    const auto limit_at = [&](std::size_t i, double ratio) {
        return one.limit_at(std::exp(one.sign() * (rough[i] + std::log(ratio))));
    };
    if (single) {
        required.needed = {limit_at(0, solved[0].back())};
        return required;
    }
    const ratio_model ratio(std::move(solved));
    for (std::size_t i = 0; i < rough.size(); ++i)
        required.needed.push_back(limit_at(i, ratio(rows[i], i)));
    required.error = ratio.standard_error() / std::abs(std::expm1(-one.sign() * target));
    return required;
}

/// One of the limits that share a guarantee.
struct shared_limit {
    required_limits required;
    double risk;    ///< this limit's share of the risk
    double* limit;  ///< where the result goes
    bool given;
    double* error = nullptr;
};

/// Makes several limits meet one guarantee, and returns the standard error of its coverage.
///
/// Near the value that a draw requires, a limit's rate of false alarms is exponential in L. Each
/// limit starts from its own guarantee. All that are not given then move by one change in their log
/// ARLs: the quantile, over the draws, of the change that keeps their total rate at `rate`.
inline double share_guarantee(const std::vector<shared_limit>& parts, double rate, double risk,
                              const chart_pair& c) {
    // A log ratio of rates beyond this stands for infinity, which the quantile could not
    // interpolate.
    constexpr double hopeless = 50;
    const std::size_t count = parts.front().required.needed.size();
    const auto quantile_of = [count](const std::vector<double>& values, double above) {
        return count == 1 ? simulated_value{values[0]}
                          : sample_quantile("design", values, 1 - above);
    };
    std::vector<double> free(count);
    std::vector<double> room(count, rate);
    for (const auto& [required, own_risk, limit, given, error] : parts) {
        if (!given) *limit = quantile_of(required.needed, own_risk).value;
        for (std::size_t i = 0; i < count; ++i) {
            const double own =
                std::exp(min_of(required.slope * (required.needed[i] - *limit), hopeless)) /
                required.arl;
            (given ? room[i] : free[i]) += given ? -own : own;
        }
    }
    for (std::size_t i = 0; i < count; ++i)
        free[i] = room[i] > 0 ? std::log(free[i] / room[i]) : 2 * hopeless;
    const auto [move, move_error] = quantile_of(free, risk);
    if (move > hopeless) fail_given_limit(c);
    const double own_error = count == 1 ? 0 : move_error * even_error_ratio(free, move, risk);
    double all_error = own_error;
    for (const auto& [required, own_risk, limit, given, error] : parts) {
        if (given) continue;
        *limit += move / required.slope;
        if (error != nullptr)
            *error = std::hypot(own_error / required.slope, required.error * *limit);
        all_error = std::hypot(all_error, required.error * *limit * required.slope /
                                              static_cast<double>(parts.size()));
    }
    return move_error > 0
               ? std::sqrt(risk * (1 - risk) / static_cast<double>(count)) * all_error / move_error
               : 0;
}

}  // namespace ewmachart::detail
