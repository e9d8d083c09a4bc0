// Charts of counts, rates and proportions, and the checks of their periods.
#pragma once

#include <ewmachart/kinds/words.hpp>

namespace ewmachart {

/// What each period's count of events is out of. With one, a period is read as the two numbers
/// {events, denominator}; several such pairs in one subgroup add up.
enum class denominator {
    none,      ///< periods are alike, and the count is Poisson
    exposure,  ///< any positive number, such as patient days; the count is Poisson
    trials,    ///< a whole number; the count is binomial
};

/// Asks `fit` for a chart of counts, rates or proportions. Each subgroup is a period: its count, or
/// {events, denominator}. The guarantee allows for the error in the rate, and assumes that future
/// denominators are like the baseline's. If the baseline suggests variation between periods, or the
/// model is `batch`, it allows for that too (Laney, 2002). A rate that is given needs no guarantee,
/// so `guaranteed` then means `known`. The fit is refused for a count that is negative, fractional
/// or above its trials, and for counts that are too small for any limit at the chart's lambda.
struct counts {
    denominator per = denominator::none;  ///< what each count is out of
    std::optional<double> rate{};  ///< if it is given, the baseline supplies only the denominators
    /// Whether to allow for variation between periods if the baseline suggests any. If not, only
    /// the `batch` model does.
    bool adapts = true;
};

/// That kind, fitted. It plots EWMA(events) / EWMA(denominator), both started at a typical period
/// in control. Each limit lies its own L standard deviations of that ratio from the rate.
struct counted {
    denominator per = denominator::none;  ///< what each count is out of
    double rate = 1;                      ///< events for each unit of the denominator, in control
    /// Future denominators are taken to be drawn from these; their mean is the typical period's.
    std::vector<double> denominators{1};
    /// Laney's sigma z: how many times as widely counts vary as counting explains.
    double dispersion = 1;
    /// Each L is the chart's own limit if it is 0 here. Infinity is for a limit that events too
    /// rare could never cross.
    double lower_limit = 0;
    double upper_limit = 0;  ///< the upper L, under the same rule as the lower
};

}  // namespace ewmachart

namespace ewmachart::detail {

template <>
inline constexpr const char* word_list<denominator> = "none exposure trials";

inline std::vector<remedy> settings_of(const counts& /*asked*/) {
    return {{"count"}};
}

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

template <>
inline constexpr saved_place saved_under<counted>{"counted"};

EWMACHART_DETAIL_RECORD(counted, per, rate, denominators, dispersion, lower_limit, upper_limit);
}  // namespace ewmachart::detail
