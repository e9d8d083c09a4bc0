// Watches the readings, and EWMAs of them, against their range limits.
#pragma once

#include <ewmachart/chart/detail/detectors.hpp>
#include <ewmachart/chart/range_limits.hpp>

namespace ewmachart::detail {

/// The upper end of a statistic's range. The lower end is that of the negated statistic. It learns
/// the second-highest excursion, so that one spike never moves it, but a spike that recurs does.
struct range_end {
    /// An excursion ends after this many subgroups inside the range. A signal starts that count
    /// again, so that a disturbance which comes and goes counts once. Lesser values do not, or a
    /// narrow range would never be left in peace for long enough to learn.
    static constexpr double settling = 50;

    double extreme = 0;
    double record = extreme;  ///< the highest excursion that has ended
    double peak = extreme;    ///< of the present excursion
    double unsettled = 0;     ///< the subgroups until that ends; 0 if there is none

    /// A range that is not yet `watched` may be too narrow to hold any value, so its excursions end
    /// wherever the values lie.
    void learn(double value, bool watched, bool signals_now) {
        const bool is_outside = value > extreme;
        peak = max_of(peak, value);
        if (is_outside && (signals_now || unsettled <= 0)) {
            unsettled = settling;
        } else if (!(is_outside && watched) && unsettled > 0 && --unsettled <= 0) {
            extreme = min_of(peak, record);
            record = max_of(peak, record);
            peak = extreme;
        }
    }
};

class range_detector final : public copied_as<range_detector> {
public:
    range_detector(const range_limits& limits, sidedness sides, bool learns)
        : limits_(limits), sides_(sides), learns_(learns) {
        constexpr const char* name = "range limits";
        require_size(name, "the number of bands", limits.bands.size(), 1);
        require_finite(name, "centre", limits.centre);
        require_positive(name, "subgroups", limits.subgroups);
        require_positive(name, "arl", limits.arl);
        require_positive(name, "learned_arl", limits.learned_arl);
        for (const range_band& band : limits.bands) {
            require(band.lambda > 0 && band.lambda <= 1, name, "lambda", band.lambda,
                    "be above 0 and at most 1");
            require_not_negative(name, "high - low", band.high - band.low);
            tracks_.push_back({start_of(band), {-band.low}, {band.high}});
        }
    }

    /// The point is that of the first band that signals or, if none does, of the first band.
    void update(const plotted_subgroup& subgroup, raw_point& p) override {
        const reading_range& read = subgroup.readings;
        for (std::size_t i = 0; i < tracks_.size(); ++i) {
            const range_band& band = limits_.bands[i];
            track& own = tracks_[i];
            if (learns_ || !own.limits)
                own.limits = limits_.limits_of(
                    {band.what, band.lambda, -own.low.extreme, own.high.extreme}, widening_);
            const auto [lower, upper] = *own.limits;
            point other;
            // The first is written in place, since copying what was just written stalls.
            point& found = i == 0 ? p.range.emplace() : other;
            found = {p.index,
                     read.size,
                     limits_.centre,
                     limits_.centre,
                     band.is_spread() || sides_ == sidedness::upper ? -endless<double>() : lower,
                     !band.is_spread() && sides_ == sidedness::lower ? endless<double>() : upper};
            const bool is_of_level = p.band && read.size > 0 && !band.is_spread() &&
                                     limits_.subgroups + learned_ >= band.fewest;
            if (is_of_level)
                p.band->narrow(mean_at(found.lower, band, own, read, {lower, upper}),
                               mean_at(found.upper, band, own, read, {lower, upper}));
            if (read.size > 0) follow(band, own, read, {lower, upper}, found);
            if (is_of_level && found.signal) p.band->level_signal = true;
            if (found.signal && !p.range->signal) p.range = found;
        }
        if (read.size > 0) last_mean_ = read.mean;
        if (learns_ && read.size > 0) widening_ = limits_.widening(++learned_);
        p.signal = p.signal || p.range->signal;
    }

    void add_to(footprint& used) const override { used.add(*this, limits_.bands, tracks_); }

    void restart() override {
        for (std::size_t i = 0; i < tracks_.size(); ++i)
            tracks_[i].statistic = start_of(limits_.bands[i]);
        last_mean_.reset();
    }

    /// The number of subgroups that it has learned from, whether it has a last mean, that mean, and
    /// then each band's numbers.
    void add_state(raw_monitor_state& state) const override {
        state.ranges = {learned_, last_mean_ ? 1.0 : 0.0, last_mean_.value_or(0)};
        for (track own : tracks_)
            for (const double* number : own.numbers()) state.ranges.push_back(*number);
    }

