// A baseline as the estimators and the checks see it.
#pragma once

#include <ewmachart/phase1/detail/data.hpp>
#include <ewmachart/phase1/estimator.hpp>

#include <vector>

namespace ewmachart::detail {

/// The subgroups that are not empty, a batch as its mean, and where each came from.
template <std::floating_point W>
struct prepared_baseline {
    basic_subgroups<W> data;
    std::vector<std::size_t> positions;

    template <std::floating_point Real>
    prepared_baseline(const basic_subgroups<Real>& from, variation model) {
        for (std::size_t i = 0; i < from.count(); ++i) {
            if (from.size(i) == 0) continue;
            if (model == variation::batch)
                data.add({static_cast<W>(summaries_of(from)[i].mean)});
            else
                copy_subgroup(from, i, data);
            positions.push_back(i);
        }
    }
};

}  // namespace ewmachart::detail
