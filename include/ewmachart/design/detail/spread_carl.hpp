// The distribution of CARL for a chart of the spread, or a pair.
#pragma once

#include <ewmachart/design/detail/sampled_carl.hpp>
#include <ewmachart/run_length/detail/spread_solver.hpp>

namespace ewmachart::detail {

// P(CARL > bound) for a chart of the spread, or a pair.
//
// At each error of the mean, the sigma ratios that give a long enough run form one interval. Its
// ends are found at a row of such errors, so that no ARL far from the bound is ever needed.

/// The law itself if it is exact. For a simulated law it is an exact one with the same spread,
/// which serves for step sizes and first guesses.
inline chi_square_errors outline_of(const baseline_law& law) {
    if (!law.is_simulated()) return exact_part(law);
    tally means;
    tally ratios;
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
        return spread_excess(c, {(change.mean - error.mean) / q, change.sd_ratio / q}, enough,
                             allowed_error);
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
    root_estimate low;
    root_estimate high;
};

/// The intervals that were found for a chart, by the number of steps to their error of the mean.
using ratio_intervals = std::map<index, ratio_interval>;

class spread_odds {
public:
    /// The intervals of a like chart, as in a search's last trial, are first guesses.
    spread_odds(const conditional_spread& subject, const baseline_law& law, double excess,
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
        const double typical = 1 / outline_.divisor;
        const root_estimate guess{typical, 1 / (2 * outline_.log_sigma_sd() + 0.15)};
        add(rows_[0] = interval_at(0, like_.empty() ? interval{guess, guess} : like_.at(0)), 1);
        if (!subject.ignores_mean()) {
            extend(1);
            if (!subject.is_even()) extend(-1);
        }
        if (law.is_simulated()) count(law.draws());
    }

    carl_odds odds() const {
        const double all = sum_.below + sum_.above;
        return {sum_.below / all, sum_.above / all};
    }

    const ratio_intervals& intervals() const { return rows_; }

private:
    using interval = ratio_interval;

    interval interval_at(double mean_error, const interval& guess) const {
        // The relative error allowed in the ARL. It moves the ends by less than the search's own
        // tolerance.
        const double error = 2e-3 * outline_.log_sigma_sd();
        const auto surplus = [&](double q) {
            return straightened(subject_.excess({mean_error, q}, 100 * excess_, error)) -
                   straightened(excess_);
        };
        double inside = subject_.needs_small_sigma() ? least_ : most_;
        if (subject_.needs_large_sigma() && subject_.needs_small_sigma()) {
            inside = std::sqrt(guess.low.x * guess.high.x);
            if (surplus(inside) < 0) {
                const double reach = min_of(5 * outline_.log_sigma_sd(), 0.7);
                inside *= std::exp(find_minimum(
                    "carl", [&](double u) { return -surplus(inside * std::exp(u)); }, -reach, reach,
                    8));
                if (surplus(inside) < 0)
                    return {{inside, guess.low.slope}, {inside, guess.high.slope}};
            }
        }
        // Finds one end of the interval. A root beyond the ratios that can occur is put at their
        // edge.
        const auto end = [&](root_estimate start, double from, double to, double sign) {
            start.x = std::clamp(start.x, from, to);
            start.slope_error = min_of(start.slope_error + 0.1, 1.0);
            if (!(start.slope > 0 && is_finite(start.slope))) start = {start.x, 5};
            // The tolerance, in standard deviations of the ratio, follows the precision of the
            // ARLs.
            return find_root(
                "carl",
                [&](double q) {
                    return q < from ? -infinity<double>
                           : q > to ? infinity<double>
                                    : sign * surplus(q);
                },
                start,
                outline_.log_sigma_sd() * (subject_.is_rough()                 ? 2e-3
                                           : subject_.ignores_mean()           ? 1e-6
                                           : subject_.c.watched == watch::both ? 1e-3
                                                                               : 1e-4));
        };
        return {
            subject_.needs_large_sigma() ? end(guess.low, least_, inside, 1) : root_estimate{0, 1},
            subject_.needs_small_sigma() ? end(guess.high, inside, most_, -1)
                                         : root_estimate{2 * most_, 1}};
    }

