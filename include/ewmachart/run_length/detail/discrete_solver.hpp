// Run lengths of a discrete law: the lattice is refined until the ARL is good to 0.1%.
#pragma once

#include <ewmachart/run_length/detail/lattice_walker.hpp>
#include <ewmachart/run_length/detail/markov_builder.hpp>
#include <ewmachart/run_length/distribution.hpp>

#include <optional>

namespace ewmachart::detail {

inline outcome_list standardised(const outcome_list& outcomes, const discrete_law& law) {
    outcome_list result;
    for (const auto& [value, probability] : outcomes)
        result.push_back({(value - law.centre()) / law.standard_error(), probability});
    return result;
}

inline tail_law discrete_tails(const outcome_list& outcomes) {
    std::vector<double> below(outcomes.size() + 1);
    std::vector<double> above(outcomes.size() + 1);
    for (std::size_t i = 0, j = outcomes.size(); j > 0; ++i, --j) {
        below[i + 1] = below[i] + outcomes[i].probability;
        above[j - 1] = above[j] + outcomes[j - 1].probability;
    }
    return {[=](double x, bool upper) {
                const auto first_above = std::partition_point(
                    outcomes.begin(), outcomes.end(), [x](const auto& o) { return o.value <= x; });
                return (upper ? above
                              : below)[static_cast<std::size_t>(first_above - outcomes.begin())];
            },
            moments_of(outcomes).first};
}

/// The chance of an outcome that, if repeated, takes the statistic beyond the limit.
inline step_odds odds_beyond_limit(const recursion& r, const outcome_list& outcomes) {
    double beyond = 0;
    double within = 0;
    for (const auto& [value, probability] : outcomes) {
        const double move = r.weight * r.sign * value + r.offset;
        const bool escapes =
            (r.held ? move : std::abs(move)) > (1 - r.carry) * r.limit * (1 + 1e-12);
        (escapes ? beyond : within) += probability;
    }
    return step_odds::from(beyond, within);
}

/// Above this lambda the EWMA averages so few values that their discreteness shows in the ARL, and
/// lattices must be finer.
inline constexpr double unblurred_lambda = 0.3;

/// One lattice that is not refined, for the many ARLs inside a design.
struct rough_lattice {
    int cells_a_step;
    int fewest_cells;
    /// Among more outcomes than this, none is likely enough for its own paths to show in the ARL,
    /// unless lambda is large.
    std::size_t most_followed = SIZE_MAX;

    index cells(const recursion& r) const {
        constexpr int unblurred_cells = 512;
        return lattice_cells(
            r, cells_a_step,
            max_of(fewest_cells, r.weight > unblurred_lambda ? unblurred_cells : 0));
    }

    double arl(const recursion& r, const outcome_list& law) const {
        const double signal = odds_beyond_limit(r, law).signal;
        if (signal == 0) return infinity<double>;
        if (r.carry == 0) return 1 / signal;
        lattice_walker path(r, law, cells(r));
        // At a smaller lambda single outcomes leave no trace, and a walk has many thousands of
        // steps.
        constexpr double blurred_lambda = 0.01;
        if (r.weight < blurred_lambda ||
            (r.weight <= unblurred_lambda && law.size() > most_followed))
            path.follow_no_paths();
        // Extrapolation leaves about a twentieth of this, which is far inside such a lattice's
        // error.
        constexpr double still_to_come = 2e-2;
        path.allow_error(still_to_come);
        return walk_moments(path, still_to_come / 20).mean;
    }
};

/// The run length of a chart without memory, or of one that never signals.
class geometric_walker final : public walker {
public:
    explicit geometric_walker(step_odds odds) : odds_(odds) { odds_.settled = true; }
    step_odds step() override { return odds_; }

private:
    step_odds odds_;
};

class discrete_solver final : public solver {
public:
    /// With a `pitch` (see `lattice_walker`) nothing needs refining. A search that only asks which
    /// side of a `goal` the ARL is on gets no more refinement than that needs.
    discrete_solver(const recursion& r, outcome_list actual, outcome_list in_control,
                    double pitch = 0, std::optional<double> goal = {})
        : recursion_(r),
          actual_(std::move(actual)),
          in_control_(std::move(in_control)),
          pitch_(pitch) {
        cells_ = lattice_cells(r, 20, 128);
        if (pitch > 0) cells_ = max_of(index{1}, static_cast<index>(r.limit / pitch));
        if (r.carry == 0 || out_of_reach() || pitch > 0)
            moments_ = walk_moments(*walk(), tail_tolerance);
        else
            refine(goal);
    }

