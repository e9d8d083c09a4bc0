// Each enumeration's words, in its order.
#pragma once

#include <ewmachart/design/control_chart.hpp>

namespace ewmachart::detail {

constexpr const char* word_list(limit_shape /*tag*/) {
    return "asymptotic varying";
}
constexpr const char* word_list(sidedness /*tag*/) {
    return "two upper lower";
}
constexpr const char* word_list(watch /*tag*/) {
    return "mean spread both";
}
constexpr const char* word_list(denominator /*tag*/) {
    return "none exposure trials";
}
constexpr const char* word_list(location /*tag*/) {
    return "mean median changepoint screened";
}
constexpr const char* word_list(scale /*tag*/) {
    return "auto pooled pooled-unbiased range sbar biweight moving-range sd moving-means";
}
constexpr const char* word_list(variation /*tag*/) {
    return "within batch";
}
constexpr const char* word_list(changepoint_rate /*tag*/) {
    return "subgroups baselines";
}
constexpr const char* word_list(exclusion_cause /*tag*/) {
    return "above-limit below-limit other-level outlying-values chosen";
}
constexpr const char* word_list(criterion_kind /*tag*/) {
    return "guaranteed average known given";
}
constexpr const char* word_list(gauge_input /*tag*/) {
    return "values groups counts";
}
constexpr const char* word_list(gauge_centre /*tag*/) {
    return "scores process";
}
constexpr const char* word_list(gauge_scoring /*tag*/) {
    return "midpoint unbiased conditional given";
}
constexpr const char* word_list(concern /*tag*/) {
    return "outlying-subgroup outlying-value step-change autocorrelation "
           "between-subgroup-variation unequal-batches non-normal short-baseline wandering other";
}

}  // namespace ewmachart::detail
