// chart x changing law -> run length.
#pragma once

#include <ewmachart/model/changing_law.hpp>
#include <ewmachart/run_length/detail/changing_solver.hpp>
#include <ewmachart/run_length/run_length.hpp>

#include <memory>
#include <vector>

namespace ewmachart {

/// The run length when the plotted value's law changes over the first points. For normal laws it is
/// good to 1e-8. For discrete ones it uses one fine lattice, and `error_estimate` compares with a
/// finer. In the steady state, the laws begin with the change.
template <std::copyable Law>
run_length_distribution run_length(const chart& c, const changing_law<Law>& changing) {
    using namespace detail;
    const auto r = checked_recursion("run_length", c);
    require_size("run_length", "the number of laws", changing.laws.size(), 1);
    if constexpr (std::same_as<Law, normal_shift>) {
        using path = chain_walker<double, quadrature_builder<double>>;
        double narrowest = 1;
        for (const normal_shift& law : changing.laws)
            narrowest = min_of(narrowest, checked_shift<double>("run_length", law).sd_ratio);
        const auto start = [narrowest](const recursion<double>& from, index fineness) {
            return std::make_unique<path>(
                from, normal_shift{}, fineness * automatic_nodes(from, narrowest, walking_margin),
                false);
        };
        return distribution_of<double>(changing_solver<path, Law>(r, changing.laws, start));
    } else {
        using path = lattice_walker<double>;
        std::vector<outcome_list<double>> laws;
        for (const discrete_law& law : changing.laws)
            laws.push_back(standardised(law.outcomes(), law));
        const discrete_law& first = changing.laws.front();
        const auto start = [in_control = standardised(first.in_control_outcomes(), first)](
                               const recursion<double>& from, index fineness) {
            // There is no refinement here, so the lattice starts as fine as a refined one usually
            // ends.
            constexpr int cells_a_step = 64, fewest_cells = 1024;
            return std::make_unique<path>(
                from, in_control, fineness * lattice_cells(from, cells_a_step, fewest_cells));
        };
        return distribution_of<double>(
            changing_solver<path, outcome_list<double>>(r, std::move(laws), start));
    }
}

EWMACHART_DETAIL_PRECOMPILED(run_length_distribution run_length(const chart&,
                                                                const changing_law<normal_shift>&));
EWMACHART_DETAIL_PRECOMPILED(run_length_distribution run_length(const chart&,
                                                                const changing_law<discrete_law>&));

}  // namespace ewmachart
