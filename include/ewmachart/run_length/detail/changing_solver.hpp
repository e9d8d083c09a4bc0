// Run lengths under a law that changes: any walker, handed each law in turn.
#pragma once

#include <ewmachart/run_length/detail/chain.hpp>
#include <ewmachart/run_length/distribution.hpp>

#include <functional>
#include <vector>

namespace ewmachart::detail {

template <std::derived_from<walker> Walker, std::copyable Law>
class changing_walker final : public walker {
public:
    changing_walker(std::unique_ptr<Walker> path, std::vector<Law> laws)
        : path_(std::move(path)), laws_(std::move(laws)) {}

    step_odds step() override {
        if (used_ == laws_.size()) return path_->step();
        path_->use(laws_[used_++]);
        auto odds = path_->step();
        odds.settled = odds.stay == 0;
        return odds;
    }

private:
    std::unique_ptr<Walker> path_;
    std::vector<Law> laws_;
    std::size_t used_ = 0;
};

template <std::derived_from<walker> Walker, std::copyable Law>
class changing_solver : public solver {
public:
    /// Makes a walker of the in-control law, at a fineness of 1 or more.
    using factory = std::function<std::unique_ptr<Walker>(const recursion&, index)>;

    changing_solver(const recursion& r, std::vector<Law> laws, factory start)
        : recursion_(r), laws_(std::move(laws)), start_(std::move(start)) {}

    double arl() const override { return length_at(1); }

    double error() const override {
        const double own = arl();
        const double finer = length_at(2);
        return own == finer ? 0 : std::abs(finer - own);
    }

    double steady_state_arl() const override {
        auto path = start_(recursion_.settled(), 1);
        settle(*path);
        return length_from(std::move(path));
    }

    std::unique_ptr<walker> walk() const override {
        return std::make_unique<changing_walker<Walker, Law>>(start_(recursion_, 1), laws_);
    }

    bool may_never_signal() const override { return !std::same_as<Law, normal_shift>; }

protected:
    double length_at(index fineness) const { return length_from(start_(recursion_, fineness)); }

private:
    double length_from(std::unique_ptr<Walker> start) const {
        changing_walker<Walker, Law> path(std::move(start), laws_);
        return walk_moments(path, 1e-12).mean;
    }

    recursion recursion_;
    std::vector<Law> laws_;
    factory start_;
};

}  // namespace ewmachart::detail
