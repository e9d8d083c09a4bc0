#include "support.hpp"

#include <ewmachart/design/detail/even_draws.hpp>
#include <ewmachart/detail/absorption.hpp>
#include <ewmachart/detail/interpolation.hpp>
#include <ewmachart/detail/lane_functions.hpp>
#include <ewmachart/detail/parallel.hpp>
#include <ewmachart/detail/quadrature.hpp>
#include <ewmachart/detail/search.hpp>
#include <ewmachart/detail/special.hpp>
#include <ewmachart/detail/statistics.hpp>
#include <ewmachart/phase1/detail/biweight.hpp>

#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/gamma.hpp>

#include <algorithm>
#include <numeric>

// Files built for different instruction sets must not share a symbol for types of different layout.
static_assert(
    std::same_as<ec::detail::biweight_sums<>, ec::detail::biweight_sums<ec::detail::lanes<>>>);

TEST_CASE("the vector exponential and normal tail match the standard library") {
    using lanes = ec::detail::lanes<>;
    random_source random;
    for (int i = 0; i < 2000; ++i) {
        const double x = random.uniform(-37, 37);
        REQUIRE_THAT(ec::detail::exp_lanes(lanes(18 * x))[2], WithinRel(std::exp(18 * x), 1e-13));
        REQUIRE_THAT(
            ec::detail::normal_tail_lanes(lanes(x), ec::detail::tail_polynomial::shared())[1],
            WithinRel(upper_tail(x), 1e-12));
    }
    CHECK(ec::detail::exp_lanes(lanes(-1e9))[0] == 0);
    CHECK_THAT(upper_tail(ec::detail::normal_tail_inverse(1e-200)), WithinRel(1e-200, 1e-10));
}

TEST_CASE("a row is covered once, and in order, whatever the width of the vectors") {
    using ec::detail::index;
    std::vector<double> from(32);
    std::iota(from.begin(), from.end(), 1.0);
    for (index last = 4; last <= 28; ++last) {
        std::vector<double> sums(32);
        ec::detail::along_row(4, last, [&]<index N>(index j, ec::detail::taking<N>) {
            const auto values = ec::detail::load<N>(from.data() + j);
            CHECK(values.reverse()[1] == values[N - 2]);
            ec::detail::store(sums.data() + j,
                              ec::detail::load<N>(sums.data() + j) + ec::detail::exp_lanes(values));
        });
        for (index j = 0; j < 32; ++j) {
            const bool inside = j >= 4 && j < ec::detail::round_up(last);
            CHECK_THAT(sums.data()[j], WithinRel(inside ? std::exp(from.data()[j]) : 0, 1e-13));
        }
    }
}

TEST_CASE("Gauss-Legendre rules integrate their polynomials") {
    for (const std::size_t n : {4U, 28U, 256U}) {
        const auto& rule = ec::detail::gauss_legendre::of_size(n);
        double sum = 0;
        for (std::size_t i = 0; i < n; ++i)
            sum += rule.weights[i] * std::pow(rule.nodes[i], 2 * n - 2);
        CHECK_THAT(sum, WithinRel(2.0 / static_cast<double>(2 * n - 1), 1e-12));
    }
}

TEST_CASE("state reduction keeps its digits where I - P has none") {
    // Whatever the moves among the states, a constant chance of leaving gives a geometric time.
    random_source random;
    ec::detail::band_matrix moves;
    moves.reshape(12);
    for (ec::detail::index i = 0; i < 12; ++i)
        for (ec::detail::index j = 0; j < 12; ++j) moves.row(i)[j] = random.uniform(0, 1.0 / 12);
    const std::vector<double> exits(12, 1e-40);
    std::vector<double> start(12, 1.0 / 12);
    CHECK_THAT(ec::detail::absorption_time(moves, exits.data(), start.data()),
               WithinRel(1e40, 1e-14));
}

TEST_CASE("the root search survives bad guesses, infinities and jumps") {
    const auto cube = [](double x) { return x > 5 ? HUGE_VAL : x * x * x - 2; };
    for (const double guess : {1e-9, 1.0, 1e9})
        CHECK_THAT(ec::detail::find_root("test", cube, {guess, -1}, 1e-12).x,
                   WithinRel(std::cbrt(2.0), 1e-11));
    const auto jump = [](double x) { return x < 3 ? -1.0 : 1.0; };
    CHECK_THAT(ec::detail::find_root("test", jump, {1, 1}, 1e-9, ec::detail::root_kind::rough).x,
               WithinRel(3.0, 2e-9));
    CHECK_ERROR("did not converge",
                ec::detail::find_root("test", [](double) { return 1.0; }, {1, 1}, 1e-9));
}

