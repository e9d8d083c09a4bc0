// Chebyshev interpolation in one and two variables, at nested sets of points.
#pragma once

#include <ewmachart/detail/numbers.hpp>

#include <numbers>
#include <optional>
#include <vector>

namespace ewmachart::detail {

/// An interval mapped to [-1, 1]. An `even` one starts at zero and is mapped through t^2, which
/// halves the points that an even function needs.
template <std::floating_point W>
struct chebyshev_axis {
    W low;
    W high;
    bool even = false;

    W unit(W t) const {
        const W share = high > low ? (t - low) / (high - low) : 0;
        return 2 * (even ? share * share : share) - 1;
    }

    /// Point i of degree + 1, ascending. Doubling the degree keeps every point.
    W point(std::size_t i, std::size_t degree) const {
        const W root =
            std::sin(std::numbers::pi_v<W> * static_cast<W>(i) / static_cast<W>(2 * degree));
        return low + (high - low) * (even ? root : root * root);
    }
};

/// The coefficients of the polynomial through values at an axis's points.
template <std::floating_point W>
std::vector<W> chebyshev_coefficients(const std::vector<W>& values) {
    const std::size_t degree = values.size() - 1;
    const auto n = static_cast<W>(degree);
    std::vector<W> coefficients(values.size());
    for (std::size_t i = 0; i <= degree; ++i) {
        const W x = -std::cos(std::numbers::pi_v<W> * static_cast<W>(i) / n);
        W current = values[i] * (i == 0 || i == degree ? 1 : 2) / n;
        W previous = current * x;
        for (W& coefficient : coefficients) {
            coefficient += current;
            previous = std::exchange(current, 2 * x * current - previous);
        }
    }
    coefficients.front() /= 2;
    coefficients.back() /= 2;
    return coefficients;
}

/// Clenshaw's recurrence at x in [-1, 1].
template <std::floating_point W>
W chebyshev_sum(const std::vector<W>& coefficients, W x) {
    W next = 0;
    W after = 0;
    for (std::size_t k = coefficients.size() - 1; k > 0; --k)
        after = std::exchange(next, 2 * x * next + (coefficients[k] - after));
    return x * next + (coefficients[0] - after);
}

/// The interpolation error, judged from the last two coefficients.
template <std::floating_point W>
W chebyshev_error(const std::vector<W>& coefficients) {
    return std::abs(coefficients.back()) + std::abs(coefficients[coefficients.size() - 2]) / 4;
}

template <std::floating_point W>
class chebyshev_surface {
public:
    /// Doubles the degree on either axis until the error is below `tolerance`. Gives up if that
    /// needs more than `budget` values of the function, or if one of them is not finite.
    template <std::invocable<W, W> Function>
    static std::optional<chebyshev_surface> fit(const Function& function, chebyshev_axis<W> x,
                                                chebyshev_axis<W> y, W tolerance,
                                                std::size_t budget) {
        table values;
        std::size_t x_degree = 6;
        std::size_t y_degree = 6;
        while ((x_degree + 1) * (y_degree + 1) <= budget) {
            table finer(x_degree + 1, std::vector<W>(y_degree + 1));
            const std::size_t x_step = values.empty() ? 1 : x_degree / (values.size() - 1);
            const std::size_t y_step = values.empty() ? 1 : y_degree / (values[0].size() - 1);
            for (std::size_t i = 0; i <= x_degree; ++i) {
                for (std::size_t j = 0; j <= y_degree; ++j) {
                    const bool known = !values.empty() && i % x_step == 0 && j % y_step == 0;
                    finer[i][j] = known ? values[i / x_step][j / y_step]
                                        : function(x.point(i, x_degree), y.point(j, y_degree));
                    if (!std::isfinite(finer[i][j])) return std::nullopt;
                }
            }
            values = std::move(finer);

            const auto [along_y, y_error] = transform(values);
            const W x_error = transform(transposed(values)).second;
            if (x_error <= tolerance && y_error <= tolerance)
                return chebyshev_surface(x, y, transform(transposed(along_y)).first);
            x_degree *= x_error > tolerance ? 2 : 1;
            y_degree *= y_error > tolerance ? 2 : 1;
        }
        return std::nullopt;
    }

    W operator()(W x, W y) const {
        // Sums over y first, for all terms in x at once: that loop has no chain of dependencies.
        std::vector<W> in_x(coefficients_[0].size());
        const W v = y_.unit(y);
        W current = 1;
        W previous = v;
        for (const auto& row : coefficients_) {
            for (std::size_t i = 0; i < in_x.size(); ++i) in_x[i] += current * row[i];
            previous = std::exchange(current, 2 * v * current - previous);
        }
        return chebyshev_sum(in_x, x_.unit(x));
    }

private:
    using table = std::vector<std::vector<W>>;

    chebyshev_surface(chebyshev_axis<W> x, chebyshev_axis<W> y, table coefficients)
        : x_(x), y_(y), coefficients_(std::move(coefficients)) {}

    /// Each row's coefficients, and the worst of their errors.
    static std::pair<table, W> transform(table rows) {
        W error = 0;
        for (auto& row : rows) {
            row = chebyshev_coefficients(row);
            error = max_of(error, chebyshev_error(row));
        }
        return {std::move(rows), error};
    }

    static table transposed(const table& rows) {
        table columns(rows[0].size(), std::vector<W>(rows.size()));
        for (std::size_t i = 0; i < rows.size(); ++i)
            for (std::size_t j = 0; j < columns.size(); ++j) columns[j][i] = rows[i][j];
        return columns;
    }

    chebyshev_axis<W> x_;
    chebyshev_axis<W> y_;
    table coefficients_;  // [term in y][term in x]
};

}  // namespace ewmachart::detail
