// The streaming monitor: constant memory, no allocation, and standard headers only.
#pragma once

#include <ewmachart/chart/chart.hpp>
#include <ewmachart/chart/detail/checks.hpp>
#include <ewmachart/detail/ranges.hpp>

#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <type_traits>

namespace ewmachart {

/// A range of numbers: the values of one subgroup. Text is not one.
template <class Range>
concept value_range = detail::number<detail::element_of<std::remove_cvref_t<Range>>>;

/// Anything that pairs a chart of subgroup means with its process, such as the result of `fit`. A
/// chart that may plot something else has steps, and needs `monitor_for`.
template <class T, class Real>
concept charted_process = requires(const T& fitted) {
    { fitted.chart } -> std::convertible_to<basic_chart<Real>>;
    { fitted.process } -> std::convertible_to<basic_process<Real>>;
} && !requires(const T& fitted) { steps_of(fitted); };

/// One plotted point, in the process's units.
template <std::floating_point Real>
struct basic_point {
    std::uint64_t index = 0;  ///< counts updates from 1
    std::size_t size = 0;     ///< 0 for an empty subgroup
    Real value = 0;           ///< the subgroup's mean; the centre line if it is empty
    Real ewma = 0;
    Real lower = 0;  ///< minus infinity on an upper chart
    Real upper = 0;  ///< infinity on a lower chart
    bool signal = false;

    friend bool operator==(const basic_point&, const basic_point&) = default;
};
using point = basic_point<double>;

/// All that a monitor remembers. Restoring it continues the run bit for bit.
template <std::floating_point Real>
struct basic_monitor_state {
    std::uint64_t count = 0;  ///< subgroups seen
    Real deviation = 0;       ///< the statistic minus the centre line
    Real variance = 0;        ///< of the statistic, as a share of its long-run value

    friend bool operator==(const basic_monitor_state&, const basic_monitor_state&) = default;
};
using monitor_state = basic_monitor_state<double>;

/// Whether the statistic starts afresh after a signal.
enum class after_signal { carry_on, restart };

/// Charts subgroup means as they come. Copyable, and of constant size.
template <std::floating_point Real>
class basic_monitor {
public:
    /// For a process whose mean and sigma are given.
    basic_monitor(const basic_chart<Real>& design, const basic_process<Real>& in_control,
                  after_signal policy = after_signal::carry_on)
        : chart_(design), process_(in_control), policy_(policy), carry_(1 - design.lambda) {
        detail::check("monitor", chart_);
        detail::check("monitor", process_);
        steady_width_ =
            chart_.limit * detail::statistic_sd(chart_.lambda) * process_.standard_error();
        detail::require_positive("monitor", "the limits' width", steady_width_);
        const Real between = process_.between_sigma / process_.standard_error();
        within_share_ = 1 - between * between;
        restart();
    }

    /// For the result of `fit`.
    template <charted_process<Real> Fitted>
    explicit basic_monitor(const Fitted& fitted, after_signal policy = after_signal::carry_on)
        : basic_monitor(fitted.chart, fitted.process, policy) {}

    /// Charts the mean of a subgroup of `size` values. An empty subgroup changes neither the
    /// statistic nor the limits, and never signals. A rejected value leaves the monitor as it was.
    EWMACHART_DETAIL_INLINE basic_point<Real> update(Real mean, detail::size_argument size) {
        return advance(mean, size.checked("monitor::update", 0));
    }

    /// Charts the mean of a subgroup of the design size: for individuals, the value itself.
    EWMACHART_DETAIL_INLINE basic_point<Real> update(Real mean) {
        return advance(mean, process_.size);
    }

