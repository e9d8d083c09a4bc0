// Run lengths of a chart of counts.
//
// With equal denominators it is a chart of a discrete law. Otherwise its limits move with the
// statistic's variance, which is then a second part of the state.
#pragma once

#include <ewmachart/kinds/counts/detail/baseline.hpp>
#include <ewmachart/run_length/detail/changing_solver.hpp>
#include <ewmachart/run_length/detail/discrete_solver.hpp>
#include <ewmachart/run_length/detail/plane_builder.hpp>

#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/negative_binomial.hpp>
#include <boost/math/distributions/poisson.hpp>

namespace ewmachart::detail {

/// The process that a chart of counts really meets, which need not be the one that it was fitted
/// to.
struct count_process {
    double rate;
    /// Above 1, the count is negative binomial or beta-binomial, with this many times the variance.
    double inflation = 1;
    /// Of its `inflation_curve`: 1 where each period has a rate of its own, and 0 where events come
    /// in clusters.
    double growth = 0;
};

/// The probability of k events with the denominator n.
inline double count_probability(denominator per, double n, const count_process& actual, double k) {
    namespace bm = boost::math;
    const auto [rate, inflation, growth] = actual;
    const bool plain = inflation < 1.001;  // less extra variance moves no limit measurably
    if (per != denominator::trials)
        return plain ? pdf(bm::poisson_distribution<double, in_double>(rate * n), k)
                     : pdf(bm::negative_binomial_distribution<double, in_double>(
                               rate * n / (inflation - 1), 1 / inflation),
                           k);
    if (plain || n < 2) return pdf(bm::binomial_distribution<double, in_double>(n, rate), k);
    // The beta-binomial is, by Bayes's rule, the binomial times the prior over the posterior, at
    // any proportion. The floor keeps the prior proper where the inflation nears its bound, n.
    const double weight = max_of((n - inflation) / (inflation - 1), 0.5);
    const double a = weight * rate;
    const double b = weight - a;
    const double p = (k + a) / (n + weight);
    return pdf(bm::binomial_distribution<double, in_double>(n, p), k) *
           bm::ibeta_derivative(a, b, p, in_double()) /
           bm::ibeta_derivative(k + a, n - k + b, p, in_double());
}

/// Ascending counts. Large ones are taken a `stride` apart, with `points_per_sd` in a standard
/// deviation.
struct count_outcomes {
    outcome_list list;
    double stride;

    count_outcomes(denominator per, double n, const count_process& actual, double points_per_sd,
                   double least_probability) {
        const double mean = actual.rate * n;
        const double sd = std::sqrt(actual.inflation * unit_variance(per, actual.rate) * n);
        const double room = per == denominator::trials ? min_of(mean, n - mean) : mean;
        // Near an end of its range the law may be too abrupt for long strides.
        stride =
            max_of(1.0, std::floor(sd / points_per_sd * std::clamp(room / (4 * sd), 0.1, 1.0)));
        const auto probability_of = [&](double k) { return count_probability(per, n, actual, k); };
        const double most = per == denominator::trials ? n : infinity<double>;
        // The cap is for overdispersed laws whose tails are all but endless.
        list = counts_around(std::round(mean), stride, 0, min_of(most, mean + 200'000 * stride),
                             least_probability, probability_of);
        double sum = 0;
        for (const outcome& one : list) sum += one.probability;
        for (auto& one : list) one.probability /= sum;
    }
};

/// Rarer counts are left out: the lattice resolves any ARL that may be asked for, and the grid only
/// those up to 1e10.
inline constexpr double negligible_on_lattice = 1e-22, negligible_on_grid = 1e-10;

struct count_problem {
    chart c;
    counted kind;

    bool needs_plane() const {
        const auto [least, most] =
            std::minmax_element(kind.denominators.begin(), kind.denominators.end());
        return *least < *most || (c.limits == limit_shape::varying && c.lambda < 1);
    }

    /// The L at which a limit meets the end of the possible rates, in a typical period.
    double limit_at_end(double side) const {
        if (side > 0 && kind.per != denominator::trials) return infinity<double>;
        return (side > 0 ? 1 - kind.rate : kind.rate) * typical_denominator(kind) /
               (count_sd(kind) * statistic_sd(c.lambda));
    }

