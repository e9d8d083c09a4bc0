// A chart designed for normal batch means, on means that are not (Yao and Chakraborti, 2019).
#pragma once

#include <ewmachart/carl/baseline_law_of.hpp>
#include <ewmachart/carl/detail/carl_table.hpp>
#include <ewmachart/run_length/run_length.hpp>

#include <boost/random/uniform_01.hpp>

#include <algorithm>
#include <numeric>
#include <vector>

namespace ewmachart {

/// In-control CARL over simulated baselines.
struct robustness_result {
    /// With a heavy tail this understates the mean and its error: see `largest_share`.
    simulated_value mean;
    /// The share of the mean owed to the longest 1% of CARLs. Near 1, rare baselines dominate it.
    double largest_share = 0;
    simulated_value tenth_percentile;      ///< of CARL
    simulated_value median;                ///< of CARL
    simulated_value ninetieth_percentile;  ///< of CARL
};

/// The distribution of CARL when the values are not normal. Baselines of `length` values from `d`
/// (2000 by default) are estimated by the mean and s / c4, and the chart then runs on values from
/// `d` too. Each CARL comes from the Markov chain.
template <distribution Distribution>
robustness_result study_robustness(const chart& c, const Distribution& d, std::size_t length,
                                   const simulation& run = {}, markov_chain method = {101}) {
    const baseline_shape shape{length, 1};
    detail::check("study_robustness", shape);
    const continuous_law law(d);
    run_length(c, law, method);  // checks the arguments before any time is spent

    const auto errors = detail::joined(detail::simulate_blocks(
        detail::with_default(run, 2000), detail::stream::study,
        [&](random_engine& random, std::size_t count) {
            detail::classical_engine<double> engine(scale::sd);
            std::vector<double> values(length);
            const auto next = [&] {
                for (double& value : values) {
                    const double p =
                        detail::max_of(boost::random::uniform_01<double>()(random), 0x1p-54);
                    const double x = detail::from_boost("study_robustness", "quantile",
                                                        [&] { return quantile(d, p); });
                    value = (x - law.in_control_mean()) / law.in_control_sd();
                }
                return engine(subgroups(values, 1));
            };
            std::vector<estimation_error> block(count);
            for (auto& error : block) error = detail::next_error(next, 1);
            return block;
        }));

    const auto log_arl = [&](double limit, double shift) {
        const auto r = detail::recursion_of(detail::with_limit(c, limit));
        return std::log(detail::problem_of(r, law.shifted({shift}))
                            .arl(static_cast<detail::index>(method.states)));
    };
    // Of the log ARL: about the Markov chain's own error.
    constexpr double tolerance = 2e-4;
    auto carls = detail::carl_table<double>(log_arl, c, {}, errors, false, tolerance)
                     .at(c.limit, run.threads);

    const auto at = [&](double p) { return detail::sample_quantile("study_robustness", carls, p); };
    robustness_result result{{detail::infinity<double>, 0}, 1, at(0.1), at(0.5), at(0.9)};
    std::sort(carls.begin(), carls.end());
    if (carls.back() > 1e150) return result;  // some chart's limits are out of the law's reach
    result.mean = detail::sample_mean(carls);
    const auto top = static_cast<std::ptrdiff_t>(carls.size() / 100);
    result.largest_share = std::accumulate(carls.end() - top, carls.end(), 0.0) /
                           (result.mean.value * static_cast<double>(carls.size()));
    return result;
}

}  // namespace ewmachart
