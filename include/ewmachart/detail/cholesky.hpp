// Least squares on a few columns, from their sums of products.
#pragma once

#include <ewmachart/detail/numbers.hpp>

#include <cmath>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

namespace ewmachart::detail {

/// The lower triangle L with L L' = a symmetric matrix. If its columns are regressors and then a
/// response, the last row of L holds the regression on each leading set of them. A column that the
/// earlier ones explain entirely is left at zero.
class cholesky {
public:
    cholesky() = default;

    /// Row by row; only the lower triangle is read.
    cholesky(std::vector<double> matrix, std::size_t size)
        : entries_(std::move(matrix)), size_(size) {
        for (std::size_t i = 0; i < size; ++i) {
            for (std::size_t j = 0; j <= i; ++j) {
                double& entry = entries_[i * size + j];
                double rest = entry;
                for (std::size_t k = 0; k < j; ++k) rest -= at(i, k) * at(j, k);
                if (j < i)
                    entry = at(j, j) > 0 ? rest / at(j, j) : 0;
                else
                    entry = rest > 1e-13 * entry ? std::sqrt(rest) : 0;
            }
        }
    }

    double at(std::size_t i, std::size_t j) const { return entries_[i * size_ + j]; }

    /// For columns that are all `factor` times as large.
    cholesky scaled(double factor) const {
        cholesky result = *this;
        for (double& entry : result.entries_) entry *= factor;
        return result;
    }

    /// Solves L' x = b in place, on the first `count` columns.
    void back_substitute(double* b, std::size_t count) const {
        for (std::size_t i = count; i-- > 0;) {
            for (std::size_t k = i + 1; k < count; ++k) b[i] -= at(k, i) * b[k];
            b[i] = at(i, i) > 0 ? b[i] / at(i, i) : 0;
        }
    }

    /// Of the response on the first `count` columns.
    std::vector<double> coefficients(std::size_t count) const {
        const double* const last = &entries_[(size_ - 1) * size_];
        std::vector<double> found(last, last + count);
        back_substitute(found.data(), count);
        return found;
    }

    /// The residual sum of squares of that regression.
    double unexplained(std::size_t count) const {
        double sum = 0;
        for (std::size_t j = count; j < size_; ++j) sum += at(size_ - 1, j) * at(size_ - 1, j);
        return sum;
    }

private:
    std::vector<double> entries_;
    std::size_t size_ = 0;
};

/// Sums of products about the means, for rows of `width` numbers. `each_row(visit)` hands every row
/// to `visit`, and is called twice.
struct regression {
    std::size_t rows = 0;
    std::vector<double> means{};
    cholesky factor{};

    template <std::invocable<void (*)(const double*)> EachRow>
    static regression of(std::size_t width, const EachRow& each_row) {
        regression result{0, std::vector<double>(width)};
        each_row([&](const double* row) {
            ++result.rows;
            for (std::size_t i = 0; i < width; ++i) result.means[i] += row[i];
        });
        for (double& mean : result.means)
            mean /= static_cast<double>(max_of<std::size_t>(result.rows, 1));
        std::vector<double> products(width * width);
        each_row([&, means = result.means.data()](const double* row) {
            for (std::size_t i = 0; i < width; ++i)
                for (std::size_t j = 0; j <= i; ++j)
                    products[i * width + j] += (row[i] - means[i]) * (row[j] - means[j]);
        });
        result.factor = {std::move(products), width};
        return result;
    }
};

}  // namespace ewmachart::detail
