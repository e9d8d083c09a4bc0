// P(CARL > bound) for a chart of the spread, or a pair.
//
// At each error of the mean, the sigma ratios that give a long enough run form one interval. Its
// ends are found at a row of such errors, so that no ARL far from the bound is ever needed.
#pragma once

#include <ewmachart/carl/baseline_law.hpp>
#include <ewmachart/carl/detail/carl_method.hpp>
#include <ewmachart/carl/detail/exceedance.hpp>
#include <ewmachart/carl/detail/mean_carl.hpp>
#include <ewmachart/detail/special.hpp>
#include <ewmachart/detail/statistics.hpp>
#include <ewmachart/run_length/detail/spread_solver.hpp>

#include <algorithm>
#include <map>
#include <span>
#include <vector>

namespace ewmachart::detail {

/// The law itself if it is exact. For a simulated law it is an exact one with the same spread,
/// which serves for step sizes and first guesses.
inline chi_square_errors outline_of(const baseline_law& law) {
    if (!law.is_simulated()) return exact_part(law);
    tally<double> means;
    tally<double> ratios;
    constexpr std::size_t enough = 4096;  // for a spread to about 1%
    for (const auto& error : law.draws().first(min_of<std::size_t>(law.draws().size(), enough))) {
        means.add(error.mean);
        ratios.add(error.sigma_ratio);
    }
    const double variation = ratios.squares > 0 ? ratios.sd() / ratios.mean : 0.01;
    return {1 / max_of(means.sd() * means.sd(), 1e-12), 1 / (2 * variation * variation),
            1 / ratios.mean};
}

/// If sigma is given, or as good as known, the chance that its ratio lies in an interval jumps from
/// 0 to 1, which the trapezoid rule cannot integrate. The law is then replaced by draws at even
/// quantiles of the mean's error.
inline baseline_law integrable(const baseline_law& law) {
    // Beyond the first two, sigma or the mean is as good as known. The draws resolve 5e-5.
    constexpr double known_df = 1e6, known_count = 1e4, draws = 20'000;
    if (law.is_simulated() || exact_part(law).effective_df() < known_df ||
        exact_part(law).m > known_count)
        return law;
    simulated_errors even;
    for (double k = 0.5; k < draws; k += 1)
        even.draws.push_back({normal_tail_inverse(k / draws) * exact_part(law).mean_sd(), 1});
    return baseline_law(std::move(even));
}

/// A chart with the change that it meets, as a function of the baseline's errors.
struct conditional_spread {
    chart_pair c;
    normal_shift change;

    /// CARL - 1.
    double excess(const estimation_error& error, double enough = infinity<double>,
                  double allowed_error = 0) const {
        const double q = error.sigma_ratio;
        return spread_excess<double>(c, {(change.mean - error.mean) / q, change.sd_ratio / q},
                                     enough, allowed_error);
    }

    bool ignores_mean() const { return c.watched == watch::spread && c.spread.size > 1; }
    bool is_even() const {
        return change.mean == 0 && (c.watched == watch::spread || is_symmetric(c.mean));
    }
    /// Whether too small a sigma brings signals, and whether too large a one does.
    bool needs_large_sigma() const {
        return c.watched != watch::spread || c.spread.sides != sidedness::lower;
    }
    bool needs_small_sigma() const {
        return c.watched != watch::mean && c.spread.sides != sidedness::upper;
    }
    /// Whether the ARL comes from the two-dimensional chain, which is only good to about 1%.
    bool is_rough() const { return c.watched == watch::both && c.spread.size == 1; }

