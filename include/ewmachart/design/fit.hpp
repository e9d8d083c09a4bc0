// The main job: baseline -> estimates -> designed chart.
#pragma once

#include <ewmachart/carl/baseline_law_of.hpp>
#include <ewmachart/chart/monitor.hpp>
#include <ewmachart/design/design.hpp>
#include <ewmachart/phase1/anova.hpp>
#include <ewmachart/phase1/diagnose.hpp>
#include <ewmachart/phase1/estimate.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <optional>
#include <vector>

namespace ewmachart {

struct fit_options {
    ewmachart::estimator estimator{};
    std::size_t size = 0;  ///< of the subgroups to be monitored; 0: the baseline's commonest
    ewmachart::simulation simulation{};
};

/// A `monitor` is constructed from this.
template <std::floating_point Real>
struct basic_fitted_chart {
    basic_chart<Real> chart{};
    basic_process<Real> process{};
    basic_estimate_result<Real> estimate{};
    Real limit_error = 0;      ///< as in `basic_design_result`
    Real criterion_error = 0;  ///< likewise
    /// For `carl`. Absent only where it would take a simulation that the criterion did not need.
    std::optional<baseline_law> law{};
    /// About the part of the baseline that was kept.
    std::vector<baseline_warning> warnings{};
};
using fitted_chart = basic_fitted_chart<double>;

namespace detail {

inline bool needs_baseline_law(const criterion& goal) {
    return std::holds_alternative<guaranteed>(goal) || std::holds_alternative<average>(goal);
}

inline double risk_of(const criterion& goal) {
    const auto* sure = std::get_if<guaranteed>(&goal);
    return sure != nullptr ? sure->risk : guaranteed{}.risk;
}

/// Checks what it can before any time is spent on simulation, and returns the baseline's shape.
template <std::floating_point Real>
baseline_shape checked_fit(const basic_subgroups<Real>& data, const basic_chart<Real>& c,
                           const criterion& goal, const fit_options& options) {
    check_form("fit", c);
    if (const auto* sure = std::get_if<guaranteed>(&goal)) check("fit", *sure);
    baseline_shape shape = data.shape();
    require(options.estimator.model != variation::batch || options.size == 0 ||
                options.size == shape.size,
            "fit", "size", options.size, "be the baseline's own batch size under the batch model");
    if (options.size > 0) shape.size = options.size;
    check("fit", shape);
    return shape;
}

template <std::floating_point Real>
basic_subgroups<Real> kept_part(const basic_subgroups<Real>& data,
                                const basic_estimate_result<Real>& found) {
    basic_subgroups<Real> kept;
    auto gone = found.excluded.begin();
    auto outlier = found.excluded_values.begin();
    for (std::size_t i = 0; i < data.count(); ++i) {
        std::vector<Real> values(data.values(i).begin(), data.values(i).end());
        for (std::size_t taken = 0;
             outlier != found.excluded_values.end() && outlier->subgroup == i;)
            values.erase(values.begin() +
                         static_cast<std::ptrdiff_t>((outlier++)->place - taken++));
        if (gone != found.excluded.end() && gone->subgroup == i) {
            kept.add({});
            ++gone;
        } else if (values.empty()) {
            copy_subgroup(data, i, kept);
        } else {
            kept.add(values);
        }
    }
    return kept;
}

/// Splits the sigma of a batch mean into its two components, so that a batch of another size gets
/// limits of its own.
template <std::floating_point Real>
basic_process<Real> batch_process(const basic_subgroups<Real>& kept, Real mean, Real sigma,
                                  std::size_t size) {
    const std::size_t batches = kept.shape().subgroups;
    const Real root = std::sqrt(static_cast<Real>(size));
    const Real within = batches >= 2 && kept.observations() > batches
                            ? std::min(std::sqrt(anova(kept).within.mean_square) / root, sigma)
                            : 0;
    return {mean, within * root, size, std::sqrt((sigma - within) * (sigma + within))};
}

/// With the estimate and the law in place, does the rest.
template <std::floating_point Real>
basic_fitted_chart<Real> finish_fit(basic_fitted_chart<Real> fitted,
                                    const basic_subgroups<Real>& data, const criterion& goal,
                                    std::size_t size, const fit_options& options) {
    // Where there is no law the criterion ignores it, and any will do.
    const auto designed = design(fitted.chart, goal, fitted.law.value_or(batch_baseline{2}));
    fitted.chart = designed.chart;
    fitted.limit_error = designed.limit_error;
    fitted.criterion_error = designed.criterion_error;

    const auto& found = fitted.estimate;
    const auto kept = kept_part(data, found);
    const variation model = options.estimator.model;
    fitted.process = model == variation::batch ? batch_process(kept, found.mean, found.sigma, size)
                                               : basic_process<Real>{found.mean, found.sigma, size};
    if (kept.shape().subgroups >= 2) fitted.warnings = diagnose(kept, model);
    return fitted;
}

}  // namespace detail

/// Estimates the process from a baseline and designs the limit for the estimator that was used.
/// The guarantee is for baselines of independent normal values from a stable process.
template <baseline_data Data>
basic_fitted_chart<detail::real_of<Data>> fit(const Data& baseline,
                                              const basic_chart<detail::real_of<Data>>& c = {},
                                              const criterion& goal = {},
                                              const fit_options& options = {}) {
    const auto& data = detail::as_subgroups(baseline);
    const baseline_shape shape = detail::checked_fit(data, c, goal, options);
    const estimator choice = detail::resolved("fit", options.estimator, shape);
    const baseline_shape seen = detail::estimated_shape(shape, choice);

    basic_fitted_chart<detail::real_of<Data>> fitted{c};
    fitted.estimate = detail::estimate_from("fit", data, choice, options.simulation.threads);
    fitted.law = detail::needs_baseline_law(goal)
                     ? detail::law_with(seen, choice, fitted.estimate.constants, options.simulation,
                                        detail::risk_of(goal))
                     : detail::exact_law(seen, choice);
    return detail::finish_fit(std::move(fitted), data, goal, shape.size, options);
}

/// The same with the user's own estimator, which must follow shifts and rescalings of the data.
/// Of `options.estimator` only the model is used. Empty subgroups are left out before the call.
template <baseline_data Data, custom_estimator<detail::real_of<Data>> Estimator>
basic_fitted_chart<detail::real_of<Data>> fit(const Data& baseline,
                                              const basic_chart<detail::real_of<Data>>& c,
                                              const criterion& goal, const Estimator& own,
                                              const fit_options& options = {}) {
    using Real = detail::real_of<Data>;
    const auto& data = detail::as_subgroups(baseline);
    const baseline_shape shape = detail::checked_fit(data, c, goal, options);
    const auto found =
        Estimator(own)(detail::prepared_baseline<Real>(data, options.estimator.model).data);

    basic_fitted_chart<Real> fitted{c};
    fitted.estimate = {static_cast<Real>(found.mean), static_cast<Real>(found.sigma)};
    detail::check("fit", basic_process<Real>{fitted.estimate.mean, fitted.estimate.sigma});
    if (detail::needs_baseline_law(goal))
        fitted.law = baseline_law_of<Real>(detail::estimated_shape(shape, options.estimator), own,
                                           options.simulation, detail::risk_of(goal));
    return detail::finish_fit(std::move(fitted), data, goal, shape.size, options);
}

}  // namespace ewmachart
