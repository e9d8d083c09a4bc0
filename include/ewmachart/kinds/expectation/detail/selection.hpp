// Chooses a regression's terms by cross-validation. The baseline is cut into consecutive parts, and
// each part is predicted from the others.
#pragma once

#include <ewmachart/detail/regression.hpp>
#include <ewmachart/kinds/expectation/detail/step.hpp>

namespace ewmachart::detail {

/// Weighted least squares on every leading set of columns at once, which one factor gives.
struct nested_fits {
    Eigen::MatrixXd
        held_out;  ///< row j has each subgroup's prediction from the first j + 1 columns
    Eigen::VectorXd leverages;  ///< the variance of its prediction from all, over that of its noise
    Eigen::MatrixXd
        factor;  ///< Cholesky's, of the sums of products of the columns and the response
    Eigen::VectorXd coefficients;

    /// `columns` has a column for each subgroup. With one part, nothing is held out.
    nested_fits(const Eigen::MatrixXd& columns, const Eigen::VectorXd& response,
                const Eigen::VectorXd& weights, Eigen::Index parts, double ridge)
        : held_out(columns), leverages(columns.cols()) {
        const Eigen::Index p = columns.rows(), n = columns.cols();
        Eigen::MatrixXd rows(p + 1, n);
        rows << columns, response.transpose();
        rows *= weights.cwiseSqrt().asDiagonal();
        Eigen::MatrixXd all = ridge * Eigen::MatrixXd::Identity(p + 1, p + 1);
        std::vector<Eigen::MatrixXd> own(static_cast<std::size_t>(parts),
                                         Eigen::MatrixXd::Zero(p + 1, p + 1));
        const auto part_of = [&](Eigen::MatrixXd& whole, Eigen::Index k) {
            return whole.middleCols(n * k / parts, n * (k + 1) / parts - n * k / parts);
        };
        for (Eigen::Index k = 0; k < parts; ++k) {
            own.data()[k].selfadjointView<Eigen::Lower>().rankUpdate(part_of(rows, k));
            all += own.data()[k];
        }
        factor = regression::factor_of(all);
        coefficients = factor.row(p).head(p).transpose();
        factor.topLeftCorner(p, p).triangularView<Eigen::Lower>().transpose().solveInPlace(
            coefficients);
        for (Eigen::Index k = 0; k < parts && parts > 1; ++k) {
            const Eigen::MatrixXd others = regression::factor_of(all - own.data()[k]);
            auto part = part_of(held_out, k);
            others.topLeftCorner(p, p).triangularView<Eigen::Lower>().solveInPlace(part);
            leverages.segment(n * k / parts, part.cols()) = part.colwise().squaredNorm();
            part.array().colwise() *= others.row(p).head(p).transpose().array();
        }
        leverages.array() *= weights.array();
        for (Eigen::Index j = 1; j < p; ++j) held_out.row(j) += held_out.row(j - 1);
    }
};

/// The sum of squares of the errors that their own past does not forecast. A series that merely
/// wanders often seems to have a cycle, but no cycle then lowers this sum.
/// Errors jump from one of the `parts` to the next, so the forecast begins again in each.
inline double unforecast_squares(const Eigen::VectorXd& errors, Eigen::Index parts) {
    constexpr double lambda = 0.3;  // of an EWMA that stands for all the earlier errors
    const auto each_row = [&](const auto& visit) {
        for (Eigen::Index k = 0; k < parts; ++k) {
            const Eigen::Index first = errors.size() * k / parts;
            std::vector<double> row(3, errors[first]);
            for (Eigen::Index i = first + 1; i < errors.size() * (k + 1) / parts; ++i) {
                row = {row[2], row[1] + lambda * (row[2] - row[1]), errors[i]};
                visit(row.data());
            }
        }
    };
    return regression::of(3, each_row).unexplained(2);
}

/// A regression to which terms are added if they predict better. With `exposures`, the response is
/// of counts that have those means but for the terms, and the regression is log-linear.
class term_selection {
public:
    term_selection(const Eigen::MatrixXd& inputs, Eigen::VectorXd response,
                   Eigen::VectorXd exposures = {})
        : inputs_(inputs),
          response_(std::move(response)),
          exposures_(std::move(exposures)),
          working_(response_),
          weights_(Eigen::VectorXd::Ones(response_.size())) {}

    std::vector<term> terms;

