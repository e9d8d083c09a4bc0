#include "designer.hpp"

#include "model.hpp"

#include <ewmachart/carl/baseline_law_of.hpp>
#include <ewmachart/design/design.hpp>
#include <ewmachart/design/non_normal.hpp>
#include <ewmachart/design/planning.hpp>
#include <ewmachart/study/paper_method.hpp>

#include <set>

namespace cli {
namespace {

ec::design_result design_with_law(const options& o, const designed_chart& designed) {
    const ec::criterion goal = criterion_of(designed.record.design);
    if (o.has("--best-for-shift")) {
        const double shift = shown_shift(designed.record.model, {o.best_for_shift}).mean;
        return designed.law ? ec::best_lambda(o.chart, shift, goal, *designed.law)
                            : ec::best_lambda(o.chart, shift, ec::known{o.arl0});
    }
    if (o.has("--paper-search"))
        return ec::paper_design(o.chart, std::get<ec::guaranteed>(goal), *designed.law,
                                {.simulation = simulation_of(o)});
    return ec::design(o.chart, goal, *designed.law);
}

void compare_with_textbook(design_record& design, const ec::chart& chart,
                           const ec::baseline_law& law) {
    const auto exceedance = [&](const ec::chart& c) {
        return cdf(complement(ec::carl(c, law), design.bound()));
    };
    design.exceedance =
        design.criterion == criterion_kind::guaranteed ? 1 - design.risk : exceedance(chart);
    if (design.criterion == criterion_kind::known) return;
    const ec::chart textbook = ec::design(chart, ec::known{design.arl0}).chart;
    design.textbook_exceedance = exceedance(textbook);
    design.textbook_limit = textbook.limit;
}

}  // namespace

design_record wanted_design(const options& o, bool estimated) {
    design_record design;
    design.criterion = estimated ? o.criterion : criterion_kind::known;
    if (o.has("--limit")) design.criterion = criterion_kind::given;
    design.arl0 = o.arl0;
    design.risk = o.risk;
    design.tolerance = o.tolerance;
    return design;
}

ec::criterion criterion_of(const design_record& design) {
    switch (design.criterion) {
        case criterion_kind::guaranteed:
            return ec::guaranteed{design.arl0, design.risk, design.tolerance};
        case criterion_kind::average: return ec::average{design.arl0};
        case criterion_kind::known: return ec::known{design.arl0};
        default: return ec::given_limit{};
    }
}

ec::simulation simulation_of(const options& o) {
    return {.replications = o.replications, .seed = o.seed, .threads = o.threads};
}

std::vector<size_run> size_runs(const ec::baseline_shape& shape) {
    if (shape.sizes.empty()) return {{shape.size, shape.subgroups}};
    std::vector<size_run> runs;
    for (const std::size_t size : shape.sizes) {
        if (runs.empty() || runs.back().size != size) runs.push_back({size, 0});
        ++runs.back().count;
    }
    return runs;
}

chart_record design_for_model(const options& o, const model_record& model) {
    chart_record record{o.chart, charted_process(model), model, wanted_design(o, false), {}, {},
                        {}};
    if (record.design.criterion == criterion_kind::given) {
        ec::monitor{record};  // checks the chart
        return record;
    }
    const ec::known goal{o.arl0};
    const auto designed = std::visit(
        [&]<class Law>(const Law& law) {
            if constexpr (std::same_as<Law, ec::normal_shift>)
                return ec::design(o.chart, goal);
            else
                return ec::design(o.chart, goal, law);
        },
        plotted_law(model));
    record.chart = designed.chart;
    record.design.nominal_arl = designed.arl;
    return record;
}

designed_chart design_from_flags(const options& o) {
    const model_record model = known_model(o, o.size);
    const bool estimated = o.has("--subgroups");
    if (!estimated && !o.has("--best-for-shift")) return {design_for_model(o, model), {}};

    designed_chart designed{
        {o.chart, model.measured, model, wanted_design(o, estimated), {}, {}, {}}, {}};
    auto& record = designed.record;
    if (estimated) {
        const ec::baseline_shape shape{o.subgroups, o.size};
        designed.law = ec::baseline_law_of(shape, o.estimator, simulation_of(o), o.risk);
        baseline_record baseline;
        baseline.subgroups = o.subgroups;
        baseline.sizes = size_runs(shape);
        baseline.estimator = o.estimator;
        baseline.estimator.scale = ec::scale_for(shape, o.estimator);
        baseline.seed = o.seed;
        baseline.replications = designed.law->draws().size();
        record.baseline = baseline;
    }
    const auto result = design_with_law(o, designed);
    record.chart = result.chart;
    record.design.limit_error = result.limit_error;
    record.design.criterion_error = result.criterion_error;
    return designed;
}

std::optional<double> delay_at(const ec::chart& chart, const model_record& model, double shift) {
    try {
        return std::visit([&](const auto& law) { return mean(ec::run_length(chart, law)); },
                          plotted_law(model, {shift}));
    } catch (const std::logic_error&) {
        return std::nullopt;
    }
}

double watched_direction(const chart_record& record) {
    const bool inverted =
        record.model.truth && record.model.instrument && record.model.instrument->slope < 0;
    if (record.chart.sides == ec::sidedness::two) return 1;
    return (record.chart.sides == ec::sidedness::lower) != inverted ? -1 : 1;
}

void assess(designed_chart& designed, std::optional<double> extra_shift) {
    auto& record = designed.record;
    auto& design = record.design;
    try {
        if (designed.law) compare_with_textbook(design, record.chart, *designed.law);
    } catch (const std::logic_error& error) {
        record.warnings.push_back(std::string("no comparison with the textbook limit (") +
                                  error.what() + ")");
    }
    if (!design.nominal_arl) design.nominal_arl = delay_at(record.chart, record.model, 0);

    std::set<double> shifts;
    for (const double size : {0.5, 1.0, 1.5, 2.0, 3.0})
        shifts.insert(size * watched_direction(record));
    // A skewed law, or a gauge off centre, sees shifts up and down differently.
    if (record.chart.sides == ec::sidedness::two &&
        (record.model.gauge || !record.model.distribution.empty()))
        shifts = {-2, -1, 0.5, 1, 2, 3};
    if (extra_shift) shifts.insert(*extra_shift);
    ec::chart textbook = record.chart;
    textbook.limit = design.textbook_limit.value_or(0);
    for (const double shift : shifts)
        if (const auto arl = delay_at(record.chart, record.model, shift))
            design.delays.push_back(
                {shift, *arl,
                 design.textbook_limit ? delay_at(textbook, record.model, shift) : std::nullopt});
    if (design.delays.empty())
        record.warnings.emplace_back("detection delays cannot be computed for this chart");
}

const ec::baseline_law* law_for(designed_chart& designed, std::size_t threads) {
    const chart_record& record = designed.record;
    if (!record.baseline || record.model.gauge) return nullptr;
    if (!designed.law) {
        const baseline_record& baseline = *record.baseline;
        ec::baseline_shape shape{0, record.process.size};
        for (const auto& run : baseline.sizes)
            shape.sizes.insert(shape.sizes.end(), run.count, run.size);
        shape.subgroups = shape.sizes.size();
        designed.law = ec::baseline_law_of(shape, baseline.estimator,
                                           {baseline.replications, baseline.seed, threads},
                                           record.design.risk);
    }
    return &*designed.law;
}

}  // namespace cli
