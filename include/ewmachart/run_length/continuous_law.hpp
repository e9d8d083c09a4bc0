// Any continuous law of the plotted value: a Boost.Math distribution or the user's own cdf.
#pragma once

#include <ewmachart/chart/chart.hpp>
#include <ewmachart/detail/normal.hpp>

#include <boost/math/distributions/complement.hpp>
#include <boost/math/distributions/fwd.hpp>

#include <functional>

namespace ewmachart::detail {

template <class Distribution>
concept boost_like = requires(const Distribution& d, typename Distribution::value_type x) {
    { cdf(d, x) } -> std::floating_point;
    { cdf(boost::math::complement(d, x)) } -> std::floating_point;
    { mean(d) } -> std::floating_point;
    { standard_deviation(d) } -> std::floating_point;
    support(d).first;
};

template <class T, template <class, class> class Family>
inline constexpr bool is_of_family = false;
template <template <class, class> class Family, std::floating_point Real, std::semiregular Policy>
inline constexpr bool is_of_family<Family<Real, Policy>, Family> = true;

/// Boost.Math extends these cdfs smoothly between the counts, which would give a wrong run length.
template <class T>
concept count_distribution = is_of_family<T, boost::math::poisson_distribution> ||
                             is_of_family<T, boost::math::binomial_distribution> ||
                             is_of_family<T, boost::math::negative_binomial_distribution> ||
                             is_of_family<T, boost::math::geometric_distribution> ||
                             is_of_family<T, boost::math::bernoulli_distribution> ||
                             is_of_family<T, boost::math::hypergeometric_distribution>;

/// Boost.Math's own errors name a function inside it, and are of several types.
template <std::invocable Call>
auto from_boost(const char* function, const char* wanted, const Call& call) {
    try {
        return call();
    } catch (const std::exception& error) {
        const std::string_view message = error.what();
        if (!message.starts_with("Error in function ")) throw;
        const std::size_t name_end = message.find(": ");
        fail(function, std::string("the distribution's ") + wanted +
                           " cannot be computed with these parameters" +
                           (name_end == message.npos
                                ? ""
                                : " (" + std::string(message.substr(name_end + 2)) + ")"));
    }
}

/// P(X <= x) or P(X > x) for any x. Boost.Math itself rejects an x outside the support.
template <boost_like Distribution>
auto tail_of(const Distribution& d, typename Distribution::value_type x, bool upper) {
    using real = typename Distribution::value_type;
    const auto [first, last] = support(d);
    if (x <= first || x >= last) return (x <= first) == upper ? real(1) : real(0);
    return from_boost("continuous_law", "cdf", [&] {
        return static_cast<real>(upper ? cdf(boost::math::complement(d, x)) : cdf(d, x));
    });
}

template <boost_like Distribution>
auto moments_of(const char* function, const Distribution& d) {
    return from_boost(function, "mean and standard deviation",
                      [&] { return std::pair{mean(d), standard_deviation(d)}; });
}

}  // namespace ewmachart::detail

namespace ewmachart {

/// What Boost.Math's distributions offer, found by argument-dependent lookup.
template <class Distribution>
concept distribution = detail::boost_like<Distribution>;

/// The in-control law, whose mean and standard deviation set the limits, and a change to it.
class continuous_law {
public:
    /// From any continuous Boost.Math distribution, taken as the law in control. For a Poisson or
    /// other count, use `count_law`.
    /// @throws std::domain_error if its mean or standard deviation does not exist.
    template <distribution Distribution>
        requires(!detail::count_distribution<Distribution>)
    continuous_law(const Distribution& d) {
        const auto moments = detail::moments_of("continuous_law", d);
        set_moments(static_cast<double>(moments.first), static_cast<double>(moments.second));
        tail_ = [d, moments](double z, bool upper) {
            const auto x = moments.first + moments.second * static_cast<decltype(moments.first)>(z);
            return static_cast<double>(detail::tail_of(d, x, upper));
        };
    }

    /// From a cdf, with the law's own `mean` and positive `sd`. The upper tail is then 1 - cdf, so
    /// ARLs above about 1e12 cannot be resolved.
    template <std::regular_invocable<double> Cdf>
    continuous_law(Cdf cdf, double mean, double sd)
        : tail_([cdf = std::move(cdf), mean, sd](double z, bool upper) {
              const auto below = static_cast<double>(cdf(mean + sd * z));
              return upper ? 1 - below : below;
          }) {
        set_moments(mean, sd);
    }

    /// From both tails of a law with mean 0 and variance 1, in the form that `tail` has.
    template <std::regular_invocable<double, bool> Tail>
    static continuous_law standardised(Tail tail) {
        return continuous_law(std::in_place, std::move(tail));
    }

    /// The in-control law moved by `change.mean` standard deviations and stretched about its mean.
    continuous_law shifted(const normal_shift& change) const {
        detail::check("continuous_law", change);
        continuous_law result = *this;
        result.change_ = change;
        return result;
    }

    /// A law of the same shape with another in-control mean and standard deviation.
    continuous_law rescaled(double mean, double sd) const {
        continuous_law result = *this;
        result.set_moments(mean, sd);
        return result;
    }

    /// The mean in control, in the law's own units.
    double in_control_mean() const { return mean_; }

    /// The standard deviation in control, in the law's own units.
    double in_control_sd() const { return sd_; }

    /// The change from the in-control law that `shifted` applied.
    const normal_shift& shift() const { return change_; }

    /// P(Z > z) if `upper`, else P(Z <= z), for the standardised plotted value Z.
    double tail(double z, bool upper) const {
        const double p = tail_((z - change_.mean) / change_.sd_ratio, upper);
        detail::require(p >= 0 && p <= 1, "continuous_law", "a value of the cdf", upper ? 1 - p : p,
                        "be in [0, 1]");
        return p;
    }

private:
    continuous_law(std::in_place_t /*tag*/, std::function<double(double, bool)> tail)
        : tail_(std::move(tail)) {}

    void set_moments(double mean, double sd) {
        detail::require_finite("continuous_law", "mean", mean);
        detail::require_positive("continuous_law", "sd", sd);
        mean_ = mean;
        sd_ = sd;
    }

    std::function<double(double, bool)> tail_;  // of the standardised in-control law
    double mean_ = 0;
    double sd_ = 1;
    normal_shift change_;
};

/// The normal law with this `mean` and positive `sd`, for functions that take any continuous law.
inline continuous_law normal_law(double mean, double sd) {
    return continuous_law::standardised(
               [](double z, bool upper) { return detail::normal_tail(upper ? z : -z); })
        .rescaled(mean, sd);
}

}  // namespace ewmachart
