// The EWMA recursion and its limits, for every monitor and detector.
#pragma once

#include <ewmachart/chart/chart.hpp>

namespace ewmachart {

template <std::floating_point Real>
struct basic_monitor_state;

}  // namespace ewmachart

namespace ewmachart::detail {

/// z_t = (1 - lambda) z_(t-1) + lambda x_t.
template <std::floating_point Real>
EWMACHART_DETAIL_INLINE inline Real next_ewma(Real lambda, Real last, Real value) {
    return (1 - lambda) * last + lambda * value;
}

/// Var(z_t) = (1 - lambda)^2 Var(z_(t-1)) + lambda^2 Var(x_t). Each variance is a share of its
/// long-run value at the design size.
template <std::floating_point Real>
Real next_variance(Real lambda, Real last, Real of_value) {
    return last + lambda * (2 - lambda) * (of_value - last);
}

/// An EWMA of deviations from the centre line, with limits that follow its variance.
template <std::floating_point Real>
class ewma_statistic {
public:
    /// `lower` and `upper` are the limits' long-run distances from the centre, and may be infinite.
    /// The chart's own L is not used.
    ewma_statistic(const basic_chart<Real>& form, Real lower, Real upper)
        : form_(form), lower_(lower), upper_(upper) {
        restart();
    }

    /// The value that the statistic would take after this deviation.
    EWMACHART_DETAIL_INLINE Real after(Real deviation) const {
        return next_ewma(form_.lambda, state.deviation, deviation);
    }

    /// Whether that value would neither signal nor be held at the centre. False for NaN.
    EWMACHART_DETAIL_INLINE bool is_inside(Real next) const {
        return next >= floor_ && next <= ceiling_;
    }

    /// Returns 1 above the upper limit, -1 below the lower, and else 0.
    EWMACHART_DETAIL_INLINE int move_to(Real next) {
        state.deviation = form_.sides == sidedness::upper   ? max_of(next, floor_)
                          : form_.sides == sidedness::lower ? min_of(next, ceiling_)
                                                            : next;
        return static_cast<int>(next > above_) - static_cast<int>(next < -below_);
    }

    /// Moves the limits for a value whose variance is this multiple of that at the design size.
    /// Returns whether they changed.
    bool follow_variance(Real of_value) {
        const Real next = next_variance(form_.lambda, state.variance, of_value);
        if (next == state.variance) return false;
        set_variance(next);
        return true;
    }

    /// The limits' distances from the centre: infinite where there is no limit.
    Real below() const { return below_; }
    Real above() const { return above_; }

    void restart() {
        state.deviation = form_.start == 0 ? 0 : form_.start * upper_;
        set_variance(form_.limits == limit_shape::varying ? 0 : 1);
    }

    void restore(const basic_monitor_state<Real>& earlier) {
        require_finite("monitor::restore", "deviation", earlier.deviation);
        require_not_negative("monitor::restore", "variance", earlier.variance);
        state = earlier;
        set_variance(earlier.variance);
    }

    basic_monitor_state<Real> state;  ///< its count is left to the owner

private:
    void set_variance(Real variance) {
        state.variance = variance;
        const Real scale = std::sqrt(variance);
        const auto width = [&](Real steady, sidedness without) {
            return form_.sides == without || !is_finite(steady) ? endless<Real>() : steady * scale;
        };
        below_ = width(lower_, sidedness::upper);
        above_ = width(upper_, sidedness::lower);
        floor_ = form_.sides == sidedness::upper ? 0 : -below_;
        ceiling_ = form_.sides == sidedness::lower ? 0 : above_;
    }

    basic_chart<Real> form_;
    Real lower_;
    Real upper_;
    Real below_ = 0;
    Real above_ = 0;
    Real floor_ = 0;
    Real ceiling_ = 0;
};

}  // namespace ewmachart::detail
