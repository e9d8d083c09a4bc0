// Run lengths, designs and fits. This file is also compiled against the last release.
#include "time_call.hpp"

#include <ewmachart/ewmachart.hpp>

#include <boost/random/normal_distribution.hpp>

#include <string>

namespace ec = ewmachart;

namespace {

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
    for (const auto& [name, scale] :
         {std::pair{"range", ec::scale::range}, {"sbar", ec::scale::sbar}})
        time_call(std::string("design_by_scale/") + name, [kind = scale](double f) {
            return guaranteed_limit(
                0.1, ec::baseline_law_of({50, 5}, {.scale = kind}, {.threads = 1}), f);
        });
    for (const std::string lambda : {"0.1", "0.001"})
        time_call("varying_design/" + lambda, [=](double f) {
            return ec::design({std::stod(lambda), 3, ec::limit_shape::varying},
                              ec::guaranteed{370 * f}, usual)
                .chart.limit;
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
    for (const std::size_t count : {50U, 200U}) screened(count, 1);
    screened(50, 2);
    // What a plain simulation of 160,000 baselines would spend on their values alone.
    time_call("draw_baselines", [](double) {
        ec::random_engine engine;
        boost::random::normal_distribution<double> normal;
        double sum = 0;
        for (int i = 0; i < 160'000 * 250; ++i) sum += normal(engine);
        return sum;
    })->Iterations(1);
}

void add_fits() {
    const auto time_fit = [](const std::string& name, std::size_t count, std::size_t size,
                             const ec::fit_options& options) {
        ec::random_engine engine;
        std::vector<double> values(count * size);
        for (double& value : values) value = boost::random::normal_distribution<double>()(engine);
        time_call(name + "/" + std::to_string(count), [=](double f) {
            return ec::fit(ec::subgroups(values, size), {}, ec::guaranteed{370 * f}, options)
                .chart.limit;
        });
    };
    const ec::estimator screened{.location = ec::location::screened};
    for (const std::size_t count : {100U, 2000U})
        time_fit("default_fit", count, 1, {.simulation = {.threads = 1}});
    for (const std::size_t count : {50U, 400U})
        time_fit("screened_fit", count, 5, {.estimator = screened, .simulation = {.threads = 1}});
    time_fit("screened_fit_on_all_cores", 200'000, 5, {.estimator = screened});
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

[[maybe_unused]] const bool registered =
    (add_exact_calls(), add_simulated_designs(), add_fits(), add_gauge_calls(), true);

}  // namespace
