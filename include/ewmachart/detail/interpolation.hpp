// Chebyshev interpolation at nested sets of points, and a piecewise interpolant of a costly
// function that grows to where it is asked.
#pragma once

#include <ewmachart/detail/check.hpp>

#include <algorithm>
#include <functional>
#include <numbers>
#include <optional>
#include <vector>

namespace ewmachart::detail {

/// An interval mapped to [-1, 1]. An `even` one starts at zero and is mapped through t^2, which
/// halves the points that an even function needs.
struct chebyshev_axis {
    double low;
    double high;
    bool even = false;

    double unit(double t) const {
        const double share = high > low ? (t - low) / (high - low) : 0;
        return 2 * (even ? share * share : share) - 1;
    }

    /// Point i of degree + 1, ascending. Doubling the degree keeps every point.
    double point(std::size_t i, std::size_t degree) const {
        const double root =
            std::sin(std::numbers::pi * static_cast<double>(i) / static_cast<double>(2 * degree));
        return low + (high - low) * (even ? root : root * root);
    }
};

/// The coefficients of the polynomial through values at an axis's points.
inline std::vector<double> chebyshev_coefficients(const std::vector<double>& values) {
    const std::size_t degree = values.size() - 1;
    const auto n = static_cast<double>(degree);
    std::vector<double> coefficients(values.size());
    for (std::size_t i = 0; i <= degree; ++i) {
        const double x = -std::cos(std::numbers::pi * static_cast<double>(i) / n);
        double current = values[i] * (i == 0 || i == degree ? 1 : 2) / n;
        double previous = current * x;
        for (double& coefficient : coefficients) {
            coefficient += current;
            previous = std::exchange(current, 2 * x * current - previous);
        }
    }
    coefficients.front() /= 2;
    coefficients.back() /= 2;
    return coefficients;
}

/// Clenshaw's recurrence at x in [-1, 1].
inline double chebyshev_sum(const std::vector<double>& coefficients, double x) {
    double next = 0;
    double after = 0;
    for (std::size_t k = coefficients.size() - 1; k > 0; --k)
        after = std::exchange(next, 2 * x * next + (coefficients[k] - after));
    return x * next + (coefficients[0] - after);
}

/// The interpolation error, judged from the last two coefficients.
inline double chebyshev_error(const std::vector<double>& coefficients) {
    return std::abs(coefficients.back()) + std::abs(coefficients[coefficients.size() - 2]) / 4;
}

class chebyshev_surface {
public:
    /// Doubles the degree on either axis until the error is below `tolerance`. Gives up if that
    /// needs more than `budget` values of the function, or if one of them is not finite.
    template <std::invocable<double, double> Function>
    static std::optional<chebyshev_surface> fit(const Function& function, chebyshev_axis x,
                                                chebyshev_axis y, double tolerance,
                                                std::size_t budget) {
        table values;
        std::size_t x_degree = 6;
        std::size_t y_degree = 6;
        while ((x_degree + 1) * (y_degree + 1) <= budget) {
            table finer(x_degree + 1, std::vector<double>(y_degree + 1));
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
            const double x_error = transform(transposed(values)).second;
            if (x_error <= tolerance && y_error <= tolerance)
                return chebyshev_surface(x, y, transform(transposed(along_y)).first);
            x_degree *= x_error > tolerance ? 2 : 1;
            y_degree *= y_error > tolerance ? 2 : 1;
        }
        return std::nullopt;
    }

    double operator()(double x, double y) const {
        // Sums over y first, for all terms in x at once: that loop has no chain of dependencies.
        std::vector<double> in_x(coefficients_[0].size());
        const double v = y_.unit(y);
        double current = 1;
        double previous = v;
        for (const auto& row : coefficients_) {
            for (std::size_t i = 0; i < in_x.size(); ++i) in_x[i] += current * row[i];
            previous = std::exchange(current, 2 * v * current - previous);
        }
        return chebyshev_sum(in_x, x_.unit(x));
    }

private:
    using table = std::vector<std::vector<double>>;

