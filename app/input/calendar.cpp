#include "input/calendar.hpp"

#include "input/times.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include <date/date.h>

namespace cli {
namespace {

constexpr std::size_t slots_a_day = 96, slots_a_week = 7 * slots_a_day;

/// The whole number of months in a period; 0 if it is counted in seconds.
int months_in(double period) {
    return std::fmod(period, month_seconds) == 0 ? static_cast<int>(period / month_seconds) : 0;
}

date::year_month month_of(double time) {
    const date::year_month_day day{
        date::sys_days(date::days(std::lround(std::floor(time / day_seconds))))};
    return day.year() / day.month();
}

/// The month of the year, or the quarter hour of the week. Daily rows may come at any time of day.
std::size_t slot_of(double time, double period) {
    if (months_in(period) > 0) return static_cast<unsigned>(month_of(time).month()) - 1;
    // 1970 began on a Thursday, and a row may be a minute early.
    const double days = (time + 60) / day_seconds + 3;
    const auto slot = static_cast<std::size_t>((days - 7 * std::floor(days / 7)) * slots_a_day);
    return period < day_seconds ? slot : slot - slot % slots_a_day;
}

/// The commonest step, if the rows keep to it.
double period_of(const std::vector<double>& times) {
    constexpr double jitter = 0.1;  // of a period; months differ by less
    std::map<double, std::size_t> steps;
    for (std::size_t i = 1; i < times.size(); ++i) {
        const double step = times[i] - times[i - 1];
        const double months = std::round(step / month_seconds);
        const bool monthly = months > 0 && std::abs(step / month_seconds - months) < jitter;
        const double unit = step > day_seconds * (1 - jitter) ? day_seconds : step > 55 ? 60 : 1;
        ++steps[monthly ? months * month_seconds : std::round(step / unit) * unit];
    }
    const auto [period, uses] =
        *std::ranges::max_element(steps, {}, [](auto one) { return one.second; });
    // Events at random times have shorter steps too. Rare counts may lack two rows in three.
    return 3 * uses >= times.size() - 1 && steps.begin()->first > period * (1 - jitter) ? period
                                                                                        : 0;
}

}  // namespace

void learn_calendar(std::vector<double> times, ewmachart::file_reading& how) {
    constexpr std::size_t fewest = 5, many = 900,
                          longest_gap = 20'000;  // a week of minutes fits twice
    std::ranges::sort(times);
    const bool shares_times = std::ranges::adjacent_find(times) != times.end();
    times.erase(std::unique(times.begin(), times.end()), times.end());
    // Labels that merely take turns have no row a period each. Stacked ones fill the sample.
    const bool takes_turns =
        !how.by.empty() && !shares_times && how.absent.empty() && times.size() < many;
    how.period = times.size() < fewest || takes_turns ? 0 : period_of(times);
    if (how.period == 0) return;
    // The rows and the gaps at each slot of the week, and after those, at each time of day.
    std::vector<std::size_t> rows(slots_a_week + slots_a_day);
    std::vector<std::size_t> gaps(rows.size());
    const auto daily = [](std::size_t slot) { return slots_a_week + slot % slots_a_day; };
    bool has_weekends = false;
    for (std::size_t i = 0; i < times.size(); ++i) {
        const std::size_t slot = slot_of(times[i], how.period);
        ++rows[slot];
        ++rows[daily(slot)];
        has_weekends = has_weekends || slot >= 5 * slots_a_day;
        std::set<std::size_t> passed;
        for (const double time :
             absent_between(times[i > 0 ? i - 1 : 0], times[i], how, longest_gap))
            passed.insert({slot_of(time, how.period), daily(slot_of(time, how.period))});
        for (const std::size_t one : passed) ++gaps[one];
    }
    // A gap that recurs, with hardly a row in its place, is a time at which there never is one.
    const auto is_closed = [&](std::size_t slot) {
        return gaps[slot] >= 2 && 10 * rows[slot] <= gaps[slot];
    };
    const bool weekdays = !has_weekends && how.period <= day_seconds;
    for (std::size_t slot = 0; slot < slots_a_week; ++slot)
        if (is_closed(slot) || is_closed(daily(slot)) || (weekdays && slot >= 5 * slots_a_day))
            how.closed.push_back(slot);
}

std::vector<double> absent_between(double earlier, double later, const ewmachart::file_reading& how,
                                   std::size_t most) {
    std::vector<double> absent;
    const long periods = std::lround((later - earlier) / how.period);
    for (long k = 1; k < periods && k <= static_cast<long>(most); ++k) {
        const date::months months(k * months_in(how.period));
        const double time =
            months.count() == 0
                ? earlier + static_cast<double>(k) * how.period
                : day_seconds *
                      date::sys_days((month_of(earlier) + months) / 1).time_since_epoch().count();
        if (!std::ranges::binary_search(how.closed, slot_of(time, how.period)))
            absent.push_back(time);
    }
    return absent;
}

}  // namespace cli
