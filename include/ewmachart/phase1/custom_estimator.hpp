// What a user's own estimator must be.
#pragma once

#include <ewmachart/phase1/subgroups.hpp>

namespace ewmachart {

/// A user's own estimator: a copyable callable from subgroups to anything with `mean` and `sigma`,
/// such as a `process`. Each thread calls its own copy. A sigma of 0 means "no chart from this
/// one".
template <class Estimator, class Real>
concept custom_estimator = std::copy_constructible<Estimator> &&
                           requires(Estimator& estimate, const basic_subgroups<Real>& data) {
                               { estimate(data).mean } -> std::convertible_to<Real>;
                               { estimate(data).sigma } -> std::convertible_to<Real>;
                           };

}  // namespace ewmachart
