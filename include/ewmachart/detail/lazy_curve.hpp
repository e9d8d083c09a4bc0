// A piecewise Chebyshev interpolant of a costly function, which grows to where it is asked.
#pragma once

#include <ewmachart/detail/chebyshev.hpp>
#include <ewmachart/detail/check.hpp>

#include <algorithm>
#include <functional>
#include <optional>
#include <vector>

namespace ewmachart::detail {

template <std::floating_point W>
class lazy_curve {
public:
    struct plan {
        chebyshev_axis<W> first;  ///< the first piece, where most questions are expected
        W floor;                  ///< the function is never asked below this
        W growth;                 ///< the width of each later piece
        W relative;               ///< the error allowed, as a share of the function
        W absolute;               ///< and in addition
    };

    /// The function gets a point, and as a first guess the interpolant's value there, if it has one
    /// yet.
    using function = std::function<W(W, std::optional<W>)>;

    lazy_curve(const char* caller, function f, plan shape)
        : caller_(caller), function_(std::move(f)), plan_(shape) {}

    W operator()(W t) {
        if (pieces_.empty()) cover(plan_.first, 0);
        t = max_of(t, plan_.floor);
        while (t > pieces_.back().axis.high) {
            const W high = pieces_.back().axis.high;
            cover({high, high + plan_.growth}, 0);
        }
        while (t < pieces_.front().axis.low) {
            const W low = pieces_.front().axis.low;
            cover({max_of(plan_.floor, low - plan_.growth), low}, 0);
        }
        const auto& found = *first_reaching(t);
        return chebyshev_sum(found.coefficients, found.axis.unit(t));
    }

private:
    struct piece {
        chebyshev_axis<W> axis;
        std::vector<W> coefficients;
    };

    auto first_reaching(W t) {
        return std::partition_point(pieces_.begin(), pieces_.end(),
                                    [t](const piece& p) { return p.axis.high < t; });
    }

    void cover(chebyshev_axis<W> axis, int depth) {
        // Beyond it, two pieces need fewer values than one.
        constexpr std::size_t most_degree = 48;
        constexpr int most_halvings = 8;  // what so many do not smooth is a jump
        std::vector<W> values;
        for (std::size_t i = 0; i <= 3; ++i) values.push_back(function_(axis.point(i, 3), {}));
        std::vector<W> coefficients = chebyshev_coefficients(values);

        for (std::size_t degree = 6; degree <= most_degree; degree *= 2) {
            std::vector<W> finer(degree + 1);
            for (std::size_t i = 0; i <= degree; ++i) {
                const W t = axis.point(i, degree);
                finer[i] = i % 2 == 0 ? values[i / 2]
                                      : function_(t, chebyshev_sum(coefficients, axis.unit(t)));
            }
            values = std::move(finer);
            coefficients = chebyshev_coefficients(values);

            const auto [least, most] = std::minmax_element(values.begin(), values.end());
            // The error is relative to the least value, unless the function comes close to zero.
            const W scale = max_of(*least, *most / 20);
            if (chebyshev_error(coefficients) <= plan_.relative * scale + plan_.absolute) {
                pieces_.insert(first_reaching(axis.high), {axis, std::move(coefficients)});
                return;
            }
        }
        if (depth == most_halvings)
            fail(caller_,
                 "the ARL changes too abruptly to be interpolated, as it does when a shift is so "
                 "large that the run length is all but fixed");
        const W middle = (axis.low + axis.high) / 2;
        cover({axis.low, middle, axis.even}, depth + 1);
        cover({middle, axis.high}, depth + 1);
    }

    const char* caller_;
    function function_;
    plan plan_;
    std::vector<piece> pieces_;  // ascending, without gaps
};

}  // namespace ewmachart::detail
