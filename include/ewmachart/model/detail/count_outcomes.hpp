// The law of one period's count.
#pragma once

#include <ewmachart/chart/detail/count_checks.hpp>
#include <ewmachart/detail/special.hpp>
#include <ewmachart/model/discrete_law.hpp>

#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/negative_binomial.hpp>
#include <boost/math/distributions/poisson.hpp>

#include <algorithm>

namespace ewmachart::detail {

/// The process that a chart of counts really meets, which need not be the one that it was fitted
/// to.
struct count_process {
    double rate;
    /// Above 1, the count is negative binomial or beta-binomial, with this many times the variance.
    double inflation = 1;
    /// Of its `inflation_curve`: 1 where each period has a rate of its own, and 0 where events come
    /// in clusters.
    double growth = 0;
};

/// The probability of k events with the denominator n.
inline double count_probability(denominator per, double n, const count_process& actual, double k) {
    namespace bm = boost::math;
    const auto [rate, inflation, growth] = actual;
    const bool plain = inflation < 1.001;  // less extra variance moves no limit measurably
    if (per != denominator::trials)
        return plain ? pdf(bm::poisson_distribution<double, in_double>(rate * n), k)
                     : pdf(bm::negative_binomial_distribution<double, in_double>(
                               rate * n / (inflation - 1), 1 / inflation),
                           k);
    if (plain || n < 2) return pdf(bm::binomial_distribution<double, in_double>(n, rate), k);
    // The beta-binomial is, by Bayes's rule, the binomial times the prior over the posterior, at
    // any proportion. The floor keeps the prior proper where the inflation nears its bound, n.
    const double weight = max_of((n - inflation) / (inflation - 1), 0.5);
    const double a = weight * rate;
    const double b = weight - a;
    const double p = (k + a) / (n + weight);
    return pdf(bm::binomial_distribution<double, in_double>(n, p), k) *
           bm::ibeta_derivative(a, b, p, in_double()) /
           bm::ibeta_derivative(k + a, n - k + b, p, in_double());
}

/// Ascending counts. Large ones are taken a `stride` apart, with `points_per_sd` in a standard
/// deviation.
struct count_outcomes {
    outcome_list<double> list;
    double stride;

    count_outcomes(denominator per, double n, const count_process& actual, double points_per_sd,
                   double least_probability) {
        const double mean = actual.rate * n;
        const double sd = std::sqrt(actual.inflation * unit_variance(per, actual.rate) * n);
        const double room = per == denominator::trials ? min_of(mean, n - mean) : mean;
        // Near an end of its range the law may be too abrupt for long strides.
        stride =
            max_of(1.0, std::floor(sd / points_per_sd * std::clamp(room / (4 * sd), 0.1, 1.0)));
        const auto probability_of = [&](double k) { return count_probability(per, n, actual, k); };
        const double most = per == denominator::trials ? n : infinity<double>;
        // The cap is for overdispersed laws whose tails are all but endless.
        list = counts_around<double>(std::round(mean), stride, 0,
                                     min_of(most, mean + 200'000 * stride), least_probability,
                                     probability_of);
        double sum = 0;
        for (const outcome& one : list) sum += one.probability;
        for (auto& one : list) one.probability /= sum;
    }
};

}  // namespace ewmachart::detail
