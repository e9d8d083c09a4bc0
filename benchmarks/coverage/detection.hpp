// Whether the default chart catches gross changes, beside its coverage. The tests use this too.
#pragma once

#include "coverage.hpp"

#include <ewmachart/ewmachart.hpp>
#include <ewmachart/kinds/detail/sensitivity.hpp>

#include <algorithm>

namespace coverage {

/// Numbers of runs, of which there are `runs` for each chart.
struct detection : result {
    static constexpr int runs = 4;

    double spikes = 0;  ///< one reading far beyond the baseline's extreme signalled at once
    double steps = 0;   ///< a lasting step of 3 baseline ranges signalled within 10 subgroups
    double noise = 0;   ///< five times the deviations from the mean signalled within 50
    double claims = 0;  ///< the step that the chart says it `detects` signalled within 20
    double blind = 0;   ///< charts that said they would miss a step of one range

    double share_of(double count) const { return count / runs / charts; }
};

/// Whether a run that begins at the end of the baseline signals within so many subgroups, once
/// `change` has altered each.
template <std::invocable<std::vector<double>&> Change>
bool signals_within(int subgroups, ec::raw_monitor monitor, series process,
                    ec::random_engine& random, Change change) {
    while (subgroups > 0) {
        std::vector<double> values = process.next(random);
        if (!values.empty()) {
            change(values);
            --subgroups;
        }
        if (monitor.update(values).signal) return true;
    }
    return false;
}

/// The spike lies `spike_ranges` baseline ranges beyond the extreme. Changes go up and down in
/// turn.
inline void add_detection(detection& sum, const ec::control_chart& fitted,
                          const ec::subgroups& baseline, const series& process,
                          ec::random_engine& random, double spike_ranges = 5) {
    const double low = std::ranges::min(baseline.values());
    const double high = std::ranges::max(baseline.values());
    const double mean = fitted.model.measured.mean;
    const double claimed =
        std::min(fitted.design.detects.value() * fitted.model.measured.standard_error(), 1e100);
    const ec::raw_monitor fresh = ec::monitor_for(fitted);
    const auto caught = [&](int subgroups, auto change) {
        return signals_within(subgroups, fresh, process, random, change) ? 1 : 0;
    };
    const auto moved_by = [](double step) {
        return [step](std::vector<double>& values) {
            for (double& value : values) value += step;
        };
    };
    for (int run = 0; run < detection::runs; ++run) {
        const double side = run % 2 == 0 ? 1 : -1;
        const double spike = (side > 0 ? high : low) + side * spike_ranges * (high - low);
        sum.spikes += caught(1, [&](std::vector<double>& values) { values[0] = spike; });
        sum.steps += caught(10, moved_by(side * 3 * (high - low)));
        sum.claims += caught(20, moved_by(side * claimed));
        sum.noise += caught(50, [&](std::vector<double>& values) {
            for (double& value : values) value = mean + 5 * (value - mean);
        });
    }
    sum.blind += ec::detail::blind_warning(fitted) != nullptr ? 1 : 0;
}

inline const ec::recipe default_recipe{.options = {.simulation = {.threads = 1}}};

inline ec::control_chart fit_default(const ec::subgroups& data) {
    return ec::fit(data, default_recipe);
}

/// The coverage and the detection of the default chart, from the same fresh baselines.
inline detection measure_default(const series& start, std::size_t length, int charts,
                                 std::uint64_t seed = 1) {
    ec::random_engine random(seed);
    detection sum;
    while (sum.charts < charts && sum.refused < charts) try {
            series process = start;
            const ec::subgroups baseline = process.baseline(length, random);
            const ec::control_chart fitted = fit_default(baseline);
            ++sum.charts;
            sum.doubted += ec::main_doubt(fitted.warnings) != nullptr ? 1 : 0;
            add_detection(sum, fitted, baseline, process, random);
            sum.reached += reaches(fitted, process, random) ? 1 : 0;
        } catch (const std::domain_error&) {
            ++sum.refused;
        }
    return sum;
}

/// The detection of charts that share one guarantee in sets of 50, of a spike of 20 ranges.
inline detection measure_in_set(const series& start, std::size_t length, int sets,
                                std::uint64_t seed = 1) {
    constexpr std::size_t members = 50;
    constexpr double spike_ranges = 20;
    ec::random_engine random(seed);
    detection sum;
    for (; sets > 0; --sets) {
        std::vector<series> processes(members, start);
        std::vector<ec::subgroups> baselines;
        baselines.reserve(members);
        for (series& one : processes) baselines.push_back(one.baseline(length, random));
        ec::set_designer designer({}, default_recipe.options.simulation);
        designer.add_all(baselines, default_recipe);
        const ec::recipe how = designer.applied_to(default_recipe);
        for (std::size_t j = 0; j < members; ++j, ++sum.charts)
            add_detection(sum, ec::fit(baselines[j], how), baselines[j], processes[j], random,
                          spike_ranges);
    }
    return sum;
}

/// Normal subgroups of 5 whose means have `ratio` times the variance that their values explain.
inline series normal_batches(double ratio) {
    series batches{.size = 5};
    batches.source = [sigma = std::sqrt((ratio - 1) / 5), effect = 0.0,
                      count = 0](ec::random_engine& random) mutable {
        if (count++ % 5 == 0) effect = sigma * normal(random);
        return effect + normal(random);
    };
    return batches;
}

}  // namespace coverage
