// The EWMA of subgroup means.
#pragma once

#include <ewmachart/chart/detail/change_finder.hpp>
#include <ewmachart/chart/detail/detector.hpp>

#include <algorithm>
#include <memory>
#include <vector>

namespace ewmachart::detail {

class mean_detector final : public detector {
public:
    /// If it is not `watched`, it only smooths the means: it has no limits and never signals.
    mean_detector(const chart& design, const process& plotted, bool watched,
                  std::vector<double> step_response)
        : monitor_(design, plotted),
          plotted_(plotted),
          watched_(watched),
          finder_(likelihood::normal, 0, std::move(step_response)) {}

    std::unique_ptr<detector> copy() const override {
        return std::make_unique<mean_detector>(*this);
    }

    void update(const plotted_subgroup& subgroup, raw_point& p) override {
        static_cast<point&>(p) = monitor_.update(subgroup.mean, subgroup.size);
        if (!watched_) {
            p.lower = -(p.upper = endless<double>());
            p.signal = false;
            return;
        }
        if (subgroup.size > 0) remember(p.index, subgroup);
        const double deviation = monitor_.state().deviation;
        p.mean_signal = p.signal;
        if (finder_.begins_run(p.index, !p.signal ? 0 : deviation > 0 ? 1 : -1, deviation))
            p.mean_change = finder_.find(watch::mean);
    }

    void restart() override {
        monitor_.restart();
        finder_.forget();
    }

    void add_state(raw_monitor_state& state) const override {
        state.statistic = monitor_.state();
        state.recent = finder_.memory();
    }

    void restore(const raw_monitor_state& state) override {
        monitor_.restore(state.statistic);
        finder_.restore(state.recent);
    }

private:
    void remember(std::uint64_t position, const plotted_subgroup& subgroup) {
        if (subgroup.size != weighed_size_) {
            const process own{0, plotted_.sigma, weighed_size_ = subgroup.size,
                              plotted_.between_sigma};
            weight_ = std::pow(plotted_.standard_error() / own.standard_error(), 2);
        }
        const double z = (subgroup.mean - plotted_.mean) * per_error_;
        finder_.add(static_cast<double>(position), weight_, std::clamp(z, -1e100, 1e100),
                    subgroup.reading);
    }

    monitor monitor_;
    process plotted_;
    bool watched_;
    change_finder finder_;
    // Held finite for the tiniest sigma. Where a change began does not depend on its scale.
    double per_error_ = min_of(1 / plotted_.standard_error(), 1e300);
    std::size_t weighed_size_ = 0;
    double weight_ = 1;  // the precision of a mean of that size, over that of the design size
};

}  // namespace ewmachart::detail
