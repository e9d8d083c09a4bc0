#include "input/statistic_rows.hpp"

#include "input/label_shapes.hpp"
#include "input/numbers.hpp"

#include <algorithm>
#include <cmath>

namespace cli {
namespace {

std::size_t decimals_of(std::string_view cell) {
    const std::size_t mark = cell.find_last_of(".,");
    return mark == std::string_view::npos ? 0 : cell.size() - mark - 1;
}

/// The numbers so far in one column.
struct running_sum {
    double sum = 0;
    double count = 0;
    double largest = 0;
    std::size_t decimals = 0;

    void add(double value, std::string_view cell) {
        *this = {sum + value, count + 1, std::max(largest, std::abs(value)),
                 std::max(decimals, decimals_of(cell))};
    }

    /// Whether the cell is their sum, or their mean to more digits than they have. A sum must stand
    /// out, since one of the usual size may be a coincidence.
    bool is_summed_up_by(double value, std::string_view cell) const {
        const double rounding = 0.51 * std::pow(0.1, static_cast<double>(decimals_of(cell)));
        return count >= 3 &&
               ((std::abs(value) > 2 * largest && std::abs(value - sum) <= rounding) ||
                (decimals_of(cell) > decimals && std::abs(value - sum / count) <= rounding));
    }
};

}  // namespace

std::set<std::size_t> statistic_rows(const std::vector<std::string>& labels,
                                     const std::vector<std::string>& values, bool recurring,
                                     bool whole) {
    std::set<std::size_t> found;
    const auto is_lone = [&](const std::string& one) {
        return std::ranges::count(labels, one) == 1 && (one.empty() || is_wordy(one));
    };
    running_sum all;
    running_sum group;
    for (std::size_t i = 0; i < values.size(); ++i) {
        const auto value = rough_value(values[i]);
        if (!value) continue;
        const bool follows_one = i > 0 && found.contains(i - 1) && recurring;
        if ((all.is_summed_up_by(*value, values[i]) || group.is_summed_up_by(*value, values[i]) ||
             follows_one) &&
            is_lone(labels[i])) {
            found.insert(i);
            continue;
        }
        if (i > 0 && labels[i] != labels[i - 1] && !labels[i].empty()) group = {};
        all.add(*value, values[i]);
        group.add(*value, values[i]);
    }
    if (!recurring) return found;
    const auto top =
        static_cast<std::size_t>(std::ranges::find_if_not(labels, is_lone) - labels.begin());
    const auto bottom = static_cast<std::size_t>(
        std::find_if_not(labels.rbegin(), labels.rend(), is_lone) - labels.rbegin());
    if (std::any_of(labels.data() + top, labels.data() + labels.size() - bottom, is_lone))
        return found;
    // One such label alone may be a subgroup that the file has cut short.
    for (std::size_t i = 0; i < labels.size(); ++i)
        if ((top > 1 && i < top) || (bottom > 1 && i + bottom >= labels.size() && whole))
            found.insert(i);
    return found;
}

}  // namespace cli
