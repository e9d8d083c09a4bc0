// Many channels monitored at once, with vector instructions.
#pragma once

#include <ewmachart/chart/monitor.hpp>

#include <algorithm>
#include <span>
#include <vector>

namespace ewmachart {

/// Channels share lambda, shape, sides and start; each has its own process and limit. Every update
/// takes one subgroup mean a channel, at that channel's design size.
template <std::floating_point Real>
class basic_monitor_bank {
public:
    /// `limits` holds an L a channel; if it is empty, all use the chart's.
    basic_monitor_bank(const basic_chart<Real>& design,
                       std::span<const basic_process<Real>> channels,
                       std::span<const Real> limits = {})
        : chart_(design), variance_(design.limits == limit_shape::varying ? 0 : 1) {
        detail::check("monitor_bank", design);
        detail::require(limits.empty() || limits.size() == channels.size(), "monitor_bank",
                        "the number of limits", limits.size(), "equal the number of channels");
        for (std::size_t i = 0; i < channels.size(); ++i) {
            detail::check("monitor_bank", channels[i]);
            const Real limit = limits.empty() ? design.limit : limits[i];
            detail::require_positive("monitor_bank", "limit", limit);
            centre_.push_back(channels[i].mean);
            width_.push_back(limit * detail::statistic_sd(design.lambda) *
                             channels[i].standard_error());
            deviation_.push_back(design.start * width_.back());
        }
        next_.resize(size());
    }

    /// The number of channels.
    std::size_t size() const { return centre_.size(); }

    /// Returns how many channels signal. A rejected value leaves every channel as it was.
    std::size_t update(std::span<const Real> means) {
        detail::require(means.size() == size(), "monitor_bank::update", "the number of values",
                        means.size(), "equal the number of channels");
        const Real variance = detail::next_variance(chart_.lambda, variance_, Real(1));
        const Real scale = std::sqrt(variance);
        std::size_t alarms = 0;
        for (std::size_t i = 0; i < size(); i += chunk)
            alarms += size() - i >= chunk ? advance(means, i, fixed_count{}, scale)
                                          : advance(means, i, size() - i, scale);
        deviation_.swap(next_);
        variance_ = variance;
        return alarms;
    }

    /// The same for numbers of another type, or from a view.
    template <value_range Range>
        requires(!std::convertible_to<const Range&, std::span<const Real>>)
    std::size_t update(const Range& means) {
        converted_.clear();
        for (const auto mean : detail::elements(means))
            converted_.push_back(static_cast<Real>(mean));
        return update(converted_);
    }

    /// A channel's statistic. Channels count from 0.
    Real ewma(std::size_t channel) const {
        check_channel("monitor_bank::ewma", channel);
        return centre_[channel] + deviation_[channel];
    }

    /// Whether the channel signalled at the last update.
    bool signal(std::size_t channel) const {
        check_channel("monitor_bank::signal", channel);
        return variance_ > 0 &&
               std::abs(deviation_[channel]) > width_[channel] * std::sqrt(variance_);
    }

private:
    // A fixed count and a local array let compilers vectorise the loops at -O2.
    static constexpr std::size_t chunk = 64;
    using fixed_count = std::integral_constant<std::size_t, chunk>;

    void check_channel(const char* function, std::size_t channel) const {
        if (channel >= size())
            detail::reject(
                function, "channel", static_cast<std::ptrdiff_t>(channel),
                "be at least 0 and below the number of channels, " + detail::text(size()));
    }

    template <std::convertible_to<std::size_t> Count>
    std::size_t advance(std::span<const Real> means, std::size_t first, Count count, Real scale) {
        constexpr Real none = detail::largest_finite<Real>;
        const Real floor = chart_.sides == sidedness::upper ? 0 : -none;
        const Real ceiling = chart_.sides == sidedness::lower ? 0 : none;
        const Real lambda = chart_.lambda;
        const Real* const mean = means.data() + first;
        const Real* const centre = centre_.data() + first;
        const Real* const width = width_.data() + first;
        const Real* const deviation = deviation_.data() + first;

        using counter = std::conditional_t<sizeof(Real) == sizeof(int), int, long long>;
        std::array<Real, chunk> next;
        counter alarms = 0;
        counter faults = 0;
        for (std::size_t i = 0; i < count; ++i) {
            const Real z = detail::next_ewma(lambda, deviation[i], mean[i] - centre[i]);
            faults += std::abs(z) <= none ? 0 : 1;
            const Real raised = z < floor ? floor : z;
            next[i] = raised > ceiling ? ceiling : raised;
            alarms += std::abs(next[i]) > width[i] * scale ? 1 : 0;
        }
        if (faults > 0 || detail::assumes_finite) {
            for (std::size_t i = 0; i < count; ++i)
                if (!detail::is_finite(mean[i] - centre[i]))
                    detail::reject("monitor_bank::update", "value", mean[i],
                                   "be a finite number (channel " + detail::text(first + i) + ")");
        }
        std::copy_n(next.begin(), std::size_t{count}, next_.data() + first);
        return static_cast<std::size_t>(alarms);
    }

    basic_chart<Real> chart_;
    Real variance_;
    std::vector<Real> centre_;
    std::vector<Real> width_;
    std::vector<Real> deviation_;
    std::vector<Real> next_;
    std::vector<Real> converted_;
};

/// `basic_monitor_bank` for doubles.
using monitor_bank = basic_monitor_bank<double>;

}  // namespace ewmachart
