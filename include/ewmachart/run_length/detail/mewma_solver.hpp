// Run lengths of a multivariate EWMA.
#pragma once

#include <ewmachart/chart/detail/whitening_step.hpp>
#include <ewmachart/model/detail/checks.hpp>
#include <ewmachart/run_length/detail/half_disc_walker.hpp>
#include <ewmachart/run_length/detail/mewma_entries.hpp>

#include <memory>

namespace ewmachart::detail {

/// The distance from the centre signals as a chart with an L of the square root of h would.
inline recursion<double> recursion_of(const mewma& c) {
    return recursion_of(chart{c.lambda, std::sqrt(c.limit)});
}

inline void check(const char* function, const mewma& c) {
    checked_recursion(function, chart{c.lambda, c.limit});
    check_variables(function, c.variables);
}

/// ARL - 1 with no shift, unchecked.
inline double mewma_excess(const mewma& c, double sd_ratio = 1, double fineness = 1) {
    const recursion<double> r = recursion_of(c);
    return excess_arl(radial_builder(r, c.variables, sd_ratio, fineness), r);
}

class mewma_solver final : public solver<double> {
public:
    /// `fineness` multiplies the number of nodes along each axis.
    mewma_solver(const mewma& c, const normal_shift& law, double fineness = 1)
        : chart_(c),
          recursion_(recursion_of(c)),
          law_(law),
          fineness_(fineness),
          span_(fineness * checked_radius(recursion_, law.sd_ratio)) {}

    double arl() const override {
        return law_.mean == 0 ? 1 + mewma_excess(chart_, law_.sd_ratio, fineness_)
                              : mean_of(*walk());
    }

    double error() const override {
        constexpr double finer = 1.3;
        return std::abs(mewma_solver(chart_, law_, finer).arl() - arl());
    }

    double steady_state_arl() const override {
        const double span = max_of(span_, recursion_.half_span(1));
        half_disc_walker in_control(recursion_, chart_.variables, {}, span);
        settle(in_control);
        half_disc_walker shifted(recursion_, chart_.variables, law_, span);
        shifted.masses = in_control.masses;
        return mean_of(shifted);
    }

    std::unique_ptr<walker<double>> walk() const override {
        if (law_.mean != 0)
            return std::make_unique<half_disc_walker>(recursion_, chart_.variables, law_, span_);
        return std::make_unique<chain_walker<double, radial_builder>>(recursion_, chart_.variables,
                                                                      law_.sd_ratio);
    }

    bool may_never_signal() const override { return false; }

private:
    /// The walk's tolerance is for a second moment, and its last step's odds stand for the rest.
    static double mean_of(walker<double>& path) { return walk_moments(path, 1e-2).mean; }

    mewma chart_;
    recursion<double> recursion_;
    normal_shift law_;
    double fineness_;
    double span_;
};

EWMACHART_DETAIL_ENTRY run_length_distribution mewma_run_length(const mewma& c,
                                                                const normal_shift& shift) {
    check("run_length", c);
    check("run_length", shift);
    const auto method = std::make_shared<const mewma_solver>(c, shift);
    // The terms that are neglected begin to tell beyond this ARL. Only a limit so far out in the
    // statistic's tail can give one.
    constexpr double longest = 1e30, far_tail = 1e-20;
    const double scaled = c.limit / (shift.sd_ratio * shift.sd_ratio);
    if (const auto p = static_cast<double>(c.variables);
        scaled > p - 2 * std::log(far_tail) && !(method->arl() < longest))
        fail("run_length", "the multivariate ARL is finite but above 1e30, too large to compute");
    return run_length_distribution(method);
}

}  // namespace ewmachart::detail
