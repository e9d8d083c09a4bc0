#include "reference_table.hpp"
#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

TEST_CASE("hard ARLs are good to 1e-9") {
    for (const auto& row : papers::reference_table("hard_arl")) {
        INFO(row.describe({"lambda", "limit", "shift", "sd_ratio"}));
        CHECK_THAT(
            mean(ec::run_length({row["lambda"], row["limit"]}, {row["shift"], row["sd_ratio"]})),
            WithinRel(row["arl"], 1e-9));
    }
}

TEST_CASE("every measure agrees with R's spc") {
    for (const auto& row : papers::reference_table("spc_values")) {
        INFO(row.describe({"measure", "sides", "limits", "lambda", "limit", "start", "shift"}));
        const ec::chart chart{
            row["lambda"], row["limit"],
            row.text("limits") == "varying" ? ec::limit_shape::varying
                                            : ec::limit_shape::asymptotic,
            row.text("sides") == "upper" ? ec::sidedness::upper : ec::sidedness::two, row["start"]};
        const auto length = ec::run_length(chart, {row["shift"]});
        const std::string& measure = row.text("measure");
        if (measure == "quantile")
            CHECK(quantile(length, row["argument"]) == row["value"]);
        else if (measure == "survival")
            CHECK_THAT(cdf(complement(length, row["argument"])),
                       WithinRel(row["value"], 1e-6) || WithinAbs(row["value"], 1e-13));
        else
            CHECK_THAT(measure == "arl" ? mean(length) : steady_state_arl(length),
                       WithinRel(row["value"], 1e-6));
    }
}

TEST_CASE("with lambda 1 the run length is geometric") {
    for (const double limit : {0.3, 3.0, 7.9}) {
        const double p = upper_tail((limit - 0.4) / 1.1) + upper_tail((limit + 0.4) / 1.1);
        const auto length = ec::run_length({1, limit}, {0.4, 1.1});
        CHECK_THAT(mean(length), WithinRel(1 / p, 1e-10));
        CHECK_THAT(steady_state_arl(length), WithinRel(1 / p, 1e-10));
        CHECK_THAT(standard_deviation(length), WithinRel(std::sqrt(1 - p) / p, 1e-9));
        CHECK_THAT(pdf(length, 7), WithinRel(p * std::pow(1 - p, 6), 1e-9));
        CHECK_THAT(cdf(length, 5), WithinRel(-std::expm1(5 * std::log1p(-p)), 1e-9));
        CHECK_THAT(quantile(complement(length, 1e-20)),
                   WithinRel(std::ceil(std::log(1e-20) / std::log1p(-p)), 1e-9));
    }
}

namespace {

ec::chart random_chart(random_source& random, int i) {
    ec::chart chart{random.uniform(0.05, 0.9), random.uniform(1, 2.6)};
    chart.limits = i % 2 == 0 ? ec::limit_shape::asymptotic : ec::limit_shape::varying;
    chart.sides = static_cast<ec::sidedness>(i % 3);
    if (i % 4 < 2)
        chart.start = random.uniform(0, 0.3) * (chart.sides == ec::sidedness::lower ? -1 : 1);
    return chart;
}

}  // namespace

TEST_CASE("for any chart, the solvers agree with each other and with the monitor") {
    random_source random;
    for (int i = 0; i < 12; ++i) {
        const ec::chart chart = random_chart(random, i);
        const ec::normal_shift shift{
            random.uniform(-0.2, 1) * (chart.sides == ec::sidedness::lower ? -1 : 1),
            random.uniform(0.9, 1.5)};
        CAPTURE(i, chart.lambda, chart.limit, shift.mean, shift.sd_ratio);
        const auto length = ec::run_length(chart, shift);
        const auto simulated = ec::simulate_run_length(
            ec::monitor(chart, {}),
            boost::random::normal_distribution<double>(shift.mean, shift.sd_ratio), {40'000});
        CHECK_THAT(mean(length), agrees_with(simulated.arl));
        CHECK_THAT(standard_deviation(length), agrees_with(simulated.sdrl));

        const auto chain = ec::run_length(chart, shift, ec::markov_chain{51});
        CHECK_THAT(mean(chain), WithinAbs(mean(length), 1.1 * error_estimate(chain) + 1e-5));
        CHECK_THAT(steady_state_arl(chain), WithinRel(steady_state_arl(length), 0.005));
        CHECK(error_estimate(length) < 1e-9 * mean(length));

        const double middle = median(length);
        CHECK(cdf(length, middle) >= 0.5);
        CHECK(cdf(length, middle - 1) < 0.5);
    }
}

TEST_CASE("the pmf has the ARL as its mean and the SDRL as its spread") {
    const auto length = ec::run_length({0.15, 2.6, ec::limit_shape::varying}, {1.5});
    double mass = 0;
    double first = 0;
    double second = 0;
    for (int t = 0; t <= 80; ++t) {
        const double p = pdf(length, t);
        mass += p;
        first += t * p;
        second += t * t * p;
        REQUIRE_THAT(cdf(length, t + 0.5), WithinAbs(mass, 1e-12));
    }
    CHECK(pdf(length, 2.5) == 0);
    CHECK_THAT(first, WithinRel(mean(length), 1e-9));
    CHECK_THAT(std::sqrt(second - first * first), WithinRel(standard_deviation(length), 1e-8));
}

TEST_CASE("folding and mirroring change nothing") {
    for (const double lambda : {0.001, 0.02, 0.3}) {
        const auto folded = ec::run_length({lambda, 4});
        const auto whole = ec::run_length({lambda, 4}, {1e-300});
        CHECK_THAT(mean(folded), WithinRel(mean(whole), 1e-10));
        CHECK_THAT(
            mean(ec::run_length({.lambda = lambda, .sides = ec::sidedness::lower, .start = -0.4},
                                {-0.3})),
            WithinRel(mean(ec::run_length(
                          {.lambda = lambda, .sides = ec::sidedness::upper, .start = 0.4}, {0.3})),
                      1e-13));
    }
}

TEST_CASE("outside its domain the run length is an error, not a number") {
    CHECK_ERROR("lambda = 0.0001 must be at least 0.001", ec::run_length({.lambda = 1e-4}));
    CHECK_ERROR("limit = -3", ec::run_length({.limit = -3}));
    CHECK_ERROR("shift = nan", ec::run_length({}, {std::nan("")}));
    CHECK_ERROR("sd_ratio = 0", ec::run_length({}, {0, 0}));
    CHECK_ERROR("steps of the statistic apart", ec::run_length({}, {0, 1e-6}));
    CHECK_ERROR("too large", mean(ec::run_length({.limit = 45})));
    CHECK_ERROR("too few nodes",
                mean(ec::run_length({0.005, 2.5}, ec::normal_shift{}, ec::quadrature{40})));
    CHECK_ERROR("states = 0", ec::run_length({}, ec::normal_shift{}, ec::markov_chain{0}));
    CHECK_ERROR("probability = 1", quantile(ec::run_length({}), 1));
    CHECK_ERROR("run length = -1", cdf(ec::run_length({}), -1));
}
