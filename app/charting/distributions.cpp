#include "charting/distributions.hpp"

#include "request/request.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/poisson.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/distributions/weibull.hpp>

#include <algorithm>

namespace cli {
namespace {

namespace bm = boost::math;
/// By default Boost.Math works in long double, at several times the cost.
using in_double = bm::policies::policy<bm::policies::promote_double<false>>;

named_law poisson_counts(double mean) {
    return {{}, [mean](double shift) {
                using law = bm::poisson_distribution<double, in_double>;
                const double moved = mean + shift * std::sqrt(mean);
                if (moved <= 0)
                    throw std::domain_error("a shift of " + number(shift) +
                                            " would leave no positive Poisson mean");
                return ec::count_law(law(mean), law(moved));
            }};
}

named_law binomial_counts(double trials, double p) {
    return {{}, [=](double shift) {
                using law = bm::binomial_distribution<double, in_double>;
                const double moved = p + shift * std::sqrt(p * (1 - p) / trials);
                if (moved <= 0 || moved >= 1)
                    throw std::domain_error("a shift of " + number(shift) +
                                            " would take the binomial probability outside (0, 1)");
                return ec::count_law(law(trials, p), law(trials, moved));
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
        std::vector<ec::outcome> outcomes;
        for (int k = -1300; k < 1600; ++k) {
            const double z = (k + 0.5) * step;
            const double tail = std::erfc(std::abs(z) / std::numbers::sqrt2) / 2;
            const double value = z < 0 ? quantile(law, tail) : quantile(complement(law, tail));
            outcomes.push_back({(value - mean(law)) / standard_deviation(law),
                                step * std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi)});
        }
        return outcomes;
    };
    return named;
}

}  // namespace

named_law law_named(const std::string& name) {
    const std::size_t colon = std::min(name.find(':'), name.size());
    const std::string family = name.substr(0, colon);
    const auto p = colon < name.size() ? number_list("--distribution", name.substr(colon + 1))
                                       : std::vector<double>{};
    const auto is = [&](const char* wanted, std::size_t parameters) {
        return family == wanted && p.size() == parameters &&
               std::all_of(p.begin(), p.end(), [](double x) { return x > 0; });
    };
    if (name.empty() || is("normal", 0)) return {ec::normal_law(0, 1), {}};
    if (is("t", 1) && p[0] > 2) return {bm::students_t_distribution<double, in_double>(p[0]), {}};
    if (is("exponential", 0)) return {bm::weibull_distribution<double, in_double>(1), {}};
    if (is("gamma", 1)) return awkward(bm::gamma_distribution<double, in_double>(p[0]), p[0] < 1);
    if (is("beta", 2))
        return awkward(bm::beta_distribution<double, in_double>(p[0], p[1]),
                       std::min(p[0], p[1]) < 1);
    if (is("lognormal", 1))
        return awkward(bm::lognormal_distribution<double, in_double>(0, p[0]), p[0] > 1);
    if (is("weibull", 1))
        return awkward(bm::weibull_distribution<double, in_double>(p[0]), p[0] < 1);
    if (is("poisson", 1)) return poisson_counts(p[0]);
    if (is("binomial", 2) && p[0] == std::floor(p[0]) && p[1] < 1)
        return binomial_counts(p[0], p[1]);
    throw failure("--distribution " + in_quotes(name) +
                  " must be normal, any, t:DF (DF above 2), exponential, gamma:SHAPE, beta:A,B, "
                  "lognormal:SIGMA, weibull:SHAPE, poisson:MEAN or binomial:N,P (P below 1), with "
                  "positive parameters");
}

}  // namespace cli
