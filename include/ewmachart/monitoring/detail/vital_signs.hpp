// Whether a run's readings still come and still vary, and what it keeps of each variable of a
// multivariate chart.
#pragma once

#include <ewmachart/kinds/detail/view.hpp>
#include <ewmachart/monitoring/detail/excursion.hpp>
#include <ewmachart/monitoring/detail/trace.hpp>

namespace ewmachart::detail {

struct vital_signs {
    /// No shorter stretch of equal or of missing readings is remarked on.
    static constexpr std::uint64_t shortest = 10;
    /// Nor are equal ones within this multiple of the longest so far, since loggers hold readings
    /// for fixed times.
    static constexpr std::uint64_t beyond_longest = 3;
    /// Stands for a time that is not known, and is before any other. Optional times cost a
    /// twentieth of an update in copies.
    static constexpr double no_time = -1e300;
    static constexpr double hour = 3600;

    repeat_record ties;
    bool discrete = false;  ///< the chart's own law has ties, so that only data can say how many
    /// A subgroup's first number stands for it: the rest are denominators.
    bool first_only = false;
    bool constant = false;  ///< the readings are not supposed to vary
    /// A point's value is the mean of its readings, which then stands for them.
    bool plots_means = false;

    /// Notes a subgroup, and the point that it gave. A stretch that ends before the baseline does
    /// is always plausible.
    EWMACHART_DETAIL_INLINE void add(const sample& subgroup, const point& p, const arrival& now,
                                     bool after_baseline) {
        // A reading that was held gives an empty point too.
        if (p.size == 0 && (plots_means || first_only || subgroup.plotted().size == 0)) {
            if (++ties.missing == 1) ties.since = now.shown().time;
            return;
        }
        if (ties.missing > 0) end_gap(after_baseline);

        const double reading = plots_means ? p.value : reading_of(subgroup.values);
        if (ties.length > 0 && reading != ties.reading) {
            if (!after_baseline || !is_stuck()) {
                ++ties.stretches;
                ties.repeats += ties.length - 1;
                ties.longest = max_of(ties.longest, ties.length);
            }
            ties.length = 0;
        }
        if (++ties.length == 2) ties.since = now.shown().time;
        ties.reading = reading;
    }

    /// The present by the clock of its pace, when it has had `own` of its set's `turns`, or
    /// `no_time`.
    double clock_at(const std::optional<double>& time, std::uint64_t turns,
                    std::uint64_t own) const {
        if (!ties.by_turns) return time.value_or(no_time);
        return turns > 0 ? static_cast<double>(turns) - static_cast<double>(own) : no_time;
    }

    /// The time after which, with no further subgroup, the feed has stopped.
    double overdue_at() const {
        return ties.last_time.value() + max_of(shortest * ties.mean_step, 2 * ties.longest_step);
    }

    /// Whether the rest of its set has gone on without it, by the time that it has had `turns`.
    bool others_went_on(std::uint64_t turns) const {
        // If the labels come in a new order each time, two of its turns can be twice as far apart
        // as usual.
        constexpr double fewest_missed = 3;
        return turns > ties.last_turn &&
               static_cast<double>(turns - ties.last_turn) > fewest_missed * ties.usual_turns;
    }

    /// Whether the silence so far may be only the clocks going forward. They do so by an hour, on
    /// the hour, early in the morning, and for the whole set.
    bool clocks_may_explain(double time, std::uint64_t turns) const {
        constexpr double latest_change = 5 * hour;
        const double last = ties.last_time.value_or(0), slack = 2 * ties.mean_step;
        return !ties.by_turns && !others_went_on(turns) && time - last <= hour + slack &&
               std::fmod(last + slack, hour) <= slack &&
               std::fmod(last + slack, 24 * hour) < latest_change;
    }

    /// It is false until the pace is known.
    bool is_overdue(double time, std::uint64_t turns) const {
        if (ties.steps < shortest || !ties.last_time || time <= overdue_at()) return false;
        return time - *ties.last_time < hour - 2 * ties.mean_step ||
               !clocks_may_explain(time, turns);
    }

