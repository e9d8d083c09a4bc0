#include "input/running_totals.hpp"

#include "input/numbers.hpp"

namespace cli {

std::size_t decimals_of(std::string_view cell) {
    const std::size_t mark = cell.find_last_of(".,");
    if (mark == std::string_view::npos) return 0;
    return std::min(cell.find_first_not_of("0123456789", mark + 1), cell.size()) - mark - 1;
}

agreement running_totals::compare(std::string_view cell) const {
    // A spike is the sum to three digits, or a finer reading the mean of five, less than once in a
    // thousand times.
    constexpr double fewest_units = 100, fewest_summed = 3, fewest_averaged = 5;
    const double value = rough_value(cell).value_or(std::nan(""));
    const double unit = std::pow(0.1, static_cast<double>(decimals_of(cell)));
    // A spreadsheet adds up the digits that it does not show.
    const double hidden = decimals_ == 0 ? 0 : std::pow(0.1, static_cast<double>(decimals_)) / 2;
    const auto is = [&](double statistic, double slack = 0) {
        return std::abs(value - statistic) <= 0.501 * unit + slack + 1e-12 * std::abs(value);
    };
    const bool stands_out =
        std::abs(value) > std::max(2 * std::max(-least_, most_), fewest_units * unit);
    agreement best =
        is(least_) || is(most_) || is(all_.count) ? agreement::extreme : agreement::none;
    for (const sums& start : {sums{}, follows_mark() ? before_ : marked_}) {
        const double count = all_.count - start.count;
        if (count == 0) continue;
        const double offset = (all_.sum - start.sum) / count;
        const double mean = origin_ + offset;
        const double squares = all_.squares - start.squares - count * offset * offset;
        if ((count >= fewest_summed && stands_out && is(count * mean)) ||
            (count >= fewest_averaged && decimals_of(cell) > decimals_ && is(mean)))
            return agreement::certain;
        if (is(count * mean, hidden * std::sqrt(count)) || is(mean, hidden / std::sqrt(count)) ||
            is(std::sqrt(squares / (count - 1))))
            best = agreement::possible;
    }
    return best;
}

}  // namespace cli
