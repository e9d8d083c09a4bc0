// Everything about a chart: what a chart file holds, and what summaries and reports describe.
#pragma once

#include "input/subgroup_reader.hpp"
#include "names.hpp"

#include <ewmachart/chart/monitor.hpp>
#include <ewmachart/model/instrument.hpp>
#include <ewmachart/phase1/estimator.hpp>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace cli {

struct gauge_record {
    std::vector<double> limits;
    std::vector<double> scores;
    std::string scoring;
    gauge_centre centre = gauge_centre::scores;
    gauge_input input = gauge_input::values;
};

/// What lies between the process and the plotted value.
struct model_record {
    ec::process measured;  ///< as the instrument, if any, shows it, and before any gauge
    std::optional<ec::instrument> instrument;
    std::optional<ec::process> truth;  ///< behind the instrument
    bool averaged = false;             ///< the file holds each unit's mean, not its readings
    std::optional<gauge_record> gauge;
    std::string distribution;  ///< as --distribution gives it; empty for the normal
};

struct size_run {
    std::size_t size = 0;
    std::size_t count = 0;
};

struct variance_components {
    double within = 0;
    double between = 0;  ///< as estimated, so possibly negative
};

struct baseline_record {
    std::size_t subgroups = 0;        ///< in the file, empty ones included
    std::vector<size_run> sizes;      ///< of those that are not empty, in order
    ec::estimator estimator;          ///< with the scale that was used
    bool maximum_likelihood = false;  ///< from a gauge's counts, in place of `estimator`
    ec::estimator_constants constants;
    std::vector<ec::exclusion> excluded;
    std::vector<ec::value_position> excluded_values;
    std::vector<ec::point> screening_chart;
    std::optional<variance_components> components;
    std::uint64_t seed = 1;
    std::size_t replications = 0;  ///< simulated baselines behind the limit; 0 if it is exact
};

struct delay_row {
    double shift = 0;  ///< in standard errors of the true subgroup mean
    double arl = 0;
    std::optional<double> textbook_arl;
};

struct design_record {
    criterion_kind criterion = criterion_kind::known;
    double arl0 = 370;
    double risk = 0.1;
    double tolerance = 0;
    double limit_error = 0;
    double criterion_error = 0;
    std::optional<double> nominal_arl;  ///< in control, if the parameters are exactly right
    std::optional<double> exceedance;   ///< P(CARL > (1 - tolerance) arl0)
    std::optional<double> textbook_limit;
    std::optional<double> textbook_exceedance;
    std::vector<delay_row> delays;

    double bound() const { return (1 - tolerance) * arl0; }
};

struct chart_record {
    ec::chart chart;
    ec::process process;  ///< that the limits are drawn for
    model_record model;
    design_record design;
    std::optional<baseline_record> baseline;
    column_names columns;
    std::vector<std::string> warnings;

    bool batches() const { return baseline && baseline->estimator.model == ec::variation::batch; }

    /// Of one value, or of one batch mean.
    double sigma() const {
        return batches() || model.measured.between_sigma > 0 ? model.measured.standard_error()
                                                             : model.measured.sigma;
    }
};

/// A monitor at rest between two inputs.
struct saved_run {
    chart_record record;
    bool restart = false;
    ec::monitor_state state;  ///< before `unfinished`, if there is one
    /// The last subgroup, if the next input may add to it.
    std::optional<raw_subgroup> unfinished;
};

}  // namespace cli
