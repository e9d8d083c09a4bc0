// c(s): the limit at which the known-parameter ARL at shift s equals a bound.
//
// CARL = ARL(L Q, shift - error of the mean) rises with L Q, so CARL exceeds the bound exactly when
// L Q exceeds c. Since c does not depend on L or on the baseline, it is found once.
#pragma once

#include <ewmachart/detail/interpolation.hpp>
#include <ewmachart/detail/search.hpp>
#include <ewmachart/detail/special.hpp>
#include <ewmachart/run_length/detail/normal_solver.hpp>

namespace ewmachart::detail {

/// Counts transition probabilities, not seconds: the same call is refused on every machine.
class work_meter {
public:
    /// For one solve whose ARL is about `arl`. Varying limits build a chain for each early step.
    void charge(const char* caller, const chart& c, const normal_shift& law, double arl) {
        // Rough sizes of the chain: its nodes, its band, and the steps for which its limits vary.
        const double nodes = 4 * recursion_of(c).half_span(law.sd_ratio) + 8;
        const double band = min_of(nodes, 32 + std::abs(law.mean / law.sd_ratio));
        const double steps = c.limits == limit_shape::varying ? min_of(10 / c.lambda, 10 * arl) : 0;
        used_ += min_of(nodes, 1e5) * band * (4 + steps);
        constexpr double most_work = 6e9;  // multiplications: some seconds
        if (used_ > most_work)
            fail(caller, "at lambda = " + text(c.lambda) +
                             " this would take too long to compute. Use a larger lambda, a longer "
                             "baseline, or asymptotic limits");
    }

private:
    double used_ = 0;
};

/// A transform of ARL - 1 that is close to linear in the limit at both extremes.
inline double straightened(double excess) {
    const double y = std::log(excess);
    return std::isinf(y) ? y : y / std::sqrt(std::sqrt(y * y + 4));
}

/// The shift over which the ARL falls away from its peak. It sets step sizes only, so the factor
/// of 1.5 is a rough fit.
inline double peak_width(const chart& c, double sd_ratio) {
    return sd_ratio * min_of(1.0, 1.5 * statistic_sd(c.lambda) * sd_ratio / c.limit);
}

/// A start for the in-control search, from the diffusion limit with Siegmund's correction:
/// ARL = sqrt(pi / 2) exp(x^2 / 2) (1 + 1 / x^2) / (k x), with k = lambda (2 - lambda) / 2 and
/// x = L + 0.583 sqrt(2 k). For short runs the statistic is a random walk instead.
inline root_estimate guess_limit(double lambda, double excess) {
    const double k = lambda * (2 - lambda) / 2;
    constexpr double siegmund = 0.583;  // the mean overshoot of a normal random walk
    const double overshoot = siegmund * std::sqrt(2 * k);
    const double reduced = k * (1 + excess);
    if (reduced < 4) {
        const double limit =
            std::sqrt(2 * std::log1p(reduced)) - overshoot * min_of(1.0, 3 / (1 + excess));
        const double guess = min_of(max_of(limit, std::sqrt(k) / 2), 2 * excess * std::sqrt(k));
        return {guess, 1 / guess};
    }
    // Two steps of iteration: 0.8 is sqrt(2 / pi), and 1.3 stands for the series' later terms.
    const double level = std::log(reduced * 0.8);
    double x = std::sqrt(2 * level + 2);
    x = std::sqrt(2 * (level + std::log(x / (1 + 1.3 / (x * x)))));
    return {x - overshoot, (x - 1 / x) / (2 * std::sqrt(std::log1p(excess)))};
}

/// The one search for a limit of a normal chart.
inline root_estimate solve_limit(const char* caller, const chart& c, const normal_shift& law,
                                 double excess, root_estimate guess, double tolerance,
                                 work_meter& meter) {
    const double target = straightened(excess);
    const auto root = [&](double precision) {
        const double error = max_of(precision / 4, quadrature_builder::tolerance);
        const auto surplus = [&](double limit) {
            meter.charge(caller, with_limit(c, limit), law, 1 + excess);
            return straightened(normal_excess(recursion_of(with_limit(c, limit)), law, error)) -
                   target;
        };
        return find_root(caller, surplus, guess, precision);
    };
    // With varying limits a rough solve costs a fifth as much, so rough ones first improve a poor
    // guess.
    if (c.limits == limit_shape::varying && guess.slope_error > 0.5) guess = root(2e-4);
    return root(tolerance);
}

class critical_limit {
public:
    /// The curve is prepared for shifts within `reach` of `law.mean`; others cost more. `excess` is
    /// the ARL that is wanted, less 1.
    critical_limit(const char* caller, const chart& c, const normal_shift& law, double excess,
                   double reach, double tolerance)
        : caller_(caller),
          chart_(c),
          sd_ratio_(law.sd_ratio),
          excess_(excess),
          tolerance_(tolerance),
          model_(c, law.sd_ratio, excess),
          // Where even a limit of zero gives a one-sided chart this ARL, c ends at zero.
          zero_at_(c.sides == sidedness::two ? -infinity<double>
                   : excess < 1 ? sd_ratio_ * normal_tail_inverse(excess / (1 + excess))
                                : -sd_ratio_ * normal_tail_inverse(1 / (1 + excess))),
          curve_(
              caller, [this](double t, std::optional<double> guess) { return solve(t, guess); },
              plan(law.mean, reach)) {}

    critical_limit(const critical_limit&) = delete;
    critical_limit& operator=(const critical_limit&) = delete;