    /// A step in the mean's error that follows the bend of the ARL.
    double step(double mean_sd) const {
        const double bend = c.watched == watch::spread ? 1 : peak_width(c.mean, change.sd_ratio);
        // A bell is resolved at half its width. A narrow bend is followed only so far, and less
        // where each solve is slow.
        return std::clamp(0.6 * bend, (is_rough() ? 0.35 : 0.125) * mean_sd, 0.5 * mean_sd);
    }
};

/// The sigma ratio lies within this many of its standard deviations, except that on few degrees of
/// freedom its lower tail reaches farther, by the second over their number.
inline constexpr double sigma_reach = 8, lower_tail_reach = 30;

/// The sigma ratios at which CARL exceeds the bound. If there are none, both ends are at the best
/// ratio.
struct ratio_interval {
    root_estimate<double> low;
    root_estimate<double> high;
};

/// The intervals that were found for a chart, by the number of steps to their error of the mean.
using ratio_intervals = std::map<index, ratio_interval>;

template <std::same_as<double> W>
class spread_odds {
public:
    /// The intervals of a like chart, as in a search's last trial, are first guesses.
    spread_odds(const conditional_spread& subject, const baseline_law& law, W excess,
                ratio_intervals like = {})
        : subject_(subject),
          like_(std::move(like)),
          outline_(outline_of(law)),
          excess_(excess),
          step_(subject.step(outline_.mean_sd())),
          least_(std::exp(-sigma_reach * outline_.log_sigma_sd() -
                          lower_tail_reach / outline_.effective_df()) /
                 outline_.divisor),
          most_((1 + sigma_reach * outline_.log_sigma_sd()) / outline_.divisor) {
        const W typical = 1 / outline_.divisor;
        const root_estimate<W> guess{typical, 1 / (2 * outline_.log_sigma_sd() + W(0.15))};
        add(rows_[0] = interval_at(0, like_.empty() ? interval{guess, guess} : like_.at(0)), 1);
        if (!subject.ignores_mean()) {
            extend(1);
            if (!subject.is_even()) extend(-1);
        }
        if (law.is_simulated()) count(law.draws());
    }

    carl_odds<W> odds() const {
        const W all = sum_.below + sum_.above;
        return {sum_.below / all, sum_.above / all};
    }

    const ratio_intervals& intervals() const { return rows_; }

private:
    using interval = ratio_interval;

    interval interval_at(W mean_error, const interval& guess) const {
        // The relative error allowed in the ARL. It moves the ends by less than the search's own
        // tolerance.
        const W error = W(2e-3) * outline_.log_sigma_sd();
        const auto surplus = [&](W q) {
            return straightened(subject_.excess({mean_error, q}, 100 * excess_, error)) -
                   straightened(excess_);
        };
        W inside = subject_.needs_small_sigma() ? least_ : most_;
        if (subject_.needs_large_sigma() && subject_.needs_small_sigma()) {
            inside = std::sqrt(guess.low.x * guess.high.x);
            if (surplus(inside) < 0) {
                const W reach = min_of(5 * outline_.log_sigma_sd(), W(0.7));
                inside *= std::exp(find_minimum<W>(
                    "carl", [&](W u) { return -surplus(inside * std::exp(u)); }, -reach, reach, 8));
                if (surplus(inside) < 0)
                    return {{inside, guess.low.slope}, {inside, guess.high.slope}};
            }
        }
        // Finds one end of the interval. A root beyond the ratios that can occur is put at their
        // edge.
        const auto end = [&](root_estimate<W> start, W from, W to, W sign) {
            start.x = std::clamp(start.x, from, to);
            start.slope_error = min_of(start.slope_error + W(0.1), W(1));
            if (!(start.slope > 0 && is_finite(start.slope))) start = {start.x, 5};
            // The tolerance, in standard deviations of the ratio, follows the precision of the
            // ARLs.
            return find_root<W>(
                "carl",
                [&](W q) {
                    return q < from ? -infinity<W> : q > to ? infinity<W> : sign * surplus(q);
                },
                start,
                outline_.log_sigma_sd() * W(subject_.is_rough()                 ? 2e-3
                                            : subject_.ignores_mean()           ? 1e-6
                                            : subject_.c.watched == watch::both ? 1e-3
                                                                                : 1e-4));
        };
        return {subject_.needs_large_sigma() ? end(guess.low, least_, inside, 1)
                                             : root_estimate<W>{0, 1},
                subject_.needs_small_sigma() ? end(guess.high, inside, most_, -1)
                                             : root_estimate<W>{2 * most_, 1}};
    }

