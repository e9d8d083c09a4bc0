// Whether a run's readings still come and still vary, and what it keeps of each variable of a
// multivariate chart.
#pragma once

#include <ewmachart/kinds/detail/view.hpp>
#include <ewmachart/monitoring/detail/episodes.hpp>
#include <ewmachart/monitoring/detail/trace.hpp>

namespace ewmachart::detail {

struct vital_signs {
    /// No shorter stretch of equal or of missing readings is remarked on.
    static constexpr std::uint64_t shortest = 10;
    /// Nor are equal ones within this multiple of the longest so far, since loggers hold readings
    /// for fixed times.
    static constexpr std::uint64_t beyond_longest = 3;

    repeat_record ties;
    bool discrete = false;  ///< the chart's own law has ties, so that only data can say how many
    /// A subgroup's first number stands for it: the rest are denominators.
    bool first_only = false;
    bool constant = false;  ///< the readings are not supposed to vary
    /// A point's value is the mean of its readings, which then stands for them.
    bool plots_means = false;

    /// Notes a subgroup, and the point that it gave. A stretch that ends before the baseline does
    /// is always plausible.
    EWMACHART_DETAIL_INLINE void add(const sample& subgroup, const point& p, bool after_baseline) {
        // A reading that was held gives an empty point too.
        if (p.size == 0 && (plots_means || first_only || subgroup.plotted().size == 0)) {
            ++ties.missing;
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
        ++ties.length;
        ties.reading = reading;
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
             const point& whole, bool after_baseline) {
        const auto [mean, size] = column_mean(subgroup.values, columns, view.place);
        latest = {.index = whole.index, .size = is_nan(mean) ? 0 : size, .value = mean};
        signs.add(subgroup, latest, after_baseline);
    }
};

/// Adds up each variable's part in some signals.
class cause_tally {
public:
    void add(const std::vector<double>& contributions, double statistic,
             const std::vector<variable_log>& variables) {
        parts_.resize(variables.size());
        readings_.resize(variables.size());
        total_ += statistic;
        for (std::size_t j = 0; j < variables.size(); ++j) {
            parts_[j] += contributions[j];
            if (variables[j].latest.size > 0) readings_[j].add(variables[j].latest.value);
        }
    }

    /// The variables with the largest parts, the largest first.
    std::vector<cause> leading(const chart_view& view) const {
        constexpr std::size_t most = 8;  // as many as a picture can name
        constexpr double enough = 10;    // for a standard deviation
        std::vector<cause> all;
        for (std::size_t j = 0; j < parts_.size(); ++j)
            if (readings_[j].count > 0)
                all.push_back({j, parts_[j] / total_, readings_[j].mean,
                               readings_[j].count >= enough ? readings_[j].sd() : 0,
                               view.variables[j].scale});
        std::stable_sort(all.begin(), all.end(),
                         [](const cause& a, const cause& b) { return a.share > b.share; });
        all.resize(min_of(all.size(), most));
        return all;
    }

private:
    std::vector<double> parts_;
    std::vector<tally> readings_;
    double total_ = 0;
};

/// The number of those that are worth naming, since each does at least a third as much as the
/// first.
inline std::size_t likely_among(const std::vector<cause>& leading) {
    constexpr std::size_t most = 5;
    std::size_t count = 0;
    while (count < min_of(leading.size(), most) && 3 * leading[count].share >= leading[0].share)
        ++count;
    return count;
}

}  // namespace ewmachart::detail
