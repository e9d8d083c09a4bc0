// What summaries, pictures and JSON say of a chart's kind and of each of its detectors.
#pragma once

#include <ewmachart/carl/baseline_law.hpp>
#include <ewmachart/design/detail/sensitivity.hpp>
#include <ewmachart/kinds/remedy.hpp>
#include <ewmachart/kinds/section.hpp>

#include <optional>
#include <set>
#include <string>
#include <variant>
#include <vector>

namespace ewmachart::detail {

/// JSON keys and their values.
using facts = std::vector<
    std::pair<std::string, std::variant<double, std::size_t, std::string, std::vector<double>,
                                        std::vector<std::string>>>>;

/// One of the variables of a multivariate chart.
struct variable_view {
    std::string name;
    std::size_t place;  ///< of its column, from 0
    process scale;      ///< of one reading
};

/// The defaults are those of a chart of normal subgroup means.
struct kind_view {
    facts values{};
    std::string quantity{};     ///< what is plotted, if not the readings' own quantity
    std::string point_name{};   ///< of a plotted value, where the readings are shown beside it
    double reading_centre = 0;  ///< of those readings
    std::string method{};       ///< of estimation, if not an estimator's
    std::string assumption{};   ///< of the guarantee, if not independent normal values
    std::string level_name = "mean";  ///< of what a change moves
    std::string spread_of{};          ///< what the spread is of, if not the readings
    bool symmetric = true;            ///< shifts up and down are caught equally soon
    bool joint_delays = true;         ///< the delays of a pair are for a signal from either chart
    bool distribution_free = false;
    bool models_correlation = false;
    bool optional_guarantee = false;  ///< its paper takes the estimates as exact
    bool of_rate = false;             ///< it plots periods' rates, which are never negative
    bool has_denominators = false;
    bool discrete = false;            ///< its readings may have few values by their nature
    std::vector<section> sections{};  ///< before the chart's own
    std::set<double> shifts{};        ///< that delays are given for, if not the usual ones
    // In place of the usual sections.
    std::optional<section> baseline{};
    std::optional<section> chart{};
    std::optional<section> detection{};

    std::string limit_name = "L";
    std::string shift_name{};                ///< if a shift is not in standard errors
    std::size_t columns = 1;                 ///< of a row of readings
    std::vector<variable_view> variables{};  ///< those that are charted, if there are several
    /// The baseline of a normal chart whose CARL varies as much, if that is not one like its own.
    std::optional<pooled_baseline> like_normal{};
};

/// How one detector is drawn.
struct panel_view {
    process scale{};                   ///< the centre line, and the standard error of a point
    double floor = -infinity<double>;  ///< no point lies below it
    std::string title{};
    std::string title_limit{};  ///< ends the title, where one limit holds for the whole picture
    std::string quantity{};
    bool of_readings = false;  ///< the readings' name follows `quantity`
    std::string point_name{};
};

struct detector_view {
    std::string key;         ///< begins its JSON keys and CSV columns
    std::string noun;        ///< as in "From the mean"
    std::string value_name;  ///< of a point's value, in a line or a table
    std::string table_title;
    point (*point_in)(const raw_point&) = nullptr;
    std::optional<change> raw_point::* change_in = nullptr;  ///< null if it seeks no changes
    section description{};
    facts values{};
    std::string short_limit{};  ///< its limit beside another's, in a legend
    panel_view panel{};
    bool smooths = true;  ///< else its statistic is the value itself
    /// In the CSV of a set, its columns were released before the chart's name. Others follow that.
    bool before_name = false;
    bool of_variables = false;  ///< it charts several as one
    bool of_range = false;      ///< it is drawn only if it signals, and the delays leave it out
};

struct chart_view : kind_view {
    std::vector<detector_view> detectors{};  ///< those that may signal
};

/// `in_units` says that the mean and sigma are a real process's, and not stand-ins.
EWMACHART_DETAIL_ENTRY chart_view view_of(const control_chart& fitted, bool in_units = true,
                                          wording words = in_cpp);

inline bool has_batches(const control_chart& fitted) {
    return fitted.baseline && fitted.baseline->estimator.model == variation::batch;
}

/// Of one value, or of one batch mean.
inline double sigma_of(const control_chart& fitted) {
    const process& p = fitted.model.measured;
    if (fitted.is_exact()) return 0;
    return has_batches(fitted) || p.between_sigma > 0 ? p.standard_error() : p.sigma;
}

}  // namespace ewmachart::detail