    /// Returns the chance of a ratio inside.
    W add(const interval& good, W weight) {
        const auto low = outline_.sigma_tails(good.low.x);
        const auto high = outline_.sigma_tails(good.high.x);
        const W inside =
            max_of(low.first < W(0.5) ? high.first - low.first : low.second - high.second, W(0));
        sum_.below += weight * (low.first + high.second);
        sum_.above += weight * inside;
        return inside;
    }

    /// The trapezoid rule, outwards from an error of zero.
    void extend(index direction) {
        bool closed = false;
        W z = 0;
        for (index k = 1; z < last_normal; ++k) {
            z = static_cast<W>(k) * step_ / outline_.mean_sd();
            const W weight = std::exp(-z * z / 2) * (subject_.is_even() ? 2 : 1);
            // Of the smaller chance, which is wanted to about that.
            constexpr W negligible = W(1e-4);
            if (weight < negligible * sum_.smaller() && k > 2) break;
            const index row = direction * k;
            const interval found =
                closed ? rows_.at(row - direction)
                       : interval_at(static_cast<W>(row) * step_, guess_for(row, direction));
            // Stop once the good ratios add nothing that matters, because larger errors of the
            // mean have fewer still.
            closed = add(rows_[row] = found, weight) * weight < W(1e-5) * sum_.smaller();
        }
    }

    /// Continues the last two rows in a straight line, and adds any bend that the like chart had.
    interval guess_for(index row, index direction) const {
        const index last = row - direction;
        const index before = last == 0 ? 0 : last - direction;
        interval guess{};
        for (const auto end : {&interval::low, &interval::high}) {
            const auto continued = [&](const ratio_intervals& rows) {
                return 2 * (rows.at(last).*end).x - (rows.at(before).*end).x;
            };
            const bool known = like_.contains(row);
            guess.*end = (known ? like_.at(row) : rows_.at(last)).*end;
            (guess.*end).x =
                max_of(continued(rows_) + (known ? (guess.*end).x - continued(like_) : 0), least_);
        }
        return guess;
    }

    /// Counts the simulated baselines that lie inside their interval, whose ends are interpolated
    /// by parabolas. One very near an end counts in part, so that the odds vary smoothly with the
    /// limit.
    void count(std::span<const estimation_error> draws) {
        std::vector<interval> ends;
        for (const auto& [row, found] : rows_) ends.push_back(found);
        const index rows = std::ssize(ends);
        // Of the ratio's standard deviation: too little to bias the odds.
        constexpr W blur = W(0.02);
        const W sharpness = 1 / (blur * outline_.log_sigma_sd());
        sum_ = {};
        for (const auto& error : draws) {
            const W place =
                std::clamp((subject_.is_even() ? std::abs(error.mean) : error.mean) / step_ -
                               static_cast<W>(rows_.begin()->first),
                           W(0), static_cast<W>(rows - 1));
            const index middle =
                rows < 3 ? 0 : std::clamp(static_cast<index>(place + W(0.5)), index{1}, rows - 2);
            const W t = place - static_cast<W>(middle);
            const auto end = [&, at = ends.data() + middle](root_estimate<W> interval::* which) {
                const W own = (at->*which).x;
                if (rows < 3) return own;
                return own + t * (t + 1) / 2 * ((at[1].*which).x - own) +
                       t * (t - 1) / 2 * ((at[-1].*which).x - own);
            };
            const auto beyond = [&](W ratio) {
                return std::clamp(W(0.5) + sharpness * (error.sigma_ratio - ratio), W(0), W(1));
            };
            const W good = max_of(beyond(end(&interval::low)) - beyond(end(&interval::high)), W(0));
            sum_.above += good;
            sum_.below += 1 - good;
        }
    }

    conditional_spread subject_;
    ratio_intervals like_;
    chi_square_errors outline_;
    W excess_;
    W step_;
    W least_;
    W most_;
    ratio_intervals rows_;
    carl_odds<W> sum_;
};

EWMACHART_DETAIL_PRECOMPILED(class spread_odds<double>);

}  // namespace ewmachart::detail
