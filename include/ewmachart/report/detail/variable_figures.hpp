// Which variables lie behind a multivariate chart's latest change, and what they read.
#pragma once

#include <ewmachart/report/detail/trace_figure.hpp>
#include <ewmachart/report/detail/verdicts.hpp>

#include <optional>
#include <string>
#include <vector>

namespace ewmachart::detail {

inline std::optional<section> cause_section(const chart_run& run) {
    const std::vector<cause> causes = latest_causes(run);
    if (causes.empty()) return std::nullopt;
    section table{"Causes",
                  "Of the latest change. A contribution is the share of the statistic that would "
                  "go with that variable, so those of related variables overlap:",
                  {{"variable", "contribution", "in the baseline", "while it signalled"}},
                  true};
    for (std::size_t i = 0; i < likely_among(causes); ++i) {
        const process& usual = causes[i].usual;
        table.table.push_back({clipped(log_of(run).view.variables[causes[i].variable].name, 32),
                               numeral(std::round(100 * causes[i].share)) + "%",
                               measurement(usual.mean, 10 * usual.sigma),
                               measurement(causes[i].reading, 10 * usual.sigma)});
    }
    return table;
}

inline void add_cause_figures(const chart_run& run, std::vector<figure>& figures) {
    constexpr std::size_t most_drawn = 3;
    const run_log& log = log_of(run);
    const std::vector<cause> causes = latest_causes(run);
    if (causes.empty()) return;
    for (std::size_t i = 0; i < min_of(likely_among(causes), most_drawn); ++i) {
        const std::string& name = log.view.variables[causes[i].variable].name;
        figures.push_back(
            readings_figure(stages_of(log.variables[causes[i].variable].readings.value()), name,
                            "The readings of " + in_quotes(name)));
    }
    axis along{"Variable", -0.5, static_cast<double>(causes.size()) - 0.5};
    const auto letters = static_cast<std::size_t>(
        (frame_right - frame_left) / static_cast<double>(causes.size()) / letter_width - 4);
    for (const cause& one : causes)
        along.names.emplace_back(along.names.size(),
                                 clipped(log.view.variables[one.variable].name, letters));
    figure bars("Contributions to the change at " + start_words(log.episodes.kept.back()), along,
                {"Share of the statistic (%)", 0, 100});
    for (double x = 0; const cause& one : causes) {
        const double height = 100 * one.share;
        bars.band({{x - 0.3, 0}, {x + 0.3, 0}}, {{x - 0.3, height}, {x + 0.3, height}}, pen::main);
        bars.hover(
            x - 0.5, x + 0.5,
            log.view.variables[one.variable].name + ": " + numeral(std::round(height)) + "%");
        ++x;
    }
    figures.push_back(std::move(bars));
}

}  // namespace ewmachart::detail
