// Any baseline as subgroups, and sums over them.
#pragma once

#include <ewmachart/chart/repeated_readings.hpp>
#include <ewmachart/chart/sample.hpp>
#include <ewmachart/phase1/subgroups.hpp>

namespace ewmachart::detail {

template <class T>
    requires std::convertible_to<T, double>
using real_for = std::conditional_t<std::floating_point<T>, T, double>;

/// The scalar type of a baseline: its own if that is a floating one, and else double.
template <baseline_data Data>
auto scalar_of() {
    if constexpr (subgroup_matrix<Data>)
        return real_for<std::remove_cvref_t<decltype(std::declval<const Data&>()(0, 0))>>{};
    else if constexpr (subgroup_range<Data>)
        return real_for<element_of<element_of<Data>>>{};
    else if constexpr (value_range<Data>)
        return real_for<element_of<Data>>{};
    else
        return typename Data::value_type{};
}

template <baseline_data Data>
using real_of = decltype(scalar_of<Data>());

/// Appends subgroup i of `from`, with its values if it has them.
template <std::floating_point To, std::floating_point From>
void copy_subgroup(const basic_subgroups<From>& from, std::size_t i, basic_subgroups<To>& to) {
    if constexpr (std::same_as<To, From>)
        append(to, from, i, i + 1);
    else if (from.values(i).size() == from.size(i))
        to.add(from.values(i));
    else
        to.add_summary(static_cast<To>(from.mean(i)), static_cast<To>(from.sd(i)), from.size(i));
}

/// A reference to the data if they are such subgroups already, and else a copy.
template <baseline_data Data, std::floating_point Real = real_of<Data>>
decltype(auto) as_subgroups(const Data& data) {
    if constexpr (std::same_as<Data, basic_subgroups<Real>>) {
        return (data);
    } else if constexpr (subgroup_matrix<Data> || subgroup_range<Data>) {
        return basic_subgroups<Real>(data);
    } else if constexpr (value_range<Data>) {
        return basic_subgroups<Real>(data, 1);
    } else {
        basic_subgroups<Real> converted;
        for (std::size_t i = 0; i < data.count(); ++i) copy_subgroup(data, i, converted);
        return converted;
    }
}

/// Applies a monitor's step to each subgroup of a baseline in turn, and hands the result to
/// `visit`.
template <std::invocable<sample&> Step, std::invocable<const sample&> Visit>
void for_each_sample(const char* function, const subgroups& data, Step&& step, Visit&& visit) {
    if (!data.has_values())
        fail(function, "this kind of chart needs single values, but the baseline holds summaries");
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
    for_each_sample("fit", readings, repeated_readings{repeats},
                    [&](const sample& subgroup) { units.add(subgroup.values); });
    return units;
}

/// All the values as one sample. The mean is taken about the first subgroup's, to keep its digits.
template <std::floating_point Real>
tally<wide_t<Real>> overall(const basic_subgroups<Real>& data) {
    using W = wide_t<Real>;
    const tally<W>* first = summaries_of(data).data();
    const tally<W>* const last = first + data.count();
    while (first->count == 0) ++first;
    const W origin = first->mean;
    tally<W> all{static_cast<W>(data.observations())};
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

}  // namespace ewmachart::detail
