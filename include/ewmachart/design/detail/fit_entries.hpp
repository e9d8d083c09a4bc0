// What `fit` calls. Users of the compiled target need no more than these declarations.
#pragma once

#include <ewmachart/design/fitted_chart.hpp>

#include <functional>

namespace ewmachart::detail {

/// Which estimators to compile. A call of `fit` without options cannot ask for a robust one.
enum class estimators { classical, all };

template <estimators Offered, std::floating_point Real, std::convertible_to<criterion> Goal>
basic_fitted_chart<Real> fit_subgroups(const basic_subgroups<Real>& data,
                                       const basic_chart<Real>& c, const Goal& goal,
                                       const fit_options& options);

template <std::floating_point Real>
using own_estimator = std::function<basic_process<Real>(const basic_subgroups<Real>&)>;

template <std::floating_point Real>
basic_fitted_chart<Real> fit_with_own(const basic_subgroups<Real>& data, const basic_chart<Real>& c,
                                      const criterion& goal, const own_estimator<Real>& own,
                                      const fit_options& options);

}  // namespace ewmachart::detail
