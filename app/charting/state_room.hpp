// The limits that keep a state file small enough to load. What is beyond one is a fault of the
// chart that came last, and the others go on.
#pragma once

#include "request/request.hpp"
#include "support/failure.hpp"

namespace cli {

// With the charts themselves, these stay inside the 16 million values that a file may have. A
// thousand charts of individuals can learn and take new baselines of 300.
inline constexpr std::size_t most_numbers = 11'000'000, most_subgroups = 100'000,
                             most_values = 1'000'000;

[[noreturn]] inline void refuse_for_state(const std::string& cause) {
    throw failure(cause + ". Give it a --state of its own, and choose its rows with --where");
}

inline std::size_t numbers_held(const ec::control_chart& chart) {
    const ec::input_form input = ec::input_of(chart.model);
    const std::size_t width =
        input.gauge == ec::gauge_input::counts
            ? input.groups
            : chart.model.measured.size *
                  std::max<std::size_t>(input.counts ? 2 : 1, input.variables.size());
    // A subgroup has its length and its time, and for a regression its position and covariates.
    const auto& regression = chart.model.expects;
    return (width + 2 + (regression ? 1 + regression->level.terms.size() : 0)) *
           chart.refits.most_held();
}

class state_room {
public:
    /// With no limits, for a run that saves no state.
    state_room() = default;

    /// Beside what a state, which may be null, already holds. It refuses `refits` that would
    /// overfill it.
    state_room(const ec::saved_set* state, const ec::refit_policy& refits) : is_limited_(true) {
        if (state == nullptr) return;
        charts_ = state->runs.size() + state->collecting.size();
        for (const ec::saved_run& one : state->runs) {
            ec::control_chart chart{.model = one.fitted.model};
            chart.refits = merged(one.fitted.refits, refits);
            add_refits(chart);
        }
    }

    /// These refuse a chart that there is no room for.
    void add_chart() {
        if (is_limited_ && ++charts_ > most_saved_charts)
            refuse_for_state("the state already holds the limit of 1000 charts");
    }

    void add_refits(const ec::control_chart& chart) {
        if (is_limited_ && numbers_ + numbers_held(chart) > most_numbers)
            refuse_for_state(
                "with this chart's refits, the state could come to hold more "
                "than the limit of 11 million numbers");
        numbers_ += numbers_held(chart);
    }

    void add_baseline(const ec::collected_baseline& baseline) {
        std::size_t values = 0;
        baseline.subgroups.for_each(
            [&](const ec::sample& one, std::size_t) { values += one.values.size(); });
        if (subgroups_ + baseline.subgroups.size() > most_subgroups ||
            values_ + values > most_values)
            refuse_for_state(
                "with this one, the baselines that are being collected hold more "
                "than the limit of 100,000 subgroups or a million values");
        subgroups_ += baseline.subgroups.size();
        values_ += values;
    }

    /// For a stage that has ended.
    void remove_refits(const ec::control_chart& chart) {
        numbers_ -= std::min(numbers_, numbers_held(chart));
    }

    /// Begins the count of the baselines that are being collected.
    void clear_baselines() { subgroups_ = values_ = 0; }

private:
    bool is_limited_ = false;
    std::size_t charts_ = 0;
    std::size_t numbers_ = 0;  // that refits may come to hold
    std::size_t subgroups_ = 0;
    std::size_t values_ = 0;
};

}  // namespace cli
