// Subgroup means: normal, or of the law that --distribution names.
#include "charting/distributions.hpp"
#include "kinds/kinds.hpp"
#include "support/failure.hpp"

namespace cli {

any_law law_of(const ec::subgroup_means& /*kind*/, const ec::chart_model& model,
               const ec::normal_shift& shown) {
    if (model.distribution.empty()) return shown;
    const auto law = law_named(model.distribution);
    if (law.outcomes) {
        const std::vector<ec::outcome> usual = law.outcomes();
        std::vector<ec::outcome> moved = usual;
        for (ec::outcome& one : moved) one.value = shown.mean + shown.sd_ratio * one.value;
        return ec::discrete_law(usual, moved).centred_on(0, 1);
    }
    if (law.shape) return law.shape->shifted(shown);
    if (shown.sd_ratio != 1)
        throw failure("--sd-ratio does not apply to counts, whose mean sets their variance");
    return law.counts(shown.mean);
}

kind_view view_of(const ec::subgroup_means& /*kind*/, const ec::control_chart& record) {
    const std::string& name = record.model.distribution;
    if (name.empty()) return {};
    return {.sections = {{"Law", name + ", of the plotted value."}}, .symmetric = false};
}

}  // namespace cli
