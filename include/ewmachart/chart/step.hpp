// The step from what was read to the value that is plotted: all that differs between kinds of
// chart.
#pragma once

#include <ewmachart/chart/detail/cloning_ptr.hpp>
#include <ewmachart/chart/detail/erased_step.hpp>
#include <ewmachart/chart/sample.hpp>

#include <vector>

namespace ewmachart {

/// Rewrites a subgroup's sample in place. Steps compose: each takes what the one before it left,
/// and the mean of the last one's sample is plotted.
///
/// A step that carries something from one subgroup to the next also has `memory()`, which gives it
/// as a `std::vector<double>`, and `restore(memory)`. An empty memory is that of no earlier data.
template <class Step>
concept step = std::copy_constructible<Step> && std::invocable<Step&, sample&>;

/// A step of any type, as a value.
class any_step {
public:
    /// Copies the step.
    template <class Step>
        requires(!std::same_as<Step, any_step>) && step<Step>
    any_step(Step one) : held_(new detail::held_step<Step>(std::move(one))) {}

    /// Applies the step to the subgroup.
    void operator()(sample& subgroup) { held_->apply(subgroup); }

    /// Empty for a step that remembers nothing.
    std::vector<double> memory() const { return held_->memory(); }

    /// The inverse of `memory`.
    void restore(const std::vector<double>& memory) { held_->restore(memory); }

private:
    detail::cloning_ptr<detail::erased_step> held_;
};

}  // namespace ewmachart
