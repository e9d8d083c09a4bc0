// Boost.Math's distributions: which they are, and their errors in our words.
#pragma once

#include <ewmachart/detail/check.hpp>

#include <boost/math/distributions/complement.hpp>
#include <boost/math/distributions/fwd.hpp>

#include <string>
#include <string_view>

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