    /// How far the statistic goes on one side, in its standard deviations. Where no limit stops it,
    /// it is followed to where it all but never comes.
    double reach(double side) const {
        constexpr double past_end = 1.01;  // keeps the last possible rate inside the lattice
        // The tail is negligible this far out, and farther by the second over the distance to the
        // other end, which measures the skew.
        constexpr double normal_reach = 7, skew_reach = 10;
        if (c.sides == (side > 0 ? sidedness::lower : sidedness::upper)) return 0;
        const double limit = count_limit(c, kind, side);
        if (is_finite(limit))
            return needs_plane() ? limit : min_of(limit, past_end * limit_at_end(side));
        // The statistic of rare events rests close to that end. It must stay a few cells inside the
        // lattice, or its split moves would count as signals.
        constexpr double few_cells = 1.0 / 256;
        const double other = count_limit(c, kind, -side);
        const double clearance = is_finite(other) && !needs_plane() ? few_cells * other : 0;
        return min_of(max_of(past_end * limit_at_end(side), limit_at_end(side) + clearance),
                      normal_reach + skew_reach / limit_at_end(-side));
    }

    recursion lattice_recursion() const {
        const double sd = statistic_sd(c.lambda);
        return recursion_between(c.lambda, reach(-1) * sd, reach(1) * sd, c.sides);
    }

    /// The law of a period's count less its expected count, in the standard deviation of a typical
    /// period's count.
    count_outcomes excesses(double n, const count_process& actual, double points_per_sd,
                            double least_probability) const {
        const inflation_curve inflation(actual.inflation, actual.growth, kind.denominators);
        count_outcomes found(kind.per, n, {actual.rate, inflation(n)}, points_per_sd,
                             least_probability);
        const double sd = count_sd(kind);
        for (auto& one : found.list) one.value = (one.value - kind.rate * n) / sd;
        found.stride = found.stride > 1 ? found.stride / sd : 0;
        return found;
    }

    outcome_list lattice_law(const count_process& actual, double points_per_sd) const {
        return excesses(kind.denominators[0], actual, points_per_sd, negligible_on_lattice).list;
    }

    count_process process_at(double rate) const {
        return {rate, kind.dispersion * kind.dispersion};
    }
};

/// The grid's nodes, which grow as lambda falls, and the counts that it takes in each standard
/// deviation. They give the ARL to about 1%.
inline constexpr double usual_count_nodes = 24, most_count_nodes = 60, grid_points_per_sd = 5;

/// The state is the statistic over its standard deviation, and the logarithm of its variance.
class count_moves {
public:
    grid_axis first_axis;
    grid_axis second_axis;
    double second_start;

    count_moves(const count_problem& problem, const count_process& actual, index fineness)
        : first_axis(-problem.reach(-1), problem.reach(1),
                     static_cast<index>(min_of(usual_count_nodes + 3 / std::sqrt(problem.c.lambda),
                                               most_count_nodes)) *
                         (fineness + 1) / 2,
                     problem.c.sides),
          second_axis(variance_axis(problem, fineness)),
          second_start(problem.c.limits == limit_shape::varying ? -infinity<double> : 0),
          problem_(problem),
          typical_(typical_denominator(problem.kind)),
          below_(problem.c.sides == sidedness::upper ? infinity<double>
                                                     : count_limit(problem.c, problem.kind, -1)),
          above_(problem.c.sides == sidedness::lower ? infinity<double>
                                                     : count_limit(problem.c, problem.kind, 1)),
          points_per_sd_(grid_points_per_sd * static_cast<double>(fineness)) {
        use(actual);
    }

    void use(const count_process& actual) {
        laws_.clear();
        for (const double n : problem_.kind.denominators)
            laws_.push_back(problem_.excesses(n, actual, points_per_sd_, negligible_on_grid));
    }

    template <std::invocable<double, double, double> Visit>
    double from(double u, double log_variance, double /*limit*/, Visit visit) const {
        const double lambda = problem_.c.lambda;
        const double variance = std::exp(log_variance);
        const double each = 1 / static_cast<double>(laws_.size());
        double signal = 0;
        for (std::size_t j = 0; j < laws_.size(); ++j) {
            const double next =
                variance +
                lambda * (2 - lambda) * (problem_.kind.denominators[j] / typical_ - variance);
            const double log_next = std::log(next);
            const double kept = (1 - lambda) * u * std::sqrt(variance / next);
            const double weight = std::sqrt(lambda * (2 - lambda) / next);
            constexpr double spacing = 0.08;
            // Each outcome is smeared over a small width, so that the chance of a signal varies
            // smoothly between nodes. For large counts the width is their stride; for small ones,
            // it is about the spacing of the states.
            const double blur =
                laws_[j].stride > 0 ? weight * laws_[j].stride : spacing * (1 - lambda) + 1e-12;
            for (const auto& [value, probability] : laws_[j].list) {
                const double low = max_of(kept + weight * value - blur / 2, -below_);
                const double high = min_of(kept + weight * value + blur / 2, above_);
                const double inside = low == -below_ || high == above_
                                          ? std::clamp((high - low) / blur, 0.0, 1.0)
                                          : 1;
                signal += each * probability * (1 - inside);
                if (inside * probability > 1e-9)
                    visit((low + high) / 2, log_next, each * probability * inside);
            }
        }
        return signal;
    }

private:
    static grid_axis variance_axis(const count_problem& problem, index fineness) {
        const double lambda = problem.c.lambda;
        const double typical = typical_denominator(problem.kind);
        tally shares;
        double least = 1;
        double most = 1;
        for (const double n : problem.kind.denominators) {
            shares.add(n / typical);
            least = min_of(least, n / typical);
            most = max_of(most, n / typical);
        }
        const double weight = lambda * (2 - lambda);
        const double sd = std::sqrt(shares.squares / shares.count) * statistic_sd(weight);
        const bool varying = problem.c.limits == limit_shape::varying;
        // The variance is followed from 3 standard deviations below its mean to 4 above, since it
        // is skewed, with twice the nodes if that range is wide.
        const double low = std::log(varying ? weight * least : max_of(least, 1 - 3 * sd)) - 1e-3;
        const double high = std::log(min_of(most, 1 + 4 * sd)) + 1e-3;
        return {low, high, (high - low > 2.5 ? 8 : 4) + 4 * (fineness - 1)};
    }

