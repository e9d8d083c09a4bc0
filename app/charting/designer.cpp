#include "charting/designer.hpp"

#include "charting/model.hpp"

#include <ewmachart/carl/baseline_law_of.hpp>
#include <ewmachart/design/design.hpp>
#include <ewmachart/design/fit_gauge.hpp>
#include <ewmachart/design/fit_spread.hpp>
#include <ewmachart/design/non_normal.hpp>
#include <ewmachart/design/planning.hpp>
#include <ewmachart/design/recording.hpp>
#include <ewmachart/model/gauge.hpp>
#include <ewmachart/study/paper_method.hpp>

#include <algorithm>
#include <set>

namespace cli {
namespace {

ec::design_result design_with_law(const chart_request& asked, const ec::control_chart& record) {
    const ec::criterion goal = ec::criterion_of(record.design);
    if (asked.best_for_shift) {
        const double shift = shown_shift(record.model, {*asked.best_for_shift}).mean;
        return record.law ? ec::best_lambda(asked.charts.mean, shift, goal, *record.law)
                          : ec::best_lambda(asked.charts.mean, shift, ec::known{asked.design.arl0});
    }
    if (asked.paper_search)
        return ec::paper_design(asked.charts.mean, std::get<ec::guaranteed>(goal), *record.law,
                                {.simulation = asked.simulation});
    return ec::design(asked.charts.mean, goal, *record.law);
}

/// With no limit designed yet.
ec::control_chart outline(const chart_request& asked, std::size_t size, bool estimated) {
    const ec::chart_model model = known_model(asked, size);
    ec::control_chart record{asked.charts.mean, model.measured, model, asked.design};
    record.watched = asked.charts.watched;
    record.spread = asked.charts.spread;
    record.spread.size = asked.estimator.model == ec::variation::batch ? 1 : size;
    if (const auto* gauge = std::get_if<ec::gauged>(&model.kind))
        record.process = ec::plotted_process(*gauge, unit_law(model), size);
    if (!estimated && record.design.criterion != ec::criterion_kind::given)
        record.design.criterion = ec::criterion_kind::known;
    return record;
}

ec::control_chart design_series(const chart_request& asked, std::size_t size) {
    const ec::control_chart given = outline(asked, size, asked.subgroups.has_value());
    ec::autoregression series{given.process.mean, asked.coefficients, 1, size};
    series.error_sigma = given.process.sigma / series.sigma();
    return ec::design(asked.charts, ec::criterion_of(given.design), series,
                      asked.subgroups.value_or(0), asked.simulation);
}

ec::control_chart design_ranks(const chart_request& asked, std::size_t size) {
    const ec::chart_model normal = known_model(asked, size);
    ec::control_chart record = ec::design(asked.charts, ec::criterion_of(asked.design),
                                          ec::any_distribution{}, {asked.subgroups.value(), size},
                                          normal.measured, {asked.estimator, 0, asked.simulation});
    return asked.instrument ? ec::with_instrument(std::move(record), *asked.instrument) : record;
}

/// For normal values. Without a law the criterion is `known`.
void design_spread(const chart_request& asked, ec::control_chart& record) {
    ec::chart_pair charts = asked.charts;
    charts.spread = record.spread;
    const auto found = record.law ? ec::design(charts, ec::criterion_of(record.design), *record.law)
                                  : ec::design(charts, ec::known{asked.design.arl0});
    record.chart = found.chart.mean;
    record.spread = found.chart.spread;
    record.design.limit_error = found.limit_error;
    record.design.criterion_error = found.criterion_error;
    record.spread_figures.limit_error = found.spread_limit_error;
}

}  // namespace

ec::control_chart design_as_known(const chart_request& asked, std::size_t size) {
    if (std::holds_alternative<ec::serial>(asked.kind)) return design_series(asked, size);
    ec::control_chart record = outline(asked, size, false);
    if (record.design.criterion == ec::criterion_kind::given) {
        ec::monitor_for(record);  // checks the chart
        return record;
    }
    if (record.watched != ec::watch::mean) {
        design_spread(asked, record);
        return record;
    }
    const ec::known goal{asked.design.arl0};
    const any_law law = plotted_law(record.model);
    const auto* continuous = std::get_if<ec::continuous_law>(&law);
    const auto* discrete = std::get_if<ec::discrete_law>(&law);
    const auto designed = continuous != nullptr ? ec::design(asked.charts.mean, goal, *continuous)
                          : discrete != nullptr ? ec::design(asked.charts.mean, goal, *discrete)
                                                : ec::design(asked.charts.mean, goal);
    record.chart = designed.chart;
    record.design.nominal_arl = designed.arl;
    return record;
}

ec::control_chart design_without_data(const chart_request& asked) {
    const std::size_t size = asked.size.value_or(1);
    if (std::holds_alternative<ec::serial>(asked.kind)) return design_series(asked, size);
    if (std::holds_alternative<ec::any_distribution>(asked.kind)) return design_ranks(asked, size);
    if (const auto* gauge = std::get_if<ec::gauged>(&asked.kind);
        gauge != nullptr && asked.subgroups)
        return ec::design(asked.charts.mean, ec::criterion_of(asked.design), *gauge,
                          {*asked.subgroups, size}, known_model(asked, size).measured,
                          asked.simulation);
    if (!asked.subgroups && !asked.best_for_shift) return design_as_known(asked, size);

    ec::control_chart record = outline(asked, size, asked.subgroups.has_value());
    if (asked.subgroups) {
        const ec::baseline_shape shape{*asked.subgroups, size};
        record.law =
            ec::baseline_law_of(shape, asked.estimator, asked.simulation, asked.design.risk);
        ec::baseline_record& baseline =
            record.baseline.emplace(ec::record_of(shape, shape.subgroups));
        baseline.estimator = asked.estimator;
        baseline.estimator.scale = ec::scale_for(shape, asked.estimator);
        baseline.seed = asked.simulation.seed;
        baseline.replications = record.law->draws().size();
    }
    if (record.watched != ec::watch::mean) {
        design_spread(asked, record);
        return record;
    }
    const auto result = design_with_law(asked, record);
    record.chart = result.chart;
    record.design.limit_error = result.limit_error;
    record.design.criterion_error = result.criterion_error;
    return record;
}

}  // namespace cli