    /// Takes the clock that a subgroup has, and reads it. Dates are preferred to turns.
    double arrive(const arrival& now, std::uint64_t turn) {
        if (now.seconds && std::exchange(ties.by_turns, false)) {
            ties.last_time.reset();
            ties.steps = ties.mean_step = ties.longest_step = 0;
        }
        if (!now.seconds && !ties.last_time && turn > 0) ties.by_turns = true;
        return clock_at(now.seconds, turn, now.index);
    }

    /// Notes when a subgroup came. A gap that has come once, as a weekend does, may come again.
    /// Rows of one label that follow one another are no turns apart, and so show no pace.
    void add_time(double time, std::uint64_t turn, bool is_outage) {
        const std::uint64_t last_turn = std::exchange(ties.last_turn, turn);
        if (const double step = time - ties.last_time.value_or(time); step > 0) {
            constexpr double longest_weekend = 4 * 86'400;
            if (!is_outage || step <= longest_weekend)
                ties.longest_step = max_of(ties.longest_step, step);
            if (!is_outage) ties.mean_step += (step - ties.mean_step) / ++ties.steps;
            // Labels join and leave a set, so only the latest steps count.
            if (!is_outage && turn > last_turn)
                ties.usual_turns += (static_cast<double>(turn - last_turn) - ties.usual_turns) /
                                    min_of<double>(ties.steps, shortest);
        }
        ties.last_time = ties.by_turns ? time : max_of(time, ties.last_time.value_or(time));
    }

    bool has_ceased() const {
        // A gap that recurs, such as a weekend, may be somewhat longer once.
        return ties.missing >= shortest && ties.missing > 2 * ties.usual_gap;
    }

    /// Stretches are taken as geometric, with a beta posterior for the chance of a repeat.
    bool is_stuck() const {
        return !constant && ties.length >= shortest &&
               ties.length > beyond_longest * ties.longest && is_implausible();
    }

private:
    void end_gap(bool after_baseline) {
        if (!after_baseline || !has_ceased()) {
            ties.usual_gap = max_of(ties.usual_gap, min_of(ties.longest_gap, ties.missing));
            ties.longest_gap = max_of(ties.longest_gap, ties.missing);
        }
        ties.missing = 0;
    }

    bool is_implausible() const {
        constexpr double implausible = 1e-6;
        // Measurements are supposed to vary, however coarsely. Before any have been seen, this
        // prior calls about 200 equal ones stuck.
        constexpr double prior_repeats = 11, prior_stretches = 7;
        const double repeats = static_cast<double>(ties.repeats) + (discrete ? 1 : prior_repeats);
        const double ends = static_cast<double>(ties.stretches) + (discrete ? 1 : prior_stretches);
        // The commonest value's stretches are up to twice as long as the average one.
        const double more = static_cast<double>(ties.length - 1) / 2;
        // The chance is a ratio of beta functions. This is Stirling's approximation to it.
        const auto x_log_x = [](double x) { return x * std::log(x); };
        return x_log_x(repeats + more) - x_log_x(repeats) - x_log_x(repeats + ends + more) +
                   x_log_x(repeats + ends) <
               std::log(implausible);
    }

    /// One number that is the same for subgroups with the same readings.
    double reading_of(const std::vector<double>& values) const {
        double first = 0;
        double offsets = 0;
        for (double place = 0; const double value : values) {
            if (is_nan(value)) continue;
            if (first_only) return value;
            if (place == 0) first = value;
            offsets += (value - first) * ++place;
        }
        return first + offsets;
    }
};

struct variable_log {
    vital_signs signs;
    point latest{};  ///< the mean of its readings in the last subgroup
    std::optional<trace> readings{};

    void add(const sample& subgroup, std::size_t columns, const variable_view& view,
             const arrival& now, bool after_baseline) {
        const auto [mean, size] = column_mean(subgroup.values, columns, view.place);
        latest = {.index = now.index, .size = is_nan(mean) ? 0 : size, .value = mean};
        signs.add(subgroup, latest, now, after_baseline);
    }
};

}  // namespace ewmachart::detail
