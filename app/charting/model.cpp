#include "charting/model.hpp"

#include "charting/distributions.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <ewmachart/model/gauge.hpp>
#include <ewmachart/run_length/changing.hpp>
#include <ewmachart/run_length/counts.hpp>
#include <ewmachart/run_length/spread.hpp>

namespace cli {

bool names_counts(const std::string& distribution) {
    return static_cast<bool>(law_named(distribution).counts);
}

ec::chart_model known_model(const chart_request& asked, std::size_t size) {
    const auto* gauge = std::get_if<ec::gauged>(&asked.kind);
    ec::chart_model model{.instrument = asked.instrument,
                          .averaged = asked.averaged,
                          .distribution = asked.distribution};
    if (names_counts(asked.distribution)) {
        if (asked.known || gauge != nullptr || size != 1)
            throw failure(
                "--distribution " + asked.distribution +
                " is one count a subgroup, with its own mean and sigma: leave out --mean, "
                "--sigma, --gauge and any grouping");
        const auto law = law_named(asked.distribution).counts(0);
        model.measured = {law.centre(), law.standard_error()};
        return model;
    }
    const auto [mean, sigma] = asked.known.value_or(known_process{});
    if (sigma <= 0) throw failure("--sigma " + number(sigma) + " must be positive");
    const bool batches = asked.estimator.model == ec::variation::batch;
    model.measured = {mean, batches ? 0 : sigma, size, batches ? sigma : 0};
    if (asked.instrument)
        model.measured =
            ec::measured_process(model.truth.emplace(model.measured), *asked.instrument);
    if (gauge != nullptr) model.kind = ec::scored(*gauge, unit_law(model));
    return model;
}

ec::continuous_law unit_law(const ec::chart_model& model) {
    const auto law = law_named(model.distribution);
    if (!law.shape) throw failure("a step gauge cannot sort counts");
    return law.shape->rescaled(model.measured.mean, model.measured.sigma);
}

ec::normal_shift shown_shift(const ec::chart_model& model, const ec::normal_shift& change) {
    return model.truth && model.instrument
               ? ec::measured_shift(*model.truth, *model.instrument, change)
               : change;
}

any_law plotted_law(const ec::chart_model& model, const ec::normal_shift& change) {
    return std::visit(
        [&](const auto& kind) { return law_of(kind, model, shown_shift(model, change)); },
        model.kind);
}

ec::run_length_distribution run_length_of(const ec::control_chart& record,
                                          const ec::normal_shift& change) {
    const ec::chart_model& model = record.model;
    if (const auto* counts = std::get_if<ec::counted>(&model.kind))
        return ec::run_length(record.chart, *counts,
                              counts->rate + change.mean * record.process.sigma);
    if (record.watched == ec::watch::mean)
        return std::visit([&](const auto& law) { return ec::run_length(record.chart, law); },
                          plotted_law(model, change));
    const ec::normal_shift shown = shown_shift(model, change);
    const auto* serial = std::get_if<ec::forecast>(&model.kind);
    const auto* ranks = std::get_if<ec::ranked>(&model.kind);
    if (serial != nullptr && shown.mean != 0)
        throw std::domain_error(
            "the spread of forecast errors has no run length here for a --shift: ask with --watch "
            "mean");
    if (ranks == nullptr && (serial == nullptr || !serial->ranks))
        return ec::run_length(record.pair(), shown);
    if (record.watched == ec::watch::both)
        throw std::domain_error(
            "a pair of charts of ranks has no run length here: ask with --watch mean or --watch "
            "spread");
    if (serial != nullptr)
        return spread_length_of({*serial->ranks, true}, record, serial->series.error_sigma, shown);
    return spread_length_of(
        *ranks, record, ranks->of_means ? model.measured.standard_error() : model.measured.sigma,
        shown);
}

}  // namespace cli
