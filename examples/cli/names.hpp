// The words for the library's choices, on the command line and in chart files. Never reword one:
// scripts and saved charts rely on them.
#pragma once

#include <ewmachart/chart/chart.hpp>
#include <ewmachart/phase1/estimator.hpp>

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace cli {

namespace ec = ewmachart;

enum class criterion_kind { guaranteed, average, known, given };
enum class gauge_input { values, groups, counts };
/// Whose mean and standard deviation a gauge chart's limits are drawn from.
enum class gauge_centre { scores, process };
enum class placement { information, delay };

// Each list is in its enumeration's order.
using word_list = std::vector<std::string>;
inline word_list words(ec::limit_shape /*tag*/) {
    return {"asymptotic", "varying"};
}
inline word_list words(ec::sidedness /*tag*/) {
    return {"two", "upper", "lower"};
}
inline word_list words(ec::location /*tag*/) {
    return {"mean", "median", "changepoint", "screened"};
}
inline word_list words(ec::scale /*tag*/) {
    return {"auto", "pooled", "pooled-unbiased", "range", "sbar", "biweight", "moving-range", "sd"};
}
inline word_list words(ec::variation /*tag*/) {
    return {"within", "batch"};
}
inline word_list words(ec::changepoint_rate /*tag*/) {
    return {"subgroups", "baselines"};
}
inline word_list words(ec::exclusion_cause /*tag*/) {
    return {"above-limit", "below-limit", "other-level", "outlying-values"};
}
inline word_list words(criterion_kind /*tag*/) {
    return {"guaranteed", "average", "known", "given"};
}
inline word_list words(gauge_input /*tag*/) {
    return {"values", "groups", "counts"};
}
inline word_list words(gauge_centre /*tag*/) {
    return {"scores", "process"};
}
inline word_list words(placement /*tag*/) {
    return {"information", "delay"};
}

template <class T>
concept worded = std::is_enum_v<T> && requires(T value) {
    words(value);
};

template <worded T>
std::string word_for(T value) {
    return words(value).at(static_cast<std::size_t>(value));
}

template <worded T>
std::optional<T> from_word(std::string_view word) {
    const word_list all = words(T{});
    const auto found = std::find(all.begin(), all.end(), word);
    if (found == all.end()) return std::nullopt;
    return static_cast<T>(found - all.begin());
}

}  // namespace cli
