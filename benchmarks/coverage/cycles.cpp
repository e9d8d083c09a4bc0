// The coverage and the delay of the default charts under cycles, covariates and a trend.
#include "cycles.hpp"

#include "studies.hpp"

namespace coverage {
namespace {

constexpr double day = ec::daily.seconds, month = ec::yearly.seconds / 12;

/// The delay may be at most `most_times` that on the same noise alone.
void add_process(std::vector<study_row>& rows, const std::string& name, conditioned process,
                 std::size_t length, double most_times = HUGE_VAL) {
    constexpr int charts = 200;
    for (const auto& [noise_name, noise] : std::vector<std::pair<std::string, series>>{
             {"normal", {}}, {"skewed", {exponential}}, {"AR(1) with 0.6", {normal, {0.6}}}}) {
        process.noise = noise;
        rows.push_back(
            {"cycles: " + name + ", " + noise_name, [=](std::uint64_t seed) {
                 const conditioned_result own = measure_conditioned(process, length, charts, seed);
                 finding found = coverage_of(own, 0.87);
                 found.text +=
                     formatted(" | %.0f%% found, delay %.1f", 100 * own.found / charts, own.delay);
                 if (!std::isfinite(most_times)) return found;
                 conditioned plain = following([](double) { return 0; }, 0);
                 plain.noise = process.noise;
                 const double ratio =
                     own.delay / measure_conditioned(plain, length, charts, seed, false).delay;
                 return finding{found.text + formatted(", %.2fx", ratio),
                                found.in_range && ratio <= most_times};
             }});
    }
}

/// Processes that played no part in choosing the method's constants.
void add_unseen(std::vector<study_row>& rows) {
    add_process(rows, "unseen: working days, 12 weeks",
                following([](double t) { return std::fmod(t, 7) < 5 ? 20 : 0; }, day), 84);
    add_process(rows, "unseen: a nightly peak, 5 days",
                following([](double t) { return std::fmod(t, 96) == 8 ? 30 : wave(t, 96); }, 900),
                480);
    conditioned curved{[](double t, std::vector<double>& given, ec::random_engine& random) {
                           const double shift = std::floor(std::fmod(t / 8, 3));
                           given = {exponential(random), ec::label_code(ec::detail::text(shift))};
                           return 6 * std::sqrt(given[0]) + 3 * shift;
                       },
                       0};
    curved.asked.given = {"load", "shift"};
    add_process(rows, "unseen: a curved load and 3 shifts, 200 rows", curved, 200);
    conditioned growing = following([](double t) { return t / 20; }, 0);
    growing.asked.trend = true;
    add_process(rows, "unseen: a trend, 150 rows", growing, 150);
}

void add_false_cycles(std::vector<study_row>& rows) {
    for (const double phi : {0.0, 0.6, 0.95})
        for (const auto& [seconds, length] :
             {std::pair{3600.0, 72U}, {3600.0, 600U}, {day, 60U}, {month, 48U}})
            rows.push_back(
                {formatted("cycles: none, %.0f readings %.0f s apart, AR(1) with %g",
                           static_cast<double>(length), seconds, phi),
                 [=, seconds = seconds, length = length](std::uint64_t seed) {
                     constexpr int baselines = 1000;
                     ec::random_engine random(seed);
                     double found = 0;
                     for (int i = 0; i < baselines; ++i) {
                         ec::subgroups data =
                             series{i % 2 == 0 ? normal : exponential, {phi}}.baseline(length,
                                                                                       random);
                         for (std::size_t t = 0; t < length; ++t)
                             data.set_conditions(t, {(static_cast<double>(t) + 0.5) * seconds});
                         found += ec::fit(data, ec::chart{}, ec::given_limit{},
                                          ec::expecting{.finds_cycles = true})
                                          .model.expects
                                      ? 1
                                      : 0;
                     }
                     return finding{formatted("found in %.1f%%", 100 * found / baselines),
                                    found <= 0.02 * baselines};
                 }});
}

}  // namespace

void add_cycles(std::vector<study_row>& rows) {
    constexpr double most_times = 1.6;
    const conditioned square =
        following([](double t) { return std::fmod(t + 16, 24) < 9 ? 10 : 0; });
    for (const auto& [name, process] : {std::pair{"smooth", smooth_days()}, {"square", square}}) {
        add_process(rows, name + std::string(", 3 days"), process, 72);
        add_process(rows, name + std::string(", 8 days"), process, 192, most_times);
    }
    add_process(rows, "day with week, 4 weeks", following([](double t) {
                    return (std::fmod(t, 168) < 120 ? 6 : 2) * (1 + wave(t, 24));
                }),
                672);
    conditioned winters =
        following([](double t) { return 25 * std::exp(0.5 * wave(t, 12)); }, month);
    winters.counts = true;
    for (const std::size_t years : {3U, 5U})
        add_process(rows, "monthly counts, " + std::to_string(years) + " years", winters,
                    12 * years);
    for (const std::size_t count : {1U, 3U, 5U})
        add_process(rows, ec::detail::count_of(count, "covariate") + ", 300 rows",
                    with_covariates(count), 300, most_times);
    add_process(rows, "5 covariates, 100 rows", with_covariates(5), 100);
    add_unseen(rows);
    add_false_cycles(rows);
}

}  // namespace coverage
