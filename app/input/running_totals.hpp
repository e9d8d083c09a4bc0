// The arithmetic by which a row proves to be a statistic of the readings above it.
#pragma once

#include "input/numbers.hpp"

#include <algorithm>
#include <cmath>
#include <string_view>
#include <utility>

namespace cli {

enum class agreement {
    none,
    extreme,   ///< the number is their least, their greatest or their count
    possible,  ///< it is their sum, mean or standard deviation, as a reading may be by chance
    certain,   ///< it is their sum or mean, to more digits than chance would give
};

inline std::size_t decimals_of(std::string_view cell) {
    const std::size_t mark = cell.find_last_of(".,");
    if (mark == std::string_view::npos) return 0;
    return std::min(cell.find_first_not_of("0123456789", mark + 1), cell.size()) - mark - 1;
}

class running_totals {
public:
    /// The readings are written with up to this many decimals.
    explicit running_totals(std::size_t decimals = 0) : decimals_(decimals) {}

    /// NaN is a row with no reading.
    void add(double value) {
        ++rows_;
        if (std::isnan(value)) return;
        if (all_.count == 0) origin_ = least_ = most_ = value;
        const double offset = value - origin_;
        all_ = {all_.count + 1, all_.sum + offset, all_.squares + offset * offset};
        least_ = std::min(least_, value);
        most_ = std::max(most_, value);
    }

    /// Notes a row of statistics. The next subtotal is of the rows from here on.
    void mark() {
        if (all_.count > marked_.count) before_ = std::exchange(marked_, all_);
    }

    bool has_rows() const { return rows_ > 0; }
    bool follows_mark() const { return marked_.count > 0 && marked_.count == all_.count; }

    /// How a cell agrees with all the readings so far, or with those of the last subtotal.
    agreement compare(std::string_view cell) const {
        // A spike is the sum to three digits, or a finer reading the mean of five, less than once
        // in a thousand times.
        constexpr double fewest_units = 100, fewest_summed = 3, fewest_averaged = 5;
        const double value = rough_value(cell).value_or(std::nan(""));
        const double unit = std::pow(0.1, static_cast<double>(decimals_of(cell)));
        // A spreadsheet adds up the digits that it does not show.
        const double hidden =
            decimals_ == 0 ? 0 : std::pow(0.1, static_cast<double>(decimals_)) / 2;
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
            if (is(count * mean, hidden * std::sqrt(count)) ||
                is(mean, hidden / std::sqrt(count)) || is(std::sqrt(squares / (count - 1))))
                best = agreement::possible;
        }
        return best;
    }

private:
    struct sums {
        double count = 0;
        double sum = 0;  // of the distances from the origin, which keeps the squares exact enough
        double squares = 0;
    };

    std::size_t decimals_;
    std::size_t rows_ = 0;
    double origin_ = 0;
    double least_ = 0;
    double most_ = 0;
    sums all_;
    sums marked_;  // at the last mark
    sums before_;  // at the one before it
};

}  // namespace cli
