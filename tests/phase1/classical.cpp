#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

#include <Eigen/Core>

#include <list>

TEST_CASE("c4 and d2 match closed forms at any size") {
    const double pi = std::numbers::pi;
    CHECK_THAT(ec::c4(2), WithinRel(std::sqrt(2 / pi), 1e-14));
    CHECK_THAT(ec::c4(5), WithinRel(0.75 * std::sqrt(pi / 2), 1e-14));
    for (const double n : {344.0, 1e5, 1e9})
        CHECK_THAT(ec::c4(static_cast<std::size_t>(n)),
                   WithinAbs(1 - 1 / (4 * n) - 7 / (32 * n * n) - 19 / (128 * n * n * n), 1e-11));
    CHECK_THAT(ec::d2(2), WithinRel(2 / std::sqrt(pi), 1e-13));
    CHECK_THAT(ec::d2(3), WithinRel(3 / std::sqrt(pi), 1e-13));
    CHECK_THAT(ec::d2(1000), WithinAbs(6.48287, 1e-5));  // Tippett (1925)
}

TEST_CASE("classical estimators on a small example with an empty and a single subgroup") {
    const ec::subgroups data{{1, 3}, {}, {2, 4, 9}, {5}};
    const auto sigma = [&](ec::scale kind) { return ec::estimate(data, {.scale = kind}).sigma; };
    CHECK_THAT(ec::estimate(data).mean, WithinRel(4.0, 1e-15));
    CHECK(ec::estimate(data, {.location = ec::location::median}).mean == 5);
    CHECK_THAT(sigma(ec::scale::automatic), WithinRel(std::sqrt(28.0 / 3), 1e-14));
    CHECK_THAT(sigma(ec::scale::pooled_unbiased),
               WithinRel(std::sqrt(28.0 / 3) / ec::c4(4), 1e-14));
    CHECK_THAT(sigma(ec::scale::range), WithinRel((2 / ec::d2(2) + 7 / ec::d2(3)) / 2, 1e-14));
    CHECK_THAT(sigma(ec::scale::sbar),
               WithinRel((std::sqrt(2.0) / ec::c4(2) + std::sqrt(13.0) / ec::c4(3)) / 2, 1e-14));
    CHECK_THAT(sigma(ec::scale::moving_range), WithinRel(14.0 / 5 / ec::d2(2), 1e-13));
    CHECK_THAT(sigma(ec::scale::sd), WithinRel(std::sqrt(8.0) / ec::c4(6), 1e-14));
}

TEST_CASE("data come as nested ranges, matrices, flat ranges or summaries") {
    Eigen::MatrixXd matrix(2, 3);
    matrix << 1, 2, 6, 3, 3, 6;
    const double expected = std::sqrt(5.0);
    CHECK_THAT(ec::estimate(matrix).sigma, WithinRel(expected, 1e-14));
    CHECK_THAT(ec::estimate(std::list<std::array<int, 3>>{{1, 2, 6}, {3, 3, 6}}).sigma,
               WithinRel(expected, 1e-14));
    const std::vector<double> flat{1, 2, 6, 3, 3, 6};
    CHECK_THAT(ec::estimate(ec::subgroups(std::span(flat), 3)).sigma, WithinRel(expected, 1e-14));
    CHECK(ec::estimate(flat).scale == ec::scale::moving_range);

    ec::subgroups summaries;
    summaries.add_summary(3, std::sqrt(7.0), 3);
    summaries.add_summary(4, std::sqrt(3.0), 3);
    CHECK_THAT(ec::estimate(summaries).sigma, WithinRel(expected, 1e-14));
    CHECK_ERROR("need single values", ec::estimate(summaries, {.scale = ec::scale::range}));
}

TEST_CASE("baselines that give no chart are refused with the cause") {
    CHECK_ERROR("subgroups = 1", ec::estimate(ec::subgroups{{1, 2, 3}}));
    CHECK_ERROR("zero variance", ec::estimate(ec::subgroups{{0.1, 0.1, 0.1}, {0.7, 0.7, 0.7}}));
    CHECK_ERROR("zero variance",
                ec::estimate(std::vector<double>(9, 0.1), {.scale = ec::scale::sd}));
    CHECK_ERROR("subgroups of size 1",
                ec::estimate(std::vector{1.0, 2.0}, {.scale = ec::scale::range}));
    CHECK_ERROR("batch means",
                ec::estimate(ec::subgroups{{1, 2}, {3, 5}},
                             {.scale = ec::scale::pooled, .model = ec::variation::batch}));
    ec::subgroups data{{1, 2}};
    CHECK_ERROR("value = nan", data.add({1.0, std::nan("")}));
    CHECK(data.values().size() == 2);
}

