// Finds, from a baseline's readings, what the automatic chart must do before it forecasts them.
#pragma once

#include <ewmachart/chart/detail/adaptive_step.hpp>
#include <ewmachart/detail/minimum.hpp>
#include <ewmachart/detail/statistics.hpp>
#include <ewmachart/phase1/detail/level_dependence.hpp>

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

namespace ewmachart::detail {

/// The series that is forecast. Held readings leave no gap in it.
inline subgroups prepared_series(const subgroups& data, const adaptation& form) {
    reading_filter filter{form};
    subgroups series;
    for (std::size_t t = 0; t < data.count(); ++t) {
        if (data.break_before(t) > 0) series.add_break(data.break_before(t));
        if (data.size(t) == 0) {
            series.add_summary(0, 0, 0);
        } else if (const auto value = filter(data.mean(t))) {
            const double slope =
                form.width > 0 ? 1 / std::hypot(data.mean(t) - form.pivot, form.width) : 1;
            series.add_summary(*value, data.size(t) > 1 ? slope * data.sd(t) : 0, data.size(t));
        }
    }
    return series;
}

/// Whether readings repeat because they were held, and not because they are coarse. Coarse readings
/// also often return to the value before the last, and held ones seldom do.
inline bool are_held(std::vector<double> readings) {
    constexpr double fewest_repeats = 0.05, times_the_returns = 4;
    const auto count = static_cast<double>(readings.size());
    readings.erase(std::unique(readings.begin(), readings.end()), readings.end());
    const auto fresh = static_cast<double>(readings.size());
    double returns = 0;
    for (std::size_t t = 2; t < readings.size(); ++t)
        returns += readings[t] == readings[t - 2] ? 1 : 0;
    return 1 - fresh / count > max_of(fewest_repeats, times_the_returns * returns / fresh);
}

/// The width over which readings are jittered: their resolution, or more if one value is so common
/// that its ties would outweigh that. It is 0 if few readings are equal.
inline double jitter_for(std::vector<double> readings) {
    constexpr double most_distinct = 0.8;
    constexpr double harmless = 0.1;  // mean deviations: so narrow a tie holds under 4% of readings
    constexpr double rounding = 1e-9;  // of the range: the means of equal readings differ by less
    std::sort(readings.begin(), readings.end());
    const auto count = static_cast<double>(readings.size());
    const double median = readings[readings.size() / 2];
    std::vector<double> gaps;
    double equal = 1;
    double commonest = 1;
    double deviation = 0;
    for (std::size_t i = 1; i < readings.size(); ++i) {
        const double gap = readings[i] - readings[i - 1];
        const bool differs = gap > rounding * (readings.back() - readings.front());
        if (differs) gaps.push_back(gap);
        commonest = max_of(commonest, equal = differs ? 1 : equal + 1);
        deviation += std::abs(readings[i] - median) / count;
    }
    if (gaps.empty() || static_cast<double>(gaps.size()) > most_distinct * count) return 0;
    const double width = max_of(median_of<double>(gaps), 2 * deviation * commonest / count);
    return width > harmless * deviation ? width : 0;
}

/// The transform whose normal probability plot is the straightest. Two parameters leave far less
/// noise in the tails, where false alarms arise, than normal scores of the readings would.
inline adaptation with_transform(adaptation form, std::vector<double> readings) {
    constexpr std::size_t slices = 60;
    std::sort(readings.begin(), readings.end());
    const double median = readings[readings.size() / 2];
    std::array<double, slices - 1> quantiles{};
    std::array<double, slices - 1> scores{};
    double unit = 0;
    for (std::size_t j = 1; j < slices; ++j) {
        quantiles[j - 1] = readings[readings.size() * j / slices];
        scores[j - 1] = slice_edge(static_cast<double>(j), slices - 1);
        unit += std::abs(quantiles[j - 1] - median) / slices;
    }
    if (!(unit > 0)) return form;

    // The search is over the skew and the log weight of the tails, in which it has one valley.
    constexpr double most_skew = 8, least_tail = -4, most_tail = 3;
    constexpr int skew_bits = 12, tail_bits = 8;
    const auto crookedness = [&](double skew, double log_tail) {
        const double tail = std::exp(log_tail);
        form.pivot = median - unit * skew / (skew * skew + tail * tail);
        form.width = unit * tail / (skew * skew + tail * tail);
        tally<double> values;
        double products = 0;
        for (std::size_t j = 0; j < scores.size(); ++j) {
            const double value = form.transformed(quantiles[j]);
            values.add(value);
            products += value * scores[j];
        }
        return -products / std::sqrt(values.squares);
    };
    const auto least_at = [&](double log_tail) {
        const auto at = [&](double skew) { return crookedness(skew, log_tail); };
        return at(find_minimum<double>("fit", at, -most_skew, most_skew, skew_bits));
    };
    least_at(find_minimum<double>("fit", least_at, least_tail, most_tail, tail_bits));
    return form;
}

/// The adaptation with a level that wanders, if a slow EWMA of the `series` forecasts it better
/// than its last `lags` values do alone.
inline std::optional<adaptation> with_wander(adaptation form, const std::vector<double>& series,
                                             std::size_t lags) {
    // A chi-square that 1% of independent series reach, since the share is biased downwards.
    double best = 4;
    // For that bias, and since too small a share brings false alarms, only this much of the
    // estimated remainder is left in the series.
    constexpr double remainder_kept = 0.6;
    const std::vector<double> values = in_own_units(series);
    std::vector<double> row(lags + 2);
    for (const double lambda : {0.03, 0.06, 0.12}) {
        const regression found = regression::of(row.size(), [&](const auto& visit) {
            row[lags] = 0;
            for (std::size_t t = lags; t < values.size(); ++t) {
                std::copy_n(&values[t - lags], lags, row.begin());
                row.back() = values[t];
                visit(row.data());
                row[lags] += lambda * (row[0] - row[lags]);
            }
        });
        const std::vector<double> slopes = found.coefficients(lags + 1);
        const double gain = static_cast<double>(found.rows) *
                            std::log(found.unexplained(lags) / found.unexplained(lags + 1));
        double lasting = 1;
        for (std::size_t j = 0; j < lags; ++j) lasting -= slopes[j];
        if (!(gain > best && slopes[lags] > 0 && lasting > 0)) continue;
        best = gain;
        form.level_lambda = lambda;
        form.level_share = 1 - remainder_kept * max_of(1 - slopes[lags] / lasting, 0.0);
    }
    form.level_centre = mean_present(series.data(), series.size(), nullptr).mean;
    return form.level_share > 0 ? std::optional(form) : std::nullopt;
}

/// The adaptation for a baseline with no level that it returns to: all of the EWMA that forecasts
/// it best is taken away (Montgomery and Mastrangelo, 1991).
inline adaptation without_level(adaptation form, const subgroups& data) {
    form.level_share = 1;
    adaptation best = form;
    double least = infinity<double>;
    for (const double lambda : {0.06, 0.12, 0.25, 0.5, 1.0}) {
        form.level_lambda = lambda;
        tally<double> left;
        for (const double value : means_present(prepared_series(data, form))) left.add(value);
        if (!(left.squares < least)) continue;
        least = left.squares;
        best = form;
    }
    return best;
}

}  // namespace ewmachart::detail
