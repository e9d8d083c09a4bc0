// Results as JSON, under the keys that the program prints. This header needs nlohmann/json.
#pragma once

#include <ewmachart/kinds/any_kind.hpp>
#include <ewmachart/monitoring/chart_run.hpp>
#include <nlohmann/json.hpp>




namespace ewmachart {

/// How much `results_of` tells of a chart. Each level has the keys of those before it.
enum class result_keys {
    constants,  ///< lambda, the limits, and what its kind estimated
    design,     ///< the criterion, and the figures that `assess` adds
    estimates,  ///< the mean and sigma, and what was set aside
};

/// The keys for a chart. Infinity is the string "inf", and a figure that does not exist is null.
EWMACHART_API nlohmann::json results_of(const control_chart& fitted,
                                        result_keys level = result_keys::estimates);

/// The keys for a run's signals, changes and refits. A list that the run has not kept whole is left
/// out.
EWMACHART_API nlohmann::json results_of(const chart_run& run);

/// One of a point's columns in CSV, or keys in JSON.
struct point_field {
    std::string name;                                 ///< the column's heading, or the key
    std::variant<double, std::uint64_t, bool> value;  ///< NaN for one that does not exist
};

/// Calls `visit(prefix, name, value)` for each field of a point that `run` gave for
/// this subgroup, and allocates nothing. A field's whole name is `prefix_name`, unless `prefix` is
/// empty.
template <std::invocable<std::string_view, std::string_view, double> Visit>
void for_each_field(const chart_run& run, const raw_point& p, const sample& subgroup, Visit visit) {
    const detail::chart_view& view = log_of(run).view;
    const auto present = [](std::size_t size, double value) {
        return size > 0 ? value : std::nan("");
    };
    const auto add_point = [&](std::string_view prefix, const point& own, bool smooths) {
        if (smooths) {
            visit(prefix, "value", present(own.size, own.value));
            visit(prefix, "ewma", own.ewma);
        }
        visit(prefix, "lower", own.lower);
        visit(prefix, "upper", own.upper);
        visit(prefix, "signal", own.signal);
    };
    visit("", "size", std::uint64_t{p.size});
    add_point("", p, true);
    if (log_of(run).shows_readings) visit("", "reading", present(p.size, subgroup.plotted().mean));
    if (view.has_denominators) {
        const detail::period sum = detail::period_of("fields_of", subgroup.values.data(),
                                                     subgroup.values.size(), denominator::exposure);
        visit("", "count", static_cast<std::uint64_t>(sum.events));
        visit("", "denominator", sum.denominator);
    }
    bool has_mean_signal = false;
    for (const detail::detector_view& one : view.detectors) {
        if (one.change_in == &raw_point::mean_change) continue;  // its fields are the first ones
        add_point(one.key, one.point_in(p), one.smooths);
        if (!std::exchange(has_mean_signal, true)) visit("mean", "signal", p.mean_signal);
    }
}

/// Those fields as a list. Their names are the same for every point.
inline std::vector<point_field> fields_of(const chart_run& run, const raw_point& p,
                                          const sample& subgroup) {
    std::vector<point_field> all;
    for_each_field(
        run, p, subgroup, [&](std::string_view prefix, std::string_view name, auto value) {
            all.push_back(
                {std::string(prefix).append(prefix.empty() ? "" : "_").append(name), value});
        });
    return all;
}

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/io/detail/result_keys.hpp>

namespace ewmachart {

EWMACHART_API nlohmann::json results_of(const control_chart& fitted, result_keys level) {
    nlohmann::json values = nlohmann::json::object();
    if (level != result_keys::constants) detail::add_design_keys(fitted, values);
    if (level == result_keys::estimates) detail::add_process_keys(fitted, values);
    detail::add_constant_keys(fitted, values);
    return values;
}

EWMACHART_API nlohmann::json results_of(const chart_run& run) {
    return detail::signal_keys(run);
}

}  // namespace ewmachart
#endif
