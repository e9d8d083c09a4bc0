#include "model.hpp"

#include "distributions.hpp"
#include "failure.hpp"
#include "text.hpp"

#include <ewmachart/model/gauge.hpp>

namespace cli {
namespace {

gauge_record scored_gauge(const options& o, const ec::continuous_law& unit) {
    gauge_record gauge{o.gauge, {}, o.scores, o.centre, o.input};
    if (o.scores == "midpoint") {
        gauge.scores = ec::midpoint_scores(o.gauge);
    } else if (o.scores == "unbiased") {
        gauge.scores = ec::unbiased_scores(o.gauge, unit, o.score_shift);
    } else if (o.scores == "conditional") {
        gauge.scores = ec::conditional_scores(o.gauge, unit);
    } else if (o.scores.find(',') != std::string::npos) {
        gauge.scores = number_list("--scores", o.scores);
        gauge.scoring = "given";
    } else {
        throw failure("--scores " + in_quotes(o.scores) +
                      " must be midpoint, unbiased, conditional or a list of scores");
    }
    return gauge;
}

model_record model_around(const options& o, const ec::process& measured) {
    model_record model;
    model.measured = measured;
    model.averaged = o.has("--averaged");
    model.distribution = o.distribution == "normal" ? "" : o.distribution;
    if (o.has_instrument()) model.instrument = o.instrument;
    if (o.has("--gauge")) model.gauge = scored_gauge(o, unit_law(model));
    return model;
}

}  // namespace

bool names_counts(const std::string& distribution) {
    return static_cast<bool>(law_named(distribution).counts);
}

model_record known_model(const options& o, std::size_t size) {
    if (names_counts(o.distribution)) {
        if (o.has("--mean") || o.has("--sigma") || o.has("--gauge") || size != 1)
            throw failure(
                "--distribution " + o.distribution +
                " is one count a subgroup, with its own mean and sigma: leave out --mean, "
                "--sigma, --gauge and any grouping");
        const auto law = law_named(o.distribution).counts(0);
        return model_around(o, {law.centre(), law.standard_error()});
    }
    if (o.sigma <= 0) throw failure("--sigma " + number(o.sigma) + " must be positive");
    const bool batches = o.estimator.model == ec::variation::batch;
    const ec::process truth{o.mean, batches ? 0 : o.sigma, size, batches ? o.sigma : 0};
    if (!o.has_instrument()) return model_around(o, truth);
    model_record model = model_around(o, ec::measured_process(truth, o.instrument));
    model.truth = truth;
    return model;
}

model_record estimated_model(const options& o, const ec::process& measured,
                             std::vector<std::string>& warnings) {
    model_record model = model_around(o, measured);
    try {
        if (model.instrument) model.truth = ec::true_process(measured, o.instrument);
    } catch (const std::domain_error& error) {
        warnings.push_back(std::string(error.what()) +
                           ". The chart holds, but its delays are for shifts of the readings");
    }
    return model;
}

ec::continuous_law unit_law(const model_record& model) {
    const auto law = law_named(model.distribution);
    if (!law.shape) throw failure("a step gauge cannot sort counts");
    return law.shape->rescaled(model.measured.mean, model.measured.sigma);
}

ec::process charted_process(const model_record& model) {
    if (!model.gauge || model.gauge->centre == gauge_centre::process) return model.measured;
    return ec::score_process(ec::gauge(model.gauge->limits, model.gauge->scores), unit_law(model),
                             model.measured.size);
}

ec::normal_shift shown_shift(const model_record& model, const ec::normal_shift& change) {
    return model.truth && model.instrument
               ? ec::measured_shift(*model.truth, *model.instrument, change)
               : change;
}

any_law plotted_law(const model_record& model, const ec::normal_shift& change) {
    const ec::normal_shift shown = shown_shift(model, change);
    if (model.gauge) {
        const auto law = ec::mean_score_law(ec::gauge(model.gauge->limits, model.gauge->scores),
                                            unit_law(model), model.measured.size, shown);
        if (model.gauge->centre == gauge_centre::scores) return law;
        return law.centred_on(model.measured.mean, model.measured.standard_error());
    }
    if (model.distribution.empty()) return shown;
    const auto law = law_named(model.distribution);
    if (law.shape) return law.shape->shifted(shown);
    if (shown.sd_ratio != 1)
        throw failure("--sd-ratio does not apply to counts, whose mean sets their variance");
    return law.counts(shown.mean);
}

}  // namespace cli
