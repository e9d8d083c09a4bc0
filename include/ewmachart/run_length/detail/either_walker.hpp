// The run length of two independent charts, which ends when either signals.
#pragma once

#include <ewmachart/model/normal_shift.hpp>
#include <ewmachart/run_length/detail/walk.hpp>

#include <memory>

namespace ewmachart::detail {

template <std::derived_from<walker<double>> First, std::derived_from<walker<double>> Second>
class either_walker final : public walker<double> {
public:
    either_walker(std::unique_ptr<First> first, std::unique_ptr<Second> second)
        : first_(std::move(first)), second_(std::move(second)) {}

    /// Changes the law from the next step on.
    void use(const normal_shift& law) {
        first_->use(law);
        second_->use(law);
        a_ = b_ = {};
    }

    step_odds<double> step() override {
        if (!a_.settled) a_ = first_->step();
        if (!b_.settled) b_ = second_->step();
        auto odds = step_odds<double>::from(a_.signal + a_.stay * b_.signal, a_.stay * b_.stay);
        odds.settled = (a_.settled && b_.settled) || odds.stay == 0;
        return odds;
    }

private:
    std::unique_ptr<First> first_;
    std::unique_ptr<Second> second_;
    step_odds<double> a_;
    step_odds<double> b_;
};

}  // namespace ewmachart::detail
