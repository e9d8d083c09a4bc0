// A monitor that takes raw data, whatever the kind of chart. Standard headers only.
#pragma once

#include <ewmachart/chart/detail/range_detector.hpp>

namespace ewmachart {

/// What a `raw_monitor` needs beside the mean's chart and the steps.
struct monitor_parts {
    watch watched = watch::mean;  ///< which EWMA charts may signal
    spread_chart spread{};        ///< the chart of the spread, if that is watched
    /// How much of a step in the process the plotted values hold, at each point after it.
    std::vector<double> step_response{1};
    /// Whether a change's level is that of the readings, since the steps leave other units.
    bool level_of_readings = false;

    std::optional<process> measured{};  ///< before the steps; it tells one chart from another
    /// The limit on single plotted values, if there is one.
    std::optional<shewhart_chart> shewhart{};

    std::optional<range_limits> ranges{};  ///< on the readings, before the steps
    bool ranges_learn = false;             ///< whether those follow the excursions that recur
    /// A kind's own detector, in place of that of the mean. No other EWMA goes beside it.
    std::shared_ptr<const detail::detector> own{};
    std::vector<double>
        own_constants{};  ///< those that tell its chart from another; they have no unit
    /// The first so many steps leave readings, with what was expected of them taken out. Range
    /// limits watch those, and breaks in time do not pass through these steps.
    std::size_t adjusting_steps = 0;
};

/// Steps, and then a detector for each chart that is watched. Copyable, and its memory does not
/// grow with the run. A subgroup that is refused changes nothing.
class raw_monitor {
public:
    /// `plotted` is the process of what the last step gives. `monitor_for` fills these in.
    raw_monitor(const chart& design, const process& plotted, std::vector<any_step> steps = {},
                after_signal policy = after_signal::carry_on, const monitor_parts& parts = {})
        : steps_(std::move(steps)),
          policy_(policy),
          adjusting_steps_(parts.adjusting_steps),
          level_of_readings_(parts.level_of_readings),
          needs_readings_(parts.level_of_readings || parts.ranges),
          needs_sd_(parts.watched != watch::mean && parts.spread.size > 1),
          centre_(plotted.mean),
          signature_(parts.step_response) {
        detail::require_size("monitor", "the length of the step response",
                             parts.step_response.size(), 1);
        detail::require(adjusting_steps_ <= steps_.size(), "monitor", "adjusting_steps",
                        adjusting_steps_, "not be above the number of steps");
        sign(design);
        sign(plotted);
        sign(parts.measured.value_or(plotted));
        sign(steps_.size(), parts.watched);
        if (parts.own) {
            if (parts.watched != watch::mean || parts.shewhart)
                detail::fail("monitor",
                             "counts and several variables have no chart of the spread, and no "
                             "Shewhart limit");
            detectors_.emplace_back(parts.own->copy().release());
            for (const double constant : parts.own_constants) sign(constant);
        } else {
            detectors_.emplace_back(new detail::mean_detector(
                design, plotted, parts.watched != watch::spread, parts.step_response));
        }
        if (const spread_chart& c = parts.spread; parts.watched != watch::mean) {
            detectors_.emplace_back(new detail::spread_detector(c, plotted));
            sign(c.lambda, c.limit, c.size, c.sides, c.lower_limit);
        }
        if (parts.ranges) {
            detectors_.emplace_back(
                new detail::range_detector(*parts.ranges, design.sides, parts.ranges_learn));
            sign(parts.ranges->bands.size());
        }
        if (!parts.shewhart) return;
        if (parts.watched == watch::spread)
            detail::fail("monitor", "a Shewhart limit needs the EWMA of a measured mean beside it");
        detectors_.emplace_back(
            new detail::shewhart_detector(parts.shewhart->limit, design.sides, plotted));
        sign(parts.shewhart->limit);
    }

    /// Charts a subgroup from its readings. NaN is an error; an empty range is an empty subgroup.
    template <value_range Range = std::initializer_list<double>>
    raw_point update(const Range& readings, const conditions& at = {}) {
        reset_work();
        work_.at = at;
        for (const auto reading : detail::elements(readings))
            check_reading(work_.values.emplace_back(reading));
        return advance();
    }

    /// Charts a subgroup of one reading.
    template <detail::number Reading>
    raw_point update(Reading reading, const conditions& at = {}) {
        return update({static_cast<double>(reading)}, at);
    }

