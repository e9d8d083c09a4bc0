// The arithmetic by which a row proves to be a statistic of the readings above it.
#pragma once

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
    agreement compare(std::string_view cell) const;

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

std::size_t decimals_of(std::string_view cell);

}  // namespace cli
