// What `fit` takes and gives.
#pragma once

#include <ewmachart/carl/baseline_law.hpp>
#include <ewmachart/design/criteria.hpp>
#include <ewmachart/design/records.hpp>
#include <ewmachart/phase1/estimator.hpp>
#include <ewmachart/phase1/simulation_settings.hpp>
#include <ewmachart/phase1/warning.hpp>

#include <optional>
#include <vector>

namespace ewmachart {

/// The choices beside the chart and its criterion.
struct fit_options {
    ewmachart::estimator estimator{};  ///< how the mean and sigma are estimated
    std::size_t size = 0;  ///< of the subgroups to be monitored; 0: the baseline's commonest
    ewmachart::simulation simulation{};  ///< for the designs that need one
    /// Either may be given, such as a target, for a chart of subgroup means. The limit then allows
    /// only for the error in the other.
    std::optional<double> mean{};
    std::optional<double> sigma{};  ///< a sigma that is given, in the readings' units
};

/// A `monitor` is constructed from this.
template <std::floating_point Real>
struct basic_fitted_chart {
    basic_chart<Real> chart{};  ///< with its limit designed
    /// As estimated, for the subgroup size that is to be monitored.
    basic_process<Real> process{};
    basic_estimate_result<Real> estimate{};  ///< the estimates, with what was set aside
    Real limit_error = 0;                    ///< as in `basic_design_result`
    Real criterion_error = 0;                ///< likewise
    /// For `carl`. Absent only where it would take a simulation that the criterion did not need.
    std::optional<baseline_law> law{};
    /// About the part of the baseline that was kept.
    std::vector<baseline_warning> warnings{};
    /// How it was made, for `save`.
    design_record design{};
    baseline_record baseline{};  ///< the baseline's shape and estimator, for `save`
};

/// `basic_fitted_chart` for doubles.
using fitted_chart = basic_fitted_chart<double>;

}  // namespace ewmachart
