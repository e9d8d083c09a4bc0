#include "charted_file.hpp"

#include "failure.hpp"
#include "model.hpp"
#include "text.hpp"

#include <ewmachart/design/fit.hpp>
#include <ewmachart/phase1/grouped_estimate.hpp>

namespace cli {
namespace {

value_format format_for(const options& o, const std::optional<chart_record>& saved) {
    if (!saved)
        return {o.has("--averaged") || o.has("--summary") ? 1 : o.instrument.repeats, o.gauge,
                o.input};
    const model_record& model = saved->model;
    value_format format;
    if (model.instrument && !model.averaged) format.readings = model.instrument->repeats;
    if (model.gauge) {
        format.gauge_limits = model.gauge->limits;
        format.input = o.has("--gauge-input") ? o.input : model.gauge->input;
    } else if (o.has("--gauge-input")) {
        throw failure("--gauge-input needs a chart for a step gauge");
    }
    return format;
}

read_options reading_for(const options& o, const std::optional<chart_record>& saved) {
    const value_format format = format_for(o, saved);
    read_options read = o.read;
    read.size_is_given = o.has("--size");
    read.size = read.size_is_given ? o.size : format.readings * (saved ? saved->process.size : 1);
    if (read.size % format.readings != 0)
        throw failure("--size " + std::to_string(o.size) +
                      " counts readings, so it must be a multiple of --repeats " +
                      std::to_string(format.readings) +
                      ". If each value is already a unit's mean, add --averaged");
    if (saved) read.remembered = saved->columns;
    if (format.input == gauge_input::groups)
        read.whole_numbers = {1, format.gauge_limits.size() + 1};
    if (format.input == gauge_input::counts) read.whole_numbers = {0, largest_subgroup};
    if (names_counts(saved ? saved->model.distribution : o.distribution))
        read.whole_numbers = {0, 1e15};
    return read;
}

std::string with_advice(const ec::baseline_warning& warning, const ec::estimator& used) {
    const bool screened = used.location == ec::location::screened;
    switch (warning.kind) {
        case ec::concern::outlying_subgroup:
            return warning.message + (screened ? "" : ". Try --location screened");
        case ec::concern::outlying_value:
            return warning.message +
                   (used.screen_values ? "" : ". Try --screen-values or --scale biweight");
        case ec::concern::step_change:
            return warning.message + (used.location == ec::location::changepoint
                                          ? ". Try --recursive"
                                          : ". Try --location changepoint");
        case ec::concern::autocorrelation:
            return warning.message +
                   ". Sample less often, or try --model batch with a larger --size";
        case ec::concern::between_subgroup_variation:
            return warning.message + ". Try --model batch";
        default: return warning.message;
    }
}

baseline_record baseline_outline(const ec::subgroups& data) {
    baseline_record baseline;
    baseline.subgroups = data.count();
    baseline.sizes = size_runs(data.shape());
    return baseline;
}

}  // namespace

charted_file::charted_file(const options& o, const std::optional<chart_record>& saved)
    : source(o.file), reader(source, reading_for(o, saved)), values(reader, format_for(o, saved)) {
    const std::size_t size = o.has("--size") ? o.size / format_for(o, saved).readings : 0;
    const bool counts = names_counts(o.distribution);
    if (o.has("--mean") || counts) {
        if (o.has("--baseline"))
            throw failure(
                "--baseline cannot be combined with counts, whose --distribution gives their mean");
        if (size == 0 && !saved) peeked_ = reader.next();
        const std::size_t usual = saved                ? saved->process.size
                                  : peeked_ != nullptr ? values.full_size(*peeked_)
                                                       : 1;
        designed.record = design_for_model(o, known_model(o, size > 0 ? size : usual));
    } else if (saved) {
        designed.record = *saved;
    } else {
        if (o.has("--distribution") && o.distribution != "normal")
            throw failure(
                "--distribution needs --mean and --sigma: baselines are estimated under normal "
                "theory only");
        read_baseline(o);
        if (o.has("--gauge"))
            fit_gauge(o, size);
        else
            fit_normal(o, size);
    }
    if (designed.record.model.gauge) values.use_scores(designed.record.model.gauge->scores);
    if (saved && !o.has("--mean") && !counts) return;
    designed.record.columns = reader.columns().names;
    assess(designed);
}

void charted_file::read_baseline(const options& o) {
    while (!o.has("--baseline") || baseline.count() < o.baseline) {
        const raw_subgroup* subgroup = reader.next();
        if (subgroup == nullptr) break;
        values.add_to(baseline, *subgroup);
        labels.push_back(subgroup->label);
        last_of_baseline = subgroup->unfinished ? std::optional(*subgroup) : std::nullopt;
    }
    if (baseline.count() < o.baseline)
        throw failure("--baseline " + std::to_string(o.baseline) + " asks for more than the " +
                      counted(baseline.count(), "subgroup") + " in " + reader.name());
}

void charted_file::fit_normal(const options& o, std::size_t size) {
    chart_record& record = designed.record;
    record.design = wanted_design(o, true);
    auto fitted = ec::fit(baseline, o.chart, criterion_of(record.design),
                          {o.estimator, size, simulation_of(o)});
    record.chart = fitted.chart;
    record.process = fitted.process;
    record.design.limit_error = fitted.limit_error;
    record.design.criterion_error = fitted.criterion_error;
    for (const auto& warning : fitted.warnings)
        record.warnings.push_back(with_advice(warning, o.estimator));
    record.model = estimated_model(o, fitted.process, record.warnings);
    designed.law = fitted.law;

    baseline_record& used = record.baseline.emplace(baseline_outline(baseline));
    used.estimator = o.estimator;
    used.estimator.scale = fitted.estimate.scale;
    used.constants = fitted.estimate.constants;
    used.excluded = std::move(fitted.estimate.excluded);
    used.excluded_values = std::move(fitted.estimate.excluded_values);
    used.screening_chart = std::move(fitted.estimate.screening_chart);
    used.seed = o.seed;
    used.replications = fitted.law ? fitted.law->draws().size() : 0;
    if (!record.batches() || baseline.observations() == baseline.shape().subgroups) return;
    const auto table = ec::anova(baseline);
    used.components = {table.within.mean_square, table.raw_between_variance};
    if (table.raw_between_variance < 0)
        record.warnings.push_back("the variance between batches is estimated as negative (" +
                                  number(table.raw_between_variance, 4) +
                                  ") and treated as zero; --model within may suit");
}

void charted_file::fit_gauge(const options& o, std::size_t size) {
    std::vector<std::size_t> counts(o.gauge.size() + 1);
    for (const double group : baseline.values()) ++counts.at(static_cast<std::size_t>(group));
    ec::process measured = ec::estimate_grouped(o.gauge, counts);
    measured.size = size > 0 ? size : baseline.shape().size;
    std::vector<std::string> warnings;
    designed.record = design_for_model(o, estimated_model(o, measured, warnings));
    designed.record.warnings = warnings;
    designed.record.baseline.emplace(baseline_outline(baseline)).maximum_likelihood = true;
}

std::vector<std::string> charted_file::warnings() const {
    std::vector<std::string> all = designed.record.warnings;
    for (auto& warning : reader.warnings()) all.push_back(std::move(warning));
    return all;
}

}  // namespace cli