TEST_CASE("the analysis of variance of unequal batches") {
    const auto table = ec::anova(ec::subgroups{{1, 3}, {5, 7, 9}, {4}});
    CHECK(table.between.df == 2);
    CHECK(table.within.df == 3);
    CHECK_THAT(table.within.sum_of_squares, WithinRel(10.0, 1e-14));
    CHECK_THAT(table.between.sum_of_squares, WithinRel(171 - 29.0 * 29 / 6, 1e-14));
    CHECK_THAT(table.effective_size, WithinRel((6 - 14.0 / 6) / 2, 1e-14));
    CHECK_THAT(table.between_variance, WithinRel((185.0 / 12 - 10.0 / 3) / (11.0 / 6), 1e-13));

    const auto alike = ec::anova(ec::subgroups{{1, 5}, {2, 4}});
    CHECK(alike.raw_between_variance == -2.5);
    CHECK(alike.between_variance == 0);
    CHECK_ERROR("the number of batches = 1", ec::anova(ec::subgroups{{1, 2}}));
}

TEST_CASE("clean baselines seldom get a warning") {
    random_source random;
    for (const auto& [count, size] :
         {std::pair{25U, 5U}, {10U, 2U}, {30U, 1U}, {5U, 1U}, {400U, 3U}}) {
        int warned = 0;
        for (int i = 0; i < 4000; ++i)
            warned += ec::diagnose(random.rows(count, size)).empty() ? 0 : 1;
        CAPTURE(count, size);
        CHECK(warned < 4000 * 0.025);
    }
}

TEST_CASE("each fault in a baseline gets its warning") {
    random_source random;
    const auto finds = [&](ec::concern kind,
                           const std::function<double(std::size_t, std::size_t)>& fault) {
        auto rows = random.rows(60, 5);
        for (std::size_t i = 0; i < 300; ++i) rows[i / 5][i % 5] += fault(i / 5, i % 5);
        const auto warnings = ec::diagnose(rows);
        return std::any_of(warnings.begin(), warnings.end(),
                           [&](const auto& w) { return w.kind == kind; });
    };
    CHECK(finds(ec::concern::outlying_subgroup, [](auto i, auto) { return i == 7 ? 3 : 0; }));
    CHECK(finds(ec::concern::outlying_value,
                [](auto i, auto j) { return i == 7 && j == 2 ? 8 : 0; }));
    CHECK(finds(ec::concern::step_change, [](auto i, auto) { return i > 40 ? 1 : 0; }));
    CHECK(finds(ec::concern::autocorrelation,
                [](auto i, auto) { return std::sin(static_cast<double>(i) / 2); }));
    CHECK(finds(ec::concern::between_subgroup_variation,
                [](auto i, auto) { return i % 2 == 0 ? 1.5 : 0; }));
}

TEST_CASE("grouped maximum likelihood recovers the process from its expected counts") {
    const std::vector<double> limits{53, 54, 55.5};
    std::vector<std::size_t> counts;
    double above = 1;
    for (const double limit : {53.0, 54.0, 55.5, HUGE_VAL}) {
        const double rest = upper_tail((limit - 54.2) / 1.3);
        counts.push_back(static_cast<std::size_t>(1e9 * (above - rest)));
        above = rest;
    }
    const ec::process found = ec::estimate_grouped(limits, counts);
    CHECK_THAT(found.mean, WithinAbs(54.2, 1e-7));
    CHECK_THAT(found.sigma, WithinAbs(1.3, 1e-7));
    CHECK_THAT(ec::estimate_grouped({-1, 1}, {1, 1'000'000, 1}).sigma,
               WithinAbs(1 / 4.753425, 1e-6));

    CHECK_ERROR("fewer than two groups", ec::estimate_grouped(limits, {0, 9, 0, 0}));
    CHECK_ERROR("two neighbouring groups", ec::estimate_grouped(limits, {0, 9, 4, 0}));
    CHECK_ERROR("two neighbouring groups", ec::estimate_grouped({0}, {9, 4}));
    CHECK_ERROR("open-ended", ec::estimate_grouped(limits, {9, 0, 0, 4}));
}
