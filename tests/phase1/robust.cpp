#include "support.hpp"

#include <ewmachart/ewmachart.hpp>
#include <ewmachart/phase1/detail/calibration.hpp>

#include <algorithm>

namespace {

std::vector<std::size_t> excluded_positions(const ec::estimate_result& found) {
    std::vector<std::size_t> positions;
    for (const auto& gone : found.excluded) positions.push_back(gone.subgroup);
    return positions;
}

/// With the constants given, so that no time goes on simulating them.
ec::estimator quick(ec::location kind, ec::scale spread = ec::scale::automatic) {
    return {.location = kind,
            .scale = spread,
            .screening = {.limit = 2.6},
            .changepoint = {.threshold = 5.75}};
}

}  // namespace

TEST_CASE("the biweight's constant is that of an independent simulation") {
    const std::vector<double> expected{0.6531, 1.0636, 0.8350, 1.0676, 0.9006,
                                       1.0555, 0.9430, 1.0503, 0.9621};
    for (std::size_t n = 2; n <= 10; ++n) {
        const auto constants = ec::calibrate({50, n}, {.scale = ec::scale::biweight});
        CHECK_THAT(constants.biweight,
                   WithinAbs(expected[n - 2], 4 * constants.biweight_error + 2e-4));
    }
}

TEST_CASE("the biweight follows its formula in small and large subgroups") {
    random_source random;
    for (const std::size_t n : {4U, 7U, 17U, 30U}) {
        auto rows = random.rows(6, n);
        rows[0] = rescaled({rows[0]}, 0, 3)[0];
        rows[1] = rescaled({rows[1]}, 0, 9)[0];
        std::vector<std::pair<double, double>> residuals;  // each with its subgroup's spread
        for (auto row : rows) {
            std::sort(row.begin(), row.end());
            for (std::size_t j = 0; j < n; ++j)
                if (2 * j + 1 != n)
                    residuals.emplace_back(std::abs(row[j] - (row[(n - 1) / 2] + row[n / 2]) / 2),
                                           row[n - 1 - n / 4] - row[n / 4]);
        }
        std::sort(residuals.begin(), residuals.end());
        const double typical =
            (residuals[residuals.size() / 2 - 1].first + residuals[residuals.size() / 2].first) / 2;
        double top = 0;
        double bottom = 0;
        for (const auto& [r, spread] : residuals) {
            const double e = spread / typical;
            const double u = (e > 7.5 ? 7 : std::max(1.0, e - 3.5)) * r / (7 * typical);
            top += u < 1 ? r * r * std::pow(1 - u * u, 4) : 0;
            bottom += u < 1 ? (1 - u * u) * (1 - 5 * u * u) : 0;
        }
        const auto m = static_cast<double>(residuals.size());
        const auto found = ec::estimate(rows, {.scale = ec::scale::biweight});
        CHECK_THAT(found.sigma * found.constants.biweight,
                   WithinRel(m / std::sqrt(m - 1) * std::sqrt(top) / std::abs(bottom), 1e-12));
    }
}

TEST_CASE("the changepoint threshold has both calibrations") {
    const auto threshold = [](ec::changepoint_rate rate, double share) {
        return ec::calibrate({50, 5}, {.location = ec::location::changepoint,
                                       .false_alarm_rate = share,
                                       .changepoint = {rate}})
            .changepoint_threshold;
    };
    CHECK_THAT(threshold(ec::changepoint_rate::baselines, 0.01), WithinAbs(7.6, 0.1));
    CHECK_THAT(threshold(ec::changepoint_rate::baselines, 0.052), WithinAbs(5.75, 0.1));
    CHECK_THAT(threshold(ec::changepoint_rate::subgroups, 0.011), WithinAbs(5.75, 0.1));
}

TEST_CASE("the changepoint search finds the best split though it rules most out") {
    random_source random;
    ec::detail::changepoint_search search;
    for (std::size_t trial = 0; trial < 300; ++trial) {
        const ec::subgroups data(random.rows(30, 1 + trial % 4));
        std::vector<double> every(30);
        search.best(data, {0, 30}, every);
        const auto best = std::ranges::max_element(every);
        const auto found = search.best(data, {0, 30});
        REQUIRE(found.at == static_cast<std::size_t>(best - every.begin()) + 1);
        REQUIRE(found.statistic == *best);
    }
}

TEST_CASE("every estimator follows shifts and rescalings, and keeps its digits at 1e9") {
    random_source random;
    auto rows = random.rows(12, 4);
    rows[3] = {5, 6, 5.5};
    rows[9].clear();
    for (int kind = 0; kind < 4; ++kind) {
        for (int spread = 1; spread <= 7; ++spread) {
            ec::estimator choice =
                quick(static_cast<ec::location>(kind), static_cast<ec::scale>(spread));
            choice.screen_values = spread == 5 && kind % 2 == 1;
            choice.changepoint.recursive = spread % 2 == 0;
            CAPTURE(kind, spread);
            const auto plain = ec::estimate(rows, choice);
            const auto moved = ec::estimate(rescaled(rows, 1e9, -3), choice);
            CHECK_THAT(moved.mean, WithinAbs(1e9 - 3 * plain.mean, 5e-7));
            CHECK_THAT(moved.sigma, WithinRel(3 * plain.sigma, 5e-7));
            CHECK(excluded_positions(moved) == excluded_positions(plain));
        }
    }
}

