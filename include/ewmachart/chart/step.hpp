// A subgroup on its way from what was read to the value that is plotted, and the steps that take it
// there.
#pragma once

#include <ewmachart/detail/check.hpp>

#include <algorithm>
#include <any>
#include <memory>
#include <optional>
#include <vector>

namespace ewmachart {

/// A subgroup's mean, and the number of values behind it: 0 if it is empty.
struct plotted_value {
    double mean = 0;       ///< 0 if the subgroup is empty
    std::size_t size = 0;  ///< the number of values that are present
};

}  // namespace ewmachart

namespace ewmachart::detail {

/// Summing offsets from the first value keeps the digits of 1e9 + noise.
inline plotted_value mean_present(const double* values, std::size_t length,
                                  const std::size_t* counts = nullptr) {
    std::size_t i = 0;
    while (i < length && is_nan(values[i])) ++i;
    if (i == length) return {};
    const double origin = values[i];
    double offsets = 0;
    std::size_t size = 0;
    for (; i < length; ++i) {
        if (is_nan(values[i])) continue;
        const double offset = values[i] - origin;
        offsets += counts == nullptr ? offset : static_cast<double>(counts[i]) * offset;
        size += counts == nullptr ? 1 : counts[i];
    }
    return {size > 0 ? origin + offsets / static_cast<double>(size) : 0, size};
}

/// The memory that an update reads. A large set asks for it ahead of time, since each member has
/// left the processor's cache by its next turn. An address that has gone stale does no harm.
struct footprint {
    static constexpr std::size_t line = 64;
    std::vector<std::pair<const void*, std::size_t>> spans;  ///< their first bytes and their sizes

    /// Of a vector, it is the items that are added.
    void add(const std::destructible auto&... parts) {
        const auto add_one = [this](const auto& part) {
            if constexpr (requires { part.capacity(); })
                add_bytes(part.data(), part.size() * sizeof *part.data());
            else
                add_bytes(&part, sizeof part);
        };
        (add_one(parts), ...);
    }

    void add_bytes(const void* first, std::size_t size) {
        if (size > 0) spans.emplace_back(first, size);
    }

    /// Adds two members of a struct, and those between them.
    void add_from(const std::destructible auto& first, const std::destructible auto& last) {
        add_bytes(&first, reinterpret_cast<std::uintptr_t>(&last + 1) -
                              reinterpret_cast<std::uintptr_t>(&first));
    }

    /// These must be inlined, since GCC drops a call whose only effect is to prefetch.
    EWMACHART_DETAIL_INLINE static void prefetch(const void* first, std::size_t size) {
        for (std::size_t offset = 0; offset + 1 < size + line; offset += line)
            EWMACHART_DETAIL_PREFETCH(static_cast<const char*>(first) + min_of(offset, size - 1));
    }
    EWMACHART_DETAIL_INLINE void prefetch() const {
        for (const auto& [first, size] : spans) prefetch(first, size);
    }
    EWMACHART_DETAIL_INLINE void prefetch_list() const {
        if (!spans.empty()) prefetch(spans.data(), spans.size() * sizeof spans[0]);
    }
};

/// After this many missed values even a correlation of 0.99 has faded to 1e-4, so a longer break
/// counts as this one.
inline constexpr std::size_t longest_break = 1000;

/// The mean of one column of a subgroup's rows; NaN if it lacks a value in a row that is not empty.
/// Means over different rows would break the relations between the variables.
inline plotted_value column_mean(const std::vector<double>& values, std::size_t columns,
                                 std::size_t place) {
    plotted_value found{0, 0};
    for (const double* row = values.data(); row != values.data() + values.size(); row += columns)
        if (!is_nan(row[place]) ||
            std::any_of(row, row + columns, [](double value) { return !is_nan(value); }))
            found.mean += (row[place] - found.mean) / static_cast<double>(++found.size);
    return found;
}

}  // namespace ewmachart::detail

namespace ewmachart {

/// When a subgroup was taken, and under what circumstances. From these a chart allows for cycles,
/// covariates and a trend.
struct conditions {
    /// In seconds from 1970 by the local clock, so that a cycle keeps its hours when clocks change.
    std::optional<double> time{};
    /// The covariates, in a fixed order. Each is a number, a `label_code`, or NaN if it is missing.
    std::vector<double> given{};
    /// The subgroups since the baseline began. Monitors count them if this is absent.
    std::optional<double> position{};
};

/// What a chart expected of a subgroup under its conditions. For counts, the values are rates.
struct prediction {
    double reading = 0;    ///< the subgroup's mean, as it was read
    double expected = 0;   ///< what the baseline predicts for that
    double adjusted = 0;   ///< the reading with the prediction taken out, which is what is charted
    double position = 0;   ///< as in `conditions`
    bool outside = false;  ///< a covariate lay outside its baseline range, which widens the limits
    bool incomplete = false;  ///< the time or a covariate was missing, or a label was new
    double origin = 0;        ///< the adjusted value of a reading that is as expected
    double scale = 1;         ///< the change in the reading that changes the adjusted value by 1

    /// Compares every member.
    friend bool operator==(const prediction&, const prediction&) = default;
};

/// A subgroup's values. Here, and nowhere else in the library, NaN marks a missing one.
struct sample {
    std::vector<double> values{};       ///< in the order in which they were read
    std::vector<std::size_t> counts{};  ///< the units that have each value; if empty, one each
    bool summary = false;               ///< the one value is only the mean of its count of units
    bool unfinished = false;            ///< the input ended while more of it could still have come
    std::optional<double> sd{};         ///< of a summary's units, where it is known
    /// A step has divided its one value by this, and a chart of the spread multiplies it back. A
    /// chart of counts divides their error by it.
    double local_sigma = 1;
    conditions at{};                        ///< under which it was taken
    std::optional<prediction> predicted{};  ///< set by the step that allows for those