    void restore(const raw_monitor_state& state) override {
        const std::vector<double>& all = state.ranges;
        *this = range_detector(limits_, sides_, learns_);
        if (all.empty()) return;
        constexpr std::size_t shared = 3;
        require(all.size() == shared + tracks_.size() * tracks_[0].numbers().size(),
                "monitor::restore", "the length of the range limits' memory", all.size(),
                "be 3, and 9 for each band");
        for (const double one : all)
            require(std::abs(one) <= 1e300, "monitor::restore", "the range limits' memory", one,
                    "be within 1e300 of zero");
        require_not_negative("monitor::restore", "the subgroups learned", learned_ = all[0]);
        widening_ = limits_.widening(learned_);
        if (all[1] != 0) last_mean_ = all[2];
        for (std::size_t next = shared; track & own : tracks_) {
            for (double* number : own.numbers()) *number = all[next++];
            require_not_negative("monitor::restore", "a range", own.high.extreme + own.low.extreme);
        }
    }

    /// The limits with all that they have learned, as if that had been their baseline.
    range_limits learned() const {
        range_limits now = limits_;
        now.subgroups += learned_ * limits_.arl / limits_.learned_arl;
        for (std::size_t i = 0; i < tracks_.size(); ++i) {
            now.bands[i].low = -tracks_[i].low.extreme;
            now.bands[i].high = tracks_[i].high.extreme;
        }
        return now;
    }

private:
    struct track {
        double statistic;
        range_end low;
        range_end high;
        std::optional<std::pair<double, double>> limits{};  // found once, unless they learn

        std::array<double*, 9> numbers() {
            return {&statistic,    &low.extreme, &low.record, &low.peak,      &low.unsettled,
                    &high.extreme, &high.record, &high.peak,  &high.unsettled};
        }
    };

    double start_of(const range_band& band) const {
        return band.is_spread() ? band.low : limits_.centre;
    }

    /// A value as an EWMA takes it. It is bounded so that a lone spike neither carries the EWMA to
    /// its limits nor keeps it beyond them for long.
    double bounded(const range_band& band, double value, std::pair<double, double> limits) const {
        // The share of the way to a limit that one value may go. A gross step then takes four
        // values at lambda 0.2. The spread's share is smaller, since a spike makes two moves, but
        // with any less, noise that comes only now and then would never signal.
        constexpr double level_share = 0.35, spread_share = 0.25;
        const auto [lower, upper] = limits;
        if (band.lambda == 1 || lower == upper) return value;
        if (band.is_spread()) return min_of(value, spread_share / band.lambda * upper);
        const double centre = limits_.centre;
        return std::clamp(value, centre + level_share / band.lambda * min_of(lower - centre, 0.0),
                          centre + level_share / band.lambda * max_of(upper - centre, 0.0));
    }

    /// The subgroup mean that would take a band's statistic just to this limit.
    double mean_at(double limit, const range_band& band, const track& own,
                   const reading_range& read, std::pair<double, double> limits) const {
        if (band.what == range_of::readings)
            return limit - ((limit <= limits.first ? read.lowest : read.highest) - read.mean);
        if (band.lambda == 1 || !is_finite(limit)) return limit;
        const double needed = own.statistic + (limit - own.statistic) / band.lambda;
        const double taken = bounded(band, needed, limits);
        return taken == needed ? needed : taken < needed ? endless<double>() : -endless<double>();
    }

    /// Moves a band on by a subgroup, and fills in the rest of its point.
    void follow(const range_band& band, track& own, const reading_range& read,
                std::pair<double, double> limits, point& found) const {
        found.value = band.what == range_of::widths ? read.highest - read.lowest
                      : band.what == range_of::moves
                          ? std::abs(read.mean - last_mean_.value_or(read.mean))
                          : read.mean;
        own.statistic = next_ewma(band.lambda, own.statistic, bounded(band, found.value, limits));
        const bool single = band.what == range_of::readings;
        const double lowest = single ? read.lowest : own.statistic;
        const double highest = single ? read.highest : own.statistic;
        found.ewma = highest - found.upper >= found.lower - lowest ? highest : lowest;
        if (single) found.value = found.ewma;
        const bool watched = limits_.subgroups + learned_ >= band.fewest;
        found.signal = watched && (highest > found.upper || lowest < found.lower);
        if (!learns_) return;
        if (!band.is_spread()) own.low.learn(-lowest, watched, found.signal);
        own.high.learn(highest, watched, found.signal);
    }

    range_limits limits_;
    sidedness sides_;
    bool learns_;
    std::vector<track> tracks_;
    std::optional<double> last_mean_;
    double learned_ = 0;
    double widening_ = limits_.widening();
};

}  // namespace ewmachart::detail
