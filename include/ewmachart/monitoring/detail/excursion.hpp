// Follows one series through a change: where the change began, how large it is, and when it is
// over. A series is measured from its usual value, in the direction of the change.
#pragma once

#include <ewmachart/monitoring/incident.hpp>

#include <chrono>
#include <cstdio>

namespace ewmachart::detail {

/// Seconds from 1970 as an ISO date, with the time of day unless that is midnight.
inline std::string time_text(double seconds) {
    using namespace std::chrono;
    const double whole = std::floor(std::clamp(seconds, -6e10, 2.5e11));
    const double day = std::floor(whole / 86'400);
    const year_month_day date{sys_days(days(static_cast<int>(day)))};
    const auto past = static_cast<int>(whole - day * 86'400);
    std::array<char, 48> text{};
    std::snprintf(text.data(), text.size(), "%04d-%02u-%02u %02d:%02d:%02d",
                  static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                  static_cast<unsigned>(date.day()), past / 3600, past / 60 % 60, past % 60);
    return {text.data(), past == 0 ? 10U : 19U};
}

/// The subgroup in hand. Its time is put into words only if it comes to be shown.
struct arrival {
    std::uint64_t index;
    std::string_view time;
    std::optional<double> seconds;

    occasion shown() const {
        return {index, time.empty() && seconds ? time_text(*seconds) : std::string(time)};
    }
};

/// Consecutive values, from the subgroup `first` on.
struct run_of_values {
    occasion first{};
    std::optional<double> seconds{};
    double weight = 1;
    double sum = 0;

    occasion shown() const { return arrival{first.index, first.time, seconds}.shown(); }
};

/// The past of a series as stretches whose means rise, by pooling adjacent violators. The likeliest
/// start of a step up, of any size, is the start of one of them (Romano, Eckley, Fearnhead and
/// Rigaill, 2023), and they are few however long the run.
struct rising_stretches {
    std::vector<run_of_values> all{};

    /// A first stretch whose mean is below `least` holds no step of interest, and is dropped.
    void add(const arrival& now, double value, double weight, double least) {
        constexpr std::size_t most = 24;  // only a drift makes so many
        double sum = weight * value;
        auto past = all.end();
        for (; past != all.begin() && past[-1].sum * weight >= sum * past[-1].weight; --past) {
            sum += past[-1].sum;
            weight += past[-1].weight;
        }
        if (past == all.begin() && sum <= least * weight) return all.clear();
        if (past != all.end()) {
            past->weight = weight;
            past->sum = sum;
            all.erase(past + 1, all.end());
            return;
        }
        run_of_values& own = all.emplace_back();
        own.first.index = now.index;
        if (!now.time.empty()) own.first.time = now.time;
        own.seconds = now.seconds;
        own.weight = weight;
        own.sum = sum;
        if (all.size() > most) all.erase(all.begin());
    }
};

/// The weighted regression of values on their positions.
struct line_sums {
    double weight = 0;
    double mean = 0;
    double mean_place = 0;
    double last_place = 0;
    double squares = 0;
    double place_squares = 0;
    double products = 0;

    void add(double place, double value, double own_weight) {
        const double gap = value - mean, place_gap = place - mean_place;
        const double share = own_weight / (weight + own_weight);
        squares += gap * gap * weight * share;
        place_squares += place_gap * place_gap * weight * share;
        products += gap * place_gap * weight * share;
        mean += gap * share;
        mean_place += place_gap * share;
        weight += own_weight;
        last_place = place;
    }

    double slope() const { return place_squares > 0 ? products / place_squares : 0; }
};

struct excursion {
    double side = 1;                     ///< 1 or -1: the values are multiplied by it
    std::vector<run_of_values> leads{};  ///< up to the subgroup at which it was detected
    line_sums all{};                     ///< the values since then
    line_sums kept{};                    ///< those of them before its likeliest end
    /// The CUSUM of the log likelihood ratio that the series has come back.
    double evidence = 0;
    occasion back{};  ///< where that CUSUM last left zero

    struct estimate {
        const run_of_values* first;
        double size;
        double weight;
    };

    /// The likeliest step. It goes back beyond the recent past only through stretches that are
    /// nearer the new level than the old, since real processes wander, and old wander would
    /// outweigh a new step.
    static estimate step_after(const std::vector<run_of_values>& leads, const line_sums& since) {
        constexpr std::uint64_t recent = 30;
        estimate best{&leads.back(), 0, 0};
        double weight = since.weight, sum = since.weight * since.mean, most = -1;
        for (auto one = leads.rbegin(); one != leads.rend(); ++one) {
            if (one->first.index + recent < leads.back().first.index &&
                2 * one->sum < best.size * one->weight)
                break;
            weight += one->weight;
            sum += one->sum;
            if (const double gain = max_of(sum, 0.0) / std::sqrt(weight); gain > most) {
                most = gain;
                best = {&*one, sum / weight, weight};
            }
        }
        return best;
    }

    estimate step(const line_sums& since) const { return step_after(leads, since); }

    /// The same for a line, if the values have clearly gone on rising since they were detected.
    /// `inflation` is the factor by which correlation raises the variance of their sums.
    std::optional<estimate> drift(double sigma, double inflation) const {
        constexpr double fewest = 10, clear_chi_square = 16;
        const double slope = kept.slope();
        const double explained = slope * kept.products;
        const double noise = max_of((kept.squares - explained) / kept.weight, sigma * sigma);
        const double rise = 2 * slope * (kept.last_place - kept.mean_place);
        if (kept.weight < fewest || explained < clear_chi_square * inflation * noise ||
            rise < max_of(kept.mean / 2, sigma))
            return std::nullopt;
        const double origin = kept.mean_place - kept.mean / slope;
        const auto distance = [&](const run_of_values& one) {
            return std::abs(static_cast<double>(one.first.index) - origin);
        };
        const auto nearest = std::min_element(leads.begin(), leads.end(),
                                              [&](const run_of_values& a, const run_of_values& b) {
                                                  return distance(a) < distance(b);
                                              });
        return estimate{&*nearest, kept.mean + rise / 2, kept.weight};
    }

    /// Takes a value, with the log likelihood ratio that it gives for a return.
    void add(const arrival& now, double value, double weight, double log_ratio) {
        if (evidence == 0 && log_ratio > 0) back = now.shown();
        evidence = max_of(evidence + log_ratio, 0.0);
        all.add(static_cast<double>(now.index), value, weight);
        if (evidence == 0) kept = all;
    }

    /// The same for a level, whose values have this `sigma`, and whose usual value has a standard
    /// error of `centre_error` sigmas, if the values are independent.
    void add_level(const arrival& now, double value, double weight, double sigma, double inflation,
                   double centre_error = 0) {
        // A smaller step could not be told from none in any useful time. A level that is farther
        // out than the second of these has not come back, however large the step was.
        constexpr double smallest = 0.5, farthest_back = 2;
        // A level has come back at half of the step. That must lie beyond the baseline's own error,
        // or a false alarm would never close.
        constexpr double fewest_errors = 4;
        // Correlation hides larger steps too. If it were allowed for in full, an incident could
        // stay open for weeks, and hide the next one.
        constexpr double most_inflation = 10;
        inflation = min_of(inflation, most_inflation);
        const double least = max_of(smallest, fewest_errors * centre_error) * std::sqrt(inflation);
        const double size = max_of(step(all).size / sigma, least);
        // One wild value must not undo all the evidence, nor may a large step make each value
        // decisive.
        constexpr double most_each = 3;
        const double gap =
            std::clamp(min_of(size / 2, farthest_back) - value / sigma, -most_each, most_each);
        add(now, value, weight, weight * gap * min_of(size / inflation, 1.0));
    }

    /// The same for a ratio of variances less 1, with these degrees of freedom.
    void add_variance(const arrival& now, double value, double df) {
        constexpr double least = 1.5, most = 9;  // ratios, for the same reasons as for a level
        const double found = 1 + side * step(all).size;
        const double ratio =
            side > 0 ? std::clamp(found, least, most) : std::clamp(found, 1 / most, 1 / least);
        add(now, value, df, df / 2 * (std::log(ratio) - (1 + side * value) * (1 - 1 / ratio)));
    }

    /// With this much evidence, a step of half a sigma is wrongly closed about once in 15,000
    /// subgroups, and a false alarm closes after about 40.
    bool is_back() const { return evidence > 7; }
};

EWMACHART_DETAIL_RECORD(run_of_values, first, seconds, weight, sum);
EWMACHART_DETAIL_RECORD(rising_stretches, all);
EWMACHART_DETAIL_RECORD(line_sums, weight, mean, mean_place, last_place, squares, place_squares,
                        products);
EWMACHART_DETAIL_RECORD(excursion, side, leads, all, kept, evidence, back);

}  // namespace ewmachart::detail
