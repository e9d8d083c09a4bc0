#include "charting/advice.hpp"

#include "support/text.hpp"

namespace cli {
namespace {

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

}  // namespace

void add_advice(ec::control_chart& record) {
    const ec::baseline_record& baseline = record.baseline.value();
    for (auto& warning : record.warnings)
        warning.message = with_advice(warning, baseline.estimator);
    if (baseline.components && baseline.components->between < 0)
        record.warnings.push_back(
            {ec::concern::other, "the variance between batches is estimated as negative (" +
                                     number(baseline.components->between, 4) +
                                     ") and treated as zero; --model within may suit"});
}

std::vector<std::string> messages_of(const ec::control_chart& record) {
    std::vector<std::string> messages;
    for (const auto& warning : record.warnings) messages.push_back(warning.message);
    return messages;
}

}  // namespace cli
