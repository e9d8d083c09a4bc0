// All the arguments of a fit as one value, and the one check that they agree.
#pragma once

#include <ewmachart/kinds/control_chart.hpp>

namespace ewmachart {

/// Asks `fit` for the default chart, which watches the level, the spread and extreme readings under
/// one guarantee. Subgroups that pass their checks get the papers' chart. Other data get a chart
/// that allows for what the baseline shows, and the model's `fallback` says why. From 50 subgroups
/// on, that may be autocorrelation, skew, heavy tails, bursts of variance, slow wander, or coarse
/// or held readings. A constant baseline gives a chart that `is_exact`.
struct automatic {
    /// The spread's share of the false alarms. It is small, so that the level's chart is hardly
    /// slower, and since a short baseline cannot confirm the tails on which the spread rests.
    static constexpr double spread_share = 0.1;

    bool spread = true;  ///< whether to add a chart of the spread, if only the mean's is given
    /// The share of the false alarms that is kept for `range_limits`, in [0, 1); with 0 there are
    /// none. For light tails they use almost none of it.
    double range_share = 0.1;

    /// Compares every member.
    friend bool operator==(const automatic&, const automatic&) = default;
};

/// The kinds that `fit` takes. Later releases add alternatives.
using kind_request =
    std::variant<normal, gauged, serial, any_distribution, counts, automatic, multivariate>;

/// The choices beside the chart and its criterion. Only the papers' chart takes an estimator, a
/// mean or a sigma; other kinds take only the estimator's `model`.
struct fit_options {
    ewmachart::estimator estimator{};  ///< how the mean and sigma are estimated
    std::size_t size = 0;  ///< of the subgroups to be monitored; 0: the baseline's commonest
    ewmachart::simulation simulation{};  ///< for the designs that need one
    /// A mean that is given, such as a target. The limit then allows only for the error in sigma.
    std::optional<double> mean{};
    std::optional<double> sigma{};  ///< likewise, a sigma that is given
    own_estimator own{};            ///< in place of `estimator`, but for its model
};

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
    expecting expects{};    ///< the cycles, the covariates and the trend to allow for
    /// If it is above 0, the criterion's ARL is this many seconds, at the pace of the baseline's
    /// times.
    double arl_seconds = 0;
    /// For a refit, the regression that is kept if the baseline is too short to fit another. The
    /// fit of a kind finds here the one that its data have been through.
    std::optional<detail::expectation> regression{};
};

/// A process that is given, for a design without data.
struct given_process {
    double mean = 0;       ///< in the process's units
    double sigma = 1;      ///< of one value; of a batch mean or of a serial series, if it is one
    std::size_t size = 1;  ///< of a subgroup, in units; for counts, a period's denominator
    /// The length of a baseline whose estimates come out as these; 0 if they are known exactly.
    std::size_t subgroups = 0;
    std::vector<double> coefficients{};  ///< of a serial process
    /// Through which the process is read, if there is one.
    std::optional<ewmachart::instrument> instrument{};
    bool averaged = false;  ///< each unit comes as its mean, not as the instrument's repeats
    /// Empty for the normal distribution. Else t:DF, exponential, gamma:SHAPE, beta:A,B,
    /// lognormal:SIGMA or weibull:SHAPE, which the mean and sigma rescale; or poisson:MEAN or
    /// binomial:N,P.
    std::string distribution{};
};

}  // namespace ewmachart

