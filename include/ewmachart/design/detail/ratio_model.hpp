// The limit that reaches the ARL under one posterior draw, divided by its normal approximation. It
// is solved for a few draws, and predicted by regression for the rest.
#pragma once

#include <ewmachart/carl/detail/gauge_posterior.hpp>
#include <ewmachart/detail/regression.hpp>
#include <ewmachart/detail/statistics.hpp>

#include <algorithm>
#include <array>
#include <vector>

namespace ewmachart::detail {

/// Three features of a posterior draw, and then the ratio.
using ratio_row = std::array<double, 4>;

/// The ratio for any draw, from those that were solved.
class ratio_model {
public:
    explicit ratio_model(std::vector<ratio_row> solved)
        : solved_(std::move(solved)),
          fit_(regression::of(4,
                              [this](const auto& visit) {
                                  for (const auto& row : solved_) visit(row.data());
                              })),
          slopes_(fit_.coefficients(3)) {
        for (const ratio_row& row : solved_) {
            least_ = min_of(least_, row[3]);
            most_ = max_of(most_, row[3]);
        }
    }

    /// Draw i takes the residual of one of the solved draws, so that the scatter is kept. No ratio
    /// goes beyond those that were seen.
    double operator()(const ratio_row& row, std::size_t i) const {
        const ratio_row& twin = solved_[scramble(i) % solved_.size()];
        double ratio = twin[3];
        for (std::size_t j = 0; j < 3; ++j) ratio += slopes_[j] * (row[j] - twin[j]);
        return std::clamp(ratio, least_, most_);
    }

    double standard_error() const {
        return std::sqrt(fit_.unexplained(3) /
                         static_cast<double>(solved_.size() * (solved_.size() - 4)));
    }

private:
    std::vector<ratio_row> solved_;
    regression fit_;
    std::vector<double> slopes_;
    double least_ = infinity<double>;
    double most_ = 0;
};

/// From this lambda on, the ARL rises in steps at the scores themselves, which no regression
/// follows.
inline constexpr double stepped_lambda = 0.85;

/// A small lambda makes each solve slow, but the statistic so nearly normal that eight are enough.
/// A large one makes solves quick, and the ratios scattered.
inline std::size_t draws_to_solve(double lambda) {
    constexpr double at_large_lambda = 128, fewest = 8, usual = 24, usual_lambda = 0.15;
    constexpr std::size_t all_near_the_quantile = 1024;
    if (lambda >= stepped_lambda) return all_near_the_quantile;
    return static_cast<std::size_t>(lambda > unblurred_lambda
                                        ? at_large_lambda
                                        : std::clamp(usual * lambda / usual_lambda, fewest, usual));
}

}  // namespace ewmachart::detail
