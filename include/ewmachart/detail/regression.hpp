// Least squares on a few columns, from their sums of products.
#pragma once

#include <ewmachart/detail/check.hpp>
#include <ewmachart/detail/eigen.hpp>

#include <Eigen/Cholesky>

#include <vector>

namespace ewmachart::detail {

/// Unaligned, so that files built for different instruction sets allocate it alike.
using dense_matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::DontAlign>;
using vector_view = Eigen::Map<Eigen::VectorXd>;

/// The columns are regressors and then a response. With L L' their sums of products about their
/// means, the last row of L holds the regression on each leading set of regressors.
struct regression {
    /// A share of each sum of squares that is added to it, so that collinear columns have a factor.
    static constexpr double least_ridge = 1e-14;

    std::size_t rows = 0;
    std::vector<double> means{};
    dense_matrix factor{};  ///< L

    /// `each_row(visit)` hands every row of `width` numbers to `visit`.
    template <std::invocable<void (*)(const double*)> EachRow>
    static regression of(std::size_t width, const EachRow& each_row) {
        const auto size = static_cast<Eigen::Index>(width);
        regression result{0, std::vector<double>(width)};
        vector_view centre(result.means.data(), size);
        dense_matrix products = dense_matrix::Zero(size, size);
        // Rows are taken in blocks, each about its own mean, so that nothing cancels. A further row
        // holds the move of the overall mean.
        constexpr Eigen::Index most = 127;
        dense_matrix block = dense_matrix::Zero(most + 1, size);
        Eigen::VectorXd sums = Eigen::VectorXd::Zero(size);
        Eigen::Index held = 0;
        const auto add_block = [&] {
            const auto count = static_cast<double>(held), before = static_cast<double>(result.rows);
            const double share = count / (before + count);
            for (Eigen::Index j = 0; j < size; ++j) {
                const double mean = std::exchange(sums[j], 0) / count;
                auto column = block.col(j).head(held + 1).array();
                column -= mean;
                column[held] = (mean - centre[j]) * std::sqrt(before * share);
                centre[j] += (mean - centre[j]) * share;
                for (Eigen::Index i = 0; i <= j; ++i)
                    products(j, i) += (column * block.col(i).head(held + 1).array()).sum();
            }
            result.rows += static_cast<std::size_t>(std::exchange(held, 0));
        };
        each_row([&](const double* row) {
            for (Eigen::Index j = 0; j < size; ++j) sums[j] += block(held, j) = row[j];
            if (++held == most) add_block();
        });
        if (held > 0) add_block();
        result.factor = factor_of(products);
        return result;
    }

    /// Only the lower triangle is read. The ridge grows until it outweighs the rounding in the
    /// sums.
    static dense_matrix factor_of(const dense_matrix& products) {
        for (double ridge = least_ridge; ridge < 1; ridge *= 10) {
            dense_matrix raised = products;
            raised.diagonal().array() +=
                ridge * products.diagonal().array() + smallest_normal<double>;
            if (const Eigen::LLT<dense_matrix> found(raised); found.info() == Eigen::Success)
                return found.matrixL();
        }
        fail("fit", "the sums of products of a regression are not those of any data");
    }

    /// Solves L' x = b in place, on the first `count` columns.
    static void back_substitute(const dense_matrix& factor, double* b, std::size_t count) {
        const auto n = static_cast<Eigen::Index>(count);
        factor.topLeftCorner(n, n).triangularView<Eigen::Lower>().transpose().solveInPlace(
            vector_view(b, n));
    }

    /// The coefficients of the response on the first `count` columns.
    std::vector<double> coefficients(std::size_t count) const {
        const auto last = factor.row(factor.rows() - 1);
        std::vector<double> found(last.begin(), last.begin() + static_cast<Eigen::Index>(count));
        back_substitute(factor, found.data(), count);
        return found;
    }

    /// The residual sum of squares of that regression.
    double unexplained(std::size_t count) const {
        return factor.row(factor.rows() - 1)
            .tail(factor.cols() - static_cast<Eigen::Index>(count))
            .squaredNorm();
    }
};

}  // namespace ewmachart::detail
