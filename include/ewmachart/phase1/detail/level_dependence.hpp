// Whether forecast errors still depend on the level of the readings.
#pragma once

#include <ewmachart/chart/rank_scores.hpp>
#include <ewmachart/detail/regression.hpp>
#include <ewmachart/phase1/detail/dependence.hpp>
#include <ewmachart/phase1/detail/ranking.hpp>

#include <optional>
#include <vector>

namespace ewmachart::detail {

/// A chi-square on four degrees of freedom for how the scores' mean and variance depend on the rank
/// of the reading before each. Unless the readings' scale suits a linear forecast, they do.
inline double dependence_on_level(const std::vector<double>& readings,
                                  const std::vector<double>& scores) {
    const rank_scores ranks(table_of(readings));
    std::vector<double> before;
    for (const double reading : readings) before.push_back(ranks.score_of(reading));
    double chi_square = 0;
    std::vector<double> row(3);
    for (const std::vector<double>& response : {scores, squares_of(scores)}) {
        const regression found = regression::of(row.size(), [&](const auto& visit) {
            for (std::size_t t = 1; t < response.size(); ++t) {
                row = {before[t - 1], before[t - 1] * before[t - 1], response[t]};
                visit(row.data());
            }
        });
        chi_square +=
            static_cast<double>(found.rows) * (1 - found.unexplained(2) / found.unexplained(0));
    }
    return chi_square;
}

/// Tests the errors' scores for that, and then for bursts and wander.
inline std::optional<baseline_warning> dependence_in_errors(std::vector<double> errors,
                                                            std::vector<double> readings) {
    if (errors.size() < fewest_for_dependence) return std::nullopt;
    // So many show any such fault that matters, and to rank more would slow a long fit.
    constexpr std::size_t most = 2000;
    errors.resize(min_of(errors.size(), most));
    readings.resize(errors.size());
    const rank_scores ranks(table_of(errors));
    for (double& error : errors) error = ranks.score_of(error);
    constexpr double chi_square_quantile = 17;  // at `leftover_rate`
    if (dependence_on_level(readings, winsorised(errors)) > chi_square_quantile)
        return {{concern::unsteady_variance,
                 "the baseline's forecast errors still depend on its level, which brings more "
                 "false alarms than promised"}};
    return leftover_dependence(errors);
}

}  // namespace ewmachart::detail
