// The EWMA of counts. Its statistic is the EWMA of the events less those expected.
#pragma once

#include <ewmachart/chart/raw_monitor.hpp>
#include <ewmachart/kinds/counts/counts.hpp>

namespace ewmachart::detail {

class rate_detector final : public copied_as<rate_detector> {
public:
    rate_detector(const chart& c, const counted& kind)
        : per_((check("monitor", c, kind), kind.per)),
          rate_(kind.rate),
          lambda_(c.lambda),
          typical_(typical_denominator(kind)),
          statistic_(c, count_limit(c, kind, -1) * (count_sd(kind) * statistic_sd(c.lambda)),
                     count_limit(c, kind, 1) * (count_sd(kind) * statistic_sd(c.lambda))),
          finder_(per_ == denominator::trials ? likelihood::binomial : likelihood::poisson, rate_) {
    }

    void update(const plotted_subgroup& subgroup, raw_point& p) override {
        const sample& rows = subgroup.values;
        if (!rows.counts.empty())
            fail("monitor::update", "a chart of counts needs the counts themselves, not a mean");
        const period now =
            period_of("monitor::update", rows.values.data(), rows.values.size(), per_);
        p.size = now.rows;
        p.value = now.rows > 0
                      ? std::lerp(rate_, now.events / now.denominator, 1 / rows.local_sigma)
                      : rate_;
        int side = 0;
        if (now.rows > 0) {
            statistic_.follow_variance(now.denominator / typical_);
            if (const double kept = statistic_.after(0),
                each = lambda_ * now.denominator / rows.local_sigma;
                subgroup.passed != nullptr)
                subgroup.passed->narrow(rate_ - (statistic_.below() + kept) / each,
                                        rate_ + (statistic_.above() - kept) / each);
            side = statistic_.move_to(
                statistic_.after((now.events - rate_ * now.denominator) / rows.local_sigma));
            smoothed_ = next_ewma(lambda_, smoothed_, now.denominator);
            finder_.add(static_cast<double>(p.index), now.denominator, p.value, p.value);
        }
        p.ewma = as_rate(statistic_.state.deviation);
        p.lower = as_rate(-statistic_.below());
        p.upper = as_rate(statistic_.above());
        p.signal = p.mean_signal = side != 0;
        if (finder_.begins_run(p.index, side, statistic_.state.deviation))
            p.mean_change = finder_.find(watch::mean);
    }

    change_finder* finder() override { return &finder_; }

    void restart() override {
        statistic_.restart();
        finder_.forget();
        smoothed_ = typical_;
    }

    void add_state(raw_monitor_state& state) const override {
        state.statistic = statistic_.state;
        state.recent = finder_.memory();
        state.denominator = smoothed_;
    }

    void restore(const raw_monitor_state& state) override {
        require_not_negative("monitor::restore", "denominator", state.denominator);
        finder_.restore(state.recent);
        if (state.denominator == 0) return;
        statistic_.restore(state.statistic);
        smoothed_ = state.denominator;
    }

private:
    /// A limit that does not exist is put at the end of the rates that are possible.
    double as_rate(double excess) const {
        return std::clamp(rate_ + excess / smoothed_, 0.0,
                          per_ == denominator::trials ? 1 : endless<double>());
    }

    denominator per_;
    double rate_;
    double lambda_;
    double typical_;
    ewma_statistic<double> statistic_;
    change_finder finder_;
    double smoothed_ = typical_;  // the EWMA of the denominators
};

inline void add_parts(const counted& kind, const chart& c, std::vector<any_step>& /*steps*/,
                      monitor_parts& parts) {
    parts.own = std::make_shared<rate_detector>(c, kind);
    parts.own_constants = {static_cast<double>(kind.per), kind.lower_limit, kind.upper_limit};
}

}  // namespace ewmachart::detail
