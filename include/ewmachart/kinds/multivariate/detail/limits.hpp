// The limit h of a multivariate chart.
#pragma once

#include <ewmachart/kinds/detail/traits.hpp>
#include <ewmachart/kinds/multivariate/detail/draws.hpp>
#include <ewmachart/kinds/multivariate/mewma.hpp>
#include <ewmachart/phase1/estimate.hpp>

namespace ewmachart::detail {

inline mewma mewma_of(const control_chart& fitted, const vector_process& kind) {
    return {fitted.chart.lambda, fitted.chart.limit, kind.charted.size()};
}

/// The baselines that a chart might have been fitted to.
struct baseline_source_of {
    form_source forms;
    std::size_t affordable;  ///< the draws that take a few tenths of a second at most
    /// A long series is simulated by a shorter one, whose errors are then shrunk by this.
    double shrinkage = 1;

    /// A series is simulated from `truth`, which may have more lags than the chart's `kind`.
    baseline_source_of(const mewma& c, const vector_process& kind, const vector_process& truth) {
        const auto p = static_cast<double>(c.variables);
        if (kind.order == 0) {
            forms = independent_forms(c, kind.df, kind.count);
            affordable = static_cast<std::size_t>(std::clamp(2e5 / p, 2048.0, 16384.0));
            return;
        }
        const double lagged = p * static_cast<double>(kind.order);
        const double length = kind.df + lagged + 1 + static_cast<double>(kind.order);
        const double simulated = min_of(length, max_of(3000.0, 15 * lagged));
        forms = serial_forms(truth, kind.order, c.lambda, static_cast<std::size_t>(simulated));
        shrinkage = std::sqrt(simulated / length);
        constexpr double budget = 3e8, per_variate = 60;  // in multiplications
        const double cost = simulated * p * (2 * (lagged + p) + per_variate);
        affordable = static_cast<std::size_t>(std::clamp(budget / cost, 32.0, 2048.0));
    }
};

/// A level that a statistic passes now and then. Unlike a quantile in its tail, a baseline shows it
/// well.
inline double high_level(double mean, double sd) {
    return mean + 2 * sd;
}

/// Sets the guaranteed limit, and returns the mean `high_level` over the simulated baselines.
inline double set_multivariate_guarantee(control_chart& fitted, const vector_process& kind,
                                         const vector_process& truth, const guaranteed& goal,
                                         const simulation& wanted) {
    const mewma c = mewma_of(fitted, kind);
    const baseline_source_of source(c, kind, truth);
    const simulation run = kind.order > 0
                               ? with_default(wanted, source.affordable)
                               : with_default(wanted, draws_for(goal.risk, source.affordable));
    const double exact = mewma_limit(c, goal.bound());
    const quadratic_form ideal = quadratic_form::known(c);
    const double log_rate = ideal.log_rate_at(exact);
    const double usual = high_level(ideal.mean(), ideal.sd());
    std::vector<double> needed;
    tally levels;
    for (const auto& [limit, level] :
         measure_forms(source.forms, run, [&](const quadratic_form& form, random_engine&) {
             return std::pair(form.limit_for(log_rate), high_level(form.mean(), form.sd()));
         })) {
        needed.push_back(exact * std::pow(limit / exact, source.shrinkage));
        levels.add(usual * std::pow(level / usual, source.shrinkage));
    }
    set_guarantee(fitted, guarantee_among(fitted.chart, goal, needed, 0, sampling::scarce), run);
    const double textbook = goal.tolerance > 0 ? mewma_limit(c, goal.arl) : exact;
    fitted.design.textbook_limit = textbook;
    fitted.design.textbook_exceedance =
        static_cast<double>(std::count_if(needed.begin(), needed.end(),
                                          [&](double own) { return own <= textbook; })) /
        static_cast<double>(needed.size());
    return levels.mean;
}

/// The `high_level` of the statistic over a baseline, each tenth of which is whitened by a fit to
/// the rest.
inline double cross_validated(const vector_estimate& estimate, double lambda) {
    constexpr index folds = 10;
    const dense_matrix& stack = estimate.moments.filled;
    const auto p = std::ssize(estimate.kind.charted);
    Eigen::VectorXd smoothed = Eigen::VectorXd::Zero(p);
    tally all;
    for (index fold = 0; fold < folds; ++fold) {
        const index first = stack.cols() * fold / folds;
        const dense_matrix held =
            stack.middleCols(first, stack.cols() * (fold + 1) / folds - first);
        const auto df = static_cast<double>(stack.cols() - held.cols() - (stack.rows() - p) - 1);
        const dense_matrix whitening =
            inverse_factor((estimate.moments.products - products_of(held)) / df).bottomRows(p);
        const dense_matrix errors = product(whitening, held);
        for (const auto& error : errors.colwise()) {
            smoothed += lambda * (error - smoothed);
            all.add(smoothed.squaredNorm() * (2 - lambda) / lambda);
        }
    }
    return high_level(all.mean, all.sd());
}

/// Real series have dependence that the autoregression leaves. So the limit is the higher of those
/// for the fitted process and for one with a further lag, which may be too weak to be chosen and
/// yet bring false alarms. Each is raised if cross-validation shows more than its simulation does.
inline void set_serial_guarantee(control_chart& fitted, vector_process& kind,
                                 const vector_estimate& estimate, const guaranteed& goal,
                                 const simulation& run) {
    constexpr double most_widening = 1.5;  // beyond it the cause is a wild value
    const double seen = cross_validated(estimate, fitted.chart.lambda);
    const auto designed = [&](const vector_process& truth, double margin) {
        control_chart own = fitted;
        const double expected = set_multivariate_guarantee(own, kind, truth, goal, run);
        const double widening = std::clamp(seen / expected, 1.0, most_widening);
        own.chart.limit *= widening * margin;
        return std::pair(own, widening);
    };
    auto best = designed(kind, 1);
    if (estimate.wider) {
        // The simulation takes the further lag as known. This is the standard error of its mean
        // coefficient, which moves the statistic by about as large a share.
        const double error = 1 / std::sqrt(kind.df * static_cast<double>(kind.charted.size()));
        const auto other = designed(*estimate.wider, 1 + error);
        if (other.first.chart.limit > best.first.chart.limit) best = other;
    }
    std::tie(fitted, kind.widening) = best;
}

}  // namespace ewmachart::detail
