// An EWMA of deviations, with a factor of its own for each limit: for variances and for counts.
#pragma once

#include <ewmachart/chart/monitor.hpp>

#include <cmath>

namespace ewmachart::detail {

class skewed_statistic {
public:
    /// The chart's own limit is not used. `sd` is that of a deviation at the design size.
    skewed_statistic(const chart& form, double lower, double upper, double sd)
        : form_(form), lower_(lower), upper_(upper), unit_(sd * statistic_sd(form.lambda)) {
        restart();
    }

    /// `variance` is the deviation's, as a share of that at the design size. Returns 1 above the
    /// upper limit, -1 below the lower, and else 0.
    int advance(double deviation, double variance) {
        const double lambda = form_.lambda;
        state_.variance += lambda * (2 - lambda) * (variance - state_.variance);
        double& z = state_.deviation;
        z = (1 - lambda) * z + lambda * deviation;
        if (form_.sides == (z < 0 ? sidedness::upper : sidedness::lower)) z = 0;
        return z > above() ? 1 : z < -below() ? -1 : 0;
    }

    double deviation() const { return state_.deviation; }
    /// The limits' distances from the centre; infinite where there is none.
    double below() const {
        return form_.sides == sidedness::upper ? endless<double>() : width(lower_);
    }
    double above() const {
        return form_.sides == sidedness::lower ? endless<double>() : width(upper_);
    }

    void restart() {
        state_.deviation = 0;
        state_.variance = form_.limits == limit_shape::varying ? 0 : 1;
    }

    /// Its count is not used.
    const monitor_state& state() const { return state_; }

    void restore(const monitor_state& state) {
        require_finite("monitor::restore", "deviation", state.deviation);
        require_not_negative("monitor::restore", "variance", state.variance);
        state_ = state;
    }

private:
    double width(double factor) const {
        return is_finite(factor) ? factor * unit_ * std::sqrt(state_.variance) : factor;
    }

    chart form_;
    double lower_;
    double upper_;
    double unit_;
    monitor_state state_;
};

}  // namespace ewmachart::detail
