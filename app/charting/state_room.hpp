// The limits that keep a state file small enough to load. What is beyond one is a fault of the
// chart that came last, and the others go on.
#pragma once

#include "request/request.hpp"

namespace cli {

class state_room {
public:
    /// With no limits, for a run that saves no state.
    state_room() = default;

    /// Beside what a state, which may be null, already holds. It refuses `refits` that would
    /// overfill it.
    state_room(const ec::saved_set* state, const ec::refit_policy& refits);

    /// These refuse a chart that there is no room for.
    void add_chart();
    void add_refits(const ec::control_chart& chart);
    void add_baseline(const ec::collected_baseline& baseline);

    /// For a stage that has ended.
    void remove_refits(const ec::control_chart& chart);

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
