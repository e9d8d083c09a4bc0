// A baseline without the subgroups and values that were set aside.
#pragma once

#include <ewmachart/phase1/detail/data.hpp>
#include <ewmachart/phase1/estimator.hpp>

#include <span>
#include <vector>

namespace ewmachart::detail {

/// A row left empty keeps the positions of those after it.
enum class excluded_rows { dropped, left_empty };

/// Copies the data that were kept. Both lists must be in ascending order.
template <std::floating_point Real>
void copy_kept(const basic_subgroups<Real>& data, const std::vector<exclusion>& excluded,
               const std::vector<value_position>& outliers, excluded_rows rows,
               basic_subgroups<Real>& kept) {
    kept.clear();
    auto gone = excluded.begin();
    auto outlier = outliers.begin();
    const auto outlier_in = [&](std::size_t i) {
        return outlier != outliers.end() && outlier->subgroup == i;
    };
    std::vector<Real> row;
    for (std::size_t i = 0; i < data.count(); ++i) {
        if (gone != excluded.end() && gone->subgroup == i) {
            ++gone;
            if (rows == excluded_rows::left_empty) kept.add(std::span<const Real>());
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
            kept.add(std::span<const Real>(row));
        }
    }
}

}  // namespace ewmachart::detail
