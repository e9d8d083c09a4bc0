// Quantities as people write them: to the data's precision, with their unit, and rates per a round
// number.
#pragma once

#include <ewmachart/kinds/any_kind.hpp>
#include <ewmachart/kinds/detail/view.hpp>
#include <ewmachart/report/report.hpp>

namespace ewmachart::detail {

struct amount_style {
    double factor = 1;   ///< by which a rate is multiplied
    std::string unit{};  ///< with any space before it
    double sigma = 0;    ///< numbers show two digits of this

    amount_style(const control_chart& fitted, const report_options& options) {
        const std::optional<denominator> per = input_of(fitted.model).counts;
        unit = !options.unit.empty() ? options.unit : fitted.unit;
        // Variables have a line each, and a duration has no one unit.
        unit = per || unit.empty() || unit.find_first_of("\n:") != std::string::npos
                   ? ""
                   : (unit == "%" ? "" : " ") + printable(unit);
        if (per.value_or(denominator::none) != denominator::none) {
            factor =
                options.per > 0
                    ? options.per
                    : std::pow(10.0, max_of(-std::floor(std::log10(fitted.process.mean)), 0.0));
            const bool in_percent =
                per == denominator::trials && options.per == 0 && factor <= 1000;
            if (in_percent) factor = 100;
            unit = in_percent ? "%" : factor != 1 ? " per " + numeral(factor, 15) : "";
        }
        if (!fitted.is_exact()) sigma = factor * fitted.model.measured.standard_error();
    }

    std::string number(double value, double own_sigma) const {
        value *= factor;
        if (!(own_sigma > 0) || !is_finite(value)) return numeral(value, 12);
        const double places = max_of(1 - std::floor(std::log10(own_sigma)),
                                     own_sigma < 1000 ? 0.0 : -infinity<double>);
        const double digits = std::floor(std::log10(std::abs(value))) + 1 + places;
        return digits < 1
                   ? "0"
                   : numeral(value,
                             static_cast<int>(std::abs(value) < 1e12 ? min_of(digits, 15.0) : 4));
    }

    std::string number(double value) const { return number(value, sigma); }
    std::string operator()(double value) const { return number(value) + unit; }
};

}  // namespace ewmachart::detail
