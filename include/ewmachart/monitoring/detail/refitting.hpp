// Decides when a running chart is fitted again, and to which data. Learning is after Capizzi and
// Masarotto (2020). Both it and a new baseline only call `fit`, and so serve every kind of chart.
#pragma once

#include <ewmachart/detail/prose.hpp>
#include <ewmachart/kinds/detail/dispatch.hpp>
#include <ewmachart/monitoring/detail/agreement.hpp>
#include <ewmachart/monitoring/detail/refit_entries.hpp>

#include <boost/math/distributions/normal.hpp>

#include <algorithm>
#include <stdexcept>
#include <string>

namespace ewmachart::detail {

class refitter {
public:
    refitter(refit_state& state, const control_chart& fitted, const chart_view& view,
             std::size_t threads)
        : state_(state), fitted_(fitted), view_(view), threads_(threads) {}

    refit_outcome decide() && {
        if (state_.due > 0 && state_.since_signal.count >= state_.due)
            judge_change();
        else
            learn();
        return std::move(outcome_);
    }

private:
    /// A chart for the data, or why there is none.
    struct attempt {
        std::optional<control_chart> chart{};
        std::string objection{};
        bool wants_more = false;  ///< a longer baseline may do
    };

    void set_back(refit_reason reason, std::string message) {
        outcome_.failure = {state_.position, reason, state_.stalled = std::move(message)};
    }

    /// Forgets the subgroups that were waiting, and keeps only the time that they took.
    void drop_waiting() {
        const packed_subgroups gone = std::exchange(state_.waiting, {});
        state_.waiting.skip(gone.count + gone.missed + std::exchange(state_.signalled, 0));
    }

    /// Why the subgroups that are waiting may not be learned; empty if they may. Nothing if it is
    /// too early to tell.
    std::optional<std::string> disagreement(std::size_t stretch) const {
        // A process that is in control signals far less often than this.
        constexpr std::size_t one_in = 10;
        if (state_.quiet < learning_lag || state_.signalled * one_in > state_.waiting.count)
            return "the chart signalled too often among them";
        const agreement test(fitted_, view_);
        const std::vector<agreement::seen> all = test.replayed(state_.waiting);
        if (const int side = test.level_side(all); side != 0)
            return std::string("their level is ") + (side > 0 ? "above" : "below") +
                   " the baseline's";
        if (test.spread_differs(all)) return "their spread is unlike the baseline's";
        // A level that is suspect gives the chart longer to signal. Waiting selects no data.
        constexpr double suspect = 2;
        if (test.level_side(all, suspect) != 0 && state_.waiting.count < stretch + 3 * learning_lag)
            return std::nullopt;
        return "";
    }

    void learn() {
        const std::size_t taken = stretch_wanted(fitted_);
        const std::optional<std::string> objection = disagreement(taken);
        if (!objection) {
            state_.quiet = 0;
            return;
        }
        attempt found{.objection = *objection};
        const packed_subgroups& waiting = state_.waiting;
        if (found.objection.empty()) {
            packed_subgroups longer = fitted_.source.baseline;

            longer.append(waiting, 0, taken);
            // More signals than this are of a real disturbance, whose data are rightly left out.
            const double plausible = 1 + 3 * static_cast<double>(taken) / fitted_.design.bound();
            found = fit_to(
                longer, refit_reason::learned,
                fitted_.source.left_out + min_of(static_cast<double>(state_.signalled), plausible));
        }
        if (!found.chart) {
            set_back(refit_reason::learned, count_of(waiting.count + state_.signalled, "subgroup") +
                                                " up to " + std::to_string(state_.position) +
                                                " were not taken in: " + found.objection);
            return drop_waiting();
        }
        state_.waiting = waiting.latest(waiting.count - taken);
        state_.signalled = 0;
        adopt(*std::move(found.chart), refit_reason::learned);
    }

    void judge_change() {
        const std::size_t wanted = fitted_.refits.rebaseline;
        packed_subgroups& since = state_.since_signal;
        if (!agreement(fitted_, view_)
                 .show_lasting_change(since.latest(max_of(wanted, confirming_length(wanted))))) {
            if (state_.collecting) resume();
            return end_change();
        }
        state_.collecting = true;
        drop_waiting();
        state_.due = wanted;
        if (since.count < wanted) return;
        attempt found = fit_to(since.latest(wanted), refit_reason::rebaselined);
        if (found.wants_more && since.count > wanted)
            if (attempt longer = fit_to(since, refit_reason::rebaselined); longer.chart)
                found = std::move(longer);
        if (found.chart) {
            state_.waiting = {};
            adopt(*std::move(found.chart), refit_reason::rebaselined);
            return end_change();
        }
        set_back(refit_reason::rebaselined,
                 "the " + std::to_string(wanted) + " subgroups up to " +
                     std::to_string(state_.position) +
                     " are no new baseline, so collection goes on: " + found.objection);
        since = since.latest(most_collected(wanted));
        state_.due = since.count + (wanted + 1) / 2;
    }

    void end_change() {
        state_.since_signal = {};
        state_.due = 0;
        state_.collecting = false;
    }

    void resume() {
        set_back(refit_reason::rebaselined,
                 "by subgroup " + std::to_string(state_.position) +
                     " the process had come back, so the chart goes on with its old baseline");
        state_.stalled.clear();
        state_.waiting.skip(state_.since_signal.count);
    }