    /// Charts a subgroup that is known only by its mean, if the steps need no more than that. A
    /// chart of the spread within subgroups needs their `sd` too.
    raw_point update_mean(double mean, detail::size_argument size, std::optional<double> sd = {}) {
        const std::size_t count = size.checked("monitor::update_mean", 0);
        if (count > 0) check_reading(mean);
        if (sd) detail::require_not_negative("monitor::update_mean", "sd", *sd);
        if (!sd && count > 1 && needs_sd_)
            detail::fail("monitor::update_mean", "a chart of the spread needs each subgroup's sd");
        work_.summarise(mean, count);
        work_.sd = sd;
        work_.at = {};
        return advance();
    }

    /// Charts a sample, in which readings may be missing.
    raw_point update_sample(const sample& subgroup) {
        detail::require(subgroup.counts.empty() || subgroup.counts.size() == subgroup.values.size(),
                        "monitor::update_sample", "the number of counts", subgroup.counts.size(),
                        "be 0 or the number of values");
        for (const double value : subgroup.values)
            if (std::abs(value) > largest_reading && !detail::is_nan(value)) check_reading(value);
        if (subgroup.sd) detail::require_not_negative("monitor::update_sample", "sd", *subgroup.sd);
        if (steps_.empty()) return plot(subgroup, readings_in(subgroup));
        work_ = subgroup;
        return advance();
    }

    /// Lets this many sampling times pass with no subgroup. The steps cross them as they do empty
    /// subgroups, but they give no points and are not counted.
    void skip(std::size_t missed) {
        for (missed = detail::min_of(missed, detail::longest_break); missed > 0; --missed) {
            reset_work();
            for (std::size_t i = adjusting_steps_; i < steps_.size(); ++i) steps_[i](work_);
        }
    }

    /// Returns the statistics and the limits to their first values. The count and the steps run on.
    void restart() {
        for (auto& one : detectors_) one->restart();
    }

    /// From now on its points have no `mean_change` or `spread_change`, which saves most of its
    /// memory.
    void find_no_changes() {
        for (auto& one : detectors_)
            if (detail::change_finder* finder = one->finder()) finder->is_off = true;
    }

    /// From now on its points have a `band`, which takes some time to find. It is for one variable.
    void find_bands() { finds_bands_ = true; }

    /// The reading that the last update would have plotted as this value, before any adjustment for
    /// its conditions. Where several would, `side` is 1 for the greatest, and -1 for the least.
    double reading_for(double plotted, double side) const {
        for (std::size_t i = steps_.size(); i-- > adjusting_steps_;)
            plotted = steps_[i].mean_for(plotted, side);
        return plotted;
    }

    /// For each variable that a multivariate chart watches, the amount by which the statistic at
    /// the last signal would have been lower without that variable. Empty for other charts.
    std::vector<double> contributions() const { return detectors_.front()->contributions(); }

    /// The subgroups that it has seen.
    std::uint64_t count() const { return count_; }

    /// Whether its statistics start afresh after a signal.
    after_signal policy() const { return policy_; }

    /// All that it remembers, for `restore`.
    raw_monitor_state state() const {
        raw_monitor_state now;
        for (const any_step& one : steps_) now.memory.push_back(one.memory());
        for (const auto& one : detectors_) one->add_state(now);
        now.statistic.count = count_;
        return now;
    }

    /// Continues the run that `state` was taken from.
    void restore(const raw_monitor_state& earlier) {
        detail::require(earlier.memory.empty() || earlier.memory.size() == steps_.size(),
                        "monitor::restore", "the number of memories", earlier.memory.size(),
                        "be 0 or the number of steps");
        raw_monitor next = *this;
        next.restart();
        for (std::size_t i = 0; i < steps_.size(); ++i)
            next.steps_[i].restore(earlier.memory.empty() ? std::vector<double>()
                                                          : earlier.memory[i]);
        for (auto& one : next.detectors_) one->restore(earlier);
        next.count_ = earlier.statistic.count;
        *this = std::move(next);
    }

