#include "charting/subgroup_times.hpp"

#include "support/failure.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <cmath>

namespace cli {
namespace {

/// The shortest step forward that two times can be read as; 0 if there is none.
double seconds_between(const std::string& earlier, const std::string& later) {
    const auto from = read_time(earlier);
    const auto to = read_time(later);
    double least = 0;
    for (std::size_t k = 0; k < 2 && from && to && from->dated == to->dated; ++k) {
        double step = to->seconds.at(k) - from->seconds.at(k);
        if (step < 0 && !to->dated) step += day_seconds;
        if (step > 0 && (least == 0 || step < least)) least = step;
    }
    return least;
}

}  // namespace

std::optional<timing> timing_of(const std::string& time, const time_period& period,
                                const date_readings& readings) {
    const auto now = read_time(time);
    std::optional<timing> found;
    for (std::size_t k = 0; k < 2 && now && now->dated; ++k) {
        if (!readings.possible.at(k) || std::isnan(now->seconds.at(k))) continue;
        // An end with no zone is by the file's own clock.
        const auto since = [&](const moment& end) {
            const double written = end.seconds.at(std::isnan(end.seconds.at(k)) ? 1 - k : k);
            return now->seconds.at(k) + (end.zoned ? 0 : now->offset) - written;
        };
        const timing own = period.first && since(*period.first) < 0 ? timing::before
                           : since(period.last) <= 0 || since(period.last) < period.last.length
                               ? timing::within
                               : timing::after;
        if (found && own != found)
            throw failure("whether " + in_quotes(time) +
                          " is in the baseline depends on whether the day or the month comes "
                          "first. Add --date-order dmy or mdy");
        found = own;
    }
    return found;
}

double usual_interval(const std::vector<std::string>& times) {
    // Readings at random times have about a third of their steps within half of the median one.
    constexpr double regular_share = 0.75;
    std::vector<double> steps;
    for (std::size_t i = 1; i < times.size(); ++i)
        steps.push_back(seconds_between(times[i - 1], times[i]));
    if (steps.empty()) return 0;
    std::ranges::sort(steps);
    const double median = steps[steps.size() / 2];
    const auto regular = std::ranges::count_if(
        steps, [&](double step) { return std::abs(step - median) <= median / 2; });
    return static_cast<double>(regular) >= regular_share * static_cast<double>(steps.size())
               ? median
               : 0;
}

std::size_t missed_between(const std::string& earlier, const std::string& later, double interval) {
    // A long weekend among working days is no break, since the process may rest too.
    constexpr double shortest_break = 5, longest = 1e9;
    const double steps = interval > 0 ? std::round(seconds_between(earlier, later) / interval) : 0;
    return steps > shortest_break ? static_cast<std::size_t>(std::min(steps, longest)) - 1 : 0;
}

}  // namespace cli
