// Checks of a chart of the spread, and where its limits lie.
#pragma once

#include <ewmachart/chart/detail/checks.hpp>
#include <ewmachart/chart/spread_chart.hpp>

namespace ewmachart::detail {

inline double spread_df(const spread_chart& c) {
    return static_cast<double>(max_of<std::size_t>(c.size, 2) - 1);
}

/// The statistic's long-run standard deviation in control: the unit of L.
inline double spread_unit(const spread_chart& c) {
    return statistic_sd(c.lambda) * std::sqrt(2 / spread_df(c));
}

inline double lower_factor(const spread_chart& c) {
    return c.sides == sidedness::two && c.lower_limit > 0 ? c.lower_limit : c.limit;
}

/// Checks all but the limits.
inline void check_form(const char* function, const spread_chart& c) {
    require(c.lambda > 0 && c.lambda <= 1, function, "the spread chart's lambda", c.lambda,
            "be in (0, 1]");
    require(c.size >= 1 && c.size <= 1'000'000, function, "the spread chart's size",
            static_cast<std::ptrdiff_t>(c.size), "be between 1 and 1e6");
}

inline void check(const char* function, const spread_chart& c) {
    check_form(function, c);
    require_positive(function, "the spread chart's limit", c.limit);
    require_not_negative(function, "the spread chart's lower_limit", c.lower_limit);
    if (c.sides != sidedness::upper && !(lower_factor(c) * spread_unit(c) < 1))
        reject(function, "the spread chart's lower L", lower_factor(c),
               "be below " + text(static_cast<float>(1 / spread_unit(c))) +
                   ", or the limit is below zero, where no variance can go");
}

template <spread_form Form>
chart_pair as_pair(const Form& form) {
    if constexpr (std::same_as<Form, chart_pair>)
        return form;
    else
        return {{form.lambda}, form, watch::spread};
}

}  // namespace ewmachart::detail