    double arl() const override { return checked(moments_.mean); }
    double sdrl() const override { return checked(moments_.sd); }
    double error() const override { return error_; }

    /// The ARL, even if it has not converged. A search may pass through limits that it will not
    /// return.
    double unchecked_arl() const { return moments_.mean; }
    bool converged() const { return error_ <= promise * moments_.mean; }

    double steady_state_arl() const override {
        if (recursion_.carry == 0 || out_of_reach()) return moments_.mean;
        lattice_walker path(recursion_.settled(), in_control_, cells_, pitch_);
        settle(path);
        path.use(actual_);
        return checked(walk_moments(path, tail_tolerance).mean);
    }

    std::unique_ptr<walker> walk() const override {
        const bool plain_start = !recursion_.varying || recursion_.start == 0;
        if (recursion_.carry == 0 || (out_of_reach() && plain_start))
            return std::make_unique<geometric_walker>(odds_beyond_limit(recursion_, actual_));
        return std::make_unique<lattice_walker>(recursion_, actual_, checked(cells_), pitch_);
    }

private:
    static constexpr double promise = 1e-3;
    static constexpr double tail_tolerance = 1e-7;

    bool out_of_reach() const { return odds_beyond_limit(recursion_, actual_).signal == 0; }

    template <number T>
    T checked(T value) const {
        if (!converged())
            fail("run_length", "the ARL, about " + text(moments_.mean) +
                                   ", could not be resolved to 0.1%: the limit lies almost exactly "
                                   "on a value that the statistic often takes. Move it slightly");
        return value;
    }

    void refine(std::optional<double> goal) {
        // Megabytes, and about a second.
        constexpr index most_cells = 1 << 20, most_work = 100'000'000;
        // A step costs about cells x outcomes, and a walk about 15 / mixing rate steps.
        const auto affordable = [this](index cells) {
            const double taps =
                min_of(static_cast<double>(actual_.size()), static_cast<double>(cells) / 2) + 8;
            return cells <= most_cells &&
                   static_cast<double>(cells) * taps < most_work * recursion_.mixing_rate();
        };
        double change_before = infinity<double>;
        double near_before = 0;
        for (int level = 0;; ++level, cells_ *= 2) {
            lattice_walker path(recursion_, actual_, cells_);
            const double before = std::exchange(moments_, walk_moments(path, tail_tolerance)).mean;
            const double change = std::abs(1 - before / moments_.mean);
            // The mass near a limit halves when the cells double, if it is spread out. What does
            // not halve is a single value that the lattice cannot place on one side.
            const double unresolved = std::abs(2 * path.near_limit() - near_before) / 2;
            const double relative = max_of(max_of(change, change_before / 4), unresolved);
            error_ = is_finite(moments_.mean) && relative < 1 ? relative * moments_.mean
                                                              : infinity<double>;
            if (!is_finite(moments_.mean)) moments_.mean = largest_finite<double>;
            const bool decided = goal && 4 * error_ < std::abs(moments_.mean - *goal);
            if (level >= 2 && (relative <= promise / 2 || decided || !affordable(2 * cells_)))
                return;
            change_before = change;
            near_before = path.near_limit();
        }
    }

    recursion recursion_;
    outcome_list actual_;
    outcome_list in_control_;
    double pitch_;
    index cells_ = 0;
    run_moments moments_{0, 0};
    double error_ = 0;
};

inline discrete_solver solver_of(const recursion& r, const discrete_law& law, double pitch = 0) {
    return {r, standardised(law.outcomes(), law), standardised(law.in_control_outcomes(), law),
            pitch};
}

}  // namespace ewmachart::detail