    chebyshev_surface(chebyshev_axis x, chebyshev_axis y, table coefficients)
        : x_(x), y_(y), coefficients_(std::move(coefficients)) {}

    /// Each row's coefficients, and the worst of their errors.
    static std::pair<table, double> transform(table rows) {
        double error = 0;
        for (auto& row : rows) {
            row = chebyshev_coefficients(row);
            error = max_of(error, chebyshev_error(row));
        }
        return {std::move(rows), error};
    }

    static table transposed(const table& rows) {
        table columns(rows[0].size(), std::vector<double>(rows.size()));
        for (std::size_t i = 0; i < rows.size(); ++i)
            for (std::size_t j = 0; j < columns.size(); ++j) columns[j][i] = rows[i][j];
        return columns;
    }

    chebyshev_axis x_;
    chebyshev_axis y_;
    table coefficients_;  // [term in y][term in x]
};

class lazy_curve {
public:
    struct plan {
        chebyshev_axis first;  ///< the first piece, where most questions are expected
        double floor;          ///< the function is never asked below this
        double growth;         ///< the width of each later piece
        double relative;       ///< the error allowed, as a share of the function
        double absolute;       ///< and in addition
    };

    /// The function gets a point, and as a first guess the interpolant's value there, if it has one
    /// yet.
    using function = std::function<double(double, std::optional<double>)>;

    lazy_curve(const char* caller, function f, plan shape)
        : caller_(caller), function_(std::move(f)), plan_(shape) {}

    double operator()(double t) {
        if (pieces_.empty()) cover(plan_.first, 0);
        t = max_of(t, plan_.floor);
        while (t > pieces_.back().axis.high) {
            const double high = pieces_.back().axis.high;
            cover({high, high + plan_.growth}, 0);
        }
        while (t < pieces_.front().axis.low) {
            const double low = pieces_.front().axis.low;
            cover({max_of(plan_.floor, low - plan_.growth), low}, 0);
        }
        const auto& found = *first_reaching(t);
        return chebyshev_sum(found.coefficients, found.axis.unit(t));
    }

private:
    struct piece {
        chebyshev_axis axis;
        std::vector<double> coefficients;
    };

    std::vector<piece>::iterator first_reaching(double t) {
        return std::partition_point(pieces_.begin(), pieces_.end(),
                                    [t](const piece& p) { return p.axis.high < t; });
    }

    void cover(chebyshev_axis axis, int depth) {
        // Beyond it, two pieces need fewer values than one.
        constexpr std::size_t most_degree = 48;
        constexpr int most_halvings = 8;  // what so many do not smooth is a jump
        std::vector<double> values;
        for (std::size_t i = 0; i <= 3; ++i) values.push_back(function_(axis.point(i, 3), {}));
        std::vector<double> coefficients = chebyshev_coefficients(values);

        for (std::size_t degree = 6; degree <= most_degree; degree *= 2) {
            std::vector<double> finer(degree + 1);
            for (std::size_t i = 0; i <= degree; ++i) {
                const double t = axis.point(i, degree);
                finer[i] = i % 2 == 0 ? values[i / 2]
                                      : function_(t, chebyshev_sum(coefficients, axis.unit(t)));
            }
            values = std::move(finer);
            coefficients = chebyshev_coefficients(values);

            const auto [least, most] = std::minmax_element(values.begin(), values.end());
            // The error is relative to the least value, unless the function comes close to zero.
            const double scale = max_of(*least, *most / 20);
            if (chebyshev_error(coefficients) <= plan_.relative * scale + plan_.absolute) {
                pieces_.insert(first_reaching(axis.high), {axis, std::move(coefficients)});
                return;
            }
        }
        if (depth == most_halvings)
            fail(caller_,
                 "the ARL changes too abruptly to be interpolated, as it does when a shift is so "
                 "large that the run length is all but fixed");
        const double middle = (axis.low + axis.high) / 2;
        cover({axis.low, middle, axis.even}, depth + 1);
        cover({middle, axis.high}, depth + 1);
    }

    const char* caller_;
    function function_;
    plan plan_;
    std::vector<piece> pieces_;  // ascending, without gaps
};

}  // namespace ewmachart::detail
