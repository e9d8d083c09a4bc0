// The forecast errors of an autoregression, or their rank scores.
#pragma once

#include <ewmachart/design/fit_serial.hpp>
#include <ewmachart/kinds/detail/ranks/answers.hpp>
#include <ewmachart/kinds/detail/serial/keys.hpp>

#include <string>
#include <vector>

namespace ewmachart::detail {

template <>
struct answers<forecast> : usual_answers<forecast, serial> {
    static request request_for(const forecast& kind) { return {.ranked = kind.ranks.has_value()}; }

    static std::vector<remedy> settings(const request& asked) {
        std::vector<remedy> all{{setting::serial}};
        if (asked.order > 0) all.push_back({setting::order, asked.order});
        if (asked.ranked) all.push_back({setting::ranks});
        return all;
    }

    static any_law law(const forecast& kind, const chart_model&, const normal_shift& shown) {
        if (kind.ranks) return ranked_error_law(kind.series, *kind.ranks, shown);
        return error_law(kind.series, shown);
    }

    static run_length_distribution run_length(const forecast& kind, const control_chart& fitted,
                                              const normal_shift& shown) {
        const chart_pair charts = fitted.pair();
        if (charts.is_single()) return usual_answers::run_length(kind, fitted, shown);
        if (!kind.ranks)
            return joint_run_length(charts, distinct(error_law(kind.series, shown), shown).laws);
        return score_spread_length(
            fitted, distinct(ranked_error_law(kind.series, *kind.ranks, shown), shown).laws);
    }

    /// The baseline is taken to be a typical one of its length, with the order known.
    static carl_distribution carl(const forecast& kind, const control_chart& fitted,
                                  const normal_shift& shown) {
        fitted_lags lags = typical_fit(kind.series, fitted.baseline.value().subgroups);
        const double lambda = fitted.chart.lambda;
        const auto over = [&](const std::vector<score_draw>& draws, const auto& law) {
            return plotted_carl(fitted, draws, distinct(law, shown), law.laws.back(),
                                mean(run_length(kind, fitted, shown)));
        };
        if (!kind.ranks)
            return over(draw_scores(lags, lambda, carl_draws(fitted)),
                        error_law(kind.series, shown));
        lags.scores.emplace();
        return over(draw_scores(*kind.ranks, &lags, lambda, carl_draws(fitted)),
                    ranked_error_law(kind.series, *kind.ranks, shown));
    }

    /// Without a step in the mean, the first point's law holds for all.
    template <std::copyable Law>
    static changing_law<Law> distinct(changing_law<Law> law, const normal_shift& shown) {
        if (shown.mean == 0) law.laws.erase(law.laws.begin() + 1, law.laws.end());
        return law;
    }

    static std::vector<recipe> remedies(const request& asked, concern cause, const recipe& how,
                                        const control_chart&) {
        const alternatives all{with_kind(how, serial{2 * asked.order, asked.ranked}),
                               with_kind(how, serial{asked.order, true}), how, how, how};
        return all.against(cause, false);
    }

    static control_chart design(const request& asked, const recipe& how,
                                const given_process& given) {
        if (asked.ranked || given.instrument || !given.distribution.empty())
            fail("design",
                 "without data, a serial process must have normal errors and no instrument");
        autoregression series{given.mean, given.coefficients, 1, given.size};
        series.error_sigma = given.sigma / series.sigma();
        return ewmachart::design(how.charts, how.goal, series, given.subgroups,
                                 how.options.simulation);
    }

    static kind_view view(const forecast& kind, const control_chart& fitted, wording) {
        const autoregression& series = kind.series;
        const std::size_t order = series.coefficients.size();
        std::string text =
            "Each " + std::string(series.size > 1 ? "subgroup's mean" : "value") +
            " is forecast by an autoregression of order " + std::to_string(order) + " (" +
            numerals(series.coefficients, 3) + "), whose errors have sigma " +
            numeral(series.error_sigma) + ". The chart plots " +
            (kind.ranks ? "the normal scores of their ranks among the baseline's errors"
                        : "these errors") +
            ". Of a step in the process, " + numeral(100 * series.lasting_share(), 3) +
            "% stays in them after " + count_of(order, "point") + "; the delays allow for that.";
        for (const baseline_warning& warning : fitted.warnings)
            if (warning.kind == concern::wandering)
                text += " So little stays that slow drifts will be missed.";
        facts values{{"model", "serial"},
                     {"order", order},
                     {"coefficients", series.coefficients},
                     {"error_sigma", series.error_sigma},
                     {"lasting_share", series.lasting_share()}};
        if (fitted.baseline)
            values.insert(values.end(),
                          {{"location", "autoregression"}, {"scale", "autoregression"}});
        if (kind.ranks) values.emplace_back("distribution", "any");
        return {.values = values,
                .quantity = kind.ranks ? "Score of the forecast error" : "Forecast error",
                .point_name = kind.ranks ? "score" : "forecast error",
                .reading_centre = series.mean,
                .method = kind.ranks ? "autoregression by ranks" : "least-squares autoregression",
                .assumption = "an autoregression whose errors are independent" +
                              std::string(kind.ranks ? ", of any law." : " and normal."),
                .spread_of = kind.ranks ? "scores" : "forecast errors",
                .symmetric = !kind.ranks,
                .joint_delays = false,
                .distribution_free = kind.ranks.has_value(),
                .models_correlation = true,
                .sections = {{"Forecast", text}}};
    }
};

}  // namespace ewmachart::detail