namespace ewmachart::detail {

inline std::vector<remedy> settings_of(const automatic& /*asked*/) {
    return {{"model", "auto"}};
}

/// The settings that ask for this kind. The first names the kind, and `normal` needs none.
inline std::vector<remedy> settings_of(const kind_request& kind) {
    return std::visit([](const auto& asked) { return settings_of(asked); }, kind);
}

/// The recipe's settings that only the papers' chart has, but for its limits.
inline std::vector<remedy> papers_settings(const recipe& how) {
    const estimator& e = how.options.estimator;
    std::vector<remedy> all;
    if (e.location != location::mean) all.push_back({"location", word_for(e.location)});
    if (e.changepoint.recursive) all.push_back({"recursive"});
    if (e.scale != scale::automatic && e.scale != scale::moving_means)
        all.push_back({"scale", word_for(e.scale)});
    if (e.screen_values) all.push_back({"screen-values"});
    if (std::holds_alternative<average>(how.goal)) all.push_back({"criterion", "average"});
    if (how.options.mean) all.push_back({"mean"});
    if (how.options.sigma) all.push_back({"sigma"});
    if (how.options.own) all.push_back({"an estimator of your own"});
    return all;
}

/// The recipe with the papers' chart in place of the default, if a setting needs that.
inline recipe with_implied_kind(recipe how, bool has_data = true) {
    const auto* kind = std::get_if<automatic>(&how.kind);
    const chart_pair& c = how.charts;
    if (kind != nullptr && *kind == automatic{} &&
        (!has_data || !papers_settings(how).empty() ||
         how.options.estimator.model == variation::batch || c.mean_given || c.spread_given ||
         c.shewhart || std::holds_alternative<given_limit>(how.goal)))
        how.kind = normal{};
    return how;
}

/// The request for the default chart that has the same detectors as this one.
inline automatic automatic_like(const control_chart& fitted) {
    return {fitted.watched != watch::mean, fitted.ranges ? automatic{}.range_share : 0};
}

/// Whether the kind plots one measured value, whose spread can be watched too.
inline bool is_measured(const kind_request& kind) {
    return !std::holds_alternative<gauged>(kind) && !std::holds_alternative<counts>(kind) &&
           !std::holds_alternative<multivariate>(kind);
}

/// Whether the kind plots ranks, or may choose to.
inline bool may_rank(const kind_request& kind) {
    const auto* forecasts = std::get_if<serial>(&kind);
    return forecasts != nullptr ? forecasts->ranked
                                : std::holds_alternative<any_distribution>(kind) ||
                                      std::holds_alternative<automatic>(kind);
}

/// The recipe's request for a regression, with its default settled.
inline expecting expected_by(const recipe& how) {
    const auto* events = std::get_if<counts>(&how.kind);
    const bool is_default = std::holds_alternative<automatic>(how.kind) ||
                            (events != nullptr && events->adapts && !events->rate);
    expecting asked = how.expects;
    asked.finds_cycles = asked.finds_cycles.value_or(is_default && asked.cycles.empty());
    return asked;
}

/// The recipe with an ARL that was given as a time counted in subgroups, by the busiest of these
/// baselines.
inline recipe with_counted_arl(recipe how, std::span<const subgroups> baselines) {
    if (how.arl_seconds == 0) return how;
    require_positive("fit", "arl_seconds", how.arl_seconds);
    design_record goal = record_of(how.goal);
    goal.arl0 = 0;
    for (const subgroups& data : baselines) {
        std::vector<double> times;
        for (std::size_t i = 0; i < data.count(); ++i)
            if (const auto time = data.conditions_of(i).time) times.push_back(*time);
        const auto [first, last] = std::minmax_element(times.begin(), times.end());
        if (!times.empty() && *last > *first)
            goal.arl0 = max_of(goal.arl0,
                               std::round(how.arl_seconds * static_cast<double>(times.size() - 1) /
                                          (*last - *first)));
    }
    if (goal.arl0 < 2)
        fail("fit",
             "an ARL that is given as a time needs a baseline with dates and times, and must span "
             "two subgroups or more");
    how.goal = criterion_of(goal);
    how.arl_seconds = 0;
    return how;
}

/// Checks the numbers that every kind uses, before any time is spent on them.
inline void check_numbers(const char* function, const recipe& how) {
    check_form(function, how.charts.mean);
    if (!std::holds_alternative<given_limit>(how.goal) && how.charts.watched != watch::spread)
        check_searchable(function, how.charts.mean);
    if (const auto* sure = std::get_if<guaranteed>(&how.goal)) check(function, *sure);
    if (how.options.mean) require_finite(function, "mean", *how.options.mean);
    if (how.options.sigma) require_positive(function, "sigma", *how.options.sigma);
    if (how.options.mean && how.options.sigma)
        fail(function, "with both the mean and sigma given there is nothing to fit: see design");
}

}  // namespace ewmachart::detail

namespace ewmachart {

/// Refuses a recipe whose settings contradict its kind. `fit` and `design` call this, and so do the
/// program and Python, with their own `words` for the settings.
/// @throws std::domain_error naming both settings, and the reason.
inline void validate(const recipe& how, wording words = in_cpp, const char* function = "fit") {
    const std::vector<remedy> kind = detail::settings_of(how.kind);
    if (const std::optional<remedy> regression = detail::regression_setting(how.expects)) {
        const auto* events = std::get_if<counts>(&how.kind);
        if (events == nullptr && !detail::is_measured(how.kind))
            detail::fail(function,
                         words(*regression) +
                             " is for one measured value or a count, and cannot be combined with " +
                             words(kind.front()));
        if (how.options.mean || (events != nullptr && events->rate))
            detail::fail(function, words(*regression) +
                                       " estimates the level, and so cannot be combined with " +
                                       words({events != nullptr ? "rate" : "mean"}));
    }
    if (kind.empty()) return;
    for (const remedy& setting : detail::papers_settings(how))
        detail::fail(function, words({setting.name}) +
                                   (setting.name == "criterion"
                                        ? " must not be average with " + words(kind.front()) +
                                              ": a few baselines would carry the mean ARL"
                                        : " cannot be combined with " + words(kind.front()) +
                                              ", which has its own estimates"));
    const chart_pair& c = how.charts;
    if (!detail::is_measured(how.kind) && !c.is_single())
        detail::fail(
            function,
            words(kind.front()) +
                " is for a chart of the mean alone, and cannot be combined with " +
                words(c.shewhart ? remedy{"shewhart"} : remedy{"watch", word_for(c.watched)}) +
                ": gauges and counts are discrete, and a multivariate chart plots a distance");
    if (detail::may_rank(how.kind) && c.shewhart)
        detail::fail(function,
                     words({"shewhart"}) + " cannot be combined with " + words(kind.back()) +
                         ": every value beyond the baseline's range has the same score, so a spike "
                         "does not stand out. The default chart's range limits catch spikes");
}

}  // namespace ewmachart

namespace ewmachart::detail {

/// The recipe for a fit of which only the estimates are wanted. Counts and vectors keep a design,
/// since a given limit would keep them from choosing their model.
inline recipe without_design(recipe how) {
    how = with_implied_kind(std::move(how));
    if (auto* kind = std::get_if<automatic>(&how.kind)) *kind = {.spread = false, .range_share = 0};
    const bool adapts =
        std::holds_alternative<counts>(how.kind) || std::holds_alternative<multivariate>(how.kind);
    how.goal = adapts ? criterion(known{}) : given_limit{};
    return how;
}

}  // namespace ewmachart::detail
