// From a law to the form in which its solver takes it.
#pragma once

#include <ewmachart/model/continuous_law.hpp>
#include <ewmachart/model/discrete_law.hpp>
#include <ewmachart/model/normal_shift.hpp>
#include <ewmachart/run_length/detail/discrete_solver.hpp>
#include <ewmachart/run_length/detail/markov_solver.hpp>
#include <ewmachart/run_length/distribution.hpp>

#include <memory>

namespace ewmachart::detail {

template <std::floating_point W, std::floating_point Real>
markov_problem<W> problem_of(const recursion<W>& r, const basic_normal_shift<Real>& law) {
    return {r, normal_tails(checked_shift<W>("run_length", law)), normal_tails<W>({})};
}

template <std::floating_point W, std::floating_point Real>
markov_problem<W> problem_of(const recursion<W>& r, const basic_continuous_law<Real>& law) {
    const auto tails = [](const basic_continuous_law<Real>& of) {
        return tail_law<W>{
            [of](W x, bool upper) { return static_cast<W>(of.tail(static_cast<Real>(x), upper)); },
            static_cast<W>(of.shift().mean)};
    };
    return {r, tails(law), tails(law.shifted({}))};
}

template <std::floating_point Real>
markov_problem<wide_t<Real>> problem_of(const recursion<wide_t<Real>>& r,
                                        const basic_discrete_law<Real>& law) {
    return {r, discrete_tails(standardised(law.outcomes(), law)),
            discrete_tails(standardised(law.in_control_outcomes(), law))};
}

template <std::floating_point Real>
discrete_solver<wide_t<Real>> solver_of(const recursion<wide_t<Real>>& r,
                                        const basic_discrete_law<Real>& law,
                                        wide_t<Real> pitch = 0) {
    return {r, standardised(law.outcomes(), law), standardised(law.in_control_outcomes(), law),
            pitch};
}

template <std::floating_point Real, std::derived_from<solver<wide_t<Real>>> Solver>
basic_run_length_distribution<Real> distribution_of(Solver method) {
    return basic_run_length_distribution<Real>(std::make_shared<const Solver>(std::move(method)));
}

}  // namespace ewmachart::detail