    /// Makes it the summary of `size` units; with none, makes it empty.
    void summarise(double mean, std::size_t size) {
        values.resize(size > 0 ? 1 : 0);
        counts.resize(values.size());
        if (size > 0) {
            values[0] = mean;
            counts[0] = size;
        }
        summary = true;
        sd.reset();
        local_sigma = 1;
    }

    /// The mean and the number of the values that are present.
    plotted_value plotted() const {
        // Most samples are one reading or one summary, and are asked several times.
        if (const std::size_t size = counts.empty() ? 1 : counts[0];
            values.size() == 1 && size > 0 && !detail::is_nan(values[0]))
            return {values[0], size};
        return detail::mean_present(values.data(), values.size(),
                                    counts.empty() ? nullptr : counts.data());
    }

    /// The sample variance, given the result of `plotted`. Nothing for fewer than two values, or a
    /// summary with no `sd`.
    std::optional<double> variance(const plotted_value& whole) const {
        if (whole.size < 2 || (summary && !sd)) return std::nullopt;
        if (summary) return *sd * *sd;
        double squares = 0;
        for (std::size_t i = 0; i < values.size(); ++i)
            if (const double gap = values[i] - whole.mean; !detail::is_nan(gap))
                squares += gap * gap * static_cast<double>(counts.empty() ? 1 : counts[i]);
        return squares / static_cast<double>(whole.size - 1);
    }
};

/// Conditions as numbers, for storage: the time, the position and the covariates, with NaN for an
/// absent time or position. Absent ones at the end are left out.
inline void append_numbers(const conditions& at, std::vector<double>& numbers) {
    if (at.time || at.position || !at.given.empty())
        numbers.push_back(at.time.value_or(std::nan("")));
    if (at.position || !at.given.empty()) numbers.push_back(at.position.value_or(std::nan("")));
    numbers.insert(numbers.end(), at.given.begin(), at.given.end());
}

/// The inverse of `append_numbers`.
inline conditions conditions_in(const double* numbers, std::size_t count) {
    const auto present = [&](std::size_t i) {
        return i < count && !detail::is_nan(numbers[i]) ? std::optional(numbers[i]) : std::nullopt;
    };
    return {
        present(0), {numbers + detail::min_of<std::size_t>(count, 2), numbers + count}, present(1)};
}

/// Rewrites a subgroup's sample in place. Steps compose: each takes what the one before it left,
/// and the mean of the last one's sample is plotted.
///
/// A step that carries something from one subgroup to the next also has `memory()`, which gives it
/// as a `std::vector<double>`, and `restore(memory)`. An empty memory is that of no earlier data.
///
/// A step that changes the units may have `mean_for(value, side)`. That is the mean which, in its
/// last call, would just not have given more than this value, or for a `side` of -1 less.
template <class Step>
concept step = std::copy_constructible<Step> && std::invocable<Step&, sample&>;

/// A step of any type, as a value.
class any_step {
public:
    /// Copies the step.
    template <class Step>
        requires(!std::same_as<Step, any_step>) && step<Step>
    any_step(Step one)
        : held_(std::move(one)),
          apply_([](std::any& own, sample& subgroup) { (*std::any_cast<Step>(&own))(subgroup); }) {
        if constexpr (requires { one.mean_for(0.0, 1.0); })
            inverse_ = [](const std::any& own, double value, double side) {
                return std::any_cast<Step>(&own)->mean_for(value, side);
            };
        if constexpr (requires(detail::footprint used) { one.add_to(used); })
            add_to_ = [](const std::any& own, detail::footprint& used) {
                std::any_cast<Step>(&own)->add_to(used);
            };
        if constexpr (requires { one.memory(); }) {
            memory_ = [](const std::any& own) { return std::any_cast<Step>(&own)->memory(); };
            restore_ = [](std::any& own, const std::vector<double>& memory) {
                std::any_cast<Step>(&own)->restore(memory);
            };
        }
    }

    /// Applies the step to the subgroup.
    void operator()(sample& subgroup) { apply_(held_, subgroup); }

    /// The value itself, for a step that has no `mean_for`.
    double mean_for(double value, double side) const {
        return inverse_ ? inverse_(held_, value, side) : value;
    }

    /// For the library's own use.
    void add_to(detail::footprint& used) const {
        if (add_to_) add_to_(held_, used);
    }

    /// Empty for a step that remembers nothing.
    std::vector<double> memory() const { return memory_ ? memory_(held_) : std::vector<double>(); }

    /// The inverse of `memory`.
    void restore(const std::vector<double>& memory) {
        if (restore_) return restore_(held_, memory);
        detail::require(memory.empty(), "restore", "the length of a step's memory", memory.size(),
                        "be 0 for a step that remembers nothing");
    }

private:
    std::any held_;
    void (*apply_)(std::any&, sample&);
    void (*add_to_)(const std::any&, detail::footprint&) = nullptr;
    double (*inverse_)(const std::any&, double, double) = nullptr;
    std::vector<double> (*memory_)(const std::any&) = nullptr;
    void (*restore_)(std::any&, const std::vector<double>&) = nullptr;
};

}  // namespace ewmachart
