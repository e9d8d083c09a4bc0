#include "charting/assessment.hpp"

#include "charting/model.hpp"
#include "support/text.hpp"

#include <ewmachart/carl/baseline_law_of.hpp>
#include <ewmachart/design/fit_gauge.hpp>
#include <ewmachart/design/recording.hpp>
#include <ewmachart/design/spread.hpp>

#include <set>

namespace cli {
namespace {

void compare_with_textbook(ec::control_chart& record) {
    ec::design_record& design = record.design;
    const auto exceedance = [&](const ec::control_chart& one) {
        return cdf(complement(carl_of(one), design.bound()));
    };
    design.exceedance =
        design.criterion == ec::criterion_kind::guaranteed ? 1 - design.risk : exceedance(record);
    if (design.criterion == ec::criterion_kind::known) return;
    ec::control_chart textbook = record;
    ec::chart_pair usual = record.pair();
    if (std::holds_alternative<ec::gauged>(record.model.kind))
        usual.mean = ec::design(record.chart, ec::known{design.arl0},
                                std::get<ec::discrete_law>(plotted_law(record.model)))
                         .chart;
    else
        usual = ec::design(usual, ec::known{design.arl0}).chart;
    textbook.chart = usual.mean;
    textbook.spread = usual.spread;
    design.textbook_exceedance = exceedance(textbook);
    if (record.watched != ec::watch::spread) design.textbook_limit = usual.mean.limit;
    if (record.watched == ec::watch::mean) return;
    record.spread_figures.textbook_limit = usual.spread.limit;
    if (usual.spread.sides == ec::sidedness::two)
        record.spread_figures.textbook_lower_limit = usual.spread.lower_limit;
}

std::set<double> shifts_for(const ec::control_chart& record) {
    if (record.watched == ec::watch::spread) return {};
    if (std::set<double> own = view_of(record).shifts; !own.empty()) return own;
    // A skewed law, or a gauge off centre, sees shifts up and down differently.
    if (record.chart.sides == ec::sidedness::two && !view_of(record).symmetric)
        return {-2, -1, 0.5, 1, 2, 3};
    std::set<double> shifts;
    for (const double size : {0.5, 1.0, 1.5, 2.0, 3.0})
        shifts.insert(size * watched_direction(record));
    return shifts;
}

std::vector<double> sd_ratios_for(const ec::control_chart& record) {
    if (record.watched == ec::watch::mean) return {};
    if (record.spread.sides == ec::sidedness::two) return {0.5, 0.75, 1.25, 1.5, 2};
    if (record.spread.sides == ec::sidedness::upper) return {1.1, 1.25, 1.5, 2, 3};
    return {0.25, 0.5, 0.67, 0.8, 0.9};
}

}  // namespace

std::optional<double> delay_at(const ec::control_chart& record, const ec::normal_shift& change) {
    if (record.watched == ec::watch::both && !view_of(record).spread_of.empty()) {
        ec::control_chart alone = record;
        alone.watched = change.sd_ratio == 1 ? ec::watch::mean : ec::watch::spread;
        return delay_at(alone, change);
    }
    try {
        return mean(run_length_of(record, change));
    } catch (const std::logic_error&) {
        return std::nullopt;
    }
}

std::optional<ec::control_chart> textbook_of(const ec::control_chart& record) {
    const ec::spread_record& spread = record.spread_figures;
    if (!record.design.textbook_limit && !spread.textbook_limit) return std::nullopt;
    ec::control_chart usual = record;
    usual.chart.limit = record.design.textbook_limit.value_or(record.chart.limit);
    usual.spread.limit = spread.textbook_limit.value_or(record.spread.limit);
    usual.spread.lower_limit = spread.textbook_lower_limit.value_or(0);
    return usual;
}

ec::carl_distribution carl_of(const ec::control_chart& record, const ec::normal_shift& change) {
    if (std::holds_alternative<ec::gauged>(record.model.kind))
        return ec::gauge_carl(record, shown_shift(record.model, change));
    return ec::carl(record.pair(), record.law.value(), shown_shift(record.model, change));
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
        if (record.law) compare_with_textbook(record);
    } catch (const std::logic_error& error) {
        record.warnings.push_back(
            {ec::concern::other,
             std::string("no comparison with the textbook limit (") + error.what() + ")"});
    }
    try {
        if (!design.nominal_arl) design.nominal_arl = mean(run_length_of(record));
    } catch (const std::logic_error&) {
        design.nominal_arl.reset();
    }

    const auto textbook = textbook_of(record);
    const auto add_row = [&](std::vector<ec::delay_row>& rows, double size,
                             const ec::normal_shift& change) {
        if (const auto arl = delay_at(record, change))
            rows.push_back({size, *arl, textbook ? delay_at(*textbook, change) : std::nullopt});
    };
    std::set<double> shifts = shifts_for(record);
    if (extra_shift) shifts.insert(*extra_shift);
    for (const double shift : shifts) add_row(design.delays, shift, {shift});
    for (const double ratio : sd_ratios_for(record))
        add_row(record.spread_figures.delays, ratio, {0, ratio});
    const std::string none = "detection delays cannot be computed for this chart";
    if (design.delays.empty() && record.spread_figures.delays.empty() &&
        std::ranges::count(record.warnings, none, &ec::baseline_warning::message) == 0)
        record.warnings.push_back({ec::concern::other, none});
}

void add_gauge_risk(const ec::control_chart& record, summary& sections) {
    if (!std::holds_alternative<ec::gauged>(record.model.kind) || !record.baseline ||
        record.design.criterion == ec::criterion_kind::guaranteed)
        return;
    std::string risk = "The estimates' errors are not allowed for";
    try {
        risk = "Given the errors in its estimates, the chance that this chart reaches " +
               number(record.design.bound()) + " is " +
               percent(cdf(complement(carl_of(record), record.design.bound())));
    } catch (const std::logic_error&) {
        risk += ", and may be large";
    }
    const auto place = std::ranges::find(sections, "Detection", &section::title);
    sections.insert(
        place, {"Risk", risk + ". Use --criterion guaranteed for limits that allow for them."});
}

bool prepare_carl(ec::control_chart& record, std::size_t threads) {
    if (record.law || (record.baseline && std::holds_alternative<ec::gauged>(record.model.kind)))
        return true;
    // The scale stays automatic where the estimator was a C++ user's own.
    if (!record.baseline || record.baseline->estimator.scale == ec::scale::automatic ||
        !std::holds_alternative<ec::subgroup_means>(record.model.kind))
        return false;
    const ec::baseline_record& baseline = *record.baseline;
    record.law.emplace(
        ec::baseline_law_of(ec::shape_of(baseline, record.process.size), baseline.estimator,
                            {baseline.replications, baseline.seed, threads}, record.design.risk)
            .given(baseline.mean_given, baseline.sigma_given));
    return true;
}

}  // namespace cli
