// CARL: the ARL of a chart given its baseline, and how that varies from one baseline to another.
#pragma once

#include <ewmachart/carl/baseline_law.hpp>
#include <ewmachart/carl/detail/carl_table.hpp>
#include <ewmachart/carl/detail/exact_carl.hpp>
#include <ewmachart/run_length/complement.hpp>
#include <ewmachart/run_length/run_length.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

namespace ewmachart {

/// The ARL of a chart whose limits were drawn from estimates with this error.
template <std::floating_point Real = double>
Real conditional_arl(const basic_chart<Real>& c, const estimation_error& error,
                     const basic_normal_shift<std::type_identity_t<Real>>& shift = {}) {
    detail::check("conditional_arl", c);
    detail::require_finite("conditional_arl", "the mean's error", error.mean);
    detail::require_positive("conditional_arl", "sigma_ratio", error.sigma_ratio);
    return mean(run_length(
        detail::with_limit(c, c.limit * static_cast<Real>(error.sigma_ratio)),
        basic_normal_shift<Real>{shift.mean - static_cast<Real>(error.mean), shift.sd_ratio}));
}

/// Made by `carl`; cheap to copy, and safe to query from many threads.
template <std::floating_point Real>
class basic_carl_distribution {
    using wide = detail::wide_t<Real>;
    using self = basic_carl_distribution;

public:
    using value_type = Real;

    basic_carl_distribution(const basic_chart<Real>& c, baseline_law baseline,
                            const basic_normal_shift<Real>& shift)
        : chart_(detail::widen(c)),
          shift_(detail::checked_shift<wide>("carl", shift)),
          baseline_(std::move(baseline)) {
        detail::check("carl", c);
        detail::check_searchable("carl", c);
        if (baseline_.is_simulated())
            sample_ = std::make_shared<const std::vector<wide>>(detail::normal_carls(
                chart_, shift_, baseline_.draws(), simulated_part(baseline_).threads));
    }

    /// The share of baselines whose chart has an ARL of at most `arl`.
    friend Real cdf(const self& d, wide arl) { return static_cast<Real>(d.odds(arl).below); }

    /// The share whose ARL is above it.
    friend Real cdf(const complemented<self>& c) {
        return static_cast<Real>(c.of.odds(static_cast<wide>(c.argument)).above);
    }

    /// The ARL that a share p of baselines fall short of.
    friend Real quantile(const self& d, wide p) { return d.quantile_at(p, 1 - p); }

    /// The ARL that a share of baselines exceed.
    friend Real quantile(const complemented<self>& c) {
        const auto q = static_cast<wide>(c.argument);
        return c.of.quantile_at(1 - q, q);
    }

    /// The quantile at one half.
    friend Real median(const self& d) { return quantile(d, wide(0.5)); }

    /// E[CARL], the unconditional ARL: infinite for a short baseline with wide limits. For a
    /// simulated law, an error where rare baselines would dominate it.
    friend Real mean(const self& d) { return detail::narrow<Real>("mean", d.expectation()); }

    /// By how many per cent the p quantile lies above `nominal`.
    friend Real percentage_difference(const self& d, wide p, wide nominal) {
        detail::require_positive("percentage_difference", "nominal", nominal);
        return static_cast<Real>(100 * (quantile(d, p) - nominal) / nominal);
    }

    /// The Monte Carlo standard errors of the figures above: 0 for an exact law.
    friend Real cdf_error(const self& d, wide arl) {
        if (!d.sample_) return 0;
        const auto [below, above] = d.odds(arl);
        return static_cast<Real>(std::sqrt(below * above / static_cast<wide>(d.sample_->size())));
    }

    friend Real quantile_error(const self& d, wide p) {
        detail::require_probability("quantile_error", "probability", p);
        return d.sample_ ? static_cast<Real>(d.simulated_quantile(p).standard_error) : 0;
    }

    friend Real mean_error(const self& d) {
        return d.sample_ ? static_cast<Real>(d.simulated_mean().standard_error) : 0;
    }

    /// For the upper tail, in `cdf` and `quantile`.
    friend complemented<self> complement(const self& d, long double argument) {
        return {d, argument};
    }

private:
    detail::exact_carl<wide> exact() const { return {chart_, shift_, exact_part(baseline_)}; }

    simulated_value simulated_mean() const {
        return detail::reliable_mean("mean", *sample_, chart_.limit / shift_.sd_ratio,
                                     baseline_.draws());
    }

    simulated_value simulated_quantile(wide p) const {
        return detail::sample_quantile("quantile", *sample_, static_cast<double>(p));
    }

    detail::carl_odds<wide> odds(wide arl) const {
        detail::require(arl >= 0 && arl <= wide(1e250), "cdf", "arl", arl,
                        "be between 0 and 1e250");
        if (arl <= 1) return {0, 1};
        if (!sample_) return exact().odds("cdf", arl - 1);
        const auto above = static_cast<wide>(
            std::count_if(sample_->begin(), sample_->end(), [arl](wide x) { return x > arl; }));
        const auto all = static_cast<wide>(sample_->size());
        return {(all - above) / all, above / all};
    }

    Real quantile_at(wide below, wide above) const {
        detail::require(detail::min_of(below, above) >= wide(0.999e-9), "quantile", "probability",
                        below, "lie between 1e-9 and 1 - 1e-9");
        const wide value = sample_ ? static_cast<wide>(simulated_quantile(below).value)
                                   : exact().quantile(below, above);
        if (!(value < wide(1e250)))
            detail::fail("quantile",
                         "the quantile is finite but above 1e250, too large to compute");
        return detail::narrow<Real>("quantile", value);
    }

    wide expectation() const {
        return sample_ ? static_cast<wide>(simulated_mean().value) : exact().mean();
    }

    basic_chart<wide> chart_;
    basic_normal_shift<wide> shift_;
    baseline_law baseline_;
    std::shared_ptr<const std::vector<wide>> sample_;
};
using carl_distribution = basic_carl_distribution<double>;

/// The distribution of a chart's ARL over the baselines that it might have been fitted to.
template <std::floating_point Real = double>
basic_carl_distribution<Real> carl(
    const basic_chart<Real>& c, const baseline_law& baseline,
    const basic_normal_shift<std::type_identity_t<Real>>& shift = {}) {
    return {c, baseline, shift};
}

}  // namespace ewmachart
