// The searches for a root, for a minimum and for a smallest whole number.
#pragma once

#include <ewmachart/detail/check.hpp>

#include <boost/math/tools/minima.hpp>

#include <algorithm>
#include <functional>
#include <optional>

namespace ewmachart::detail {

/// The relative error to assume of a slope that comes from a like problem.
inline constexpr double rough_slope_error = 0.3;
/// A search that asks for a narrower limit has shown that a limit of zero would do.
inline constexpr double zero_limit = 1e-6;

/// A point, and the function's slope there with the relative error that the slope may have.
struct root_estimate {
    double x;
    double slope;
    double slope_error = 1;
};

/// A rough function may jump, so its search ends only on a value of zero or a tight bracket.
enum class root_kind { smooth, rough };

/// The positive root of an increasing function, to a relative `tolerance`: secant steps, kept
/// inside a bracket. A good `guess` saves evaluations, since a step whose own error is known to be
/// small enough is taken without a further one. The function may return infinities. At a jump over
/// zero, the result is the bracket's upper end.
template <std::invocable<double> Function>
root_estimate find_root(const char* caller, Function&& function, root_estimate guess,
                        double tolerance, root_kind kind = root_kind::smooth) {
    double low = 0;
    double high = infinity<double>;
    double x = guess.x;
    double y = function(x);
    double last_move = infinity<double>;
    double move_before = infinity<double>;
    constexpr int most_steps = 300;  // enough to bisect the whole range of a double
    for (int iteration = 0; iteration < most_steps && !std::isnan(y); ++iteration) {
        if (y == 0) return {x, guess.slope, guess.slope_error};
        (y < 0 ? low : high) = x;
        if (high - low <= tolerance * low) return {high, guess.slope, 1};

        double next = x - y / guess.slope;
        const double move = std::abs(next - x);
        const bool usable =
            guess.slope > 0 && is_finite(guess.slope) && next >= low && next <= high;
        // A guess that is right but for rounding must not set off a search.
        if (kind == root_kind::smooth && usable &&
            move <= 64 * std::numeric_limits<double>::epsilon() * x)
            return {x, guess.slope, guess.slope_error};
        if (kind == root_kind::smooth && usable && guess.slope_error < 0.5 &&
            move * guess.slope_error <= tolerance * x)
            return {next, guess.slope, guess.slope_error};

        // Wide limits cost more than narrow ones, so a step may fall much farther than it may rise.
        const bool bracketed = low > 0 && is_finite(high);
        if (usable && next > low && next < high && (!bracketed || move < move_before / 2))
            next = std::clamp(next, x / 16, x * 2);
        else if (bracketed)
            next = high > 4 * low ? std::sqrt(low * high) : (low + high) / 2;
        else
            next = y < 0 ? x * 1.5 : x / 4;

        const double next_y = function(next);
        const double slope = (next_y - y) / (next - x);
        move_before = last_move;
        last_move = std::abs(next - x);
        // The new slope differs from the truth by less than it differs from the old one.
        const double slope_error = std::abs(guess.slope / slope - 1) + last_move / x;
        guess = {next, slope, slope_error < 1 ? slope_error : 1};
        x = next;
        y = next_y;
    }
    fail(caller, "the search did not converge; it stopped at " + text(x));
}

/// The smallest n in [first, last] that is `enough`, for a test that stays true once it is true.
template <std::predicate<std::size_t> Enough>
std::optional<std::size_t> smallest_enough(std::size_t first, std::size_t last, Enough&& enough) {
    std::size_t high = first;
    while (!enough(high)) {
        if (high == last) return std::nullopt;
        first = high + 1;
        high = min_of(2 * high, last);
    }
    while (first < high) {
        const std::size_t middle = first + (high - first) / 2;
        if (enough(middle))
            high = middle;
        else
            first = middle + 1;
    }
    return high;
}

/// Where on [low, high] a function with one valley is least, to `bits` binary digits (Brent).
inline double find_minimum(const char* caller, const std::function<double(double)>& function,
                           double low, double high, int bits) {
    constexpr std::uintmax_t allowed = 200;
    std::uintmax_t used = allowed;
    const double x = boost::math::tools::brent_find_minima(function, low, high, bits, used).first;
    if (used >= allowed) fail(caller, "the search for a minimum did not converge");
    return x;
}

}  // namespace ewmachart::detail
