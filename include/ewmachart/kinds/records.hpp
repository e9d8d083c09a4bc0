// What a chart keeps beside its limits: how it was made, how its readings repeat, and when it is
// fitted again.
#pragma once

#include <ewmachart/chart/step.hpp>
#include <ewmachart/design/criteria.hpp>
#include <ewmachart/kinds/expectation/expectation.hpp>
#include <ewmachart/phase1/estimator.hpp>
#include <ewmachart/phase1/subgroups.hpp>

namespace ewmachart {

/// The criterion for a signal from any chart of a set. Each chart's own is stricter.
struct set_record {
    std::size_t charts = 1;  ///< the number that it was designed for
    double arl = 370;        ///< in sampling times
    /// The share of baselines that may miss it; 0 if estimates are taken as exact.
    double risk = 0;
    double correlation = 0;  ///< between the charts' baselines: its root mean square
    double reserve = 0;  ///< the share of the false alarms that is kept for charts that join later
    std::size_t joined =
        0;  ///< this chart's place among those, from 1; 0 if it was designed with the set

    /// The ARL of this chart's part of the false alarms. The parts of the charts that join later
    /// add up to the reserve, however many there are.
    double own_arl() const {
        const auto first = static_cast<double>(charts);
        const auto now = static_cast<double>(charts + joined);
        if (joined == 0) return arl * first / (1 - reserve);
        return arl * now * (now - 1) / first / usual_reserve;
    }

    /// The reserve of a set that charts may join. It widens the first charts' limits by about 2%.
    static constexpr double usual_reserve = 0.2;
};

/// Figures about the limit of the spread.
struct spread_record {
    double limit_error = 0;  ///< the Monte Carlo standard error of its L; 0 if it is exact
    std::optional<double> textbook_limit{};        ///< the L for known parameters
    std::optional<double> textbook_lower_limit{};  ///< the lower one, if there are two
    std::vector<delay_row> delays{};  ///< each `shift` is a ratio of standard deviations
};

/// Consecutive subgroups of one size.
struct size_run {
    std::size_t size = 0;   ///< values in each
    std::size_t count = 0;  ///< the number of such subgroups
};

/// Of a baseline of batches.
struct variance_components {
    double within = 0;   ///< the variance within batches
    double between = 0;  ///< as estimated, so possibly negative
};

/// A baseline's shape, and how it was estimated.
struct baseline_record {
    std::size_t subgroups = 0;      ///< empty ones included
    std::vector<size_run> sizes{};  ///< of those that are not empty, in order
    /// Its scale is the one that was used, or automatic if that was the user's own.
    ewmachart::estimator estimator{};
    bool maximum_likelihood = false;    ///< from a gauge's counts, in place of `estimator`
    estimator_constants constants{};    ///< those that the estimator used
    std::vector<exclusion> excluded{};  ///< the subgroups that were set aside
    /// The single values that were set aside.
    std::vector<value_position> excluded_values{};
    /// The Phase I chart, if the baseline was screened.
    std::vector<point> screening_chart{};
    /// Under the batch model, if batches have several values.
    std::optional<variance_components> components{};
    std::uint64_t seed = 1;        ///< of the simulation behind the limit
    std::size_t replications = 0;  ///< simulated baselines behind the limit; 0 if it is exact
    std::optional<double> lag1_correlation{};  ///< of the means of the subgroups that were kept
    bool mean_given = false;                   ///< and so not estimated
    bool sigma_given = false;                  ///< sigma was given, and so not estimated
    /// Whether a recipe for measurements was given what look like counts of events. It is not
    /// saved.
    bool like_counts = false;
};

/// When the subgroups of a chart that forecasts are due. Its run crosses a break in their times as
/// it does missing values.
struct sampling_pace {
    double interval =
        0;  ///< the usual seconds between them; 0 if they are irregular, or if breaks do not matter
    std::optional<double> clock{};  ///< of the latest, as in a `point_label`

    /// The seconds from the latest subgroup to one at this time; 0 if either is not known. Times of
    /// day go on past midnight.
    double step_to(std::optional<double> now) const {
        constexpr double day = 86'400;
        if (!clock || !now) return 0;
        return *now - *clock + (*now < *clock && *now >= 0 && *clock < day ? day : 0);
    }