    /// The number of parts in which the terms are judged, if the baseline holds so many of their
    /// longest cycle. Each part holds one cycle or more.
    static Eigen::Index parts_for(double cycles) {
        constexpr double most = 10;     // more would hold out too little of a series that wanders
        constexpr double nearly = 0.3;  // of a cycle, which a closed weekend may take from the last
        return static_cast<Eigen::Index>(std::clamp(cycles + nearly, 2.0, most));
    }

    /// The term with the order, up to its own, that predicts best, and by how much that helps, as a
    /// chi-square.
    std::pair<term, double> best_of(term candidate, Eigen::Index parts) {
        // Most cycles need few harmonics, so more are tried only if the last ones helped.
        constexpr std::size_t first_tried = 12;
        const std::size_t most = candidate.order;
        const std::size_t least = candidate.shape == term_shape::labels ? most : 1;
        if (is_of_counts()) fit(1);
        for (std::size_t tried = std::clamp(first_tried, least, most);;
             tried = min_of(3 * tried, most)) {
            candidate.order = tried;
            std::vector<term> trial = terms;
            trial.push_back(candidate);
            const Eigen::MatrixXd held_out =
                nested_fits(columns_for(trial), working_, weights_, parts, ridge()).held_out;
            const auto errors_with = [&](std::size_t order) -> Eigen::VectorXd {
                const auto left_out = static_cast<Eigen::Index>(
                    (tried - order) * candidate.width() / candidate.order);
                return (working_ - held_out.row(held_out.rows() - 1 - left_out).transpose())
                    .cwiseProduct(weights_.cwiseSqrt());
            };
            std::vector<double> squares;
            for (std::size_t order = 1; order <= tried; ++order)
                squares.push_back(order < least ? infinity<double>
                                                : errors_with(order).squaredNorm());
            const auto best = static_cast<std::size_t>(
                1 + std::min_element(squares.begin(), squares.end()) - squares.begin());
            if (2 * best > tried && tried < most) continue;
            const double gain = static_cast<double>(working_.size()) *
                                std::log(unforecast_squares(errors_with(0), parts) /
                                         unforecast_squares(errors_with(best), parts));
            candidate.order = best;
            return {candidate, squares[best - 1] < errors_with(0).squaredNorm() ? gain : 0};
        }
    }

    /// Fits the terms. For counts that is by iterated weighted least squares, and the parts are
    /// held out only from its last round.
    nested_fits fit(Eigen::Index parts) {
        constexpr int most_rounds = 50;
        constexpr double converged = 1e-6;
        const Eigen::MatrixXd columns = columns_for(terms);
        Eigen::VectorXd level;
        if (is_of_counts()) level = ((response_.array() / exposures_.array() + 1) / 2).log();
        for (int round = 0; is_of_counts(); ++round) {
            if (round == most_rounds) fail("fit", "the regression of the counts did not converge");
            weights_ = exposures_.array() * level.array().exp();
            working_ = level.array() + response_.array() / weights_.array() - 1;
            const Eigen::VectorXd next =
                (columns.transpose() *
                 nested_fits(columns, working_, weights_, 1, ridge()).coefficients)
                    .cwiseMax(-widest_log_ratio)
                    .cwiseMin(widest_log_ratio);
            if ((next - level).cwiseAbs2().dot(weights_) < converged * (1 + weights_.mean())) break;
            level = next;
        }
        return {columns, working_, weights_, parts, ridge()};
    }

    Eigen::MatrixXd columns_for(const std::vector<term>& some) const {
        Eigen::MatrixXd columns;
        std::vector<double> row;
        for (Eigen::Index i = 0; i < inputs_.cols(); ++i) {
            columns_of(some, inputs_.col(i).data(), row);
            columns.resize(std::ssize(row), inputs_.cols());
            std::copy(row.begin(), row.end(), columns.col(i).data());
        }
        return columns;
    }

    const Eigen::VectorXd& weights() const { return weights_; }

private:
    bool is_of_counts() const { return exposures_.size() > 0; }

    /// A weak prior on each coefficient, in subgroups or in events. It settles columns that the
    /// baseline cannot tell apart, and keeps a rate above zero where there were no events.
    double ridge() const { return is_of_counts() ? 0.1 : 1e-4; }

    const Eigen::MatrixXd& inputs_;  // a column for each subgroup
    Eigen::VectorXd response_;
    Eigen::VectorXd exposures_;
    Eigen::VectorXd working_;
    Eigen::VectorXd weights_;
};

}  // namespace ewmachart::detail
