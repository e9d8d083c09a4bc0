// The JSON keys for a chart's design and for a run's signals.
#pragma once

#include <ewmachart/io/detail/schema.hpp>
#include <ewmachart/kinds/detail/sensitivity.hpp>
#include <ewmachart/monitoring/assess.hpp>
#include <ewmachart/monitoring/chart_run.hpp>

namespace ewmachart::detail {

inline void add_constant_keys(const control_chart& fitted, json& values) {
    const chart_view view = view_of(fitted);
    values.update({{"lambda", fitted.chart.lambda}, {"limit", nullptr}, {"cycles", json::array()}});
    const auto add = [&](const facts& some) {
        for (const auto& [key, value] : some)
            values[key] = std::visit([](const auto& one) { return encoded(one); }, value);
    };
    add(view.values);
    for (const detector_view& one : view.detectors) add(one.values);
    // Those would be of the squared distance, and so mislead.
    if (!view.variables.empty())
        for (const char* key : {"mean", "sigma", "location", "scale"}) values.erase(key);
    if (!view.of_rate || !values.contains("delays")) return;
    for (json& row : values["delays"])
        row["rate_ratio"] = 1 + row["process_shift"].get<double>() / fitted.process.mean;
}

inline void add_design_keys(control_chart fitted, json& values) {
    values.update(encoded(fitted.chart));
    values.update(encoded(design_of{fitted}));

    values["size"] = fitted.model.measured.size;
    if (fitted.design.detects && view_of(fitted).shift_name.empty())
        values["detects"] = encoded(*fitted.design.detects * shift_unit(fitted));
    if (!fitted.model.fallback.empty()) values["model_reason"] = fitted.model.fallback;
    if (fitted.design.criterion != criterion_kind::guaranteed)
        values["risk"] = values["tolerance"] = nullptr;
    if (const auto& baseline = fitted.baseline) {
        const estimator& e = baseline->estimator;
        values.update({{"subgroups", baseline->subgroups},
                       {"model", word_for(e.model)},
                       {"location", word_for(e.location)},
                       {"scale", word_for(e.scale)},
                       {"replications", baseline->replications}});
        if (baseline->maximum_likelihood)
            values["location"] = values["scale"] = "maximum-likelihood";
    }
    if (view_of(fitted).shift_name.empty())
        for (json& row : values["delays"])
            row["process_shift"] = row["shift"].get<double>() * shift_unit(fitted);
    if (fitted.together) values["together"] = encoded(fitted.together);
    if (fitted.watched != watch::mean) {
        const json spread = encoded(fitted.spread_figures);
        for (const auto& item : spread.items()) values["spread_" + item.key()] = item.value();
        for (json& row : values["spread_delays"]) {
            row["sd_ratio"] = row["shift"];
            row.erase("shift");
        }
    }
    if (fitted.is_exact()) {
        values["criterion"] = word_for(criterion_kind::given);
        for (const char* key : {"arl0", "risk", "tolerance", "exceedance"}) values[key] = nullptr;
    }
    values["guarantee_in_doubt"] = main_doubt(fitted.warnings) != nullptr;
    values["advice"] = notes_of(fitted).advice;
    if (fitted.model.instrument) values["instrument"] = encoded(fitted.model.instrument);
    if (!fitted.model.distribution.empty()) values["distribution"] = fitted.model.distribution;
}

inline void add_process_keys(const control_chart& fitted, json& values) {
    values.update({{"mean", fitted.model.measured.mean},
                   {"sigma", sigma_of(fitted)},
                   {"centre", fitted.process.mean},
                   {"standard_error", fitted.is_exact() ? 0 : fitted.process.standard_error()}});
    values["excluded"] = values["excluded_causes"] = values["excluded_values"] = json::array();
    if (const std::optional<reading_band> limits = level_limits(fitted))
        values["level_limits"] = {{"centre", limits->expected},
                                  {"lower", is_finite(limits->low) ? json(limits->low) : json()},
                                  {"upper", is_finite(limits->high) ? json(limits->high) : json()}};
    if (fitted.model.truth) values["true_process"] = encoded(fitted.model.truth);
    values["subgroups"] = fitted.baseline ? fitted.baseline->subgroups : 0;
    if (!fitted.baseline) return;
    values["lag1_correlation"] = encoded(fitted.baseline->lag1_correlation);
    for (const exclusion& gone : fitted.baseline->excluded) {
        values["excluded"].push_back(gone.subgroup + 1);
        values["excluded_causes"].push_back(word_for(gone.cause));
    }
    for (const value_position& gone : fitted.baseline->excluded_values)
        values["excluded_values"].push_back(
            {{"subgroup", gone.subgroup + 1}, {"value", gone.place + 1}});
    if (fitted.baseline->components)
        values["variance_components"] = encoded(fitted.baseline->components);
}

inline void add_refit_keys(const chart_run& run, json& values) {
    json& refits = values["refits"] = json::array();
    for (const refit& one : run.refits()) {
        json& keys = refits.emplace_back(json{{"index", one.index},
                                              {"reason", word_for(one.reason)},
                                              {"subgroups", one.subgroups},
                                              {"mean", one.mean},
                                              {"sigma", one.sigma},
                                              {"limit", encoded(one.limit)}});
        if (!one.variable.empty()) keys["variable"] = one.variable;
        if (one.reason == refit_reason::rebaselined)
            keys.update({{"start", one.start},
                         {"label", one.start_names.label},
                         {"time", one.start_names.time},
                         {"previous_mean", one.previous_mean},
                         {"previous_sigma", one.previous_sigma}});
    }
    json& setbacks = values["setbacks"] = json::array();
    for (const setback& one : run.setbacks())
        setbacks.push_back(
            {{"index", one.index}, {"reason", word_for(one.reason)}, {"message", one.message}});
    const refit_state& state = run.refitting();
    values["stalled"] = state.stalled.empty() ? json() : json(state.stalled);
    if (state.collecting) values["collected"] = state.waiting.count;
}

inline json incident_keys(const incident& one) {
    const auto time_of = [](const occasion& when) {
        return when.time.empty() ? json() : json(when.time);
    };
    json keys{{"number", one.number},
              {"what", word_for(one.what)},
              {"direction", one.is_lapse() ? json() : json(one.is_up() ? "up" : "down")},
              {"start", one.start.index},
              {"start_time", time_of(one.start)},
              {"detected", one.detected.index},
              {"detected_time", time_of(one.detected)},
              {"end", one.end ? json(one.end->index) : json()},
              {"end_time", time_of(one.end.value_or(occasion{}))},
              {"before", encoded(one.before)},
              {"after", encoded(one.after)},
              {"drift", one.drifts},
              {"rebaselined", one.rebaselined}};
    for (const cause& each : one.causes) keys["causes"].push_back(each.variable);
    return keys;
}

inline json signal_keys(const chart_run& run) {
    const run_log& log = log_of(run);
    json values{{"signal_count", log.any.count}, {"status", word_for(run.status())}};
    if (run.options().spec.is_given()) values["capability"] = encoded(run.capability());
    values["incidents"] = json::array();
    for (const incident& one : run.incidents()) values["incidents"].push_back(incident_keys(one));
    if (run.fitted().refits.is_active()) add_refit_keys(run, values);
    if (log.view.adjusted)
        values.update({{"outside_range", log.outside.count}, {"incomplete", log.incomplete.count}});
    if (log.any.count <= log.most_signals) {
        values.update({{"signals", log.any.positions}, {"signal_times", log.times}});
        if (!run.fitted().pair().is_single() || run.fitted().ranges) {
            values["mean_signals"] = json::array();
            for (std::size_t i = 0; i < log.each.size(); ++i)
                values[log.view.detectors[i].key + "_signals"] = log.each[i].positions;
        }
    }
    if (log.change_count > log.changes.size()) return values;
    json& changes = values["changes"] = json::array();
    for (const change& one : log.changes)
        changes.push_back({{"chart", word_for(one.chart)},
                           {"signal", one.signal},
                           {"start", one.start},
                           {"level", one.level}});
    for (std::size_t i = 0; i < changes.size() && !log.variables.empty(); ++i)
        changes[i]["causes"] = run.causes(i);
    return values;
}

}  // namespace ewmachart::detail
