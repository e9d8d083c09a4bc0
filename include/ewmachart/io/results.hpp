// Results as JSON, under the keys that the program prints. This header needs nlohmann/json.
#pragma once

#include <ewmachart/io/chart_file.hpp>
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

/// The keys for a run's incidents, signals, changes and refits. A list that the run has not kept
/// whole is left out.
EWMACHART_API nlohmann::json results_of(const chart_run& run);

/// The keys of an incident.
EWMACHART_API nlohmann::json results_of(const incident& one);

/// Those, with its `event`, its `chart` and its `id`.
inline nlohmann::json results_of(const alert& one) {
    nlohmann::json keys = results_of(static_cast<const incident&>(one));
    keys.update({{"event", one.end ? "closed" : "opened"}, {"chart", one.chart}, {"id", one.id()}});
    return keys;
}

/// The name of a point's field, in two parts, so that visiting the fields allocates nothing.
struct field_name {
    std::string_view name;        ///< such as "ewma"
    std::string_view detector{};  ///< such as "spread"; empty for the first

    /// Such as "spread_ewma".
    std::string text() const {
        return std::string(detector).append(detector.empty() ? "" : "_").append(name);
    }
};

/// Calls `visit(name, value)` for each column in CSV, or key in JSON, of a point that `run` gave
/// for this subgroup. The names are the same for every point. A value is a `bool`, a
/// `std::uint64_t` or a `double`, which is NaN if it does not exist.
template <std::invocable<field_name, double> Visit>
void for_each_field(const chart_run& run, const raw_point& p, const sample& subgroup, Visit visit) {
    const detail::chart_view& view = log_of(run).view;
    const auto present = [](std::size_t size, double value) {
        return size > 0 ? value : std::nan("");
    };
    const auto add_point = [&](std::string_view prefix, const point& own, bool smooths) {
        if (smooths) {
            visit(field_name{"value", prefix}, present(own.size, own.value));
            visit(field_name{"ewma", prefix}, own.ewma);
        }
        visit(field_name{"lower", prefix}, own.lower);
        visit(field_name{"upper", prefix}, own.upper);
        visit(field_name{"signal", prefix}, own.signal);
    };
    visit(field_name{"size"}, std::uint64_t{p.size});
    add_point("", p, true);
    const reading_band band = p.band.value_or(reading_band{std::nan(""), std::nan("")});
    // A chart that may plot something else has its reading beside that.
    const bool leads = view.variables.empty() && !view.of_rate &&
                       (!view.point_name.empty() || !run.fitted().model.fallback.empty());
    if (leads) visit(field_name{"reading"}, band.reading);
    if (view.denominator > 0) {
        const detail::period sum = detail::period_of("for_each_field", subgroup.values.data(),
                                                     subgroup.values.size(), denominator::exposure);
        visit(field_name{"count"}, static_cast<std::uint64_t>(sum.events));
        visit(field_name{"denominator"}, sum.denominator);
    }
    bool has_mean_signal = false;
    for (const detail::detector_view& one : view.detectors) {
        if (one.change_in == &raw_point::mean_change) continue;  // its fields are the first ones
        add_point(one.key, one.point_in(p), one.smooths);
        if (!std::exchange(has_mean_signal, true))
            visit(field_name{"signal", "mean"}, p.mean_signal);
    }
    if (!view.variables.empty()) return;
    if (!leads) visit(field_name{"reading"}, band.reading);
    visit(field_name{"expected"}, band.expected);
    visit(field_name{"low"}, band.low > -detail::infinity<double> ? band.low : std::nan(""));
    visit(field_name{"high"}, band.high < detail::infinity<double> ? band.high : std::nan(""));
    visit(field_name{"signal", "level"}, band.level_signal);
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

EWMACHART_API nlohmann::json results_of(const incident& one) {
    return detail::incident_keys(one);
}

}  // namespace ewmachart
#endif
