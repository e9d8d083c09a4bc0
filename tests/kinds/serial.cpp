#include "coverage.hpp"
#include "support.hpp"

#include <ewmachart/ewmachart.hpp>
#include <ewmachart/kinds/scores/detail/posterior.hpp>
#include <ewmachart/kinds/scores/detail/step.hpp>

namespace {

ec::subgroups simulated(coverage::series process, std::size_t length) {
    ec::random_engine random(7);
    return process.baseline(length, random);
}

const ec::autoregression& series_of(const ec::control_chart& fitted) {
    return std::get<ec::score_pipeline>(fitted.model.kind).series.value();
}

/// The run length after a step in the process, once the monitor's steps have seen it in control.
ec::simulated_value simulated_delay(const ec::control_chart& fitted, coverage::series process,
                                    double step) {
    ec::random_engine random(11);
    ec::detail::tally lengths;
    ec::raw_monitor monitor = ec::monitor_for(fitted);
    while (lengths.count < 20'000) {
        for (int i = 0; i < 12; ++i) monitor.update(process.next(random));
        monitor.restart();
        double length = 1;
        while (!monitor.update(process.next(random)[0] + step).signal) ++length;
        lengths.add(length);
    }
    return {lengths.mean, lengths.standard_error()};
}

}  // namespace

TEST_CASE("forecast errors are the innovations of the values that were seen") {
    // The truth: the covariances from the impulse response, and Gram-Schmidt on the values seen.
    const ec::autoregression series{5, {0.6, -0.3, 0.2}, 2, 4, 3};
    std::vector<double> response{0, 0, 1};
    for (std::size_t t = 3; t < 400; ++t)
        response.push_back(0.6 * response[t - 1] - 0.3 * response[t - 2] + 0.2 * response[t - 3]);
    const auto covariance = [&](std::size_t lag) {
        return 4 * std::inner_product(response.begin() + static_cast<std::ptrdiff_t>(lag),
                                      response.end(), response.begin(), 0.0);
    };
    CHECK_THAT(series.sigma(), WithinRel(std::sqrt(covariance(0)), 1e-12));

    random_source random;
    ec::detail::forecast_errors step(series);
    std::vector<std::size_t> times;
    std::vector<std::vector<double>> factor;
    std::vector<double> innovations;
    const std::vector<std::size_t> sizes{4, 4, 0, 4, 2, 4, 4, 4, 4, 0, 0, 0, 1, 4, 0, 5, 4, 4, 4};
    for (std::size_t t = 0; t < sizes.size(); ++t) {
        ec::sample subgroup;
        const double mean = 5 + 3 * random.normal();
        subgroup.summarise(mean, sizes[t]);
        step = ec::detail::forecast_errors(series, step.memory());
        step(subgroup);
        REQUIRE(subgroup.plotted().size == sizes[t]);
        if (sizes[t] == 0) continue;

        std::vector<double> row;
        double variance =
            covariance(0) + 9 * std::max(0.0, 1 / static_cast<double>(sizes[t]) - 0.25);
        double error = mean - 5;
        for (std::size_t j = 0; j < times.size(); ++j) {
            row.push_back((covariance(t - times[j]) -
                           std::inner_product(row.begin(), row.end(), factor[j].begin(), 0.0)) /
                          factor[j][j]);
            variance -= row[j] * row[j];
            error -= row[j] * innovations[j];
        }
        row.push_back(std::sqrt(variance));
        innovations.push_back(error / row.back());
        factor.push_back(row);
        times.push_back(t);
        CHECK_THAT(subgroup.plotted().mean, WithinAbs(2 * innovations.back(), 1e-10));
    }
    CHECK(step.memory().size() == 3);
}

TEST_CASE("the bias of least squares is the published one") {
    const auto bias = ec::detail::least_squares_bias(ec::detail::whitener_of({0.5, 0.3}), 2);
    CHECK_THAT(bias[1], WithinRel(1 + 0.5 + 0.3, 1e-14));
    CHECK_THAT(bias[2], WithinRel(2 + 4 * 0.3, 1e-14));
}

TEST_CASE("a serial fit finds the order and the coefficients, in any units") {
    const ec::subgroups data = simulated({coverage::normal, {1, -0.5}, 0, 1, 0.05}, 5000);
    const ec::control_chart fitted = ec::fit(data, ec::serial{});
    const auto& series = series_of(fitted);
    REQUIRE(series.coefficients.size() == 2);
    CHECK_THAT(series.coefficients[0], WithinAbs(1, 0.05));
    CHECK_THAT(series.coefficients[1], WithinAbs(-0.5, 0.05));
    CHECK_THAT(series.error_sigma, WithinAbs(1, 0.04));
    CHECK(series_of(ec::fit(data, ec::serial{.order = 5})).coefficients.size() == 5);
    CHECK(series_of(ec::fit(simulated({}, 200), ec::serial{})).coefficients.size() == 1);

    ec::subgroups moved;
    for (std::size_t t = 0; t < data.count(); ++t)
        moved.add_summary(1e9 + 10 * data.mean(t), 0, data.size(t));
    const ec::control_chart far_away =
        ec::fit(moved, ec::serial{}, {}, {}, {.simulation = {.threads = 1}});
    CHECK_THAT(far_away.chart.limit, WithinRel(fitted.chart.limit, 1e-6));
    CHECK_THAT(series_of(far_away).mean, WithinAbs(1e9 + 10 * series.mean, 1e-5));
}

