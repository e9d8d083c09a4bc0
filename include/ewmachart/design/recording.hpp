// Between criteria and shapes, and their records.
#pragma once

#include <ewmachart/design/criteria.hpp>
#include <ewmachart/design/records.hpp>
#include <ewmachart/phase1/subgroups.hpp>

#include <variant>

namespace ewmachart {

/// The record of a criterion, with no figures yet but the guarantee's own.
inline design_record record_of(const criterion& goal) {
    design_record record{static_cast<criterion_kind>(goal.index())};
    if (const auto* mean = std::get_if<average>(&goal)) record.arl0 = mean->arl;
    if (const auto* textbook = std::get_if<known>(&goal)) record.arl0 = textbook->arl;
    if (const auto* sure = std::get_if<guaranteed>(&goal)) {
        record = {record.criterion, sure->arl, sure->risk, sure->tolerance};
        record.exceedance = 1 - sure->risk;
    }
    return record;
}

/// The criterion that a record stands for.
inline criterion criterion_of(const design_record& record) {
    switch (record.criterion) {
        case criterion_kind::guaranteed:
            return guaranteed{record.arl0, record.risk, record.tolerance};
        case criterion_kind::average: return average{record.arl0};
        case criterion_kind::known: return known{record.arl0};
        default: return given_limit{};
    }
}

/// The record of a shape. `count` is the number of subgroups with the empty ones.
inline baseline_record record_of(const baseline_shape& shape, std::size_t count) {
    baseline_record record{count};
    if (shape.sizes.empty()) record.sizes.push_back({shape.size, shape.subgroups});
    for (const std::size_t size : shape.sizes) {
        if (record.sizes.empty() || record.sizes.back().size != size)
            record.sizes.push_back({size, 0});
        ++record.sizes.back().count;
    }
    return record;
}

/// The shape that a record stands for, for monitoring subgroups of `size`.
inline baseline_shape shape_of(const baseline_record& record, std::size_t size) {
    baseline_shape shape{0, size};
    for (const size_run& run : record.sizes)
        shape.sizes.insert(shape.sizes.end(), run.count, run.size);
    shape.subgroups = shape.sizes.size();
    return shape;
}

}  // namespace ewmachart
