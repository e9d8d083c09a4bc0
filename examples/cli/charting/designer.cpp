#include "charting/designer.hpp"

#include "charting/model.hpp"

#include <ewmachart/carl/baseline_law_of.hpp>
#include <ewmachart/design/design.hpp>
#include <ewmachart/design/fit_ranks.hpp>
#include <ewmachart/design/fit_serial.hpp>
#include <ewmachart/design/non_normal.hpp>
#include <ewmachart/design/planning.hpp>
#include <ewmachart/design/recording.hpp>
#include <ewmachart/model/gauge.hpp>
#include <ewmachart/run_length/changing.hpp>
#include <ewmachart/study/paper_method.hpp>

#include <algorithm>
#include <set>

namespace cli {
namespace {

ec::design_result design_with_law(const chart_request& asked, const ec::control_chart& record) {
    const ec::criterion goal = ec::criterion_of(record.design);
    if (asked.best_for_shift) {
        const double shift = shown_shift(record.model, {*asked.best_for_shift}).mean;
        return record.law ? ec::best_lambda(asked.form, shift, goal, *record.law)
                          : ec::best_lambda(asked.form, shift, ec::known{asked.design.arl0});
    }
    if (asked.paper_search)
        return ec::paper_design(asked.form, std::get<ec::guaranteed>(goal), *record.law,
                                {.simulation = asked.simulation});
    return ec::design(asked.form, goal, *record.law);
}

/// With no limit designed yet.
ec::control_chart outline(const chart_request& asked, std::size_t size, bool estimated) {
    const ec::chart_model model = known_model(asked, size);
    ec::control_chart record{asked.form, model.measured, model, asked.design};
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
    return ec::design(asked.form, ec::criterion_of(given.design), series,
                      asked.subgroups.value_or(0), asked.simulation);
}

ec::control_chart design_ranks(const chart_request& asked, std::size_t size) {
    const ec::chart_model normal = known_model(asked, size);
    ec::control_chart record = ec::design(asked.form, ec::criterion_of(asked.design),
                                          ec::any_distribution{}, {asked.subgroups.value(), size},
                                          normal.measured, {asked.estimator, 0, asked.simulation});
    return asked.instrument ? ec::with_instrument(std::move(record), *asked.instrument) : record;
}

void compare_with_textbook(ec::design_record& design, const ec::chart& chart,
                           const ec::baseline_law& law) {
    const auto exceedance = [&](const ec::chart& c) {
        return cdf(complement(ec::carl(c, law), design.bound()));
    };
    design.exceedance =
        design.criterion == ec::criterion_kind::guaranteed ? 1 - design.risk : exceedance(chart);
    if (design.criterion == ec::criterion_kind::known) return;
    const ec::chart textbook = ec::design(chart, ec::known{design.arl0}).chart;
    design.textbook_exceedance = exceedance(textbook);
    design.textbook_limit = textbook.limit;
}

}  // namespace

ec::control_chart design_as_known(const chart_request& asked, std::size_t size) {
    if (std::holds_alternative<ec::serial>(asked.kind)) return design_series(asked, size);
    ec::control_chart record = outline(asked, size, false);
    if (record.design.criterion == ec::criterion_kind::given) {
        ec::monitor_for(record);  // checks the chart
        return record;
    }
    const ec::known goal{asked.design.arl0};
    const any_law law = plotted_law(record.model);
    const auto* continuous = std::get_if<ec::continuous_law>(&law);
    const auto* discrete = std::get_if<ec::discrete_law>(&law);
    const auto designed = continuous != nullptr ? ec::design(asked.form, goal, *continuous)
                          : discrete != nullptr ? ec::design(asked.form, goal, *discrete)
                                                : ec::design(asked.form, goal);
    record.chart = designed.chart;
    record.design.nominal_arl = designed.arl;
    return record;
}

ec::control_chart design_without_data(const chart_request& asked) {
    const std::size_t size = asked.size.value_or(1);
    if (std::holds_alternative<ec::serial>(asked.kind)) return design_series(asked, size);
    if (std::holds_alternative<ec::any_distribution>(asked.kind)) return design_ranks(asked, size);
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
    const auto result = design_with_law(asked, record);
    record.chart = result.chart;
    record.design.limit_error = result.limit_error;
    record.design.criterion_error = result.criterion_error;
    return record;
}

std::optional<double> delay_at(const ec::chart& chart, const ec::chart_model& model, double shift) {
    try {
        return std::visit([&](const auto& law) { return mean(ec::run_length(chart, law)); },
                          plotted_law(model, {shift}));
    } catch (const std::logic_error&) {
        return std::nullopt;
    }
}

double watched_direction(const ec::control_chart& record) {
    const bool inverted =
        record.model.truth && record.model.instrument && record.model.instrument->slope < 0;
    if (record.chart.sides == ec::sidedness::two) return 1;
    return (record.chart.sides == ec::sidedness::lower) != inverted ? -1 : 1;
}

void assess(ec::control_chart& record, std::optional<double> extra_shift) {
    auto& design = record.design;
    try {
        if (record.law) compare_with_textbook(design, record.chart, *record.law);
    } catch (const std::logic_error& error) {
        record.warnings.push_back(
            {ec::concern::other,
             std::string("no comparison with the textbook limit (") + error.what() + ")"});
    }
    if (!design.nominal_arl) design.nominal_arl = delay_at(record.chart, record.model, 0);

    std::set<double> shifts;
    for (const double size : {0.5, 1.0, 1.5, 2.0, 3.0})
        shifts.insert(size * watched_direction(record));
    // A skewed law, or a gauge off centre, sees shifts up and down differently.
    if (record.chart.sides == ec::sidedness::two && !view_of(record).symmetric)
        shifts = {-2, -1, 0.5, 1, 2, 3};
    if (extra_shift) shifts.insert(*extra_shift);
    ec::chart textbook = record.chart;
    textbook.limit = design.textbook_limit.value_or(0);
    for (const double shift : shifts)
        if (const auto arl = delay_at(record.chart, record.model, shift))
            design.delays.push_back(
                {shift, *arl,
                 design.textbook_limit ? delay_at(textbook, record.model, shift) : std::nullopt});
    const std::string none = "detection delays cannot be computed for this chart";
    if (design.delays.empty() &&
        std::ranges::count(record.warnings, none, &ec::baseline_warning::message) == 0)
        record.warnings.push_back({ec::concern::other, none});
}

const ec::baseline_law* law_for(ec::control_chart& record, std::size_t threads) {
    if (record.law) return &*record.law;
    // The scale stays automatic where the estimator was a C++ user's own.
    if (!record.baseline || record.baseline->estimator.scale == ec::scale::automatic ||
        !std::holds_alternative<ec::subgroup_means>(record.model.kind))
        return nullptr;
    const ec::baseline_record& baseline = *record.baseline;
    return &record.law.emplace(
        ec::baseline_law_of(ec::shape_of(baseline, record.process.size), baseline.estimator,
                            {baseline.replications, baseline.seed, threads}, record.design.risk));
}

}  // namespace cli
