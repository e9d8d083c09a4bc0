// The streaming monitor: constant memory, no allocation, and standard headers only.
#pragma once

#include <ewmachart/chart/detail/ewma.hpp>

#include <initializer_list>

namespace ewmachart {

/// A range of numbers: the values of one subgroup. Text is not one.
template <class Range>
concept value_range = detail::number<detail::element_of<std::remove_cvref_t<Range>>>;

/// One plotted point, in the process's units.
template <std::floating_point Real>
struct basic_point {
    std::uint64_t index = 0;  ///< counts updates from 1
    std::size_t size = 0;     ///< 0 for an empty subgroup
    Real value = 0;           ///< the subgroup's mean; the centre line if it is empty
    Real ewma = 0;            ///< the statistic after this subgroup
    Real lower = 0;           ///< minus infinity on an upper chart
    Real upper = 0;           ///< infinity on a lower chart
    bool signal = false;      ///< whether the statistic lies beyond a limit

    /// Compares every member.
    friend bool operator==(const basic_point&, const basic_point&) = default;
};

/// `basic_point` for doubles.
using point = basic_point<double>;

/// All that a monitor remembers. Restoring it continues the run bit for bit.
template <std::floating_point Real>
struct basic_monitor_state {
    std::uint64_t count = 0;  ///< subgroups seen
    Real deviation = 0;       ///< the statistic minus the centre line
    Real variance = 0;        ///< of the statistic, as a share of its long-run value

    /// Compares every member.
    friend bool operator==(const basic_monitor_state&, const basic_monitor_state&) = default;
};

/// `basic_monitor_state` for doubles.
using monitor_state = basic_monitor_state<double>;

/// Whether the statistic starts afresh after a signal.
enum class after_signal {
    carry_on,  ///< it keeps its value, so signals come in runs
    restart,   ///< it returns to its first value
};

/// Charts subgroup means as they come. Copyable, and of constant size.
template <std::floating_point Real>
class basic_monitor {
public:
    /// A monitor of the chart `design`, for a process whose mean and sigma are given.
    /// @throws std::invalid_argument for a lambda outside (0, 1], or a limit or sigma that is not
    /// positive.
    basic_monitor(const basic_chart<Real>& design, const basic_process<Real>& in_control,
                  after_signal policy = after_signal::carry_on)
        : process_(in_control), policy_(policy), statistic_(statistic_for(design, in_control)) {
        const Real between = process_.between_sigma / process_.standard_error();
        within_share_ = 1 - between * between;
    }

    /// A monitor for the papers' chart of the mean, as `fit` returns it.
    /// @throws std::domain_error for any other chart, which needs `monitor_for`.
    template <class Fitted>
        requires requires(const Fitted& fitted) { fitted.is_plain(); }
    explicit basic_monitor(const Fitted& fitted, after_signal policy = after_signal::carry_on)
        : basic_monitor(static_cast<basic_chart<Real>>(fitted.chart),
                        static_cast<basic_process<Real>>(fitted.process), policy) {
        if (!fitted.is_plain())
            detail::fail(
                "monitor",
                "this chart is more than the EWMA of the readings' mean, so it needs monitor_for");
    }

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
        statistic_.restart();
        steady_size_ = 0;
    }

    /// All that it remembers, for `restore`.
    const basic_monitor_state<Real>& state() const { return statistic_.state; }

    /// Continues the run that `state` was taken from.
    void restore(const basic_monitor_state<Real>& state) {
        statistic_.restore(state);
        steady_size_ = 0;
    }

private:
    static detail::ewma_statistic<Real> statistic_for(const basic_chart<Real>& c,
                                                      const basic_process<Real>& p) {
        detail::check("monitor", c);
        detail::check("monitor", p);
        const Real width = c.limit * detail::statistic_sd(c.lambda) * p.standard_error();
        detail::require_positive("monitor", "the limits' width", width);
        return {c, width, width};
    }

    EWMACHART_DETAIL_INLINE basic_point<Real> advance(Real mean, std::size_t size) {
        if (size == 0) [[unlikely]]
            return next_point(process_.mean, 0, false);
        if constexpr (detail::assumes_finite) check_value(mean);
        if (size != steady_size_) [[unlikely]] {
            check_value(mean);
            const Real sizes = static_cast<Real>(process_.size) / static_cast<Real>(size);
            steady_size_ = statistic_.follow_variance(1 + within_share_ * (sizes - 1)) ? 0 : size;
        }
        const Real next = statistic_.after(mean - process_.mean);
        // One test passes the usual point: a signal, a held statistic and a NaN all fail it.
        if (statistic_.is_inside(next)) [[likely]] {
            statistic_.state.deviation = next;
            return next_point(mean, size, false);
        }
        check_value(mean);
        const auto result = next_point(mean, size, statistic_.move_to(next) != 0);
        if (policy_ == after_signal::restart && result.signal) [[unlikely]]
            restart();
        return result;
    }

    void check_value(Real mean) const {
        detail::require(detail::is_finite(mean - process_.mean), "monitor::update", "value", mean,
                        "be a finite number");
    }

    basic_point<Real> next_point(Real value, std::size_t size, bool signal) {
        const Real centre = process_.mean;
        return {++statistic_.state.count,
                size,
                value,
                centre + statistic_.state.deviation,
                centre - statistic_.below(),
                centre + statistic_.above(),
                signal};
    }

    basic_process<Real> process_;
    after_signal policy_;
    detail::ewma_statistic<Real> statistic_;
    Real within_share_ = 1;
    std::size_t steady_size_ = 0;  // the subgroup size, if any, that leaves the limits as they are
};

/// `basic_monitor` for doubles.
using monitor = basic_monitor<double>;

}  // namespace ewmachart
