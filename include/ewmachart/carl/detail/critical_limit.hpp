// c(s): the limit at which the known-parameter ARL at shift s equals a bound.
//
// CARL = ARL(L Q, shift - error of the mean) rises with L Q, so CARL exceeds the bound exactly when
// L Q exceeds c. Since c does not depend on L or on the baseline, it is found once.
#pragma once

#include <ewmachart/carl/detail/work_meter.hpp>
#include <ewmachart/detail/lazy_curve.hpp>
#include <ewmachart/detail/normal.hpp>
#include <ewmachart/detail/search.hpp>
#include <ewmachart/detail/special.hpp>
#include <ewmachart/run_length/detail/normal_solver.hpp>

#include <algorithm>
#include <optional>
#include <vector>

namespace ewmachart::detail {

/// Checks a chart whose limit is to be varied. Its ARL must rise with the limit, which fails only
/// when the start lies outside the first varying limit.
template <std::floating_point Real>
void check_searchable(const char* function, const basic_chart<Real>& c) {
    check_form(function, c);
    check_lambda_domain(function, c.lambda);
    if (c.limits == limit_shape::asymptotic || c.lambda == 1) return;
    const Real most = std::sqrt(c.lambda * (2 - c.lambda)) / (1 - c.lambda);
    if (std::abs(c.start) >= most)
        reject(function, "start", c.start,
               "be within " + text(most) +
                   " of 0, or the statistic begins outside its varying limits");
}

template <std::floating_point W>
bool is_symmetric(const basic_chart<W>& c) {
    return c.sides == sidedness::two && c.start == 0;
}

/// A transform of ARL - 1 that is close to linear in the limit at both extremes.
template <std::floating_point W>
W straightened(W excess) {
    const W y = std::log(excess);
    return std::isinf(y) ? y : y / std::sqrt(std::sqrt(y * y + 4));
}

/// The shift over which the ARL falls away from its peak. It sets step sizes only, so the factor
/// of 1.5 is a rough fit.
template <std::floating_point W>
W peak_width(const basic_chart<W>& c, W sd_ratio) {
    return sd_ratio * min_of(W(1), W(1.5) * statistic_sd(c.lambda) * sd_ratio / c.limit);
}

/// A start for the in-control search, from the diffusion limit with Siegmund's correction:
/// ARL = sqrt(pi / 2) exp(x^2 / 2) (1 + 1 / x^2) / (k x), with k = lambda (2 - lambda) / 2 and
/// x = L + 0.583 sqrt(2 k). For short runs the statistic is a random walk instead.
template <std::floating_point W>
root_estimate<W> guess_limit(W lambda, W excess) {
    const W k = lambda * (2 - lambda) / 2;
    constexpr W siegmund = W(0.583);  // the mean overshoot of a normal random walk
    const W overshoot = siegmund * std::sqrt(2 * k);
    const W reduced = k * (1 + excess);
    if (reduced < 4) {
        const W limit =
            std::sqrt(2 * std::log1p(reduced)) - overshoot * min_of(W(1), 3 / (1 + excess));
        const W guess = min_of(max_of(limit, std::sqrt(k) / 2), 2 * excess * std::sqrt(k));
        return {guess, 1 / guess};
    }
    // Two steps of iteration: 0.8 is sqrt(2 / pi), and 1.3 stands for the series' later terms.
    const W level = std::log(reduced * W(0.8));
    W x = std::sqrt(2 * level + 2);
    x = std::sqrt(2 * (level + std::log(x / (1 + W(1.3) / (x * x)))));
    return {x - overshoot, (x - 1 / x) / (2 * std::sqrt(std::log1p(excess)))};
}

/// The one search for a limit of a normal chart.
template <std::floating_point W>
root_estimate<W> solve_limit(const char* caller, const basic_chart<W>& c,
                             const basic_normal_shift<W>& law, W excess, root_estimate<W> guess,
                             W tolerance, work_meter& meter) {
    const W target = straightened(excess);
    const auto root = [&](W precision) {
        const W error = max_of(precision / 4, quadrature_builder<W>::tolerance);
        const auto surplus = [&](W limit) {
            meter.charge(caller, with_limit(c, limit), law, 1 + excess);
            return straightened(normal_excess(recursion_of(with_limit(c, limit)), law, error)) -
                   target;
        };
        return find_root(caller, surplus, guess, precision);
    };
    // With varying limits a rough solve costs a fifth as much, so rough ones first improve a poor
    // guess.
    if (c.limits == limit_shape::varying && guess.slope_error > W(0.5)) guess = root(W(2e-4));
    return root(tolerance);
}

template <std::floating_point W>
class critical_limit {
public:
    /// The curve is prepared for shifts within `reach` of `law.mean`; others cost more. `excess` is
    /// the ARL that is wanted, less 1.
    critical_limit(const char* caller, const basic_chart<W>& c, const basic_normal_shift<W>& law,
                   W excess, W reach, W tolerance)
        : caller_(caller),
          chart_(c),
          sd_ratio_(law.sd_ratio),
          excess_(excess),
          tolerance_(tolerance),
          model_(c, law.sd_ratio, excess),
          // Where even a limit of zero gives a one-sided chart this ARL, c ends at zero.
          zero_at_(c.sides == sidedness::two ? -infinity<W>
                   : excess < 1 ? sd_ratio_ * normal_tail_inverse(excess / (1 + excess))
                                : -sd_ratio_ * normal_tail_inverse(1 / (1 + excess))),
          curve_(
              caller, [this](W t, std::optional<W> guess) { return solve(t, guess); },
              plan(law.mean, reach)) {}

