// What summaries, pictures and JSON say of a chart's kind and of its detectors, and the other
// questions that only the kind can answer.
#pragma once

#include <ewmachart/design/carl_distribution.hpp>
#include <ewmachart/detail/prose.hpp>
#include <ewmachart/kinds/recipe.hpp>

#include <set>

namespace ewmachart {

/// A titled paragraph, which may end in a table.
struct section {
    std::string title{};  ///< a word or two, shown in the margin
    std::string text{};   ///< plain text, which is escaped where it is written
    std::vector<std::vector<std::string>> table{};  ///< each row begins with its heading
    bool wide = false;  ///< in text, the table's columns need the whole line
};

}  // namespace ewmachart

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
    bool wanders = false;             ///< its forecasts follow a level that need not come back
    bool optional_guarantee = false;  ///< its paper takes the estimates as exact
    bool of_rate = false;             ///< it plots periods' rates, which are never negative
    double denominator = 0;           ///< a typical one, if its rows have them
    bool adjusted = false;  ///< what is charted has had cycles, covariates or a trend taken out
    bool discrete = false;  ///< its readings may have few values by their nature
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
    std::string quantity{};
    bool of_readings = false;  ///< the readings' name follows `quantity`
    std::string point_name{};
};

struct detector_view {
    std::string key;         ///< begins its JSON keys and CSV columns
    std::string noun;        ///< as in "From the mean"
    std::string value_name;  ///< of a point's value, in a line

    point (*point_in)(const raw_point&) = nullptr;
    std::optional<change> raw_point::* change_in = nullptr;  ///< null if it seeks no changes
    section description{};
    facts values{};
    std::string short_limit{};  ///< its limit beside another's, in a legend
    panel_view panel{};
    bool smooths = true;        ///< else its statistic is the value itself
    bool of_variables = false;  ///< it charts several as one
    bool of_range = false;      ///< it is drawn only if it signals, and the delays leave it out
};

struct chart_view : kind_view {
    std::vector<detector_view> detectors{};  ///< those that may signal
    bool watches_less_spread = false;
};

/// `in_units` says that the mean and sigma are a real process's, and not stand-ins.
EWMACHART_API chart_view view_of(const control_chart& fitted, bool in_units = true,
                                 wording words = in_cpp);

/// How much of a design serves other baselines of the same shape.
enum class sharing { nothing, limits, limits_and_delays };

// dispatch.hpp defines these, by asking the kind.

/// Hands a recipe to the `fit_kind` of its kind. The second knows only the default chart and the
/// papers' chart, so that a header-only call of `fit` which names no other kind compiles no other.
EWMACHART_API control_chart fit_any_kind(const subgroups& data, const recipe& how);
EWMACHART_API control_chart fit_unnamed_kind(const subgroups& data, const recipe& how);
using kind_fitter = decltype(fit_any_kind);

/// The fit of the recipe's kind, which is taken as it stands.
EWMACHART_API control_chart fit_recipe(const subgroups& data, const recipe& wanted,
                                       kind_fitter& fit_asked_kind);
EWMACHART_API control_chart design_recipe(const recipe& wanted, const given_process& given);
/// A fit that gives the same warnings, and is refused likewise, but may have no designed limits.
EWMACHART_API control_chart trial_fit(const subgroups& data, recipe how);
/// Recipes that may end a doubt, the likeliest first. Some may be what was asked already.
EWMACHART_API std::vector<recipe> remedies_against(concern cause, const recipe& how,
                                                   const control_chart& fitted);
EWMACHART_API run_length_distribution fitted_run_length(const control_chart& fitted,
                                                        const normal_shift& change);
EWMACHART_API carl_distribution fitted_carl(const control_chart& fitted,
                                            const normal_shift& change);
/// Whether CARL is exact enough for a report to draw. If so, the chart now has the law for it.
EWMACHART_API bool prepare_carl(control_chart& fitted, std::size_t threads);
/// The limits that ignore the errors in the estimates.
EWMACHART_API chart_pair textbook_charts(const control_chart& fitted);
EWMACHART_API sharing sharing_of(const control_chart& fitted);

inline bool has_batches(const control_chart& fitted) {
    return fitted.baseline && fitted.baseline->estimator.model == variation::batch;
}

/// Of one value, or of one batch mean.
inline double sigma_of(const control_chart& fitted) {
    const process& p = fitted.model.measured;
    if (fitted.is_exact()) return 0;
    return has_batches(fitted) || p.between_sigma > 0 ? p.standard_error() : p.sigma;
}

/// "L = 4.9", or "L = 2.5 below and 5.1 above". A `lower` of 0 is the same as `limit`.
inline std::string limit_words(double limit, double lower = 0, int digits = 6) {
    return "L = " +
           (lower > 0 ? numeral(lower, digits) + " below and " + numeral(limit, digits) + " above"
                      : numeral(limit, digits));
}

}  // namespace ewmachart::detail