    /// Returns the chance of a ratio inside.
    double add(const interval& good, double weight) {
        const auto low = outline_.sigma_tails(good.low.x);
        const auto high = outline_.sigma_tails(good.high.x);
        const double inside =
            max_of(low.first < 0.5 ? high.first - low.first : low.second - high.second, 0.0);
        sum_.below += weight * (low.first + high.second);
        sum_.above += weight * inside;
        return inside;
    }

    /// The trapezoid rule, outwards from an error of zero.
    void extend(index direction) {
        bool closed = false;
        double z = 0;
        for (index k = 1; z < last_normal; ++k) {
            z = static_cast<double>(k) * step_ / outline_.mean_sd();
            const double weight = std::exp(-z * z / 2) * (subject_.is_even() ? 2 : 1);
            // Of the smaller chance, which is wanted to about that.
            constexpr double negligible = 1e-4;
            if (weight < negligible * sum_.smaller() && k > 2) break;
            const index row = direction * k;
            const interval found =
                closed ? rows_.at(row - direction)
                       : interval_at(static_cast<double>(row) * step_, guess_for(row, direction));
            // Stop once the good ratios add nothing that matters, because larger errors of the
            // mean have fewer still.
            closed = add(rows_[row] = found, weight) * weight < 1e-5 * sum_.smaller();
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
        constexpr double blur = 0.02;
        const double sharpness = 1 / (blur * outline_.log_sigma_sd());
        sum_ = {};
        for (const auto& error : draws) {
            const double place =
                std::clamp((subject_.is_even() ? std::abs(error.mean) : error.mean) / step_ -
                               static_cast<double>(rows_.begin()->first),
                           0.0, static_cast<double>(rows - 1));
            const index middle = rows < 3 ? 0 : std::clamp<index>(std::lround(place), 1, rows - 2);
            const double t = place - static_cast<double>(middle);
            const auto end = [&, at = ends.data() + middle](root_estimate interval::* which) {
                const double own = (at->*which).x;
                if (rows < 3) return own;
                return own + t * (t + 1) / 2 * ((at[1].*which).x - own) +
                       t * (t - 1) / 2 * ((at[-1].*which).x - own);
            };
            const auto beyond = [&](double ratio) {
                return std::clamp(0.5 + sharpness * (error.sigma_ratio - ratio), 0.0, 1.0);
            };
            const double good =
                max_of(beyond(end(&interval::low)) - beyond(end(&interval::high)), 0.0);
            sum_.above += good;
            sum_.below += 1 - good;
        }
    }

    conditional_spread subject_;
    ratio_intervals like_;
    chi_square_errors outline_;
    double excess_;
    double step_;
    double least_;
    double most_;
    ratio_intervals rows_;
    carl_odds sum_;
};

/// The power at which CARL's tail falls over baselines; its mean is infinite unless that is
/// above 1. When sigma is overstated an upper limit is reached by one leap, and when it is
/// understated a lower one is reached by the fewest values near zero that will do.
inline double tail_index(const conditional_spread& subject, const chi_square_errors& errors) {
    const auto& [c, change] = subject;
    const spread_range range = spread_range::of(c.spread);
    const double df = spread_df(c.spread);
    if (subject.needs_small_sigma())
        return subject.needs_large_sigma()
                   ? infinity<double>
                   : errors.effective_df() /
                         (df *
                          (std::floor(std::log(range.low) / std::log1p(-c.spread.lambda)) + 1));
    double power = c.watched == watch::mean
                       ? 0
                       : errors.effective_df() * std::pow(errors.divisor * change.sd_ratio, 2) /
                             (df * (1 + (range.high - 1) / c.spread.lambda));
    for (const chart& one : c.mean_charts())
        power =
            max_of(power, std::pow(divergent_limit(one, change.sd_ratio, errors) / one.limit, 2));
    return power;
}

class spread_carl final : public carl_method {
public:
    spread_carl(const conditional_spread& subject, const baseline_law& law)
        : subject_(subject), law_(integrable(law)), outline_(outline_of(law_)) {}

    carl_odds odds(double excess) const override {
        return spread_odds(subject_, law_, excess).odds();
    }