    /// Moves on to a subgroup. One with no time is taken to follow at the usual interval.
    void move_to(std::optional<double> now) {
        if (now || clock) clock = now ? *now : *clock + interval;
    }
};

/// How often a chart's subgroups repeat one another, and how often they are empty. By these a stuck
/// instrument and a feed that has stopped are recognised. A `chart_run` keeps this up to date. A
/// stretch is a run of subgroups with the same readings.
struct repeat_record {
    std::uint64_t stretches = 0;  ///< that have ended, and were not too long to be plausible
    std::uint64_t repeats = 0;    ///< the subgroups in those, after the first of each
    std::uint64_t longest = 0;    ///< the length of the longest of those
    std::uint64_t length = 0;     ///< of the present stretch
    double reading = 0;           ///< that it repeats; for several readings, a summary of them
    std::vector<repeat_record> variables{};  ///< of a multivariate chart, the same for each
    std::uint64_t missing = 0;               ///< the subgroups since the last one with a reading
    std::uint64_t longest_gap = 0;  ///< of such subgroups, that has ended and was no outage
    std::uint64_t usual_gap = 0;    ///< the second longest, since a gap must recur to be usual
    std::string
        since{};  ///< the time of the first missing or repeated subgroup of the present stretch
    std::optional<double> last_time{};  ///< of the latest subgroup, as in its `conditions`
    double steps = 0;                   ///< between the times so far, but for outages
    double mean_step = 0;               ///< in seconds
    double longest_step = 0;            ///< likewise
    /// Whether those are not in seconds, but in the subgroups that the rest of its set has had.
    bool by_turns = false;
    std::uint64_t last_turn = 0;  ///< of the latest subgroup, as in its `point_label`
    double usual_turns = 0;       ///< that its set has lately had in one of those steps
    sampling_pace pace{};         ///< by which breaks are found
};

}  // namespace ewmachart

namespace ewmachart::detail {

/// The record of a shape. `count` is the number of subgroups with the empty ones.
inline baseline_record record_of(const baseline_shape& shape, std::size_t count,
                                 const estimator& used = {}) {
    baseline_record record{count, {}, used};
    if (shape.sizes.empty()) record.sizes.push_back({shape.size, shape.subgroups});
    for (const std::size_t size : shape.sizes) {
        if (record.sizes.empty() || record.sizes.back().size != size)
            record.sizes.push_back({size, 0});
        ++record.sizes.back().count;
    }
    return record;
}

/// The shape that a record stands for, for monitoring subgroups of `size`.
inline baseline_shape shape_of(const baseline_record& record, std::size_t size) {
    baseline_shape shape{0, size};
    for (const size_run& run : record.sizes)
        shape.sizes.insert(shape.sizes.end(), run.count, run.size);
    shape.subgroups = shape.sizes.size();
    return shape;
}

/// Each subgroup is its number of values and then those, or else 0 and then a summary's mean, size
/// and sd (-1 if it has none). A negative number before it is that of the sampling times missed.
/// Any conditions follow, and their number in 1024ths is added to the first of the subgroup's.
struct packed_subgroups {
    static constexpr double per_condition = 1.0 / 1024;

    std::vector<double> values{};
    std::size_t count = 0;   ///< of subgroups
    std::size_t missed = 0;  ///< sampling times since the last of them

    void skip(std::size_t times) {
        missed = min_of(missed + min_of(times, longest_break), longest_break);
    }

    void add(const sample& one) {
        if (missed > 0) values.push_back(-static_cast<double>(std::exchange(missed, 0)));
        ++count;
        const std::size_t head = values.size();
        values.push_back(0);
        if (one.summary) {
            const auto [mean, size] = one.plotted();
            values.insert(values.end(), {mean, static_cast<double>(size), one.sd.value_or(-1)});
        } else {
            for (std::size_t i = 0; i < one.values.size(); ++i)
                values.insert(values.end(), one.counts.empty() ? 1 : one.counts[i], one.values[i]);
            values[head] = static_cast<double>(values.size() - head - 1);
        }
        const std::size_t end = values.size();
        append_numbers(one.at, values);
        values[head] += per_condition * static_cast<double>(values.size() - end);
    }

