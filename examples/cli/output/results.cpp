#include "output/results.hpp"

#include "json_codec.hpp"
#include "output/files.hpp"
#include "output/report.hpp"

namespace cli {

json design_json(const chart_record& record) {
    json values = encoded(record.chart);
    values.update(encoded(record.design));
    values["size"] = record.process.size;
    if (record.design.criterion != criterion_kind::guaranteed) {
        values["risk"] = nullptr;
        values["tolerance"] = nullptr;
    }
    if (record.baseline) {
        const ec::estimator& e = record.baseline->estimator;
        values["subgroups"] = record.baseline->subgroups;
        values["model"] = word_for(e.model);
        values["location"] =
            record.baseline->maximum_likelihood ? "maximum-likelihood" : word_for(e.location);
        values["scale"] =
            record.baseline->maximum_likelihood ? "maximum-likelihood" : word_for(e.scale);
        values["replications"] = record.baseline->replications;
    }
    if (record.model.gauge) {
        values["gauge"] = record.model.gauge->limits;
        values["scores"] = record.model.gauge->scores;
    }
    if (record.model.instrument) values["instrument"] = encoded(*record.model.instrument);
    if (!record.model.distribution.empty()) values["distribution"] = record.model.distribution;
    return values;
}

json fitted_json(const chart_record& record) {
    json values = design_json(record);
    values["mean"] = record.model.measured.mean;
    values["sigma"] = record.sigma();
    values["centre"] = record.process.mean;
    values["standard_error"] = record.process.standard_error();
    values["excluded"] = json::array();
    values["excluded_causes"] = json::array();
    values["excluded_values"] = json::array();
    if (record.model.truth) values["true_process"] = encoded(*record.model.truth);
    if (!record.baseline) {
        values["subgroups"] = 0;
        return values;
    }
    for (const auto& gone : record.baseline->excluded) {
        values["excluded"].push_back(gone.subgroup + 1);
        values["excluded_causes"].push_back(word_for(gone.cause));
    }
    for (const auto& gone : record.baseline->excluded_values)
        values["excluded_values"].push_back(
            {{"subgroup", gone.subgroup + 1}, {"value", gone.place + 1}});
    if (record.baseline->components)
        values["variance_components"] = encoded(*record.baseline->components);
    return values;
}

void write_pictures(const options& o, const results& answer) {
    if (o.has("--plot")) replace_file(o.plot_path, svg_document(answer.plot));
    if (o.has("--report"))
        replace_file(o.report_path,
                     report_page(o.file.empty() || o.file == "-" ? "" : o.file, answer));
}

void print_results(const options& o, results answer) {
    for (const auto& warning : answer.warnings) warn("warning: " + warning);
    answer.values["warnings"] = answer.warnings;
    print(o.has("--json") ? json_text(answer.values, 2) + "\n" : as_text(answer.sections));
}

}  // namespace cli
