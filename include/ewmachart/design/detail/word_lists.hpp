// Each enumeration's words, in its order.
#pragma once

#include <ewmachart/chart/range_limits.hpp>
#include <ewmachart/design/control_chart.hpp>

namespace ewmachart::detail {

template <class Choice>
    requires std::is_enum_v<Choice>
inline constexpr const char* word_list = nullptr;

template <>
inline constexpr const char* word_list<limit_shape> = "asymptotic varying";
template <>
inline constexpr const char* word_list<sidedness> = "two upper lower";
template <>
inline constexpr const char* word_list<watch> = "mean spread both";
template <>
inline constexpr const char* word_list<range_of> = "readings means widths moves";
template <>
inline constexpr const char* word_list<denominator> = "none exposure trials";
template <>
inline constexpr const char* word_list<location> = "mean median changepoint screened";
template <>
inline constexpr const char* word_list<scale> =
    "auto pooled pooled-unbiased range sbar biweight moving-range sd moving-means";
template <>
inline constexpr const char* word_list<variation> = "within batch";
template <>
inline constexpr const char* word_list<changepoint_rate> = "subgroups baselines";
template <>
inline constexpr const char* word_list<exclusion_cause> =
    "above-limit below-limit other-level outlying-values chosen";
template <>
inline constexpr const char* word_list<criterion_kind> = "guaranteed average known given";
template <>
inline constexpr const char* word_list<gauge_input> = "values groups counts";
template <>
inline constexpr const char* word_list<gauge_centre> = "scores process";
template <>
inline constexpr const char* word_list<gauge_scoring> = "midpoint unbiased conditional given";
template <>
inline constexpr const char* word_list<concern> =
    "outlying-subgroup outlying-value step-change autocorrelation "
    "between-subgroup-variation unequal-batches non-normal short-baseline wandering other "
    "unsteady-variance slow-variation blind";

}  // namespace ewmachart::detail
