#include "coverage.hpp"
#include "reference_table.hpp"
#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

namespace {

/// By running the monitor, which restarts at each signal.
ec::simulated_value monitored_arl(const ec::chart_pair& c, const ec::normal_shift& change,
                                  int runs) {
    random_source random;
    const std::size_t size = c.spread.size;
    ec::raw_monitor monitor(c.mean, {0, 1, size}, {}, ec::after_signal::restart,
                            {c.watched, c.spread});
    std::vector<double> values(size);
    ec::detail::tally lengths;
    for (double length = 1; lengths.count < runs; ++length) {
        for (double& value : values)
            value = change.mean / std::sqrt(static_cast<double>(size)) +
                    change.sd_ratio * random.normal();
        if (monitor.update(values).signal) lengths.add(std::exchange(length, 0));
    }
    return {lengths.mean, lengths.standard_error()};
}

/// The share of baselines whose CARL is above 370, by direct solves at even quantiles of both
/// errors.
double direct_coverage(const ec::chart_pair& c, double subgroups, double df) {
    constexpr int rows = 40;
    double share = 0;
    for (int i = 0; i < rows; ++i) {
        const double error =
            ec::detail::normal_tail_inverse((i + 0.5) / (2 * rows)) / std::sqrt(subgroups);
        double low = 0.7;
        double high = 1.6;
        for (int halvings = 0; halvings < 14; ++halvings)
            (ec::conditional_arl(c, {error, (low + high) / 2}) < 370 ? low : high) =
                (low + high) / 2;
        share += ec::detail::s_tails(df, low).second / rows;
    }
    return share;
}

}  // namespace

TEST_CASE("the spread's ARLs and limits are the reference's") {
    for (const auto& row : papers::reference_table("spread")) {
        INFO(row.describe({"what", "lambda", "size", "side", "shift", "sd_ratio", "subgroups"}));
        const std::string& what = row.text("what");
        ec::spread_chart c{row["lambda"], 3, static_cast<std::size_t>(row["size"])};
        if (row.text("side") == "lower") c.sides = ec::sidedness::lower;
        if (what.ends_with("arl")) c.limit = row["spread_limit"];
        if (what == "arl")
            CHECK_THAT(mean(ec::run_length(c, {0, row["sd_ratio"]})),
                       WithinRel(row["value"], 5e-5));
        else if (what == "joint_arl")
            CHECK_THAT(mean(ec::run_length(ec::chart_pair{{c.lambda, row["limit"]}, c},
                                           {row["shift"], row["sd_ratio"]})),
                       WithinRel(row["value"], 5e-5));
        else if (what == "known_limit")
            CHECK_THAT(ec::design(c, ec::known{}).chart.limit, WithinAbs(row["value"], 1e-4));
        else
            CHECK_THAT(
                ec::design(c, ec::guaranteed{},
                           ec::pooled_baseline{static_cast<std::size_t>(row["subgroups"]), c.size})
                    .chart.limit,
                WithinAbs(row["value"], 1e-4));
    }
}

// sewma.crit(lambda, 370, df, sided = "two", mode = "unbiased", r = 80) in spc 0.6.7.
TEST_CASE("two limits of the spread are spc's ARL-unbiased ones") {
    for (const auto& [lambda, df, low, high] : {std::array{0.1, 4.0, 0.6382590043, 1.5233612346},
                                                {0.2, 9, 0.6293083886, 1.5387260822},
                                                {0.05, 2, 0.6670119045, 1.4680962102}}) {
        const auto c = ec::design(ec::spread_chart{lambda, 3, static_cast<std::size_t>(df) + 1,
                                                   ec::sidedness::two},
                                  ec::known{})
                           .chart;
        const double unit = std::sqrt(lambda / (2 - lambda) * 2 / df);
        CHECK_THAT(1 - c.lower_limit * unit, WithinAbs(low, 1e-6));
        CHECK_THAT(1 + c.limit * unit, WithinAbs(high, 1e-6));
    }
}

