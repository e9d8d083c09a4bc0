// Subgroups as one list of numbers, which is small in memory and in a file.
#pragma once

#include <ewmachart/chart/detail/lag_filter.hpp>
#include <ewmachart/chart/sample.hpp>
#include <ewmachart/detail/check.hpp>

#include <vector>

namespace ewmachart::detail {

/// Each subgroup is its number of values and then those, or else 0 and then a summary's mean, size
/// and sd (-1 if it has none). A negative number before it is that of the sampling times missed.
struct packed_subgroups {
    std::vector<double> values{};
    std::size_t count = 0;   ///< of subgroups
    std::size_t missed = 0;  ///< sampling times since the last of them

    void skip(std::size_t times) {
        missed = min_of(missed + min_of(times, longest_break), longest_break);
    }

    void add(const sample& one) {
        if (missed > 0) values.push_back(-static_cast<double>(std::exchange(missed, 0)));
        ++count;
        const std::size_t head = values.size();
        values.push_back(0);
        if (one.summary) {
            const auto [mean, size] = one.plotted();
            values.insert(values.end(), {mean, static_cast<double>(size), one.sd.value_or(-1)});
            return;
        }
        for (std::size_t i = 0; i < one.values.size(); ++i)
            values.insert(values.end(), one.counts.empty() ? 1 : one.counts[i], one.values[i]);
        values[head] = static_cast<double>(values.size() - head - 1);
    }

    /// Calls `visit` with each subgroup, and the sampling times missed just before it.
    template <std::invocable<const sample&, std::size_t> Visit>
    void for_each(Visit visit) const {
        constexpr const char* name = "held subgroups";
        sample one;
        std::size_t seen = 0;
        for (std::size_t i = 0; i < values.size(); ++seen) {
            const double gap = values[i] < 0 ? min_of<double>(-values[i++], longest_break) : 0;
            const auto left = static_cast<double>(values.size() - i) - 1;
            const double head = left > 0 ? values[i++] : -1;
            require(head == 0 ? left >= 3 : head >= 1 && head <= left, name, "a length", head,
                    "fit the numbers that follow it");
            const double* const first = &values[i];
            i += head == 0 ? 3 : static_cast<std::size_t>(head);
            one = {{first, values.data() + i}};
            if (head == 0) {
                require(first[1] >= 1 && first[1] < 1e18, name, "a size", first[1],
                        "be at least 1");
                one.summarise(first[0], static_cast<std::size_t>(first[1]));
                if (first[2] >= 0) one.sd = first[2];
            }
            visit(one, static_cast<std::size_t>(gap));
        }
        require(seen == count, name, "the count", count, "be that of the subgroups");
    }

    /// Appends subgroups [first, last) of `other`.
    void append(const packed_subgroups& other, std::size_t first, std::size_t last) {
        std::size_t place = 0;
        other.for_each([&](const sample& one, std::size_t gap) {
            if (place >= first && place < last) {
                skip(gap);
                add(one);
            }
            ++place;
        });
        if (last >= other.count) skip(other.missed);
    }

    /// The last subgroups, or all if there are fewer.
    packed_subgroups latest(std::size_t wanted) const {
        packed_subgroups part;
        part.append(*this, count - min_of(wanted, count), count);
        return part;
    }
};

}  // namespace ewmachart::detail
