// Normal scores of ranks in the baseline.
#pragma once

#include <ewmachart/design/fit_ranks.hpp>
#include <ewmachart/kinds/detail/answers.hpp>
#include <ewmachart/kinds/detail/ranks/keys.hpp>
#include <ewmachart/run_length/detail/score_moves.hpp>

#include <algorithm>
#include <string>
#include <vector>

namespace ewmachart::detail {

/// The run length where the spread of scores is watched. `values` are as for `score_run_length`,
/// whose grid is less exact than the lattice that serves the spread alone under one law.
inline run_length_distribution score_spread_length(const control_chart& fitted,
                                                   const std::vector<discrete_law>& values) {
    check_solvable("run_length", fitted.pair());
    return fitted.watched == watch::spread && values.size() == 1
               ? run_length(fitted.spread, values[0])
               : score_run_length(fitted.pair(), values);
}

template <>
struct answers<ranked> : usual_answers<ranked, any_distribution> {
    static request request_for(const ranked&) { return {}; }
    static std::vector<remedy> settings(const request&) { return {{setting::ranks}}; }

    static any_law law(const ranked& kind, const chart_model& model, const normal_shift& shown) {
        return plotted_law_of(kind, model.measured, shown);
    }

    static run_length_distribution run_length(const ranked& kind, const control_chart& fitted,
                                              const normal_shift& shown) {
        if (fitted.pair().is_single()) return usual_answers::run_length(kind, fitted, shown);
        return score_spread_length(fitted, {single_law(kind, fitted, shown)});
    }

    static carl_distribution carl(const ranked& kind, const control_chart& fitted,
                                  const normal_shift& shown) {
        return plotted_carl(
            fitted, draw_scores(kind.table, nullptr, fitted.chart.lambda, carl_draws(fitted)),
            plotted_law_of(kind, fitted.model.measured, shown), single_law(kind, fitted, shown),
            mean(run_length(kind, fitted, shown)));
    }

    /// The law of one value's score.
    static discrete_law single_law(const ranked& kind, const control_chart& fitted,
                                   const normal_shift& shown) {
        const process& measured = fitted.model.measured;
        const double sigma = kind.of_means ? measured.standard_error() : measured.sigma;
        const double shift = shown.mean / std::sqrt(static_cast<double>(fitted.spread.size));
        return plotted_law_of(kind, {0, sigma}, {shift, shown.sd_ratio});
    }

    static std::vector<recipe> remedies(const request&, concern cause, const recipe& how,
                                        const control_chart& fitted) {
        const bool grouped = fitted.model.measured.size > 1;
        const alternatives all{with_kind(how, serial{.ranked = true}), how,
                               grouped ? with_batches(how) : how, how, how};
        return all.against(cause, grouped && !has_batches(fitted));
    }

    /// Without ties, the limit depends only on the baseline's shape.
    static sharing shared(const ranked& kind) {
        const auto& equal = kind.table.equal;
        return std::any_of(equal.begin(), equal.end(), [](std::size_t n) { return n > 1; })
                   ? sharing::nothing
                   : sharing::limits;
    }

    static control_chart design(const request& asked, const recipe& how,
                                const given_process& given) {
        const control_chart whole =
            ewmachart::design(how.charts, how.goal, asked, {given.subgroups, given.size},
                              outline(how, given).model.measured, how.options);
        return given.instrument ? with_instrument(whole, *given.instrument) : whole;
    }

    static kind_view view(const ranked& kind, const control_chart& fitted, wording) {
        const rank_table& table = kind.table;
        const std::string what = kind.of_means ? "batch means" : "values";
        const auto shown = [&](double value) {
            return measurement(value, fitted.model.measured.standard_error());
        };
        const std::string text =
            "The chart plots normal scores of ranks among the baseline's " +
            std::to_string(table.count) + " " + what + ". Its centre is their median, " +
            shown(table.median) + "; all below " + shown(table.values.front()) +
            " score alike, as do all above " + shown(table.values.back()) + "." +
            (shared(kind) == sharing::nothing
                 ? " Ties share a score, and the limit is designed for them."
                 : "") +
            (fitted.baseline && !fitted.baseline->lag1_correlation
                 ? " With no data, these figures and the delays are for a normal process."
                 : " The delays are for a process shaped like the baseline.");
        return {.values = {{"distribution", "any"},
                           {"median", table.median},
                           {"location", "ranks"},
                           {"scale", "ranks"}},
                .quantity = "Normal score of the rank",
                .point_name = "score",
                .reading_centre = table.median,
                .method = "mean and s; the chart uses only ranks",
                .assumption = "independent " + what + ", of any law.",
                .spread_of = "scores",
                .symmetric = false,
                .joint_delays = false,
                .distribution_free = true,
                .sections = {{"Ranks", text}}};
    }
};

}  // namespace ewmachart::detail
