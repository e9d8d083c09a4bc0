#include "input/time_column.hpp"

#include "input/numbers.hpp"
#include "input/time_column.hpp"
#include "input/times.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include <date/date.h>

namespace cli {
namespace {

const way_out keep_order{"keep the rows' order", "--row-order file"};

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

/// The times between two rows that should have had a row, up to `most` of them.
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

/// Sets the `period` and the `closed` times from a file's first times, if they keep to a period.
/// All times here are in seconds by the file's own clock.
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

}  // namespace

time_column::time_column(const row_reader& rows, read_options& options)
    : how_(options.how),
      column_(rows.columns().time.value()),
      readings_(how_.date_order),
      checks_(how_.row_order.empty() && !how_.gather) {
    // A period with no row may have had no events. With a denominator, it can only be missing.
    const bool may_be_zero =
        options.counts == ec::denominator::none && !how_.as_is && how_.row_order != "file";
    const bool is_period = !rows.columns().group || rows.columns().group == column_;
    finds_absent_ = is_period && (may_be_zero || !how_.absent.empty() || how_.increments);
    if (finds_absent_ || options.dates_baseline) learn_periods(rows, options);
    finds_absent_ = finds_absent_ && how_.period > 0;
    learn_date_order(rows);
}

/// While every date can be read both ways, the wrong way leaps by months where the right one does
/// not.
void time_column::learn_date_order(const row_reader& rows) {
    date_readings shown = readings_;
    std::array<double, 2> longest{};
    std::optional<moment> last;
    std::string text;
    for (const std::string& cell : rows.table().cells_in(column_)) {
        const auto one = moment_of(cell, text);
        if (!one || !shown.admit(*one)) continue;
        for (std::size_t k = 0; k < 2 && last; ++k)
            longest.at(k) = std::max(longest.at(k), std::abs(step_between(*last, *one, k)));
        last = one;
    }
    if (shown.possible[0] != shown.possible[1])
        how_.month_first = shown.possible[1];
    else if (!how_.month_first && longest[0] != longest[1])
        how_.month_first = longest[1] < longest[0];
}

/// The seconds that a separate column adds to the present row's date.
double time_column::time_of_day(const row_reader& rows) const {
    if (!rows.columns().clock || rows.cell(column_).find(':') != std::string_view::npos) return 0;
    const auto clock = read_time(rows.cell(*rows.columns().clock));
    return clock && !clock->dated ? clock->seconds[0] : 0;
}

std::optional<double> time_column::seconds_of(const row_reader& rows, const track& own) const {
    const std::optional<moment>& now = own.now;
    if (!now || !now->dated || now->yearless || (now->is_count && !how_.intervals))
        return std::nullopt;
    if (!how_.month_first && now->seconds[0] != now->seconds[1]) return std::nullopt;
    return now->seconds.at(how_.month_first == true ? 1 : 0) + (how_.intervals ? 0 : now->offset) +
           time_of_day(rows);
}

void time_column::learn_periods(const row_reader& rows, read_options& options) {
    std::vector<moment> moments;
    std::string text;
    // A baseline by dates, too, must know from its first row whether the day or the month comes
    // first.
    for (const std::string& cell : rows.table().cells_in(column_))
        if (const auto one = moment_of(cell, text);
            one && readings_.admit(*one) && one->dated && !one->yearless)
            moments.push_back(*one);
    if (!finds_absent_ || how_.period > 0) return;
    // Months written as 01/04/2025 are not the first twelve days of each January.
    for (std::size_t k = 0; k < 2; ++k)
        for (std::size_t i = 1; i < moments.size() && readings_.possible.at(1 - k); ++i) {
            const auto step = [&](std::size_t way) {
                return moments[i].seconds.at(way) - moments[i - 1].seconds.at(way);
            };
            if (step(k) > 11 * month_seconds && std::abs(step(1 - k) / month_seconds - 1) < 0.1)
                readings_.possible.at(k) = false;
        }
    std::vector<double> times;
    for (const moment& one : moments) times.push_back(local_time(one));
    if (std::ranges::none_of(times, [](double time) { return std::isnan(time); }))
        learn_calendar(times, options.how);
    else if (!how_.absent.empty())
        throw failure(
            rows.name() +
                ": day and month cannot be told apart, and which periods have no row depends on it",
            date_orders);
}

/// NaN if it has no date, or depends on whether the day or the month comes first.
double time_column::local_time(const moment& one) const {
    const double time = one.seconds[readings_.possible[0] ? 0 : 1];
    return one.dated && (!readings_.possible[1] || time == one.seconds[1]) ? time + one.offset
                                                                           : std::nan("");
}

std::optional<moment> time_column::moment_of(std::string_view cell, std::string& text) const {
    auto found = read_time(text = cell, how_.time_format);
    if (found && !how_.time_format.empty() && !found->yearless) text = iso_text(*found);
    if (found || !how_.time_format.empty()) return found;
    const auto value = rough_value(cell);
    if (!value) return std::nullopt;
    if (const auto date = date_of_number(*value)) {
        text = iso_text(*date, 0);
        return date;
    }
    // In a column that the user has named, any number serves as a time.
    return how_.time.empty()
               ? std::nullopt
               : std::optional(moment{.seconds = {*value * day_seconds, *value * day_seconds},
                                      .is_count = true});
}

void time_column::sort(row_reader& rows) {
    std::vector<moment> moments;
    std::vector<double> clocks;
    std::map<double, std::string> zones;  // the winter's name and the summer's
    std::string text;
    const auto seen = [&] {
        const std::string_view cell = rows.cell(column_);
        const auto one = cell.empty() && !moments.empty() ? moments.back() : moment_of(cell, text);
        if (!one || !readings_.admit(*one) || (!moments.empty() && one->dated != moments[0].dated))
            rows.refuse_text(column_,
                             " is no time that can be sorted, unless --time-format gives its form",
                             {keep_order});
        if (!one->zone.empty() && zones.emplace(one->offset, one->zone).first->second != one->zone)
            rows.refuse_text(
                column_,
                " is in another zone than " + zones[one->offset] + ", and neither gives its offset",
                {keep_order});
        moments.push_back(*one);
        clocks.push_back(time_of_day(rows));
    };
    rows.reorder(seen, [&] {
        for (std::size_t i = 0; i < moments.size(); ++i)
            for (double& seconds : moments[i].seconds) seconds += clocks[i];
        auto order = order_by_time(moments, readings_);
        if (!order)
            throw failure(rows.name() +
                              ": the order of the rows depends on which is the day and which the "
                              "month, or on a year that is not written",
                          how_.date_order.empty() && how_.time_format.empty()
                              ? date_orders
                              : std::vector{keep_order});
        return *std::move(order);
    });
}

void time_column::resume(track& own, const std::string& last) const {
    std::string text;
    if (const auto before = moment_of(last, text)) own.latest = local_time(*before);
}

void time_column::take_new(const row_reader& rows, std::string_view cell, track& own) {
    constexpr std::size_t most_absent = 1'000'000;  // more is a slip in a date
    own.cell = cell;
    std::optional<moment>& now = own.now = moment_of(cell, own.text);
    if (!now || !readings_.admit(*now)) {
        now.reset();
        if (checks_ && unreadable_line_ == 0 && kind_of(cell) != cell_kind::missing)
            unreadable_line_ = rows.line();
        return;
    }
    if (readings_.possible[0] != readings_.possible[1]) how_.month_first = readings_.possible[1];
    const double time = local_time(*now);
    if (finds_absent_ && time > own.latest)
        own.absent = absent_between(own.latest, time, how_, most_absent);
    if (finds_absent_ && !how_.absent.empty() &&
        (time - own.latest > most_absent * how_.period || time < own.latest))
        rows.refuse_text(column_,
                         " is before an earlier row, or more than the limit of a million "
                         "periods after it, so the periods with no row cannot be told",
                         {{"sort the rows", "--row-order time"}});
    own.latest = std::fmax(own.latest, time);
    if (!checks_) return;
    own.order.add(*now, rows.line());
    judge(rows, own, false);
}

time_order::verdict time_column::judge(const row_reader& rows, const track& own, bool end) const {
    using enum time_order::verdict;
    const time_order::verdict found = own.order.judge(readings_, end);
    if (found == ordered || found == some_earlier) return found;
    const std::string cause =
        found == newest_first ? " run from newest to oldest"
        : found == shuffled   ? " are out of order, or begin again for another characteristic"
                              : " run backwards or forwards, as the day or the month comes first";
    rows.refuse(own.order.first_earlier(readings_).first,
                ": the times in column " + column_title(rows.table(), column_) + cause,
                found == ambiguous
                    ? date_orders
                    : std::vector{keep_order, {"sort the rows", "--row-order time"}});
}

std::optional<std::string> time_column::finish(const row_reader& rows, const track& own) const {
    const std::string place = "column " + column_title(rows.table(), column_);
    if (judge(rows, own, true) == time_order::verdict::some_earlier) {
        const auto [line, count] = own.order.first_earlier(readings_);
        return "the time in " + place + " goes back at line " + std::to_string(line) +
               (count > 1 ? ", and " + std::to_string(count - 1) + " more" : "") +
               ", and the file's order was kept";
    }
    if (unreadable_line_ == 0) return std::nullopt;
    return place + " has no date or time like the others at line " +
           std::to_string(unreadable_line_) + ", so the order of the rows is not wholly checked";
}

void time_column::check_follows(const row_reader& rows, const track& own,
                                const std::string& last) const {
    std::string text;
    const auto before = moment_of(last, text);
    const auto now = moment_of(own.cell, text);
    // A followed log's rows are known to be new.
    if (how_.row_order != "file" && !how_.gather && !rows.has_passed_rows() && before && now &&
        goes_back(*before, *now, readings_))
        rows.refuse_text(column_,
                         " is before " + in_quotes(last) +
                             ", where the run had come to, so rows may be counted twice",
                         {{"chart them next, as after a change of clocks", "--row-order file"}});
}

}  // namespace cli