    double operator()(double shift) {
        const double s = oriented(shift);
        return s <= zero_at_ ? 0 : max_of(0.0, curve_(std::asinh(s / model_.bend)));
    }

    bool one_sided() const { return chart_.sides != sidedness::two; }

    /// Whether c never rises as the shift moves in this direction.
    bool falls_towards(double direction) const { return one_sided() && oriented(direction) < 0; }

    /// A closed form that is within a few per cent of c: for first guesses and step sizes only.
    struct rough_model {
        root_estimate centre;
        double rise;  ///< dc/ds far from the centre
        double bend;  ///< the shift at which c turns from flat to rising
        bool two_sided;

        // Fitted to c itself over the usual charts; a poor fit costs only time.
        static constexpr double slope_share = 0.9;  // of the slope without noise
        static constexpr double softness = 0.7;     // the width of the turn, in bends

        rough_model(const chart& c, double sd_ratio, double excess)
            : centre(guess_limit(c.lambda, excess)), two_sided(c.sides == sidedness::two) {
            centre.x *= sd_ratio;
            centre.slope /= sd_ratio;
            const double sd = statistic_sd(c.lambda);
            rise = -std::expm1(-c.lambda * (1 + excess) / 2) / sd * slope_share;
            bend = peak_width(with_limit(c, centre.x), sd_ratio);
        }

        double operator()(double s) const {
            const double soft = bend * softness;
            return centre.x + rise * (two_sided ? std::hypot(s, soft) - soft : s);
        }
    };
    const rough_model& rough() const { return model_; }

private:
    struct solved {
        double shift;
        root_estimate limit;
    };

    /// Symmetric charts need only s >= 0, and a lower chart is a mirrored upper one.
    double oriented(double shift) const {
        if (is_symmetric(chart_)) return std::abs(shift);
        return chart_.sides == sidedness::lower ? -shift : shift;
    }

    /// Plans the interpolant. Its variable is t = asinh(s / bend), in which c is far smoother than
    /// in s.
    lazy_curve::plan plan(double shift, double reach) const {
        const bool symmetric = is_symmetric(chart_);
        const double floor = symmetric ? 0 : std::asinh(zero_at_ / model_.bend);
        const double low = max_of(floor, std::asinh((oriented(shift) - reach) / model_.bend));
        const double high = std::asinh((oriented(shift) + reach) / model_.bend);
        const double width = high > low ? high - low : 1;
        // Pieces are added in steps of asinh between these: not too many, and each of a low degree.
        constexpr double least_growth = 1e-3, most_growth = 0.5;
        return {.first = {low, low + width, symmetric && low == 0},
                .floor = floor,
                .growth = std::clamp(width / 2, least_growth, most_growth),
                .relative = tolerance_,
                .absolute = 0};
    }

    double solve(double t, std::optional<double> interpolated) {
        const double s = model_.bend * std::sinh(t);
        if (s - zero_at_ <= 1e-9) return 0;
        const auto after = std::partition_point(known_.begin(), known_.end(),
                                                [s](const solved& k) { return k.shift < s; });
        // The first guess is kept well above zero, and its slope is never trusted beyond 1%.
        root_estimate guess{max_of(model_(s), model_.centre.x / 16), model_.centre.slope};
        if (!known_.empty()) {
            const solved& right = after == known_.end() ? known_.back() : *after;
            const solved& left = after == known_.begin() ? right : *(after - 1);
            const bool between = right.shift > left.shift;
            const double share = between ? (s - left.shift) / (right.shift - left.shift) : 0;
            const double modelled = left.limit.x + model_(s) - model_(left.shift);
            guess.x =
                max_of(interpolated.value_or(modelled), min_of(left.limit.x, right.limit.x) / 8);
            guess.slope = left.limit.slope + share * (right.limit.slope - left.limit.slope);
            if (between)
                guess.slope_error =
                    std::abs(right.limit.slope / left.limit.slope - 1) +
                    max_of(max_of(left.limit.slope_error, right.limit.slope_error), 0.01);
        }
        const double mean = chart_.sides == sidedness::lower ? -s : s;
        const auto limit =
            solve_limit(caller_, chart_, {mean, sd_ratio_}, excess_, guess, tolerance_ / 2, meter_);
        known_.insert(after, {s, limit});
        return limit.x;
    }

    const char* caller_;
    chart chart_;
    double sd_ratio_;
    double excess_;
    double tolerance_;
    rough_model model_;
    double zero_at_;
    work_meter meter_;
    std::vector<solved> known_;  // ascending
    lazy_curve curve_;
};

/// The smallest limit whose ARL reaches the target, for an ARL that may jump. The search stops at
/// an ARL up to a share `slack` above the target, or at a bracket of relative width `tolerance`.
template <std::invocable<double> Arl>
double reaching_limit(const chart& c, double target, Arl&& arl, double slack, double tolerance,
                      double first = 0) {
    auto guess = guess_limit(c.lambda, target - 1);
    if (first > 0) guess = {first, guess.slope * guess.x / first};
    const auto surplus = [&](double limit) {
        if (limit < zero_limit)
            fail("design",
                 "arl = " + text(target) +
                     " is impossible: the chart runs longer than that even with a limit of zero");
        const double found = arl(limit);
        if (found >= target && found <= target * (1 + slack)) return 0.0;
        return straightened(found - 1) - straightened(target * (1 + slack / 2) - 1);
    };
    return find_root("design", surplus, guess, tolerance, root_kind::rough).x;
}

}  // namespace ewmachart::detail