    /// Leaving out false alarms trims the baseline's tails, so its sigma comes out too small. This
    /// lowers the risk by as much as that would raise it.
    double risk_after_trimming(double risk, double left_out, std::size_t length) const {
        // Each lowers the sum of squares by about 3.5 variances. That sum's standard deviation is
        // the root of twice the number of values, in the same unit.
        constexpr double effect = 3.5 / std::numbers::sqrt2;
        const process& plotted = fitted_.process;
        const std::size_t values = length * (plotted.between_sigma > 0 ? 1 : plotted.size);
        const double bias = effect * left_out / std::sqrt(static_cast<double>(values));
        return normal_tail(min_of(bias, 1.0) - quantile(boost::math::normal(), risk));
    }

    attempt fit_to(const packed_subgroups& held, refit_reason reason, double left_out = 0) const {
        const input_form input = input_of(fitted_.model);
        recipe how = recipe_of(fitted_);
        how.options.simulation.threads = threads_;
        if (reason == refit_reason::rebaselined) how.options.size = 0;
        auto* const sure = std::get_if<guaranteed>(&how.goal);
        // A set's design pooled the errors of its first baselines. Later ones must each hold alone.
        if (const auto& set = fitted_.together; set && sure != nullptr)
            *sure = {max_of(sure->bound(), set->arl * static_cast<double>(set->charts)),
                     min_of(sure->risk, set->risk)};
        const design_record promise = record_of(how.goal);
        if (sure != nullptr && left_out > 0)
            sure->risk = risk_after_trimming(sure->risk, left_out, held.count);
        try {
            subgroups data;
            held.for_each([&](const sample& one, std::size_t missed) {
                if (missed > 0) data.add_break(missed);
                add_sample(data, one, input);
            });

            control_chart next = fit_by(data, how);
            next.design.risk = promise.risk;
            next.design.exceedance = promise.exceedance;
            next.source.left_out = left_out;
            return judged(std::move(next));
        } catch (const std::logic_error& error) {
            return {std::nullopt, std::string(without_function(error)), true};
        }
    }

    /// A doubt that the chart in force has too is the process's own, which waiting will not end.
    attempt judged(control_chart next) const {
        const baseline_warning* doubt = main_doubt(next.warnings);
        const auto is_same = [&](const baseline_warning& one) { return one.kind == doubt->kind; };
        if (doubt == nullptr ||
            (doubt->kind != concern::step_change &&
             std::any_of(fitted_.warnings.begin(), fitted_.warnings.end(), is_same)))
            return {std::move(next)};
        return {std::nullopt, "the guarantee would be in doubt, since " + doubt->message,
                doubt->kind == concern::short_baseline};
    }

    void adopt(control_chart next, refit_reason reason) {
        if (const auto& device = fitted_.model.instrument)
            next = with_instrument(std::move(next), *device, fitted_.model.averaged);
        next.columns = fitted_.columns;
        next.reading = fitted_.reading;
        next.repeats = fitted_.repeats;
        // These count from the start of the new baseline, and would be taken for the run's
        // positions.
        baseline_record& baseline = next.baseline.value();
        baseline.excluded.clear();
        baseline.excluded_values.clear();
        baseline.screening_chart.clear();

        raw_monitor running = monitor_of_units(next, after_signal::carry_on);
        raw_monitor_state now = running.state();
        now.statistic.count =
            state_.position - min_of<std::uint64_t>(state_.waiting.count, state_.position);
        running.restore(now);
        // The statistics run over the subgroups since the baseline, and so lose no evidence.
        state_.waiting.for_each([&](const sample& one, std::size_t missed) {
            running.skip(missed);
            running.update_sample(one);
        });
        outcome_.monitor = running.state();
        auto& memories = outcome_.monitor.memory;
        memories.insert(memories.begin(), steps_of(next).size() - memories.size(), {});

        if (state_.first_chart.empty()) state_.first_chart = refit_state::constants_of(fitted_);
        state_.stalled.clear();
        outcome_.done = record(next, reason);
        if (stretch_wanted(next) == 0) state_.waiting = {};
        outcome_.chart = std::move(next);
    }

    refit record(const control_chart& next, refit_reason reason) const {
        refit done{state_.position + 1,
                   reason,
                   shape_of(next.baseline.value(), 1).subgroups,
                   next.model.measured.mean,
                   sigma_of(next),
                   next.watched == watch::spread ? next.spread.limit : next.chart.limit,
                   fitted_.model.measured.mean,
                   sigma_of(fitted_)};
        if (reason == refit_reason::rebaselined) {
            done.start = state_.start;
            done.start_names = state_.start_names;
        }
        double most = -1;
        for (const variable_view& now : view_of(next).variables)
            for (const variable_view& before : view_.variables)
                if (const double moved =
                        std::abs(now.scale.mean - before.scale.mean) / before.scale.sigma;
                    now.place == before.place && moved > most) {
                    most = moved;
                    std::tie(done.variable, done.mean, done.sigma) =
                        std::tie(now.name, now.scale.mean, now.scale.sigma);
                    done.previous_mean = before.scale.mean;
                    done.previous_sigma = before.scale.sigma;
                }
        return done;
    }

    refit_state& state_;
    const control_chart& fitted_;
    const chart_view& view_;
    std::size_t threads_;
    refit_outcome outcome_;
};

EWMACHART_DETAIL_ENTRY refit_outcome decide_refit(refit_state& state, const control_chart& fitted,
                                                  const chart_view& view, std::size_t threads) {
    return refitter(state, fitted, view, threads).decide();
}

}  // namespace ewmachart::detail
