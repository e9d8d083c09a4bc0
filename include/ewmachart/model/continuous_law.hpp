// Any continuous law of the plotted value: a Boost.Math distribution or the user's own cdf.
#pragma once

#include <ewmachart/detail/check.hpp>
#include <ewmachart/detail/normal.hpp>
#include <ewmachart/model/detail/boost_laws.hpp>
#include <ewmachart/model/detail/checks.hpp>
#include <ewmachart/model/normal_shift.hpp>

#include <functional>

namespace ewmachart {

/// What Boost.Math's distributions offer, found by argument-dependent lookup.
template <class Distribution>
concept distribution = detail::boost_like<Distribution>;

/// The in-control law, whose mean and standard deviation set the limits, and a change to it.
template <std::floating_point Real>
class basic_continuous_law {
public:
    /// From any continuous Boost.Math distribution, taken as the law in control. For a Poisson or
    /// other count, use `count_law`.
    /// @throws std::domain_error if its mean or standard deviation does not exist.
    template <distribution Distribution>
        requires(!detail::count_distribution<Distribution>)
    basic_continuous_law(const Distribution& d) {
        const auto moments = detail::moments_of("continuous_law", d);
        set_moments(static_cast<Real>(moments.first), static_cast<Real>(moments.second));
        tail_ = [d, moments](Real z, bool upper) {
            const auto x = moments.first + moments.second * static_cast<decltype(moments.first)>(z);
            return static_cast<Real>(detail::tail_of(d, x, upper));
        };
    }

    /// From a cdf, with the law's own `mean` and positive `sd`. The upper tail is then 1 - cdf, so
    /// ARLs above about 1e12 cannot be resolved.
    template <std::regular_invocable<Real> Cdf>
    basic_continuous_law(Cdf cdf, Real mean, Real sd)
        : tail_([cdf = std::move(cdf), mean, sd](Real z, bool upper) {
              const auto below = static_cast<Real>(cdf(mean + sd * z));
              return upper ? 1 - below : below;
          }) {
        set_moments(mean, sd);
    }

    /// From both tails of a law with mean 0 and variance 1, in the form that `tail` has.
    template <std::regular_invocable<Real, bool> Tail>
    static basic_continuous_law standardised(Tail tail) {
        return basic_continuous_law(std::in_place, std::move(tail));
    }

    /// The in-control law moved by `change.mean` standard deviations and stretched about its mean.
    basic_continuous_law shifted(const basic_normal_shift<Real>& change) const {
        detail::check("continuous_law", change);
        basic_continuous_law result = *this;
        result.change_ = change;
        return result;
    }

    /// A law of the same shape with another in-control mean and standard deviation.
    basic_continuous_law rescaled(Real mean, Real sd) const {
        basic_continuous_law result = *this;
        result.set_moments(mean, sd);
        return result;
    }

    /// The mean in control, in the law's own units.
    Real in_control_mean() const { return mean_; }

    /// The standard deviation in control, in the law's own units.
    Real in_control_sd() const { return sd_; }

    /// The change from the in-control law that `shifted` applied.
    const basic_normal_shift<Real>& shift() const { return change_; }

    /// P(Z > z) if `upper`, else P(Z <= z), for the standardised plotted value Z.
    Real tail(Real z, bool upper) const {
        const Real p = tail_((z - change_.mean) / change_.sd_ratio, upper);
        detail::require(p >= 0 && p <= 1, "continuous_law", "a value of the cdf", upper ? 1 - p : p,
                        "be in [0, 1]");
        return p;
    }

private:
    basic_continuous_law(std::in_place_t /*tag*/, std::function<Real(Real, bool)> tail)
        : tail_(std::move(tail)) {}

    void set_moments(Real mean, Real sd) {
        detail::require_finite("continuous_law", "mean", mean);
        detail::require_positive("continuous_law", "sd", sd);
        mean_ = mean;
        sd_ = sd;
    }

    std::function<Real(Real, bool)> tail_;  // of the standardised in-control law
    Real mean_ = 0;
    Real sd_ = 1;
    basic_normal_shift<Real> change_;
};

/// `basic_continuous_law` for doubles.
using continuous_law = basic_continuous_law<double>;

/// The normal law with this `mean` and positive `sd`, for functions that take any continuous law.
template <std::floating_point Real = double>
basic_continuous_law<Real> normal_law(std::type_identity_t<Real> mean,
                                      std::type_identity_t<Real> sd) {
    return basic_continuous_law<Real>::standardised(
               [](Real z, bool upper) { return detail::normal_tail(upper ? z : -z); })
        .rescaled(mean, sd);
}

}  // namespace ewmachart
