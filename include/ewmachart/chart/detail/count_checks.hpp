// Checks of counts and of their chart, and what follows from it.
#pragma once

#include <ewmachart/chart/counted.hpp>
#include <ewmachart/chart/detail/checks.hpp>

namespace ewmachart::detail {

struct period {
    double events = 0;
    double denominator = 0;
    std::size_t rows = 0;  ///< that have a denominator
};

/// Adds up a subgroup's rows. One with no count is left out.
inline period period_of(const char* function, const double* values, std::size_t length,
                        denominator per) {
    const std::size_t width = per == denominator::none ? 1 : 2;
    require(length % width == 0, function, "the number of values", length,
            "be even: events and their denominator");
    period sum;
    for (std::size_t i = 0; i < length; i += width) {
        const double events = values[i];
        if (is_nan(events)) continue;
        const double out_of = width == 1 ? 1 : is_nan(values[i + 1]) ? 0 : values[i + 1];
        require(events >= 0 && events <= 1e15 && events == std::floor(events), function,
                "the count", events, "be a whole number from 0 to 1e15");
        require(out_of == 0 || (out_of >= 1e-100 && out_of <= 1e100), function, "the denominator",
                out_of, "be 0, or from 1e-100 to 1e100");
        require(per != denominator::trials || out_of == std::floor(out_of), function,
                "the number of trials", out_of, "be a whole number");
        require(per != denominator::trials || events <= out_of, function, "the count", events,
                "not be above its number of trials");
        require(out_of > 0 || events == 0, function, "the count", events,
                "be 0 where there is no exposure");
        sum = {sum.events + events, sum.denominator + out_of, sum.rows + (out_of > 0 ? 1 : 0)};
    }
    return sum;
}

/// The Poisson or binomial variance of a count whose denominator is 1.
inline double unit_variance(denominator per, double rate) {
    return per == denominator::trials ? rate * (1 - rate) : rate;
}

inline double typical_denominator(const counted& kind) {
    double sum = 0;
    for (const double one : kind.denominators) sum += one;
    return sum / static_cast<double>(kind.denominators.size());
}

/// The standard deviation of a typical period's count.
inline double count_sd(const counted& kind) {
    return kind.dispersion *
           std::sqrt(unit_variance(kind.per, kind.rate) * typical_denominator(kind));
}

/// The L on one side, which is 1 or -1.
inline double count_limit(const chart& c, const counted& kind, double side) {
    const double own = side > 0 ? kind.upper_limit : kind.lower_limit;
    return own > 0 ? own : c.limit;
}

inline void check_rate(const char* function, denominator per, double rate) {
    require_positive(function, "rate", rate);
    require(per != denominator::trials || rate < 1, function, "rate", rate,
            "be below 1, as a proportion");
}

inline void check(const char* function, const chart& c, const counted& kind) {
    check(function, c);
    require(c.start == 0, function, "start", c.start, "be 0 for counts");
    check_rate(function, kind.per, kind.rate);
    require_positive(function, "dispersion", kind.dispersion);
    require(!kind.denominators.empty() && kind.denominators.size() <= 64, function,
            "the number of denominators", kind.denominators.size(), "be between 1 and 64");
    for (const double one : kind.denominators) {
        require_positive(function, "a denominator", one);
        require(one * kind.rate <= 1e12, function, "a period's mean count", one * kind.rate,
                "be at most 1e12");
        require(kind.per != denominator::trials || one == std::floor(one), function,
                "a number of trials", one, "be a whole number");
    }
    require_positive(function, "the standard deviation of a count", count_sd(kind));
    require(kind.lower_limit >= 0, function, "lower_limit", kind.lower_limit, "not be negative");
    require(kind.upper_limit >= 0, function, "upper_limit", kind.upper_limit, "not be negative");
}

}  // namespace ewmachart::detail