TEST_CASE("the monitor carries on from the baseline's last values") {
    const ec::subgroups data = simulated({coverage::normal, {0.8}}, 100);
    const ec::control_chart fitted = ec::fit(data, ec::serial{.order = 1});
    const auto& [mean, coefficients, sigma, size, within] = series_of(fitted);
    CHECK_THAT(ec::monitor_for(fitted).update(1.5).value,
               WithinAbs(1.5 - mean - coefficients[0] * (data.mean(99) - mean), 1e-12));
}

TEST_CASE("delays are those of a step in the process") {
    const coverage::series process{coverage::normal, {0.5, 0.25}};
    const ec::autoregression series{0, process.ar};
    for (const ec::chart& c :
         {ec::chart{}, {.limits = ec::limit_shape::varying, .sides = ec::sidedness::upper}}) {
        const ec::control_chart known =
            ec::design(ec::recipe{ec::serial{}, {.mean = c, .watched = ec::watch::mean}},
                       {.sigma = series.sigma(), .coefficients = process.ar});
        CHECK_THAT(mean(ec::run_length(known)), WithinRel(370, 1e-7));
        CHECK_THAT(mean(ec::run_length(known, {2})),
                   agrees_with(simulated_delay(known, process, 2 * series.sigma())));
    }
    const ec::changing_law<ec::normal_shift> steady{{{1, 1.2}, {1, 1.2}}};
    CHECK_THAT(steady_state_arl(ec::run_length({}, steady)),
               WithinRel(steady_state_arl(ec::run_length({}, {1, 1.2})), 1e-8));

    const coverage::series skewed{coverage::exponential, {0.5}};
    const ec::control_chart fitted =
        ec::fit(simulated(skewed, 100'000), ec::serial{1, true}, {}, ec::given_limit{});

    CHECK_THAT(
        mean(ec::run_length(fitted, {2})),
        WithinRel(simulated_delay(fitted, skewed, 2 * series_of(fitted).sigma()).value, 0.03));
}

TEST_CASE("a baseline that no autoregression suits is refused with the cause") {
    const ec::subgroups noise = simulated({}, 100);
    const auto refusal = [&](const std::function<double(double, double)>& value,
                             std::size_t length = 100, ec::serial kind = {}) {
        std::vector<double> values;
        for (std::size_t t = 0; t < length; ++t)
            values.push_back(value(static_cast<double>(t), noise.mean(t)));
        return error_of([&] { ec::fit(values, kind); });
    };
    const auto plain = [](double /*t*/, double e) { return e; };
    CHECK_THAT(refusal(plain, 19), mentions("too short"));
    CHECK_THAT(refusal(plain, 20), mentions("(no error)"));
    CHECK_THAT(refusal(plain, 100, {20}), mentions("too short for an autoregression of order 20"));
    CHECK_THAT(refusal(plain, 100, {31}), mentions("order = 31"));
    CHECK_THAT(refusal([](double, double) { return 0.1; }), mentions("constant"));
    CHECK_THAT(refusal([](double t, double) { return t; }), mentions("trend"));
    CHECK_THAT(refusal([](double t, double e) { return 0.05 * t + e; }), mentions("trend"));
    CHECK_THAT(refusal([](double t, double e) { return 20 * t + e; }), mentions("trend"));
    CHECK_THAT(refusal([sum = 0.0](double, double e) mutable { return sum += 1 + e; }),
               mentions("trend"));
    CHECK_THAT(refusal([y = 1.0](double, double e) mutable { return y = 1.08 * y + e; }),
               mentions("explosive"));
    CHECK_THAT(refusal([y = 1.0](double, double e) mutable { return y = -1.08 * y + e; }),
               mentions("explosive"));
    CHECK_THAT(refusal([](double t, double) { return std::sin(t); }), mentions("exact pattern"));
    CHECK_ERROR("must not be average with serial{}",
                ec::fit(noise, ec::serial{}, {}, ec::average{}));
    CHECK_ERROR("stationary", ec::design(ec::recipe{ec::serial{}}, {.coefficients = {0.5, 0.5}}));
}

TEST_CASE("a series that wanders says that drifts will be missed") {
    CHECK(ec::fit(simulated({coverage::normal, {0.95}}, 2000), ec::serial{}).warnings.back().kind ==
          ec::concern::wandering);
    CHECK(ec::fit(simulated({coverage::normal, {0.5}}, 2000), ec::serial{}).warnings.empty());
}

TEST_CASE("a short baseline of a correlated series is in doubt") {
    CHECK(ec::fit(simulated({coverage::normal, {0.7}}, 30), ec::serial{}).warnings.at(0).kind ==
          ec::concern::short_baseline);
    CHECK(ec::design(ec::recipe{ec::serial{}}, {.subgroups = 50, .coefficients = {0.5}})
              .warnings.empty());
}

// The ranges are the manual's, and three standard errors of these few baselines.
TEST_CASE("coverage: forecast errors", "[long]") {
    const auto fit = [](const ec::subgroups& data) { return ec::fit(data, ec::serial{}); };
    CHECK_THAT(coverage::measure({coverage::normal, {0.7}}, 100, fit, 300).share(),
               WithinAbs(0.92, 0.04 + 3 * 0.015));
}

TEST_CASE("coverage: ranked forecast errors", "[long]") {
    const auto fit = [](const ec::subgroups& data) {
        return ec::fit(data, ec::serial{.ranked = true});
    };
    CHECK(coverage::measure({coverage::exponential, {0.5}}, 100, fit, 120).share() >
          0.87 - 3 * 0.025);
}
