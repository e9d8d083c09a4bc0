// The calls that justify our own numerics. The report compiles this once as it is, and once for
// each REPLACE_ macro, which puts a library's routine in the place of one of ours.
#include <Eigen/Dense>
#include <boost/math/quadrature/trapezoidal.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <boost/random/normal_distribution.hpp>

// The routine that is to be replaced is included under another name.
#ifdef REPLACE_ELIMINATION
#define absorption_time own_absorption_time
#endif
#ifdef REPLACE_LANES
#define exp_lanes own_exp_lanes
#define normal_tail_lanes own_normal_tail_lanes
#endif
#ifdef REPLACE_SEARCH
#define find_root own_find_root
#endif
#ifdef REPLACE_INTERPOLATION
#define lazy_curve own_lazy_curve
#endif
#ifdef REPLACE_INTEGRAL
#define log_integral own_log_integral
#endif
#ifdef REPLACE_GAMMA_TAIL
#define s_tails own_s_tails
#endif
#ifdef REPLACE_SELECTION
#define median_of own_median_of
#define median_between own_median_between
#endif
#include <ewmachart/detail/absorption.hpp>
#include <ewmachart/detail/interpolation.hpp>
#include <ewmachart/detail/lane_functions.hpp>
#include <ewmachart/detail/quadrature.hpp>
#include <ewmachart/detail/search.hpp>
#include <ewmachart/detail/special.hpp>
#include <ewmachart/detail/statistics.hpp>
#undef absorption_time
#undef exp_lanes
#undef normal_tail_lanes
#undef find_root
#undef lazy_curve
#undef log_integral
#undef s_tails
#undef median_of
#undef median_between

namespace ewmachart::detail {

#ifdef REPLACE_ELIMINATION
inline double absorption_time(band_matrix& moves, const double* exits, double* start) {
    constexpr int most_states = 96;  // so that Eigen, too, stays on the stack
    using matrix = Eigen::Matrix<double, -1, -1, 0, most_states, most_states>;
    using vector = Eigen::Matrix<double, -1, 1, 0, most_states, 1>;
    const index size = moves.size();
    matrix transposed = matrix::Zero(size, size);
    for (index i = 0; i < size; ++i) {
        double leaving = exits[i];
        for (index j = moves.columns(i).first; j < moves.columns(i).last; ++j)
            if (j != i) leaving -= transposed(j, i) = -moves.row(i)[j];
        transposed(i, i) = leaving > 0 ? leaving : 1;
    }
    const vector masses = vector::Map(start, size);
    return Eigen::PartialPivLU<Eigen::Ref<matrix>>(transposed).solve(masses).sum();
}
#endif

#ifdef REPLACE_LANES
template <index N>
lanes<N> exp_lanes(const lanes<N>& x) {
    Eigen::Array<double, N, 1> values;
    store(values.data(), x);
    values = values.exp();
    return load<N>(values.data());
}

template <index N>
lanes<N> normal_tail_lanes(const lanes<N>& x, const tail_polynomial&) {
    std::array<double, N> values{};
    store(values.data(), x);
    for (double& value : values) value = normal_tail(value);
    return load<N>(values.data());
}
#endif

#ifdef REPLACE_SEARCH
template <std::invocable<double> Function>
root_estimate find_root(const char*, Function&& function, root_estimate guess, double tolerance,
                        root_kind = root_kind::smooth) {
    std::uintmax_t most_steps = 300;
    const auto [low, high] = boost::math::tools::bracket_and_solve_root(
        [&](double x) { return std::clamp<double>(function(x), -1e30, 1e30); }, guess.x, 1.02, true,
        [&](double a, double b) { return std::abs(a - b) <= 2 * tolerance * a; }, most_steps);
    return {(low + high) / 2, guess.slope, guess.slope_error};
}
#endif

#ifdef REPLACE_INTERPOLATION
struct lazy_curve : own_lazy_curve {
    lazy_curve(const char* caller, const function& solve, const plan& how)
        : own_lazy_curve(caller, solve, how), solve_(solve), floor_(how.floor) {}
    double operator()(double t) { return solve_(max_of(t, floor_), {}); }

private:
    function solve_;
    double floor_;
};
#endif

#ifdef REPLACE_INTEGRAL
/// Boost's rules need a finite range and a scale, so these are found first, in long strides.
template <std::invocable<double> Function>
double log_integral(const char*, Function&& log_integrand, integral_plan plan) {
    double peak = log_integrand(plan.origin);
    const auto end = [&](double stride) {
        for (double x = plan.origin + stride;; x += stride) {
            const double term = log_integrand(x);
            peak = max_of(peak, term);
            if (term < peak + std::log(plan.precision) && (x - plan.must_reach) * stride >= 0)
                return x;
        }
    };
    const double high = end(4 * plan.step);
    const double low = plan.even ? plan.origin : end(-4 * plan.step);
    const double sum = boost::math::quadrature::trapezoidal(
        [&](double x) { return std::exp(log_integrand(x) - peak); }, low, high,
        std::sqrt(10 * plan.precision));
    return peak + std::log(plan.even ? 2 * sum : sum);
}
#endif

#ifdef REPLACE_GAMMA_TAIL
inline std::pair<double, double> s_tails(double df, double q) {
    if (q <= 0) return {0, 1};
    const double tail = q < 1 ? boost::math::gamma_p(df / 2, df / 2 * q * q, in_double())
                              : boost::math::gamma_q(df / 2, df / 2 * q * q, in_double());
    return {q < 1 ? tail : 1 - tail, q < 1 ? 1 - tail : tail};
}
#endif

#ifdef REPLACE_SELECTION
inline double median_of(std::span<double> values) {
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::nth_element(values.begin(), middle, values.end());
    return values.size() % 2 == 1 ? *middle
                                  : (*middle + *std::max_element(values.begin(), middle)) / 2;
}

inline double median_between(std::span<const double> values, double, double, double* work) {
    std::copy(values.begin(), values.end(), work);
    return median_of(std::span(work, values.size()));
}
#endif

}  // namespace ewmachart::detail

#include "time_call.hpp"

#include <ewmachart/design/carl.hpp>
#include <ewmachart/design/fit.hpp>
#include <ewmachart/run_length/run_length.hpp>

namespace ec = ewmachart;

namespace {

void add_calls() {
    const auto arl = [](double factor, ec::limit_shape limits) {
        return mean(ec::run_length({0.1, 2.8 * factor, limits}, {1}));
    };
    time_call("arl", [=](double f) { return arl(f, ec::limit_shape::asymptotic); });
    time_call("varying_arl", [=](double f) { return arl(f, ec::limit_shape::varying); });
    for (const std::size_t count : {50U, 1000U})
        time_call("guaranteed_design/" + std::to_string(count), [=](double f) {
            return ec::design({0.1}, ec::guaranteed{370 * f}, ec::pooled_baseline{count, 5})
                .chart.limit;
        });
    time_call("average_design", [](double f) {
        return ec::design({0.1}, ec::average{370 * f}, ec::pooled_baseline{50, 5}).chart.limit;
    });
    ec::random_engine engine;
    std::vector<double> values(500);
    for (double& value : values) value = boost::random::normal_distribution<double>()(engine);
    time_call("screened_fit", [=](double f) {
        return ec::fit(ec::subgroups(values, 5), {}, ec::guaranteed{370 * f},
                       {.estimator = {.location = ec::location::screened},
                        .simulation = {.threads = 1}})
            .chart.limit;
    });
}

[[maybe_unused]] const bool registered = (add_calls(), true);

}  // namespace
