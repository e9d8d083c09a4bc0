// Cycles, covariates and a trend. All are one regression, which is the first step of a chart. The
// rest of the chart works on what that leaves.
#pragma once

#include <ewmachart/kinds/counts/counts.hpp>

namespace ewmachart {

/// A pattern that repeats. One of its lengths is given, and the other is 0.
struct cycle {
    double seconds = 0;    ///< its length by the subgroups' times
    double subgroups = 0;  ///< its length by their positions; at least 2

    /// Compares every member.
    friend bool operator==(const cycle&, const cycle&) = default;
};

inline constexpr cycle daily{86'400};    ///< a day by the local clock
inline constexpr cycle weekly{604'800};  ///< a week
/// A year by the calendar, whose months count alike whatever their lengths.
inline constexpr cycle yearly{31'556'952};

/// The number that stands for a label among the covariates of `conditions`. It is 1e200 or more,
/// which no covariate that is a number may be. Letters from A to Z count alike in either case.
inline double label_code(std::string_view label) {
    std::uint64_t hash = 0xcbf29ce484222325U;  // FNV-1a
    for (const char c : label)
        hash = (hash ^ static_cast<unsigned char>(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c)) *
               0x100000001b3U;
    constexpr std::uint64_t leading_bit = std::uint64_t{1} << 52U;
    return std::ldexp(static_cast<double>(leading_bit | (hash ^ hash >> 32U) % leading_bit), 640);
}

/// Asks `fit` to allow for the subgroups' `conditions`, in a chart of measurements or of counts.
struct expecting {
    std::vector<cycle> cycles{};  ///< these are allowed for; the baseline must hold two of each
    /// Whether to look for daily, weekly and yearly cycles, if the baseline has times. If this is
    /// absent, the default charts do so unless `cycles` names any.
    std::optional<bool> finds_cycles{};
    bool trend = false;  ///< whether a steady trend in the baseline is expected to go on
    /// The names of the covariates to allow for, in the order in which `conditions` have them.
    std::vector<std::string> given{};
};

}  // namespace ewmachart

namespace ewmachart::detail {

/// The setting that makes a regression a must; nothing if none does.
inline std::optional<remedy> needed_setting(const expecting& asked) {
    if (asked.trend || !asked.given.empty()) return remedy{asked.trend ? "trend" : "given"};
    return asked.cycles.empty() ? std::nullopt : std::optional(remedy{"cycle"});
}

/// The same, or one that asks for cycles to be sought.
inline std::optional<remedy> regression_setting(const expecting& asked) {
    return asked.finds_cycles == true ? remedy{"cycle"} : needed_setting(asked);
}

inline bool is_label_code(double covariate) {
    return covariate >= 1e200;
}

enum class term_shape { cycle, line, labels };

template <>
inline constexpr const char* word_list<term_shape> = "cycle line labels";

/// The places among a subgroup's inputs to the regression. Its covariates follow these.
enum input_place : std::size_t { time_input, position_input, level_input, first_covariate };

/// The columns that one input gives: a cycle's harmonics, the powers of a number, or the contrasts
/// of labels.
struct term {
    term_shape shape = term_shape::line;
    std::size_t input = 0;
    double scale = 1;       ///< a cycle's length, or half of a number's baseline range
    double centre = 0;      ///< the middle of that range
    std::size_t order = 1;  ///< the number of harmonics, of powers, or of labels but one

    std::vector<double> labels{};  ///< those of the baseline, in ascending order
    /// Its mean square in the baseline, over the noise's: the error where its input is not known.
    double effect = 0;

    std::size_t width() const { return shape == term_shape::cycle ? 2 * order : order; }

    /// Whether an input is neither missing nor a label that is new to it.
    bool knows(double value) const {
        return !is_nan(value) && (shape == term_shape::labels
                                      ? std::binary_search(labels.begin(), labels.end(), value)
                                      : !is_label_code(value));
    }
};

struct linear_model {
    std::vector<term> terms{};
    std::vector<double> coefficients{};  ///< the intercept, and then one for each column
};

/// A fitted regression. Its prediction is in `unit`s from the `centre`, or for counts is the
/// logarithm of a rate over the centre.
struct expectation {
    double centre = 0;
    double unit = 1;
    linear_model level{};
    /// Of the logarithm of the spread. It has no terms if the spread is steady.
    linear_model spread{};
    double lowest = 0;  ///< of the predictions in the baseline; the spread is held beyond these
    double highest = 0;
    std::optional<denominator> per{};  ///< for counts, as they are read
    bool keeps_trials = false;         ///< if not, trials are charted as an exposure
    bool of_passes = false;            ///< the regression is of the trials without an event
    /// Of the intercept and the coefficients that are not of cycles, over the variance of the
    /// noise.
    std::vector<double> covariance{};
    double usual_error = 0;  ///< the variance of the baseline's own predictions, likewise
    /// An error that persists adds this many times as much to the EWMA's variance as noise does.
    double persistence = 1;
    double interval = 0;               ///< the usual seconds between subgroups
    std::vector<double> cycles{};      ///< the lengths, in subgroups, of those that are allowed for
    std::size_t rows = 0;              ///< of the baseline that it was fitted to
    std::vector<double> memory{};      ///< of the step, at the end of the chart's baseline
    std::vector<std::string> given{};  ///< the names of the covariates
};

EWMACHART_DETAIL_RECORD(cycle, seconds, subgroups);
EWMACHART_DETAIL_RECORD(expecting, cycles, finds_cycles, trend, given);
EWMACHART_DETAIL_RECORD(term, shape, input, scale, centre, order, labels, effect);
EWMACHART_DETAIL_RECORD(linear_model, terms, coefficients);
EWMACHART_DETAIL_RECORD(expectation, centre, unit, level, spread, lowest, highest, per,
                        keeps_trials, of_passes, covariance, usual_error, persistence, interval,
                        cycles, rows, memory, given);

}  // namespace ewmachart::detail