TEST_CASE("screening says what it set aside and why") {
    random_source random;
    auto rows = random.rows(30, 5);
    rows[2].clear();
    rows[10] = rescaled({rows[10]}, 3, 1)[0];
    rows[29] = rescaled({rows[29]}, -3, 1)[0];
    const auto found = ec::estimate(rows, {.location = ec::location::screened});
    CHECK(found.scale == ec::scale::biweight);
    REQUIRE(found.excluded.size() >= 2);
    CHECK(found.excluded.front().subgroup == 10);
    CHECK(found.excluded.front().cause == ec::exclusion_cause::above_limit);
    CHECK(found.excluded.back().subgroup == 29);
    CHECK(found.excluded.back().cause == ec::exclusion_cause::below_limit);
    REQUIRE(found.screening_chart.size() == 29);
    CHECK(found.screening_chart[9].index == 11);
    CHECK(found.screening_chart[9].ewma > found.screening_chart[9].upper);

    const auto pooled =
        ec::estimate(rows, {.location = ec::location::screened, .scale = ec::scale::pooled});
    CHECK(pooled.constants.screening_limit == found.constants.screening_limit);
    for (const auto& gone : pooled.excluded) rows[gone.subgroup].clear();
    CHECK_THAT(pooled.mean, WithinAbs(ec::estimate(rows).mean, 1e-14));
    CHECK_THAT(pooled.sigma, WithinRel(ec::estimate(rows).sigma, 1e-14));
}

TEST_CASE("the value screen removes one wild value and keeps its subgroup") {
    random_source random;
    auto rows = random.rows(20, 5);
    rows[4][2] = 12;
    const auto found = ec::estimate(rows, {.screen_values = true});
    CHECK(found.excluded.empty());
    CHECK(std::any_of(found.excluded_values.begin(), found.excluded_values.end(),
                      [](auto v) { return v.subgroup == 4 && v.place == 2; }));
    CHECK(std::abs(found.sigma - 1) < 0.2);
}

TEST_CASE("changepoints: the statistic, the majority rule and recursion") {
    random_source random;
    auto rows = random.rows(40, 5);
    for (const std::size_t i : {0U, 1U, 2U, 3U, 4U, 5U}) rows[i] = rescaled({rows[i]}, 4, 1)[0];
    auto found = ec::estimate(rows, quick(ec::location::changepoint));
    CHECK(found.changepoints == std::vector<std::size_t>{6});
    CHECK(excluded_positions(found) == std::vector<std::size_t>{0, 1, 2, 3, 4, 5});

    const auto log_variance = [&](std::ptrdiff_t first, std::ptrdiff_t last) {
        const auto n = static_cast<std::size_t>(5 * (last - first));
        const double s = ec::estimate(std::vector(rows.begin() + first, rows.begin() + last),
                                      {.scale = ec::scale::sd})
                             .sigma *
                         ec::c4(n);
        return static_cast<double>(n) *
               std::log(s * s * static_cast<double>(n - 1) / static_cast<double>(n));
    };
    CHECK_THAT(found.changepoint_statistic[16],
               WithinRel((log_variance(0, 40) - log_variance(0, 17) - log_variance(17, 40)) /
                             ec::expected_likelihood_ratio(85, 115),
                         1e-10));

    for (const std::size_t i : {20U, 21U, 22U, 23U}) rows[i] = rescaled({rows[i]}, -4, 1)[0];
    auto choice = quick(ec::location::changepoint);
    choice.changepoint.recursive = true;
    CHECK(excluded_positions(ec::estimate(rows, choice)) ==
          std::vector<std::size_t>{0, 1, 2, 3, 4, 5, 20, 21, 22, 23});
}

TEST_CASE("robust estimators refuse what they cannot use") {
    CHECK_ERROR("median residual is zero",
                ec::estimate(ec::subgroups{{1, 1, 1}, {2, 2, 2}, {1, 1, 3}},
                             {.scale = ec::scale::biweight}));
    CHECK_ERROR("subgroups = 3 must be at least 4",
                ec::estimate(ec::subgroups{{1, 2}, {2, 4}, {1, 3}},
                             {.location = ec::location::changepoint}));
    CHECK_ERROR("every subgroup was screened out",
                ec::estimate(ec::subgroups{{0, 1}, {0, 2}, {900, 901}, {900, 902}},
                             quick(ec::location::screened)));
    CHECK_ERROR("screening lambda = 0", ec::calibrate({50, 5}, {.screening = {.lambda = 0}}));
}