    /// Calls `visit` with each subgroup, and the sampling times missed just before it.
    template <std::invocable<const sample&, std::size_t> Visit>
    void for_each(Visit visit) const {
        constexpr const char* name = "held subgroups";
        sample one;
        std::size_t seen = 0;
        for (std::size_t i = 0; i < values.size(); ++seen) {
            const double gap = values[i] < 0 ? min_of<double>(-values[i++], longest_break) : 0;
            const double mark = i + 1 < values.size() ? values[i++] : -1;
            const double head = std::floor(mark);
            const double more = std::floor((mark - head) / per_condition);
            const double left = static_cast<double>(values.size() - i) - more;
            require(head == 0 ? left >= 3 : head >= 1 && head <= left, name, "a length", head,
                    "fit the numbers that follow it");
            const double* const first = &values[i];
            i += head == 0 ? 3 : static_cast<std::size_t>(head);
            one = {.values = {first, values.data() + i},
                   .at = conditions_in(values.data() + i, static_cast<std::size_t>(more))};
            i += static_cast<std::size_t>(more);
            if (head == 0) {
                require(first[1] >= 1 && first[1] < 1e18, name, "a size", first[1],
                        "be at least 1");
                one.summarise(first[0], static_cast<std::size_t>(first[1]));
                if (first[2] >= 0) one.sd = first[2];
            }
            visit(one, static_cast<std::size_t>(gap));
        }
        require(seen == count, name, "the count", count, "be that of the subgroups");
    }

    /// Appends subgroups [first, last) of `other`.
    void append(const packed_subgroups& other, std::size_t first, std::size_t last) {
        std::size_t place = 0;
        other.for_each([&](const sample& one, std::size_t gap) {
            if (place >= first && place < last) {
                skip(gap);
                add(one);
            }
            ++place;
        });
        if (last >= other.count) skip(other.missed);
    }

    /// The last subgroups, or all if there are fewer.
    packed_subgroups latest(std::size_t wanted) const {
        packed_subgroups part;
        part.append(*this, count - min_of(wanted, count), count);
        return part;
    }
};

}  // namespace ewmachart::detail

namespace ewmachart {

/// When a `chart_run` fits its chart again. Other monitors keep their limits.
struct refit_policy {
    /// Learning ends at a baseline of this many subgroups. By then a small shift is caught about a
    /// tenth later than with known parameters.
    static constexpr std::size_t longest = 2000;

    /// Whether stable data join the baseline, so that the limits tighten.
    bool learn = false;
    /// After a change that lasts, a new baseline of this many subgroups is collected: from 2 to
    /// 100,000, or 0 for none.
    std::size_t rebaseline = 0;

    /// About the most subgroups that a run holds for its refits.
    std::size_t most_held() const {
        return (learn ? longest + longest / 10 : 0) + (rebaseline > 0 ? 4 * rebaseline + 100 : 0);
    }

    /// Whether it ever fits again.
    bool is_active() const { return learn || rebaseline > 0; }
};

/// What a fit needs to be repeated, and the rest of a chart does not tell.
struct refit_source {
    /// As they were asked for. Absent unless the chart was fitted with a `recipe`.
    std::optional<chart_pair> charts{};
    std::size_t order = 0;         ///< of an autoregression, if that was given
    std::size_t replications = 0;  ///< likewise
    /// The baseline itself, while the chart is learning. Without it, learning first collects a
    /// baseline twice as long.
    detail::packed_subgroups baseline{};
    /// The subgroups that learning has left out, since they raised what may be false alarms.
    double left_out = 0;
    /// The share of the risk that learned limits take. Limits that are too narrow signal often, and
    /// so are the last to be replaced. About a third of them are still in force when the others
    /// have been, and the new limits get the rest.
    double learning_risk = 2.0 / 3;
    /// The cycles, covariates and trend that were asked for.
    expecting expects{.finds_cycles = false};
};

}  // namespace ewmachart
