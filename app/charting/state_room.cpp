#include "charting/state_room.hpp"

#include "support/failure.hpp"

namespace cli {
namespace {

// With the charts themselves, these stay inside the 16 million values that a file may have. A
// thousand charts of individuals can learn and take new baselines of 300.
constexpr std::size_t most_numbers = 8'000'000, most_subgroups = 100'000, most_values = 1'000'000;

constexpr const char* another_state =
    ". Give it a --state of its own, and choose its rows with --where";

std::size_t numbers_held(const ec::control_chart& chart) {
    const ec::input_form input = ec::input_of(chart.model);
    const std::size_t width =
        input.gauge == ec::gauge_input::counts
            ? input.groups
            : chart.model.measured.size *
                  std::max<std::size_t>(input.counts ? 2 : 1, input.variables.size());
    return (width + 1) * chart.refits.most_held();
}

}  // namespace

state_room::state_room(const ec::saved_set* state, const ec::refit_policy& refits)
    : is_limited_(true) {
    if (state == nullptr) return;
    charts_ = state->runs.size() + state->collecting.size();
    for (const ec::saved_run& one : state->runs) {
        ec::control_chart chart{.model = one.fitted.model};
        chart.refits = merged(one.fitted.refits, refits);
        add_refits(chart);
    }
}

void state_room::add_chart() {
    if (is_limited_ && ++charts_ > most_saved_charts)
        throw failure(std::string("the state already holds the limit of 1000 charts") +
                      another_state);
}

void state_room::add_refits(const ec::control_chart& chart) {
    if (is_limited_ && numbers_ + numbers_held(chart) > most_numbers)
        throw failure(std::string("with this chart's refits, the state could come to hold more "
                                  "than the limit of 8 million numbers") +
                      another_state);
    numbers_ += numbers_held(chart);
}

void state_room::remove_refits(const ec::control_chart& chart) {
    numbers_ -= std::min(numbers_, numbers_held(chart));
}

void state_room::add_baseline(const ec::collected_baseline& baseline) {
    std::size_t values = 0;
    for (const ec::collected_subgroup& one : baseline.subgroups)
        values += one.readings.values.size();
    if (subgroups_ + baseline.subgroups.size() > most_subgroups || values_ + values > most_values)
        throw failure(std::string("with this one, the baselines that are being collected hold more "
                                  "than the limit of 100,000 subgroups or a million values") +
                      another_state);
    subgroups_ += baseline.subgroups.size();
    values_ += values;
}

}  // namespace cli
