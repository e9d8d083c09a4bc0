// A chart of any kind, chosen at run time.
#pragma once

#include <ewmachart/kinds/detail/entries.hpp>
#include <ewmachart/phase1/detail/data.hpp>

#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace ewmachart {

/// The kinds that `fit` takes, in the order of the `chart_kind` that each gives. Later releases add
/// alternatives.
using kind_request =
    std::variant<normal, gauged, serial, any_distribution, counts, automatic, multivariate>;

/// All the arguments of `fit` but the baseline, as one value. If the kind is left at its default, a
/// setting that only the papers' chart has selects that chart: an estimator, a mean or sigma that
/// is given, a given limit, a Shewhart limit or the `average` criterion.
struct recipe {
    kind_request kind{automatic{}};             ///< what is to be plotted
    chart_pair charts{.watched = watch::mean};  ///< the charts that are to watch it
    criterion goal{};                           ///< what their limits are to achieve
    fit_options options{};  ///< the estimator, the subgroup size and the simulation
    /// What its set promises, if `goal` is a part of that: see `set_designer`.
    std::optional<set_record> together{};
    refit_policy refits{};  ///< when a `chart_run` is to fit the chart again
};

/// A process that is given, for a design without data.
struct given_process {
    double mean = 0;       ///< in the process's units
    double sigma = 1;      ///< of one value; of a batch mean or of a serial series, if it is one
    std::size_t size = 1;  ///< of a subgroup, in units
    /// The length of a baseline whose estimates come out as these; 0 if they are known exactly.
    std::size_t subgroups = 0;
    std::vector<double> coefficients{};  ///< of a serial process
    /// Through which the process is read, if there is one.
    std::optional<ewmachart::instrument> instrument{};
    bool averaged = false;  ///< each unit comes as its mean, not as the instrument's repeats
    /// Empty for the normal law. Else t:DF, exponential, gamma:SHAPE, beta:A,B, lognormal:SIGMA or
    /// weibull:SHAPE, which the mean and sigma rescale; or poisson:MEAN or binomial:N,P.
    std::string distribution{};
};

/// The `fit` of the recipe's kind.
template <baseline_data Data>
control_chart fit(const Data& baseline, const std::same_as<recipe> auto& how) {
    return detail::fit_by(detail::as_subgroups<Data, double>(baseline), how);
}

/// The default chart, which is also the program's: see `automatic`. It watches the level, the
/// spread and extreme readings, with limits that meet the criterion for a signal from any of them.
/// @param baseline nested ranges, a matrix with a subgroup a row, a flat range of individuals, or
/// `subgroups`; leave missing values out
/// @param goal what the limits are to achieve
template <baseline_data Data, criterion_type Goal = guaranteed>
control_chart fit(const Data& baseline, const Goal& goal = {}) {
    return fit(baseline, recipe{.goal = goal});
}

/// A chart of this kind, with the default lambda.
template <baseline_data Data, std::convertible_to<kind_request> Kind, criterion_type Goal>
    requires(!std::same_as<Kind, normal>)
control_chart fit(const Data& baseline, const Kind& kind, const Goal& goal) {
    return fit(baseline, recipe{.kind = kind, .goal = goal});
}

/// The recipe's chart for a process that is given; by default, the papers' chart. With no baseline
/// there is no error to allow for, so `guaranteed` and `average` then mean `known`.
control_chart design(const std::same_as<recipe> auto& how, const given_process& given) {
    return detail::design_by(how, given);
}

/// A recipe that gives this chart again from its baseline. Unless it was fitted with a recipe, the
/// charts' limits are taken as designed, and an autoregression's order as chosen from the data.
EWMACHART_DETAIL_ENTRY recipe recipe_of(const control_chart& fitted);

}  // namespace ewmachart

#if EWMACHART_DETAIL_DEFINES_ENTRIES
#include <ewmachart/kinds/detail/dispatch.hpp>
#endif
