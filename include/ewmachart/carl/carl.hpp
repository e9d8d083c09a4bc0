// CARL: the ARL of a chart given its baseline, and how that varies from one baseline to another.
#pragma once

#include <ewmachart/carl/baseline_law.hpp>
#include <ewmachart/carl/detail/exact_carl.hpp>
#include <ewmachart/carl/detail/sampled_carl.hpp>
#include <ewmachart/run_length/complement.hpp>
#include <ewmachart/run_length/run_length.hpp>

#include <memory>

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
    /// The type of its results.
    using value_type = Real;

    /// As `carl`, which is the usual way to make one.
    basic_carl_distribution(const basic_chart<Real>& c, const baseline_law& baseline,
                            const basic_normal_shift<Real>& shift) {
        const auto change = detail::checked_shift<wide>("carl", shift);
        const auto form = detail::widen(c);
        detail::check("carl", c);
        detail::check_searchable("carl", c);
        if (baseline.is_simulated())
            method_ = std::make_shared<detail::sampled_carl<wide>>(
                detail::normal_carls(form, change, baseline.draws(),
                                     simulated_part(baseline).threads),
                form.limit / change.sd_ratio, baseline);
        else
            method_ =
                std::make_shared<detail::exact_carl<wide>>(form, change, exact_part(baseline));
    }

    /// For the library's own use.
    explicit basic_carl_distribution(std::shared_ptr<const detail::carl_method<wide>> method)
        : method_(std::move(method)) {}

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
    friend Real mean(const self& d) { return detail::narrow<Real>("mean", d.method_->mean()); }

    /// By how many per cent the p quantile lies above `nominal`.
    friend Real percentage_difference(const self& d, wide p, wide nominal) {
        detail::require_positive("percentage_difference", "nominal", nominal);
        return static_cast<Real>(100 * (quantile(d, p) - nominal) / nominal);
    }

    /// The Monte Carlo standard errors of the figures above: 0 for an exact law.
    friend Real cdf_error(const self& d, wide arl) {
        if (d.method_->draws() == 0) return 0;
        const auto [below, above] = d.odds(arl);
        return static_cast<Real>(std::sqrt(below * above / static_cast<wide>(d.method_->draws())));
    }

    /// The Monte Carlo standard error of the quantile at p: 0 for an exact law.
    friend Real quantile_error(const self& d, wide p) {
        detail::require_probability("quantile_error", "probability", p);
        return static_cast<Real>(d.method_->quantile_error(p));
    }

    /// The Monte Carlo standard error of the mean: 0 for an exact law.
    friend Real mean_error(const self& d) { return static_cast<Real>(d.method_->mean_error()); }

    /// For the upper tail, in `cdf` and `quantile`.
    friend complemented<self> complement(const self& d, long double argument) {
        return {d, argument};
    }

private:
    detail::carl_odds<wide> odds(wide arl) const {
        detail::require(arl >= 0 && arl <= wide(1e250), "cdf", "arl", arl,
                        "be between 0 and 1e250");
        return arl <= 1 ? detail::carl_odds<wide>{0, 1} : method_->odds(arl - 1);
    }

    Real quantile_at(wide below, wide above) const {
        detail::require(detail::min_of(below, above) >= wide(0.999e-9), "quantile", "probability",
                        below, "lie between 1e-9 and 1 - 1e-9");
        const wide value = method_->quantile(below, above);
        if (!(value < wide(1e250)))
            detail::fail("quantile",
                         "the quantile is finite but above 1e250, too large to compute");
        return detail::narrow<Real>("quantile", value);
    }

    std::shared_ptr<const detail::carl_method<wide>> method_;
};

/// `basic_carl_distribution` for doubles.
using carl_distribution = basic_carl_distribution<double>;

/// The distribution of a chart's ARL over the baselines that it might have been fitted to.
/// @param c the chart, with its limit
/// @param baseline the law of the estimation error, such as a `pooled_baseline`
/// @param shift a change of the process, in its true standard errors
template <std::floating_point Real = double>
basic_carl_distribution<Real> carl(
    const basic_chart<Real>& c, const baseline_law& baseline,
    const basic_normal_shift<std::type_identity_t<Real>>& shift = {}) {
    return {c, baseline, shift};
}

}  // namespace ewmachart
