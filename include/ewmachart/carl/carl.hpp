// CARL: the ARL of a chart given its baseline, and how that varies from one baseline to another.
#pragma once

#include <ewmachart/carl/baseline_law.hpp>
#include <ewmachart/carl/detail/carl_table.hpp>
#include <ewmachart/carl/detail/exceedance.hpp>
#include <ewmachart/carl/detail/mean_carl.hpp>
#include <ewmachart/run_length/complement.hpp>
#include <ewmachart/run_length/run_length.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <memory>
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
            sample_ = std::make_shared<const std::vector<wide>>(
                detail::normal_carl_table(chart_, shift_, baseline_.draws())
                    .at(chart_.limit, detail::law_access::sample(baseline_).threads));
    }

    /// The share of baselines whose chart has an ARL of at most `arl`.
    friend Real cdf(const self& d, wide arl) { return static_cast<Real>(d.odds(arl).below); }

    /// The share whose ARL is above it.
    friend Real cdf(const complemented<self>& c) {
        return static_cast<Real>(c.of.odds(static_cast<wide>(c.argument)).above);
    }

    friend Real quantile(const self& d, wide p) { return d.quantile_at(p, 1 - p); }

    friend Real quantile(const complemented<self>& c) {
        const auto q = static_cast<wide>(c.argument);
        return c.of.quantile_at(1 - q, q);
    }

    friend Real median(const self& d) { return quantile(d, wide(0.5)); }

    /// E[CARL], the unconditional ARL: infinite for a short baseline with wide limits. For a
    /// simulated law, an error where rare baselines would dominate it.
    friend Real mean(const self& d) { return detail::narrow<Real>("mean", d.expectation()); }

    /// By how many per cent the p quantile lies above `nominal`.
    friend Real percentage_difference(const self& d, wide p, wide nominal) {
        detail::require_positive("percentage_difference", "nominal", nominal);
        return static_cast<Real>(100 * (quantile(d, p) - nominal) / nominal);
    }

    // The Monte Carlo standard errors of the figures above: 0 for an exact law.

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

    friend complemented<self> complement(const self& d, long double argument) {
        return {d, argument};
    }

private:
    const detail::chi_square_errors& errors() const { return detail::law_access::exact(baseline_); }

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
        if (!sample_) return exact_odds("cdf", arl - 1);
        const auto above = static_cast<wide>(
            std::count_if(sample_->begin(), sample_->end(), [arl](wide x) { return x > arl; }));
        const auto all = static_cast<wide>(sample_->size());
        return {(all - above) / all, above / all};
    }

    detail::carl_odds<wide> exact_odds(const char* caller, wide excess) const {
        // After a huge shift not even the most favourable baseline reaches the bound.
        if (std::abs(shift_.mean) > 8 && rough_log_quantile(14) < std::log1p(excess)) return {1, 0};
        const wide reach = shift_.mean == 0
                               ? detail::expected_reach(chart_, shift_.sd_ratio, excess, errors())
                               : 6 * static_cast<wide>(errors().mean_sd());
        detail::critical_limit<wide> curve(caller, chart_, shift_, excess, reach,
                                           detail::limit_tolerance<wide>(errors()));
        return detail::exceedance(caller, curve, chart_, errors(), shift_.mean);
    }

    /// log CARL for a baseline whose errors together are `z` standard deviations in its favour.
    wide rough_log_quantile(wide z) const {
        const auto& e = errors();
        const wide mean = z * wide(0.7) * static_cast<wide>(e.mean_sd());
        const wide ratio =
            std::max(1 + z * wide(0.7) * static_cast<wide>(e.log_sigma_sd()), wide(0.1));
        wide shift = chart_.sides == sidedness::lower ? shift_.mean + mean : shift_.mean - mean;
        if (chart_.sides == sidedness::two)
            shift = std::copysign(std::max(std::abs(shift_.mean) - mean, wide(0)), shift_.mean);
        return detail::log_arl<wide>(detail::with_limit(chart_, chart_.limit * ratio),
                                     {shift, shift_.sd_ratio});
    }

    Real quantile_at(wide below, wide above) const {
        detail::require(std::min(below, above) >= wide(0.999e-9), "quantile", "probability", below,
                        "lie between 1e-9 and 1 - 1e-9");
        const wide value = sample_ ? static_cast<wide>(simulated_quantile(below).value)
                                   : exact_quantile(below, above);
        if (!(value < wide(1e250)))
            detail::fail("quantile",
                         "the quantile is finite but above 1e250, too large to compute");
        return detail::narrow<Real>("quantile", value);
    }

    /// A root in x = log CARL, which is held between the ends of what can be told apart.
    wide exact_quantile(wide below, wide above) const {
        constexpr wide least = wide(1e-12);
        constexpr wide most = 580;
        const wide z = detail::normal_tail_inverse(std::max(above, wide(1e-9)));
        const wide rough = rough_log_quantile(z);
        if (rough > most) return detail::infinity<wide>;
        const wide guess = std::clamp(rough, 2 * least, most / 2);
        const wide spread = rough_log_quantile(z + wide(0.5)) - rough_log_quantile(z - wide(0.5));
        const wide target = std::log(above / below);
        const auto shortfall = [&](wide x) {
            if (x < least || x > most)
                return x < least ? -detail::infinity<wide> : detail::infinity<wide>;
            return target - exact_odds("quantile", std::expm1(x)).log_odds();
        };
        // Good to 1e-7 in CARL, or to a millionth of its spread if that is less.
        const wide tolerance = std::clamp(wide(1e-6) * spread, wide(1e-10), wide(1e-7)) / guess;
        return std::exp(detail::find_root<wide>("quantile", shortfall, {guess, 2 / spread},
                                                std::min(tolerance, wide(1e-2)))
                            .x);
    }

    wide expectation() const {
        if (sample_) return static_cast<wide>(simulated_mean().value);
        const wide log_mean =
            detail::mean_carl<wide>("mean", chart_, shift_, errors()).log_mean(chart_.limit);
        if (log_mean > 660 && detail::is_finite(log_mean))
            detail::fail("mean", "E[CARL] is finite but above 1e286, too large to compute");
        return std::max(wide(1), std::exp(log_mean));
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
