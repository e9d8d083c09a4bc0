// The multivariate EWMA, against R's spc, closed forms and its own monitor.

#include "allocations.hpp"
#include "plants.hpp"
#include "reference_table.hpp"
#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

#include <Eigen/Cholesky>

#include <vector>

namespace {

ec::subgroups rows_of(coverage::plant process, std::size_t length, std::uint64_t seed = 1) {
    ec::random_engine random(seed);
    return process.baseline(length, random);
}

ec::control_chart outlined(const ec::subgroups& data, const ec::multivariate& kind = {}) {
    return ec::fit(data, kind, {.limit = 20}, ec::given_limit{});
}

/// The run lengths of a monitor on independent standard variables, of which the first is shifted.
ec::detail::tally simulated_runs(const ec::control_chart& fitted, std::size_t variables,
                                 const ec::normal_shift& shift, int runs, int settling = 0) {
    random_source random;
    ec::raw_monitor monitor = ec::monitor_for(fitted, ec::after_signal::restart);
    std::vector<double> row(variables);
    const auto signals = [&](const ec::normal_shift& law) {
        for (double& value : row) value = law.sd_ratio * random.normal();
        row[0] += law.mean;
        return monitor.update(row).signal;
    };
    ec::detail::tally lengths;
    while (lengths.count < runs) {
        for (int quiet = 0; quiet < settling;) quiet = signals({}) ? 0 : quiet + 1;
        double length = 1;
        while (!signals(shift)) ++length;
        lengths.add(length);
    }
    return lengths;
}

}  // namespace

TEST_CASE("multivariate: limits and ARLs are those of the reference") {
    for (const auto& row : papers::reference_table("mewma")) {
        const ec::mewma form{row["lambda"], 1, row.count("variables")};
        const ec::mewma c = ec::design(form, ec::known{row["arl0"]});
        CHECK_THAT(c.limit, WithinRel(row["limit"], 1e-6));
        if (c.variables > 10) continue;
        CHECK_THAT(mean(ec::run_length(c, {1})), WithinRel(row["arl_at_1"], 2e-3));
        CHECK_THAT(mean(ec::run_length(c, {2})), WithinRel(row["arl_at_2"], 2e-3));
    }
    // With no memory and two variables, the statistic is exponential.
    CHECK_THAT(mean(ec::run_length(ec::mewma{1, 10, 2})), WithinRel(std::exp(5.0), 1e-9));
    CHECK(mean(ec::run_length(ec::mewma{}, {1e6})) == 1);
    CHECK_ERROR("the number of variables = 201", ec::run_length(ec::mewma{0.2, 300, 201}));
    CHECK_ERROR("above 1e30", ec::run_length(ec::mewma{1, 700, 2}));
    CHECK_ERROR("use a larger lambda", ec::run_length(ec::mewma{0.001, 300, 200}));
}

