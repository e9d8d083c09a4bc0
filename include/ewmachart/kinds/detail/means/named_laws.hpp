// The laws that a chart of known parameters can be designed for by name.
#pragma once

#include <ewmachart/detail/printable.hpp>
#include <ewmachart/detail/prose.hpp>
#include <ewmachart/detail/special.hpp>
#include <ewmachart/model/continuous_law.hpp>
#include <ewmachart/model/discrete_law.hpp>

#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/poisson.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/distributions/weibull.hpp>

#include <algorithm>
#include <functional>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace ewmachart::detail {

/// Exactly one of `shape` and `counts` is set.
struct named_law {
    /// Only its shape counts: the process gives the mean and sigma.
    std::optional<continuous_law> shape;
    /// The law of a count whose mean has moved by this many standard deviations.
    std::function<discrete_law(double)> counts;
    /// The shape, standardised, where run lengths need it in this form.
    std::function<std::vector<outcome>()> outcomes{};
};

namespace bm = boost::math;
inline named_law poisson_counts(double mean) {
    return {{}, [mean](double shift) {
                using law = bm::poisson_distribution<double, in_double>;
                const double moved = mean + shift * std::sqrt(mean);
                if (moved <= 0)
                    fail("run_length",
                         "a shift of " + numeral(shift) + " would leave no positive Poisson mean");
                return count_law(law(mean), law(moved));
            }};
}

inline named_law binomial_counts(double trials, double p) {
    return {{}, [=](double shift) {
                using law = bm::binomial_distribution<double, in_double>;
                const double moved = p + shift * std::sqrt(p * (1 - p) / trials);
                if (moved <= 0 || moved >= 1)
                    fail("run_length", "a shift of " + numeral(shift) +
                                           " would take the binomial probability outside (0, 1)");
                return count_law(law(trials, p), law(trials, moved));
            }};
}

/// Cells of a Markov chain cannot follow a density that is infinite at an end, or a very long tail.
/// Such a law is also given as outcomes at finely spaced normal scores, which the lattice resolves.
template <std::copyable Distribution>
named_law awkward(const Distribution& law, bool is_awkward) {
    named_law named{law, {}};
    if (!is_awkward) return named;
    named.outcomes = [law] {
        constexpr double step = 1.0 / 200;
        std::vector<outcome> outcomes;
        // 6.5 and 8 standard deviations: the long tail is the upper.
        constexpr int first = -1300, last = 1600;
        for (int k = first; k < last; ++k) {
            const double z = (k + 0.5) * step;
            const double tail = normal_tail(std::abs(z));
            const double value = z < 0 ? quantile(law, tail) : quantile(complement(law, tail));
            outcomes.push_back(
                {(value - mean(law)) / standard_deviation(law), step * normal_density(z)});
        }
        return outcomes;
    };
    return named;
}

/// For a name such as "gamma:5". An empty name is the normal.
inline named_law law_named(const std::string& name) {
    const std::size_t colon = min_of(name.find(':'), name.size());
    const std::string family = name.substr(0, colon);
    std::istringstream listed(name.substr(colon) + " ");
    listed.imbue(std::locale::classic());
    std::vector<double> p;
    for (char separator = 0; listed >> separator;)
        if (!(listed >> p.emplace_back()) || separator != (p.size() == 1 ? ':' : ',')) p.back() = 0;
    const auto is = [&](const char* wanted, std::size_t parameters) {
        return family == wanted && p.size() == parameters &&
               std::all_of(p.begin(), p.end(), [](double x) { return x > 0; });
    };
    if (name.empty() || is("normal", 0)) return {normal_law(0, 1), {}};
    if (is("t", 1) && p[0] > 2) return {bm::students_t_distribution<double, in_double>(p[0]), {}};
    if (is("exponential", 0)) return {bm::weibull_distribution<double, in_double>(1), {}};
    if (is("gamma", 1)) return awkward(bm::gamma_distribution<double, in_double>(p[0]), p[0] < 1);
    if (is("beta", 2))
        return awkward(bm::beta_distribution<double, in_double>(p[0], p[1]),
                       min_of(p[0], p[1]) < 1);
    if (is("lognormal", 1))
        return awkward(bm::lognormal_distribution<double, in_double>(0, p[0]), p[0] > 1);
    if (is("weibull", 1))
        return awkward(bm::weibull_distribution<double, in_double>(p[0]), p[0] < 1);
    if (is("poisson", 1)) return poisson_counts(p[0]);
    if (is("binomial", 2) && p[0] == std::floor(p[0]) && p[1] < 1)
        return binomial_counts(p[0], p[1]);
    stop_with<std::invalid_argument>(
        "design: distribution " + in_quotes(name) +
        " must be normal, t:DF (DF above 2), exponential, gamma:SHAPE, beta:A,B, "
        "lognormal:SIGMA, weibull:SHAPE, poisson:MEAN or binomial:N,P (P below 1), with "
        "positive parameters");
}

}  // namespace ewmachart::detail
