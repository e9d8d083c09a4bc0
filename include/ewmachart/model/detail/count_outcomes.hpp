// The law of one period's count.
#pragma once

#include <ewmachart/chart/detail/count_checks.hpp>
#include <ewmachart/detail/special.hpp>
#include <ewmachart/model/discrete_law.hpp>

#include <algorithm>
#include <cmath>

namespace ewmachart::detail {

/// What a chart of counts really meets.
struct count_truth {
    double rate;
    /// Above 1, the count is negative binomial or beta-binomial, with this many times the variance.
    double inflation = 1;
    /// Of its `inflation_curve`: 1 where each period has a rate of its own, and 0 where events come
    /// in clusters.
    double growth = 0;
};

/// Unlike std::lgamma, it writes to no global.
inline double log_gamma(double a) {
    return a * std::log(a) - a - log_gamma_peak(a);
}

/// The logarithm of the chance of k events out of n, less a constant.
inline double log_count_weight(denominator per, double n, const count_truth& truth, double k) {
    const auto [rate, inflation, growth] = truth;
    const bool plain = inflation < 1.001;
    if (per != denominator::trials)
        return (plain
                    ? k * std::log(rate * n)
                    : log_gamma(k + rate * n / (inflation - 1)) + k * std::log1p(-1 / inflation)) -
               log_gamma(k + 1);
    const double ways = -log_gamma(k + 1) - log_gamma(n - k + 1);
    if (plain || n < 2) return ways + k * std::log(rate / (1 - rate));
    const double weight = max_of((n - inflation) / (inflation - 1), 0.5);
    return ways + log_gamma(k + weight * rate) + log_gamma(n - k + weight * (1 - rate));
}

/// Ascending counts. Large ones are taken a `stride` apart, with `to_an_sd` in a standard
/// deviation.
struct count_outcomes {
    outcome_list<double> list;
    double stride;

    count_outcomes(denominator per, double n, const count_truth& truth, double to_an_sd,
                   double least_chance) {
        const double mean = truth.rate * n;
        const double sd = std::sqrt(truth.inflation * unit_variance(per, truth.rate) * n);
        const double room = per == denominator::trials ? min_of(mean, n - mean) : mean;
        // Near an end of its range the law may be too abrupt for long strides.
        stride = max_of(1.0, std::floor(sd / to_an_sd * std::clamp(room / (4 * sd), 0.1, 1.0)));
        const double middle = std::round(mean);
        // The logarithms of huge counts' chances lose their digits, but are by then a parabola.
        const auto log_weight = [&](double k) {
            return room > 1e8 ? -std::pow((k - mean) / sd, 2) / 2
                              : log_count_weight(per, n, truth, k);
        };
        const double scale = log_weight(middle);
        double sum = 0;
        for (const double step : {-stride, stride}) {
            for (double k = middle + max_of(step, 0.0);
                 k >= 0 && (per != denominator::trials || k <= n); k += step) {
                const double weight = std::exp(log_weight(k) - scale);
                if (weight < least_chance * sum || list.size() > 200'000) break;
                sum += list.emplace_back(outcome{k, weight}).probability;
            }
            if (step < 0) std::reverse(list.begin(), list.end());
        }
        for (auto& one : list) one.probability /= sum;
    }
};

}  // namespace ewmachart::detail