    critical_limit(const critical_limit&) = delete;
    critical_limit& operator=(const critical_limit&) = delete;

    W operator()(W shift) {
        const W s = oriented(shift);
        return s <= zero_at_ ? 0 : max_of(W(0), curve_(std::asinh(s / model_.bend)));
    }

    bool one_sided() const { return chart_.sides != sidedness::two; }

    /// Whether c never rises as the shift moves in this direction.
    bool falls_towards(W direction) const { return one_sided() && oriented(direction) < 0; }

    /// A closed form that is within a few per cent of c: for first guesses and step sizes only.
    struct rough_model {
        root_estimate<W> centre;
        W rise;  ///< dc/ds far from the centre
        W bend;  ///< the shift at which c turns from flat to rising
        bool two_sided;

        // Fitted to c itself over the usual charts; a poor fit costs only time.
        static constexpr W slope_share = W(0.9);  // of the slope without noise
        static constexpr W softness = W(0.7);     // the width of the turn, in bends

        rough_model(const basic_chart<W>& c, W sd_ratio, W excess)
            : centre(guess_limit(c.lambda, excess)), two_sided(c.sides == sidedness::two) {
            centre.x *= sd_ratio;
            centre.slope /= sd_ratio;
            const W sd = statistic_sd(c.lambda);
            rise = -std::expm1(-c.lambda * (1 + excess) / 2) / sd * slope_share;
            bend = peak_width(with_limit(c, centre.x), sd_ratio);
        }

        W operator()(W s) const {
            const W soft = bend * softness;
            return centre.x + rise * (two_sided ? std::hypot(s, soft) - soft : s);
        }
    };
    const rough_model& rough() const { return model_; }

private:
    struct solved {
        W shift;
        root_estimate<W> limit;
    };

    /// Symmetric charts need only s >= 0, and a lower chart is a mirrored upper one.
    W oriented(W shift) const {
        if (is_symmetric(chart_)) return std::abs(shift);
        return chart_.sides == sidedness::lower ? -shift : shift;
    }

    /// Plans the interpolant. Its variable is t = asinh(s / bend), in which c is far smoother than
    /// in s.
    typename lazy_curve<W>::plan plan(W shift, W reach) const {
        const bool symmetric = is_symmetric(chart_);
        const W floor = symmetric ? 0 : std::asinh(zero_at_ / model_.bend);
        const W low = max_of(floor, std::asinh((oriented(shift) - reach) / model_.bend));
        const W high = std::asinh((oriented(shift) + reach) / model_.bend);
        const W width = high > low ? high - low : 1;
        // Pieces are added in steps of asinh between these: not too many, and each of a low degree.
        constexpr W least_growth = W(1e-3), most_growth = W(0.5);
        return {.first = {low, low + width, symmetric && low == 0},
                .floor = floor,
                .growth = std::clamp(width / 2, least_growth, most_growth),
                .relative = tolerance_,
                .absolute = 0};
    }

    W solve(W t, std::optional<W> interpolated) {
        const W s = model_.bend * std::sinh(t);
        if (s - zero_at_ <= W(1e-9)) return 0;
        const auto after = std::partition_point(known_.begin(), known_.end(),
                                                [s](const solved& k) { return k.shift < s; });
        // The first guess is kept well above zero, and its slope is never trusted beyond 1%.
        root_estimate<W> guess{max_of(model_(s), model_.centre.x / 16), model_.centre.slope};
        if (!known_.empty()) {
            const solved& right = after == known_.end() ? known_.back() : *after;
            const solved& left = after == known_.begin() ? right : *(after - 1);
            const bool between = right.shift > left.shift;
            const W share = between ? (s - left.shift) / (right.shift - left.shift) : 0;
            const W modelled = left.limit.x + model_(s) - model_(left.shift);
            guess.x =
                max_of(interpolated.value_or(modelled), min_of(left.limit.x, right.limit.x) / 8);
            guess.slope = left.limit.slope + share * (right.limit.slope - left.limit.slope);
            if (between)
                guess.slope_error =
                    std::abs(right.limit.slope / left.limit.slope - 1) +
                    max_of(max_of(left.limit.slope_error, right.limit.slope_error), W(0.01));
        }
        const W mean = chart_.sides == sidedness::lower ? -s : s;
        const auto limit = solve_limit<W>(caller_, chart_, {mean, sd_ratio_}, excess_, guess,
                                          tolerance_ / 2, meter_);
        known_.insert(after, {s, limit});
        return limit.x;
    }

    const char* caller_;
    basic_chart<W> chart_;
    W sd_ratio_;
    W excess_;
    W tolerance_;
    rough_model model_;
    W zero_at_;
    work_meter meter_;
    std::vector<solved> known_;  // ascending
    lazy_curve<W> curve_;
};

EWMACHART_DETAIL_PRECOMPILED(class critical_limit<double>);

}  // namespace ewmachart::detail