TEST_CASE("multivariate: the run length is that of the monitor") {
    const ec::control_chart fitted =
        ec::design(ec::recipe{.kind = ec::multivariate{3}, .goal = ec::known{60}}, {});
    const ec::normal_shift shift = GENERATE(ec::normal_shift{}, ec::normal_shift{0.7},
                                            ec::normal_shift{0, 1.3}, ec::normal_shift{1, 0.8});
    const auto length = ec::run_length(fitted, shift);
    const auto runs = simulated_runs(fitted, 3, shift, 10'000);
    CHECK_THAT(mean(length), WithinAbs(runs.mean, 4 * runs.standard_error()));
    CHECK_THAT(standard_deviation(length), WithinRel(runs.sd(), 0.06));
    const auto later = simulated_runs(fitted, 3, shift, 10'000, 25);
    CHECK_THAT(steady_state_arl(length), WithinAbs(later.mean, 4 * later.standard_error()));
}

TEST_CASE("multivariate: the statistic is that of the textbook's formula") {
    const std::size_t size = GENERATE(1U, 4U);
    const ec::subgroups data = rows_of({.count = 3, .correlation = 0.8, .size = size}, 40);
    const auto n = static_cast<Eigen::Index>(size);
    const Eigen::MatrixXd all = Eigen::MatrixXd::Map(data.values().data(), 3, 40 * n);
    const Eigen::Vector3d centre = all.rowwise().mean();
    Eigen::Matrix3d products = Eigen::Matrix3d::Zero();
    for (Eigen::Index t = 0; t < all.cols(); ++t) {
        Eigen::Vector3d gap = all.col(t) - centre;
        if (n > 1) gap = all.col(t) - all.middleCols(t / n * n, n).rowwise().mean();
        products += gap * gap.transpose();
    }
    const Eigen::Matrix3d covariance =
        products / (n > 1 ? 40.0 * 3 : 39.0) / static_cast<double>(n);

    ec::raw_monitor monitor = ec::monitor_for(outlined(data, {3}));
    Eigen::Vector3d smoothed = Eigen::Vector3d::Zero();
    for (Eigen::Index t = 0; t < 10; ++t) {
        smoothed += 0.2 * (all.middleCols(t * n, n).rowwise().mean() - centre - smoothed);
        const ec::point p = monitor.update(data.values(static_cast<std::size_t>(t)));
        CHECK_THAT(p.ewma, WithinRel(9 * smoothed.dot(covariance.llt().solve(smoothed)), 1e-9));
        CHECK(p.size == size);
    }
    CHECK_ERROR("multiple of the 3 columns", monitor.update({1, 2}));
    CHECK(monitor.count() == 10);
}

TEST_CASE("multivariate: a missing cell leaves the distance of the other variables") {
    const ec::subgroups data = rows_of({3, 0.9}, 60);
    std::vector<std::vector<double>> two;
    for (std::size_t t = 0; t < data.count(); ++t)
        two.push_back({data.values(t)[0], data.values(t)[2]});
    const double expected =
        ec::monitor_for(ec::fit(two, ec::multivariate{})).update({1, -0.5}).value;
    CHECK_THAT(ec::monitor_for(outlined(data)).update_sample({{1, std::nan(""), -0.5}}).value,
               WithinRel(expected, 1e-9));
}

TEST_CASE("multivariate: columns that tell nothing are left out, and named") {
    const ec::subgroups data = rows_of({.count = 3, .correlation = 0.5, .missing = 0.03}, 200);
    std::vector<std::vector<double>> wide;
    for (std::size_t t = 0; t < data.count(); ++t) {
        const std::vector<double> x = data.values_with_gaps(t);
        wide.push_back(
            {x[0], 7, x[1], x[0] + 2 * x[1], t % 5 == 0 ? x[0] * x[1] : std::nan(""), x[2]});
    }
    const auto fitted =
        ec::fit(wide, ec::multivariate{.names = {"a", "flat", "b", "sum", "rare", "c"},
                                       .serial = GENERATE(false, true)});
    CHECK(std::get<ec::vector_process>(fitted.model.kind).charted ==
          std::vector<std::size_t>{0, 2, 5});
    std::string warnings;
    for (const auto& one : fitted.warnings) warnings += one.message;
    CHECK_THAT(warnings, mentions("\"flat\" is constant") && mentions("\"sum\" is determined") &&
                             mentions("\"rare\" is missing"));
}

TEST_CASE("multivariate: a short baseline is refused with a length that will do") {
    const auto [size, serial, needed] =
        GENERATE(std::tuple{1U, false, 20U}, std::tuple{3U, false, 10U}, std::tuple{1U, true, 51U});
    const ec::multivariate kind{.variables = 10, .serial = serial};
    const coverage::plant process{.count = 10, .size = size};
    for (const std::size_t length : {4U, needed - 1})
        CHECK_ERROR("needs at least " + std::to_string(needed) + ".",
                    outlined(rows_of(process, length), kind));
    CHECK(ec::fit(rows_of(process, needed), kind).chart.limit > 26);
    CHECK_ERROR("at most 200 variables", outlined(rows_of({201}, 3)));
}

TEST_CASE("multivariate: faults in the baseline are found, and answered") {
    const auto advice_for = [](const ec::subgroups& data, ec::concern expected) {
        const ec::control_chart fitted =
            ec::fit(data, ec::multivariate{.variables = 6, .adapts = false});
        CHECK(fitted.warnings.at(0).kind == expected);
        // By default, the fit applies the remedy for dependence itself.
        CHECK((ec::main_doubt(ec::fit(data, ec::multivariate{6}).warnings) != nullptr) ==
              (expected == ec::concern::outlying_subgroup));
        return ec::advise(data, fitted);
    };
    // This correlation is too weak to show in any one variable.
    const ec::advice serial = advice_for(rows_of({6, 0.5, 0.1}, 400), ec::concern::autocorrelation);
    CHECK(serial.remedies == std::vector<ec::remedy>{{"model", "serial"}});
    CHECK(serial.outcome == ec::prognosis::sound);

    random_source random;
    ec::subgroups batches;
    ec::subgroups odd;
    const ec::subgroups close = rows_of({6, 0.98}, 100);
    for (std::size_t t = 0; t < 100; ++t) {
        std::vector<double> rows = random.rows(1, 24)[0];
        const std::vector<double> effects = random.rows(1, 6)[0];
        for (std::size_t i = 0; i < rows.size(); ++i) rows[i] += 0.3 * effects[i % 6];
        batches.add(rows);
        std::vector<double> row = close.values_with_gaps(t);
        row[2] += t == 40 ? 1.2 : 0;
        odd.add(row);
    }
    CHECK(advice_for(batches, ec::concern::between_subgroup_variation).outcome ==
          ec::prognosis::sound);
    advice_for(odd, ec::concern::outlying_subgroup);
}

TEST_CASE("multivariate: a shift of four standard errors in one of ten variables is named first") {
    const coverage::plant start{10, GENERATE(0.0, 0.5, 0.9)};
    ec::random_engine random(5);
    int named = 0;
    for (std::size_t i = 0; i < 300; ++i) {
        coverage::plant process = start;
        ec::chart_run run(ec::fit(process.baseline(200, random), ec::multivariate{},
                                  {.limit = 31.1}, ec::given_limit{}),
                          {.pictures = false});
        while (run.signal_count() == 0) {
            std::vector<double> row = process.next(random).values;
            row[i % 10] += 4;
            run.update(row);
        }
        named += run.causes(0).at(0) == std::to_string(i % 10 + 1) ? 1 : 0;
    }
    CHECK(named >= 270);
}

TEST_CASE("multivariate: a restored run goes on bit for bit, through gaps") {
    coverage::plant process{.count = 3, .correlation = 0.5, .phi = 0.6, .missing = 0.1};
    ec::random_engine random(2);
    const auto fitted =
        ec::fit(process.baseline(200, random), ec::multivariate{.serial = true, .order = 2},
                {.limit = 5}, ec::given_limit{});
    ec::raw_monitor whole = ec::monitor_for(fitted);
    for (int t = 0; t < 400; ++t) {
        ec::raw_monitor resumed = ec::monitor_for(fitted);
        resumed.restore(whole.state());
        const ec::sample& row = process.next(random);
        CHECK(resumed.update_sample(row) == whole.update_sample(row));
    }
}

TEST_CASE("multivariate: an update allocates nothing") {
    coverage::plant process{.count = 5, .phi = 0.5, .missing = 0.1};
    ec::random_engine random(2);
    ec::raw_monitor monitor =
        ec::monitor_for(ec::fit(process.baseline(200, random), ec::multivariate{.serial = true},
                                {.limit = 6}, ec::given_limit{}));
    while (monitor.update_sample(process.next(random)).size == 0) continue;
    const std::size_t before = allocations;
    int changes = 0;
    for (int t = 0; t < 1000; ++t)
        changes += monitor.update_sample(process.next(random)).mean_change ? 1 : 0;
    const std::size_t after = allocations;
    REQUIRE(before > 0);
    CHECK(after == before);
    CHECK(changes > 10);
}

TEST_CASE("multivariate: CARL is that of the monitors of fresh baselines", "[long]") {
    const ec::recipe how{
        ec::multivariate{4}, {.mean = {0.2, 14}, .watched = ec::watch::mean}, ec::given_limit{}};
    const ec::normal_shift shift{GENERATE(0.0, 1.0)};
    std::vector<double> arls;
    for (std::uint64_t seed = 1; seed <= 400; ++seed)
        arls.push_back(simulated_runs(ec::fit(rows_of({4}, 60, seed), how), 4, shift, 600).mean);
    std::sort(arls.begin(), arls.end());
    const auto computed = ec::carl(ec::design(how, {.subgroups = 60}), shift);
    for (const std::size_t rank : {40U, 200U, 360U})
        CHECK_THAT(quantile(computed, static_cast<double>(rank) / 400),
                   WithinRel(arls[rank], 0.12));
}

TEST_CASE("risk: multivariate", "[long]") {
    const ec::recipe how{.kind = ec::multivariate{.adapts = false}, .goal = ec::guaranteed{100}};
    CHECK_THAT(coverage::measure_multivariate({4, 0.5}, 50, how, 2000).share(),
               WithinAbs(0.9, 0.025));
}