TEST_CASE("with no memory the spread's run length is geometric") {
    const auto length = ec::run_length(ec::spread_chart{1, 4, 3});  // s^2 is exponential
    const double chance = std::exp(-5.0);
    CHECK_THAT(mean(length), WithinRel(1 / chance, 1e-9));
    CHECK_THAT(steady_state_arl(length), WithinRel(1 / chance, 1e-9));
    CHECK_THAT(standard_deviation(length), WithinRel(std::sqrt(1 - chance) / chance, 1e-9));
    CHECK_THAT(pdf(length, 10), WithinRel(chance * std::pow(1 - chance, 9), 1e-9));
}

TEST_CASE("run lengths of the spread and of pairs are the monitor's") {
    using enum ec::sidedness;
    for (const auto& [c, change] :
         {std::pair{ec::chart_pair{{}, {0.1, 2.5, 1}, ec::watch::spread}, ec::normal_shift{0.7, 1}},
          {{{}, {0.2, 3, 4, two, 1.6}, ec::watch::spread}, {0, 0.9}},
          {{{0.2, 2.4}, {0.1, 2.3, 4}}, {0.2, 1.05}},
          {{{0.3, 2.4}, {0.3, 3, 1}}, {0.3, 1}},
          {{{0.2, 2.2, ec::limit_shape::varying, lower}, {0.1, 1.4, 1, lower}}, {-0.2, 0.9}}}) {
        const auto length = ec::run_length(c, change);
        CHECK_THAT(mean(length), agrees_with(monitored_arl(c, change, 12'000)));
        CHECK(error_estimate(length) < 0.02 * mean(length));
    }
}

TEST_CASE("a known pair reaches its ARL, and shares its false alarms as asked") {
    for (const double share : {0.5, 0.2}) {
        const auto c =
            ec::design(ec::chart_pair{{0.1}, {0.3, 3, 5}, ec::watch::both, share}, ec::known{500})
                .chart;
        CHECK_THAT(mean(ec::run_length(c)), WithinRel(500, 1e-6));
        CHECK_THAT(mean(ec::run_length(c.mean)) / mean(ec::run_length(c.spread)),
                   WithinRel(share / (1 - share), 1e-6));
    }
    ec::chart_pair kept{.mean = {0.2, 3}, .spread = {0.2, 3, 5}, .mean_given = true};
    const auto c = ec::design(kept, ec::known{}).chart;
    CHECK(c.mean.limit == 3);
    CHECK_THAT(mean(ec::run_length(c)), WithinRel(370, 1e-6));
    kept.mean.limit = 2.5;
    CHECK_ERROR("the given limit of the mean raises too many", ec::design(kept, ec::known{}));
}

TEST_CASE("a guaranteed pair has its coverage by direct integration") {
    const ec::pooled_baseline law{25, 5};
    const auto c = ec::design(ec::chart_pair{{}, {.size = 5}}, ec::guaranteed{}, law).chart;
    CHECK_THAT(direct_coverage(c, 25, 100), WithinAbs(0.9, 0.003));  // the error of so few rows
    CHECK_THAT(quantile(ec::carl(c, law), 0.1), WithinRel(370, 1e-3));
    CHECK_THAT(quantile(ec::carl(c.mean, law), 0.1),
               WithinRel(quantile(ec::carl(c.spread, law), 0.1), 1e-3));
}

TEST_CASE("the spread's CARL is the same for a simulated estimator as for its exact twin") {
    const auto pooled = [](const ec::subgroups& data) {
        return ec::process{ec::detail::overall(data).mean, ec::detail::pooled_sd(data)};
    };
    const auto simulated = ec::baseline_law_of({60, 4}, pooled, {.replications = 20'000});
    const ec::pooled_baseline exact{60, 4};
    for (const auto sides : {ec::sidedness::upper, ec::sidedness::lower, ec::sidedness::two}) {
        const ec::spread_chart form{0.3, 3, 4, sides};
        for (const ec::criterion& goal :
             {ec::criterion(ec::guaranteed{}), ec::criterion(ec::average{})}) {
            const auto found = ec::design(form, goal, simulated);
            CHECK_THAT(ec::design(form, goal, exact).chart.limit,
                       agrees_with({found.chart.limit, found.spread_limit_error}));
        }
    }
}

TEST_CASE("the spread's E[CARL] is infinite where a baseline is too short") {
    CHECK(std::isinf(mean(ec::carl(ec::spread_chart{0.2, 3.5, 5}, ec::pooled_baseline{4, 5}))));
    CHECK(std::isinf(mean(
        ec::carl(ec::spread_chart{0.1, 2, 5, ec::sidedness::lower}, ec::pooled_baseline{3, 5}))));
}

TEST_CASE("limits of the spread that cannot be are refused") {
    CHECK_ERROR("lower L = 3 must be below 2.12132",
                ec::run_length(ec::spread_chart{0.2, 3, 2, ec::sidedness::two}));
    CHECK_ERROR("lambda = 0 must be", ec::run_length(ec::spread_chart{0}));
    CHECK_ERROR("is impossible", ec::design(ec::spread_chart{.size = 5}, ec::known{1.5}));
    CHECK_ERROR("spread_share = 1", ec::design(ec::chart_pair{.spread_share = 1}, ec::known{}));
    CHECK_ERROR("zero variance",
                ec::fit(ec::subgroups{{1, 1}, {2, 2}, {3, 3}}, ec::spread_chart{}));
}

TEST_CASE("tails that a chart of the mean bears put a chart of the spread in doubt") {
    ec::random_engine random(1);
    const coverage::noise mixed = [](ec::random_engine& r) {
        return coverage::normal(r) * (r() % 4 == 0 ? 1.7 : 1);
    };
    const ec::subgroups data = coverage::series{mixed, {}, 0, 10}.baseline(100, random);
    const auto is_shape = [](const ec::baseline_warning& w) {
        return w.kind == ec::concern::non_normal;
    };
    CHECK(std::ranges::none_of(ec::fit(data, ec::normal{}).warnings, is_shape));
    const auto warnings = ec::fit(data, ec::chart_pair{}).warnings;
    REQUIRE(std::ranges::any_of(warnings, is_shape));
    CHECK_THAT(std::ranges::find_if(warnings, is_shape)->message, mentions("chart of the spread"));
}

TEST_CASE("a given limit of the spread that is out of reach leaves all false alarms to the mean") {
    ec::random_engine random(1);
    const ec::subgroups data = coverage::series{.ar = {0.5}}.baseline(200, random);
    const ec::chart_pair c{.spread = {.limit = 1e12}, .spread_given = true};
    CHECK_THAT(ec::fit(data, ec::serial{}, c).chart.limit,
               WithinAbs(ec::fit(data, ec::serial{}).chart.limit, 0.05));
}

// The ARL then rises in steps at the extreme scores.
TEST_CASE("the limit of the spread of many ranks hardly depends on the seed") {
    ec::random_engine random(1);
    const ec::subgroups data = coverage::series{}.baseline(2000, random);
    ec::detail::tally limits;
    for (std::uint64_t seed = 1; seed <= 8; ++seed)
        limits.add(ec::fit(data, ec::any_distribution{},
                           ec::chart_pair{.watched = ec::watch::spread}, ec::guaranteed{},
                           {.simulation = {.seed = seed}})
                       .spread.limit);
    CHECK(limits.sd() > 0);
    CHECK(limits.sd() < 0.01 * limits.mean);
}

// The ranges are the manual's, and three standard errors of these few baselines.
TEST_CASE("coverage: pairs", "[long]") {
    const auto share = [](auto kind, const coverage::series& process, std::size_t length) {
        ec::random_engine random(1);
        const auto c =
            ec::fit(coverage::series(process).baseline(length, random), kind, ec::chart_pair{})
                .pair();
        return coverage::measure(
                   process, length,
                   [&](const ec::subgroups& data) {
                       return ec::fit(data, kind, c, ec::given_limit{});
                   },
                   300)
            .share();
    };
    CHECK_THAT(share(ec::normal{}, {}, 50), WithinAbs(0.9, 0.01 + 3 * 0.017));
    CHECK_THAT(share(ec::any_distribution{}, {coverage::t3, {}, 0, 2}, 30),
               WithinAbs(0.92, 0.05 + 3 * 0.015));
}
