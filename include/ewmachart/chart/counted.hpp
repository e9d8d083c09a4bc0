// The kind of chart that plots a rate of events.
#pragma once

#include <optional>
#include <vector>
namespace ewmachart {

/// What each period's count of events is out of. With one, a period is read as the two numbers
/// {events, denominator}; several such pairs in one subgroup add up.
enum class denominator {
    none,      ///< periods are alike, and the count is Poisson
    exposure,  ///< any positive number, such as patient days; the count is Poisson
    trials,    ///< a whole number; the count is binomial
};

/// Asks `fit` for a chart of counts.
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
