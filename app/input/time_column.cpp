#include "input/time_column.hpp"

#include "input/numbers.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <map>

namespace cli {

time_column::time_column(const row_reader& rows, const read_options& options)
    : column_(rows.columns().time.value()),
      readings_(options.how.date_order),
      named_(!options.how.time.empty()),
      sorted_(options.how.row_order == "time"),
      checks_(options.how.row_order.empty() && !options.how.gather),
      format_(options.how.time_format) {
    // A baseline by dates must know from its first row whether the day or the month comes first.
    for (const auto& row : rows.table().sample)
        if (const auto one = column_ < row.size() && options.dates_baseline
                                 ? read_time(row[column_])
                                 : std::nullopt)
            readings_.admit(*one);
}

std::optional<moment> time_column::moment_of(std::string_view cell, std::string& text) const {
    text = is_utf8(cell) ? cell : to_utf8(cell);
    auto found = read_time(text, format_);
    if (found && !format_.empty()) text = iso_text(*found);
    if (found || !format_.empty()) return found;
    const auto value = rough_value(cell);
    if (!value) return std::nullopt;
    if (const auto date = date_of_number(*value)) text = *date;
    // The number itself serves as the time. That keeps the order of a counter that only passes
    // through the range of dates.
    return named_ || text != cell
               ? std::optional(moment{{*value * day_seconds, *value * day_seconds}})
               : std::nullopt;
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
            rows.refuse_cell(column_, in_quotes(cell) +
                                          " is no date or time like those above it, so the rows "
                                          "cannot be sorted. See --time-format");
        if (!one->zone.empty() && zones.emplace(one->offset, one->zone).first->second != one->zone)
            rows.refuse_cell(column_, in_quotes(cell) + " is in another zone than " +
                                          zones[one->offset] +
                                          ", and a zone's name does not give its offset. Write the "
                                          "offsets, or add --row-order file");
        moments.push_back(*one);
        const auto clock = rows.columns().clock && cell.find(':') == std::string_view::npos
                               ? read_time(rows.cell(*rows.columns().clock))
                               : std::nullopt;
        clocks.push_back(clock && !clock->dated ? clock->seconds[0] : 0);
    };
    rows.reorder(seen, [&] {
        for (std::size_t i = 0; i < moments.size(); ++i)
            for (double& seconds : moments[i].seconds) seconds += clocks[i];
        auto order = order_by_time(moments, readings_);
        if (!order)
            throw failure(rows.name() +
                          ": day and month cannot be told apart, and the order of the rows depends "
                          "on it. Add --date-order dmy or mdy");
        return *std::move(order);
    });
}

void time_column::take_new(const row_reader& rows, std::string_view cell, track& own) {
    own.cell = cell;
    const auto now = moment_of(cell, own.text);
    if (!checks_) return;
    if (!now || !readings_.admit(*now)) {
        if (unreadable_line_ == 0 && kind_of(cell) != cell_kind::missing)
            unreadable_line_ = rows.line();
        return;
    }
    own.order.add(*now, rows.line());
    judge(rows, own, false);
}

time_order::verdict time_column::judge(const row_reader& rows, const track& own, bool end) const {
    using enum time_order::verdict;
    const time_order::verdict found = own.order.judge(readings_, end);
    if (found == ordered || found == some_earlier) return found;
    const std::string cause =
        found == newest_first ? " run from newest to oldest"
        : found == shuffled
            ? " are out of order (if they begin again for each characteristic, see --by)"
            : " run backwards or forwards, as the day or the month comes first: see --date-order";
    rows.refuse(
        own.order.first_earlier(readings_).first,
        ": the times in column " + column_title(rows.table(), column_) + cause +
            ". Add --row-order time to sort the rows, or --row-order file to keep their order");
}

std::optional<std::string> time_column::finish(const row_reader& rows, const track& own) const {
    const std::string place = "column " + column_title(rows.table(), column_);
    if (judge(rows, own, true) == time_order::verdict::some_earlier) {
        const auto [line, count] = own.order.first_earlier(readings_);
        return "the time in " + place + " goes back at line " + std::to_string(line) +
               (count > 1 ? ", and " + std::to_string(count - 1) + " more" : "") +
               ". The file's order was kept: see --row-order, and --by if each characteristic "
               "begins again";
    }
    if (unreadable_line_ == 0) return overlap_;
    return place + " has no date or time like the others at line " +
           std::to_string(unreadable_line_) +
           ", so the order of the rows is not wholly checked. See --time-format";
}

void time_column::check_follows(const row_reader& rows, const track& own, const std::string& last) {
    constexpr double clock_change = 3600;
    std::string text;
    const auto before = moment_of(last, text);
    const auto now = moment_of(own.cell, text);
    if (!(checks_ || sorted_) || !before || !now || !goes_back(*before, *now, readings_, 0)) return;
    const std::string cause =
        in_quotes(own.text) + " is before " + in_quotes(last) + ", where the run had come to. ";
    // A followed log's rows are known to be new.
    if (!rows.has_passed_rows() &&
        (sorted_ || now->zoned || goes_back(*before, *now, readings_, clock_change)))
        rows.refuse_cell(column_,
                         cause + "Give only new rows, or add --row-order file to chart these next");
    overlap_ =
        cause + (rows.has_passed_rows() ? "The file's order was kept"
                                        : "Unless the clocks went back, rows may be counted twice");
}

}  // namespace cli
