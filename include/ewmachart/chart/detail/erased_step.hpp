// What lets `any_step` hold a step of any type.
#pragma once

#include <ewmachart/chart/sample.hpp>
#include <ewmachart/detail/check.hpp>

#include <memory>
#include <vector>

namespace ewmachart::detail {

class erased_step {
public:
    virtual ~erased_step() = default;
    virtual std::unique_ptr<erased_step> copy() const = 0;
    virtual void apply(sample& subgroup) = 0;
    virtual std::vector<double> memory() const = 0;
    virtual void restore(const std::vector<double>& memory) = 0;
};

template <std::invocable<sample&> Step>
class held_step final : public erased_step {
public:
    explicit held_step(Step one) : step_(std::move(one)) {}

    std::unique_ptr<erased_step> copy() const override {
        return std::make_unique<held_step>(step_);
    }

    void apply(sample& subgroup) override { step_(subgroup); }

    std::vector<double> memory() const override {
        if constexpr (remembers)
            return step_.memory();
        else
            return {};
    }

    void restore(const std::vector<double>& memory) override {
        if constexpr (remembers)
            step_.restore(memory);
        else
            require(memory.empty(), "restore", "the length of a step's memory", memory.size(),
                    "be 0 for a step that remembers nothing");
    }

private:
    static constexpr bool remembers = requires(const Step& one) { one.memory(); };

    Step step_;
};

}  // namespace ewmachart::detail
