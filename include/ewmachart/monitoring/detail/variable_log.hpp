// What a run of a multivariate chart keeps of each variable.
#pragma once

#include <ewmachart/chart/detail/whitening_step.hpp>
#include <ewmachart/kinds/detail/view.hpp>
#include <ewmachart/monitoring/detail/episodes.hpp>
#include <ewmachart/monitoring/detail/trace.hpp>
#include <ewmachart/monitoring/detail/vital_signs.hpp>

#include <algorithm>
#include <optional>
#include <vector>

namespace ewmachart::detail {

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
    std::vector<tally<double>> readings_;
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
