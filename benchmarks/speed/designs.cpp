// Run lengths and designs. Arguments vary from call to call, as they do in spc.R; the counter
// "value" is the result at the first of them.
#include <ewmachart/ewmachart.hpp>

#include <benchmark/benchmark.h>
#include <boost/random/normal_distribution.hpp>

#include <concepts>
#include <string>

namespace ec = ewmachart;

namespace {

/// `call` gets a factor that runs through 1, 1.0001, ..., 1.0099.
template <std::invocable<double> Call>
benchmark::internal::Benchmark* time_call(const std::string& name, Call call) {
    return benchmark::RegisterBenchmark(
               name.c_str(),
               [call](benchmark::State& state) {
                   int calls = 0;
                   double first = 0;
                   for ([[maybe_unused]] const auto iteration : state) {
                       double value = call(1 + 1e-4 * (calls % 100));
                       benchmark::DoNotOptimize(&value);  // by value, GCC can corrupt a double here
                       if (calls++ == 0) first = value;
                   }
                   state.counters["value"] = first;
               })
        ->UseRealTime();
}

double guaranteed_limit(double lambda, const ec::baseline_law& law, double factor) {
    return ec::design({lambda}, ec::guaranteed{370 * factor}, law).chart.limit;
}

void add_exact_calls() {
    const ec::pooled_baseline usual{50, 5};
    const auto length = [](double factor, double shift, ec::limit_shape limits = {}) {
        return ec::run_length({0.1, 2.8 * factor, limits}, {shift});
    };
    time_call("arl_shifted", [=](double f) { return mean(length(f, 1)); });
    time_call("arl_in_control", [=](double f) { return mean(length(f, 0)); });
    time_call("known_limit",
              [](double f) { return ec::design({0.1}, ec::known{370 * f}).chart.limit; });
    time_call("varying_shifted",
              [=](double f) { return mean(length(f, 1, ec::limit_shape::varying)); });
    time_call("varying_in_control",
              [=](double f) { return mean(length(f, 0, ec::limit_shape::varying)); });
    time_call("steady_state", [=](double f) { return steady_state_arl(length(f, 1)); });
    time_call("median_shifted", [=](double f) { return median(length(f, 1)); });
    time_call("median_in_control", [=](double f) { return median(length(f, 0)); });
    time_call("average_design",
              [=](double f) { return ec::design({0.1}, ec::average{370 * f}, usual).chart.limit; });
    time_call("guaranteed_design", [=](double f) { return guaranteed_limit(0.1, usual, f); });
    time_call("spread_arl",
              [](double f) { return mean(ec::run_length(ec::spread_chart{0.1, 3 * f, 5})); });
    time_call("spread_limit", [](double f) {
        return ec::design(ec::spread_chart{0.1, 3, 5}, ec::known{370 * f}).chart.limit;
    });
    time_call("guaranteed_pair", [=](double f) {
        return ec::design(ec::chart_pair{{0.1}, {0.1, 3, 5}}, ec::guaranteed{370 * f}, usual)
            .chart.spread.limit;
    });
    time_call("paper_pass", [=](double) {
        return ec::paper_carl_sample({0.1, 3.4515}, usual, {.simulation = {.threads = 1}})[0];
    })->Iterations(1);

    for (const std::string lambda : {"0.5", "0.2", "0.1", "0.05", "0.01", "0.001"}) {
        const double weight = std::stod(lambda);
        time_call("arl_by_lambda/" + lambda,
                  [=](double f) { return mean(ec::run_length({weight, 2.8 * f}, {1})); });
        time_call("design_by_lambda/" + lambda,
                  [=](double f) { return guaranteed_limit(weight, usual, f); });
    }
    for (std::size_t m = 10; m <= 1'000'000; m *= 10)
        time_call("design_by_subgroups/" + std::to_string(m),
                  [=](double f) { return guaranteed_limit(0.1, ec::pooled_baseline{m, 5}, f); });
}

void add_simulated_designs() {
    const auto screened = [](std::size_t count, std::size_t threads) {
        time_call("screened_design/" + std::to_string(count) + "/" + std::to_string(threads),
                  [=](double f) {
                      return guaranteed_limit(
                          0.1,
                          ec::baseline_law_of({count, 5}, {.location = ec::location::screened},
                                              {.threads = threads}),
                          f);
                  })
            ->Iterations(1);
    };
    for (const std::size_t count : {50U, 100U, 200U}) screened(count, 1);
    screened(50, 2);
    // The design's own 160,000 baselines, without those behind the estimator's constants.
    time_call("draw_baselines", [](double) {
        ec::random_engine engine;
        boost::random::normal_distribution<double> normal;
        double sum = 0;
        for (int i = 0; i < 160'000 * 250; ++i) sum += normal(engine);
        return sum;
    })->Iterations(1);
    time_call("fit_million_values", [](double) {
        ec::random_engine engine;
        std::vector<double> values(1'000'000);
        for (double& value : values) value = boost::random::normal_distribution<double>()(engine);
        return ec::fit(ec::subgroups(values, 5), {}, ec::guaranteed{},
                       {.estimator = {.location = ec::location::screened}})
            .chart.limit;
    })->Iterations(1);
}

void add_kinds() {
    const ec::fit_options one_thread{.simulation = {.threads = 1}};
    for (const std::size_t length : {500U, 5000U, 50'000U, 500'000U}) {
        ec::random_engine engine;
        std::vector<double> values(length);
        double level = 0;
        for (double& value : values)
            value = level = 0.5 * level + boost::random::normal_distribution<double>()(engine);
        const auto time_fit = [&](const std::string& name, auto kind) {
            time_call(name + "/" + std::to_string(length), [=](double f) {
                return ec::fit(values, kind, {0.1}, ec::guaranteed{370 * f}, one_thread)
                    .chart.limit;
            });
        };
        time_fit("serial_by_length", ec::serial{});
        time_fit("ranks_by_length", ec::any_distribution{});
        time_fit("both_by_length", ec::serial{.ranked = true});
    }
}

void add_count_fits() {
    for (const auto& [name, rate, range] :
         {std::tuple{"equal", 4.0, 1.0}, {"varying", 4, 10}, {"large", 1e4, 10}}) {
        ec::subgroups periods;
        for (int i = 0; i < 50; ++i) {
            const double exposure = std::pow(range, (i * 31 % 50) / 50.0 - 0.5);
            periods.add(
                {std::round(rate * exposure + std::sin(i) * std::sqrt(rate * exposure)), exposure});
        }
        time_call(std::string("count_fit/") + name, [=](double f) {
            return ec::fit(periods, ec::counts{ec::denominator::exposure}, {0.1},
                           ec::guaranteed{370 * f})
                .chart.limit;
        });
    }
    time_call("gauge_guarantee", [](double f) {
        return ec::design({0.1}, ec::guaranteed{370 * f}, ec::gauged{{-2, -1, 0, 1, 2}}, {50, 5},
                          {}, {.threads = 1})
            .chart.limit;
    });
}

void add_gauge_calls() {
    static const std::vector<double> limits{-2, -1, 0, 1, 2};
    static const auto unit = ec::normal_law(0, 1);
    time_call("gauge_arl", [](double f) {
        return mean(
            ec::run_length({0.1, 2.802 * f}, ec::mean_score_law(ec::gauge(limits), unit, 1)));
    });
    // A million runs give a standard error of 0.1%. A score costs one random number and no branch.
    time_call("gauge_simulation", [](double) {
        const ec::gauge gauge(limits);
        std::array<std::uint64_t, 5> edges{};
        double below = 0;
        for (std::size_t j = 0; j < edges.size(); ++j)
            edges[j] = static_cast<std::uint64_t>(
                0x1p64 * (below += ec::group_probabilities(limits, unit)[j]));
        const auto score = [edges](ec::random_engine& engine) {
            const std::uint64_t bits = engine();
            int group = 0;
            for (const std::uint64_t edge : edges) group += bits >= edge ? 1 : 0;
            return group - 2.5;
        };
        const ec::monitor start({0.1, 2.802}, ec::score_process(gauge, unit, 1));
        return ec::simulate_run_length(start, score, {.replications = 1'000'000, .threads = 1})
            .arl.value;
    })->Iterations(1);
    for (const bool unbiased : {false, true})
        time_call(unbiased ? "gauge_design_unbiased" : "gauge_design_midpoint", [=](double f) {
            const ec::gauge gauge(
                limits, unbiased ? ec::unbiased_scores(limits, unit) : ec::midpoint_scores(limits));
            return ec::design({0.1}, ec::known{370 * f}, ec::mean_score_law(gauge, unit, 25))
                .chart.limit;
        });
}

[[maybe_unused]] const bool registered = (add_exact_calls(), add_simulated_designs(), add_kinds(),
                                          add_count_fits(), add_gauge_calls(), true);

}  // namespace