    double quantile(double below, double above) const override {
        if (law_.is_simulated()) require_draws("quantile", draws(), below);
        constexpr double least = 1e-9;
        const double target = std::log(above / below);
        const auto shortfall = [&](double x) {
            if (!is_finite(std::expm1(x)))
                fail("quantile", "the quantile is an ARL too large to compute for these charts");
            return x < least ? -infinity<double> : target - odds(std::expm1(x)).log_odds();
        };
        constexpr double widest_guess = 20;  // of the log CARL; larger ARLs are not resolved
        const double guess = std::clamp(
            std::log1p(subject_.excess({0, 1}, largest_resolved_excess)), 2 * least, widest_guess);
        const double spread = min_of(3 * guess * outline_.log_sigma_sd(), guess / 2);
        // Each is well inside the error of the ARLs behind it.
        constexpr double rough_tolerance = 3e-4, tolerance = 1e-6;
        return std::exp(find_root("quantile", shortfall, {guess, 2 / spread},
                                  subject_.is_rough() ? rough_tolerance : tolerance)
                            .x);
    }

    double mean() const override {
        return law_.is_simulated() ? simulated_mean().value : integrated_mean();
    }

    std::size_t draws() const override { return law_.draws().size(); }

    double quantile_error(double below) const override {
        if (!law_.is_simulated()) return 0;
        const double gap = std::sqrt(below * (1 - below) / static_cast<double>(draws()));
        return std::abs(quantile(below + gap, 1 - below - gap) -
                        quantile(below - gap, 1 - below + gap)) /
               2;
    }

    double mean_error() const override {
        return law_.is_simulated() ? simulated_mean().standard_error : 0;
    }

private:
    double log_carl(const estimation_error& error) const {
        const double found = std::log1p(subject_.excess(error));
        if (!is_finite(found))
            fail("mean",
                 "E[CARL] rests on ARLs too large to compute. Use a longer baseline, or quantiles");
        return found;
    }

    double integrated_mean() const {
        const double power = tail_index(subject_, outline_);
        if (outline_.is_fitted()) require_light_tail("mean", power);
        if (power <= 1) return infinity<double>;
        const double mean_sd = outline_.mean_sd();
        // The integral over the sigma ratio Q, in the variable u = log Q.
        const auto over_sigma = [&](double mean_error) {
            const auto integrand = [&](double u) {
                return log_carl({mean_error, std::exp(u) / outline_.divisor}) +
                       outline_.log_sigma_fall(u);
            };
            return outline_.log_sigma_peak() +
                   log_integral(
                       "mean", integrand,
                       {0, min_of(0.1, 0.6 * outline_.log_sigma_sd()), 0, false, precision()});
        };
        if (subject_.ignores_mean()) return std::exp(over_sigma(0));
        const auto integrand = [&](double z) { return over_sigma(z * mean_sd) - z * z / 2; };
        return normal_peak * std::exp(log_integral("mean", integrand,
                                                   {0, subject_.step(mean_sd) / mean_sd, 0,
                                                    subject_.is_even(), precision()}));
    }

    /// That of the integrals: about as good as the ARLs in them, and less for a double integral.
    double precision() const {
        return (subject_.is_rough() ? 1e-3 : subject_.ignores_mean() ? 1e-7 : 1e-5);
    }

    simulated_value simulated_mean() const {
        const double power = tail_index(subject_, outline_);
        require_light_tail("mean", power);
        // The table's "limit" is the sigma ratio itself, and its "shift" is minus the mean's error.
        const carl_table table([this](double q, double shift) { return log_carl({-shift, q}); },
                               {.limit = 1}, {}, law_.draws(), subject_.is_even(),
                               subject_.is_rough() ? 0.1 : 1e-3);
        if (!table.is_interpolated()) require_light_tail("mean", 0);
        const simulated_value found = sample_mean(table.at(1, simulated_part(law_).threads));
        require_light_tail("mean", found.standard_error < roughest_mean * found.value ? power : 0);
        return found;
    }

    conditional_spread subject_;
    baseline_law law_;
    chi_square_errors outline_;
};

}  // namespace ewmachart::detail
