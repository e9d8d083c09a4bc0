// Copies of a baseline as the estimators see it, and sums over it.
#pragma once

#include <ewmachart/chart/instrument.hpp>
#include <ewmachart/phase1/estimator.hpp>

namespace ewmachart::detail {

/// Applies a monitor's step to each subgroup of a baseline in turn, and hands the result to
/// `visit`.
template <std::invocable<sample&> Step, std::invocable<const sample&> Visit>
void for_each_sample(const subgroups& data, Step&& step, Visit&& visit) {
    if (!data.has_values())
        fail("fit", "this kind of chart needs single values, but the baseline holds summaries");
    sample subgroup;
    for (std::size_t i = 0; i < data.count(); ++i) {
        subgroup.values.assign(data.values(i).begin(), data.values(i).end());
        subgroup.counts.clear();
        step(subgroup);
        visit(subgroup);
    }
}

/// The means of each `repeats` readings in a row.
inline subgroups units_of(const subgroups& readings, std::size_t repeats) {
    subgroups units;
    for_each_sample(readings, repeated_readings{repeats}, [&](const sample& unit) {
        units.add(unit.values, readings.conditions_of(units.count()));
    });
    return units;
}

/// All the values as one sample. The mean is taken about the first subgroup's, to keep its digits.
inline tally overall(const subgroups& data) {
    const tally* first = summaries_of(data).data();
    const tally* const last = first + data.count();
    while (first->count == 0) ++first;
    const double origin = first->mean;
    tally all{static_cast<double>(data.observations())};
    for (const auto* one = first; one != last; ++one) all.mean += one->count * (one->mean - origin);
    all.mean /= all.count;
    for (const auto* one = first; one != last; ++one)
        all.squares += one->squares + one->count * (one->mean - origin - all.mean) *
                                          (one->mean - origin - all.mean);
    all.mean += origin;
    return all;
}

inline void check(const char* function, const baseline_shape& shape) {
    require(shape.subgroups >= 2 && shape.subgroups <= 1'000'000'000, function, "subgroups",
            shape.subgroups, "be at least 2 (and at most 1e9): one subgroup is no baseline");
    require(shape.size >= 1 && shape.size <= 1'000'000, function, "size", shape.size,
            "be between 1 and 1e6");
    require(shape.sizes.empty() || shape.sizes.size() == shape.subgroups, function,
            "the number of sizes", shape.sizes.size(), "equal the number of subgroups");
    for (const std::size_t size : shape.sizes) require_size(function, "a subgroup's size", size, 1);
}

/// Subgroup i as a monitor takes it.
inline sample sample_of(const subgroups& data, std::size_t i) {
    sample one = data.values(i).empty()
                     ? sample{{data.mean(i)}, {data.size(i)}, true, false, data.sd(i)}
                     : sample{data.values_with_gaps(i)};
    one.at = data.conditions_of(i);
    return one;
}

/// The data as subgroups, in which NaN marks a missing cell.
template <baseline_data Data>
subgroups as_table(const Data& data) {
    subgroups table;
    std::vector<double> row;
    if constexpr (subgroup_matrix<Data>) {
        for (decltype(data.rows()) i = 0; i < data.rows(); ++i, row.clear()) {
            for (decltype(data.cols()) j = 0; j < data.cols(); ++j)
                row.push_back(static_cast<double>(data(i, j)));
            table.add_with_gaps(row);
        }
    } else {
        for (const auto& own : elements(data)) {
            row.clear();
            for (const auto value : elements(own)) row.push_back(static_cast<double>(value));
            table.add_with_gaps(row);
        }
    }
    return table;
}

/// A row left empty keeps the positions of those after it.
enum class excluded_rows { dropped, left_empty };

/// Copies the data that were kept. Both lists must be in ascending order.
inline void copy_kept(const subgroups& data, const std::vector<exclusion>& excluded,
                      const std::vector<value_position>& outliers, excluded_rows rows,
                      subgroups& kept) {
    kept.clear();
    auto gone = excluded.begin();
    auto outlier = outliers.begin();
    const auto outlier_in = [&](std::size_t i) {
        return outlier != outliers.end() && outlier->subgroup == i;
    };
    std::vector<double> row;
    for (std::size_t i = 0; i < data.count(); ++i) {
        if (gone != excluded.end() && gone->subgroup == i) {
            ++gone;
            if (rows == excluded_rows::left_empty) kept.add(std::span<const double>());
        } else if (!outlier_in(i)) {
            std::size_t last = gone == excluded.end() ? data.count() : gone->subgroup;
            if (outlier != outliers.end()) last = min_of(last, outlier->subgroup);
            append(kept, data, i, last);
            i = last - 1;
        } else {
            row.clear();
            for (std::size_t j = 0; j < data.size(i); ++j) {
                if (outlier_in(i) && outlier->place == j)
                    ++outlier;
                else
                    row.push_back(data.values(i)[j]);
            }
            kept.add(std::span<const double>(row));
        }
    }
}

/// The subgroups that are not empty, a batch as its mean, and where each came from.
struct prepared_baseline {
    subgroups data;
    std::vector<std::size_t> positions;

    prepared_baseline(const subgroups& from, variation model) {
        for (std::size_t i = 0; i < from.count(); ++i) {
            if (from.size(i) == 0) continue;
            if (model == variation::batch)
                data.add({summaries_of(from)[i].mean});
            else
                append(data, from, i, i + 1);
            positions.push_back(i);
        }
    }
};

}  // namespace ewmachart::detail