TEST_CASE("the lazy curve grows, splits, and refuses a jump") {
    const auto runge = [](double t, std::optional<double> = {}) { return 1 / (1 + 400 * t * t); };
    ec::detail::lazy_curve curve("test", runge, {{-1, 1}, -9, 1, 0, 1e-10});
    for (const double t : {0.013, -0.4, 2.5, -3.7}) CHECK_THAT(curve(t), WithinAbs(runge(t), 1e-9));
    ec::detail::lazy_curve step("test", [](double t, auto) { return t < 0.3 ? 0.0 : 1.0; },
                                {{-1, 1}, -9, 1, 0, 1e-10});
    CHECK_ERROR("too abruptly", step(0));
}

TEST_CASE("the logarithmic integral finds mass far from its origin") {
    const auto far = [](double x) { return 2000 - (x - 30) * (x - 30) / 2; };
    CHECK_THAT(ec::detail::log_integral("test", far, {0, 3, 0}),
               WithinAbs(2000 + std::log(2 * std::numbers::pi) / 2, 1e-6));
}

TEST_CASE("order statistics match a sort, ties included") {
    random_source random;
    for (std::size_t n = 1; n < 120; ++n) {
        auto values = random.rows(1, n)[0];
        if (n % 3 == 0)
            for (double& value : values) value = std::round(value);
        auto sorted = values;
        std::sort(sorted.begin(), sorted.end());
        CHECK(ec::detail::order_statistic(values, n / 4) == sorted[n / 4]);
        CHECK_THAT(ec::detail::median_of(values),
                   WithinAbs((sorted[(n - 1) / 2] + sorted[n / 2]) / 2, 1e-15));
    }
}

TEST_CASE("the parallel loop rethrows the first failure on any number of threads") {
    for (const std::size_t threads : {1U, 4U})
        CHECK_ERROR("item 7", ec::detail::parallel_for(100, threads, [](std::size_t i) {
                        if (i >= 7) throw std::runtime_error("item " + std::to_string(i) + ".");
                    }));
}

TEST_CASE("the law of s agrees with Boost's gamma functions in long double") {
    namespace bm = boost::math;
    for (const double df : {1, 2, 7, 39, 40, 41, 799, 800, 999, 1'000'000}) {
        const long double a = df / 2;
        const auto as_double = [](long double x) { return static_cast<double>(x); };
        for (double z = -9; z < 5; z += 0.07) {
            const double q = std::exp(z / std::sqrt(2 * df + 8));
            const auto [below, above] = ec::detail::s_tails(df, q);
            REQUIRE_THAT(below, WithinRel(as_double(bm::gamma_p(a, a * q * q)), 1e-11));
            REQUIRE_THAT(above, WithinRel(as_double(bm::gamma_q(a, a * q * q)), 1e-11));
        }
        // So near to 1 that the distance from it rounds to zero.
        CHECK_THAT(ec::detail::s_tails(df, std::nextafter(1.0, 0.0)).first,
                   WithinRel(as_double(bm::gamma_p(a, a)), 1e-11));
        CHECK_THAT(std::exp(ec::detail::log_moment_of_s(df, 1.0)),
                   WithinRel(as_double(1 / std::sqrt(a) / bm::tgamma_delta_ratio(a, 0.5L)), 1e-14));
        CHECK_THAT(ec::detail::log_s_peak(df),
                   WithinAbs(as_double(std::log(df * bm::gamma_p_derivative(a, a))), 1e-13));
    }
}

TEST_CASE("even draws fill each coordinate's equally likely slices once each") {
    constexpr std::size_t count = 1024, dimension = 200;
    const auto draws = ec::detail::even_normals({count}, dimension)
                           .map([](std::span<double> z, ec::random_engine&) {
                               return std::vector(z.begin(), z.end());
                           });
    for (const std::size_t j : {0U, 1U, 57U, 199U}) {
        std::vector<int> seen(count);
        for (const auto& z : draws) ++seen.at(static_cast<std::size_t>(upper_tail(z[j]) * count));
        // The sequence's first point is left out, so one slice may stand in for another.
        CHECK(std::count(seen.begin(), seen.end(), 1) >= 1022);
    }
}