    /// Charts a subgroup from its values, at its own size.
    template <value_range Range = std::initializer_list<Real>>
    basic_point<Real> update(const Range& values) {
        using wide = detail::wide_t<Real>;
        wide sum = 0;  // of offsets from the centre, which keeps the digits of 1e9 + noise
        std::size_t size = 0;
        for (const auto value : detail::elements(values)) {
            sum += static_cast<wide>(value) - process_.mean;
            ++size;
        }
        const wide mean = process_.mean + (size == 0 ? 0 : sum / static_cast<wide>(size));
        return advance(static_cast<Real>(mean), size);
    }

    /// Returns the statistic and the limits to their first values. The count runs on.
    void restart() {
        state_.deviation = chart_.start * steady_width_;
        set_variance(chart_.limits == limit_shape::varying ? 0 : 1);
    }

    /// For `restore`.
    const basic_monitor_state<Real>& state() const { return state_; }

    /// Continues the run that `state` was taken from.
    void restore(const basic_monitor_state<Real>& state) {
        detail::require_finite("monitor::restore", "deviation", state.deviation);
        detail::require_not_negative("monitor::restore", "variance", state.variance);
        state_ = state;
        set_variance(state.variance);
    }

private:
    EWMACHART_DETAIL_INLINE basic_point<Real> advance(Real mean, std::size_t size) {
        if (size == 0) [[unlikely]] {
            ++state_.count;
            return plotted(process_.mean, 0, false);
        }
        if constexpr (detail::assumes_finite) check_value(mean);
        if (size != steady_size_) [[unlikely]] {
            check_value(mean);
            follow_variance(size);
        }
        const Real next = carry_ * state_.deviation + chart_.lambda * (mean - process_.mean);
        // One test passes the usual point: a signal, a held statistic and a NaN all fail it.
        if (next >= floor_ && next <= ceiling_) [[likely]] {
            ++state_.count;
            state_.deviation = next;
            return plotted(mean, size, false);
        }
        check_value(mean);
        ++state_.count;
        const bool held = chart_.sides == (next < 0 ? sidedness::upper : sidedness::lower);
        state_.deviation = held ? 0 : next;
        const auto result = plotted(mean, size, !held);
        if (policy_ == after_signal::restart && result.signal) [[unlikely]]
            restart();
        return result;
    }

    void check_value(Real mean) const {
        detail::require(detail::is_finite(mean - process_.mean), "monitor::update", "value", mean,
                        "be a finite number");
    }

    basic_point<Real> plotted(Real value, std::size_t size, bool signal) const {
        const Real none = detail::endless<Real>();
        return {state_.count,
                size,
                value,
                process_.mean + state_.deviation,
                chart_.sides == sidedness::upper ? -none : process_.mean - width_,
                chart_.sides == sidedness::lower ? none : process_.mean + width_,
                signal};
    }

    void set_variance(Real variance) {
        state_.variance = variance;
        width_ = steady_width_ * std::sqrt(variance);
        floor_ = chart_.sides == sidedness::upper ? 0 : -width_;
        ceiling_ = chart_.sides == sidedness::lower ? 0 : width_;
        steady_size_ = 0;
    }

    // v_t = (1 - lambda)^2 v_(t-1) + lambda^2 Var(x_t), here as a share of its long-run value.
    void follow_variance(std::size_t size) {
        const Real sizes = static_cast<Real>(process_.size) / static_cast<Real>(size);
        const Real goal = 1 + within_share_ * (sizes - 1);
        const Real before = state_.variance;
        set_variance(before + chart_.lambda * (2 - chart_.lambda) * (goal - before));
        if (state_.variance == before) steady_size_ = size;
    }

    basic_chart<Real> chart_;
    basic_process<Real> process_;
    after_signal policy_;
    Real carry_;
    Real steady_width_ = 0;
    Real within_share_ = 1;
    Real width_ = 0;
    Real floor_ = 0;  // of the deviations that neither signal nor are held
    Real ceiling_ = 0;
    std::size_t steady_size_ = 0;  // the subgroup size, if any, that leaves the limits as they are
    basic_monitor_state<Real> state_;
};
using monitor = basic_monitor<double>;

}  // namespace ewmachart