    count_problem problem_;
    double typical_;
    double below_;
    double above_;
    double points_per_sd_;
    std::vector<count_outcomes> laws_;
};

using count_walker = chain_walker<plane_builder<count_moves>>;

/// A recursion with a nominal limit of 1, because `count_moves` applies the real limits itself.
inline recursion count_recursion(double lambda) {
    return {1 - lambda, lambda, 0, 1, 1, 0, false, false};
}

/// The ARL on one lattice or grid, to about 1%: the inner call of a design.
inline double count_arl(const count_problem& problem, const count_process& actual,
                        index fineness = 1) {
    const double lambda = problem.c.lambda;
    if (problem.needs_plane()) {
        const auto r = count_recursion(lambda);
        const double excess =
            excess_arl(plane_builder(r, count_moves(problem, actual, fineness)), r);
        // Above 1e10 the grid's own error swamps the chance of a signal, so the ARL counts as
        // infinite.
        return excess > -1e-6 && excess < 1e10 ? 1 + max_of(excess, 0.0) : infinity<double>;
    }
    const auto r = problem.lattice_recursion();
    // Single counts show in the ARL at a large lambda, or if an end of the rates is within a few
    // standard deviations. The law and the lattice are then finer.
    constexpr double sharp_points = 400, blurred_points = 40, rare_within = 5;
    const outcome_list law =
        problem.lattice_law(actual, lambda > 0.5 ? sharp_points : blurred_points);
    const step_odds beyond = odds_beyond_limit(r, law);
    if (lambda == 1 || beyond.signal == 0) return 1 / beyond.signal;
    const bool rare = min_of(problem.limit_at_end(-1), problem.limit_at_end(1)) < rare_within;
    return rough_lattice{24, rare || lambda > unblurred_lambda ? 1024 : 256}.arl(r, law);
}

class varied_count_solver final : public changing_solver<count_walker, count_process> {
public:
    varied_count_solver(const count_problem& problem, const count_process& actual)
        : changing_solver<count_walker, count_process>(
              count_recursion(problem.c.lambda), {actual},
              [problem](const recursion& r, index fineness) {
                  return std::make_unique<count_walker>(
                      r, count_moves(problem, problem.process_at(problem.kind.rate), fineness));
              }),
          problem_(problem),
          truth_(actual) {}

    double arl() const override {
        const double found = count_arl(problem_, truth_);
        if (!is_finite(found))
            fail("run_length",
                 "with unequal denominators or varying limits, an ARL is resolved only up to 1e10");
        return found;
    }

    double error() const override { return std::abs(count_arl(problem_, truth_, 2) - arl()); }

private:
    count_problem problem_;
    count_process truth_;
};

inline std::shared_ptr<const solver> solver_of(const count_problem& problem,
                                               const count_process& actual) {
    constexpr double points_per_sd = 2000;  // every count, up to a mean of millions
    if (problem.needs_plane()) return std::make_shared<varied_count_solver>(problem, actual);
    return std::make_shared<discrete_solver>(
        problem.lattice_recursion(), problem.lattice_law(actual, points_per_sd),
        problem.lattice_law(problem.process_at(problem.kind.rate), points_per_sd));
}

/// The run length of a chart of counts, when events come at this `rate`, with the kind's own
/// dispersion and denominators. It is good to 0.1% if those are equal and the limits asymptotic,
/// and else to a few per cent: see `error_estimate`.
inline run_length_distribution count_run_length(const chart& c, const counted& kind, double rate) {
    detail::check("run_length", c, kind);
    detail::check_lambda_domain("run_length", c.lambda);
    detail::check_rate("run_length", kind.per, rate);
    const detail::count_problem problem{c, kind};
    return run_length_distribution(detail::solver_of(problem, problem.process_at(rate)));
}

}  // namespace ewmachart::detail