    /// Whether two monitors were made for the same chart and process, whatever they have seen
    /// since. A limit that another build designed may differ in its last digits, and counts as the
    /// same.
    friend bool same_chart(const raw_monitor& a, const raw_monitor& b) {
        constexpr double same = 1e-6;  // designs agree to about 1e-7
        return std::equal(a.signature_.begin(), a.signature_.end(), b.signature_.begin(),
                          b.signature_.end(),
                          [](double x, double y) { return x == y || std::abs(x - y) <= same; });
    }

private:
    friend void add_to(detail::footprint& used, const raw_monitor& own) {
        used.add(own, own.steps_, own.detectors_, own.work_.values, own.work_.counts);
        for (const any_step& one : own.steps_) one.add_to(used);
        for (const auto& one : own.detectors_) one->add_to(used);
    }

    static constexpr double largest_reading = 1e300;

    /// Adds constants that have no unit to the signature.
    void sign(std::regular auto... constants) {
        (signature_.push_back(static_cast<double>(constants)), ...);
    }
    void sign(chart c) { sign(c.lambda, c.limit, c.limits, c.sides, c.start); }
    void sign(process p) {
        const double unit = p.standard_error();
        sign(p.mean / unit, std::log(unit), p.size, p.between_sigma / unit);
    }

    static void check_reading(double value) {
        detail::require(std::abs(value) <= largest_reading, "monitor::update", "value", value,
                        "be a finite number, within 1e300 of zero");
    }

    void reset_work() {
        work_.values.clear();
        work_.counts.clear();
        work_.summary = work_.unfinished = false;
        work_.local_sigma = 1;
    }

    detail::reading_range readings_in(const sample& subgroup) const {
        return needs_readings_ ? detail::reading_range::of(subgroup) : detail::reading_range{};
    }

    raw_point advance() {
        work_.predicted.reset();
        for (std::size_t i = 0; i < adjusting_steps_; ++i) steps_[i](work_);
        const detail::reading_range readings = readings_in(work_);
        for (std::size_t i = adjusting_steps_; i < steps_.size(); ++i) steps_[i](work_);
        return plot(work_, readings);
    }

    raw_point plot(const sample& subgroup, const detail::reading_range& readings) {
        const plotted_value whole = subgroup.plotted();
        reading_band passed;
        const detail::plotted_subgroup plotted{whole, subgroup,
                                               level_of_readings_ ? readings.mean : whole.mean,
                                               readings, finds_bands_ ? &passed : nullptr};
        raw_point p{{count_ + 1}};
        if (adjusting_steps_ > 0) p.predicted = subgroup.predicted;
        if (finds_bands_) p.band.emplace();
        for (auto& one : detectors_) one->update(plotted, p);
        if (finds_bands_) complete_band(p, passed, readings);
        ++count_;
        if (p.signal && policy_ == after_signal::restart) restart();
        return p;
    }

    /// Takes the plotted values that would have `passed` back through the steps.
    void complete_band(raw_point& p, const reading_band& passed,
                       const detail::reading_range& readings) const {
        if (p.size == 0 && readings.size == 0) return p.band.reset();
        reading_band& band = p.band.value();
        band.level_signal =
            band.level_signal || p.mean_signal || (p.shewhart && p.shewhart->signal);
        band.expected = band.reading = level_of_readings_ || p.size == 0 ? readings.mean : p.value;
        if (p.size > 0) {
            band.expected = (reading_for(centre_, -1) + reading_for(centre_, 1)) / 2;
            band.narrow(reading_for(passed.low, -1), reading_for(passed.high, 1));
        }
        if (const std::optional<prediction>& own = p.predicted) {
            for (double* one : {&band.expected, &band.low, &band.high})
                *one = own->expected + (*one - own->origin) * own->scale;
            band.reading = own->reading;
            if (!level_of_readings_) band.expected = own->expected;
        }
        // If every reading would have signalled, one finite end is enough to say so.
        if (band.low > band.high && detail::is_finite(band.low))
            band.high = std::nextafter(band.low, band.high);
        if (band.low > band.high && detail::is_finite(band.high))
            band.low = std::nextafter(band.high, band.low);
    }

    std::vector<any_step> steps_;
    std::vector<detail::detector_ptr> detectors_;
    after_signal policy_;
    std::size_t adjusting_steps_;
    bool level_of_readings_;
    bool needs_readings_;
    bool needs_sd_;
    double centre_;
    bool finds_bands_ = false;
    std::uint64_t count_ = 0;
    sample work_;
    std::vector<double> signature_;
};

}  // namespace ewmachart
