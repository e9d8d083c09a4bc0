// CARL: the ARL of a chart given its baseline, and how that varies from one baseline to another.
#pragma once

#include <ewmachart/design/baseline_law.hpp>
#include <ewmachart/design/carl_distribution.hpp>

namespace ewmachart {

/// The law of the estimation error of the `wanted` estimator, on baselines of this `shape`. For the
/// grand mean, exact with the pooled or sd scale, and within 0.001 in probability with the ranges
/// or the mean s. Otherwise simulated from clean normal baselines, as those last are too if
/// replications are asked for or the baseline is tiny. The default number of replications suits a
/// design at this `risk`.
EWMACHART_API baseline_law baseline_law_of(const baseline_shape& shape,
                                           const estimator& wanted = {}, const simulation& run = {},
                                           double risk = 0.1);

}  // namespace ewmachart

namespace ewmachart::detail {

EWMACHART_API baseline_law law_of_own(const baseline_shape& shape, const own_estimator& own,
                                      const simulation& run, double risk);

}  // namespace ewmachart::detail

namespace ewmachart {

/// The law of the estimation error of the user's `own` estimator, which is always simulated.
template <custom_estimator Estimator>
baseline_law baseline_law_of(const baseline_shape& shape, const Estimator& own,
                             const simulation& run = {}, double risk = 0.1) {
    return detail::law_of_own(shape, detail::as_own(own), run, risk);
}

/// The ARL of a chart whose limits were drawn from estimates with this error.
EWMACHART_API double conditional_arl(const chart& c, const estimation_error& error,
                                     const normal_shift& shift = {});

/// The distribution of a chart's ARL over the baselines that it might have been fitted to.
/// @param c the chart, with its limit
/// @param baseline the law of the estimation error, such as a `pooled_baseline`
/// @param shift a change of the process, in its true standard errors
EWMACHART_API carl_distribution carl(const chart& c, const baseline_law& baseline,
                                     const normal_shift& shift = {});

/// The CARLs of random baselines, 10,000 by default, each good to a relative 1e-6.
EWMACHART_API std::vector<double> sample_carl(const chart& c, const baseline_law& baseline,
                                              const normal_shift& shift = {},
                                              const simulation& run = {});

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/design/detail/estimator_law.hpp>
#include <ewmachart/design/detail/sampled_carl.hpp>
#include <ewmachart/run_length/run_length.hpp>

namespace ewmachart::detail {

EWMACHART_API baseline_law law_of_own(const baseline_shape& shape, const own_estimator& own,
                                      const simulation& run, double risk) {
    return own_law(shape, own, run, risk);
}

}  // namespace ewmachart::detail

namespace ewmachart {

EWMACHART_API baseline_law baseline_law_of(const baseline_shape& shape, const estimator& wanted,
                                           const simulation& run, double risk) {
    const estimator choice = detail::resolved("baseline_law_of", wanted, shape);
    const baseline_shape seen = detail::estimated_shape(shape, choice);
    return detail::law_with(seen, choice, detail::constants_for(choice, seen, run.threads), run,
                            risk);
}

EWMACHART_API double conditional_arl(const chart& c, const estimation_error& error,
                                     const normal_shift& shift) {
    detail::check("conditional_arl", c);
    detail::require_finite("conditional_arl", "the mean's error", error.mean);
    detail::require_positive("conditional_arl", "sigma_ratio", error.sigma_ratio);
    return mean(run_length(detail::with_limit(c, c.limit * error.sigma_ratio),
                           normal_shift{shift.mean - error.mean, shift.sd_ratio}));
}

EWMACHART_API carl_distribution carl(const chart& c, const baseline_law& baseline,
                                     const normal_shift& shift) {
    using namespace detail;
    check("carl", shift);
    check("carl", c);
    check_searchable("carl", c);
    if (!baseline.is_simulated())
        return carl_distribution(std::make_shared<exact_carl>(c, shift, exact_part(baseline)));
    return carl_distribution(std::make_shared<sampled_carl>(
        normal_carls(c, shift, baseline.draws(), simulated_part(baseline).threads),
        c.limit / shift.sd_ratio, baseline));
}

EWMACHART_API std::vector<double> sample_carl(const chart& c, const baseline_law& baseline,
                                              const normal_shift& shift, const simulation& run) {
    detail::checked_recursion("sample_carl", c);
    const auto law = detail::checked_shift("sample_carl", shift);
    const auto errors = detail::sample_errors(baseline, detail::with_default(run, 10'000));
    std::vector<double> carls = detail::normal_carls(c, law, errors, run.threads);
    if (!std::all_of(carls.begin(), carls.end(), detail::is_finite<double>))
        detail::fail("sample_carl", "a CARL is finite but too large to compute");
    return carls;
}

}  // namespace ewmachart

#endif
