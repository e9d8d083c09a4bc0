// Decides when a running chart is fitted again, and to which data. Learning is after Capizzi and
// Masarotto (2020). Both it and a new baseline only call `fit`, and so serve every kind of chart.
#pragma once

#include <ewmachart/monitoring/detail/candidate_baseline.hpp>
#include <ewmachart/monitoring/detail/gathering.hpp>

#include <boost/math/distributions/normal.hpp>

namespace ewmachart::detail {

class refitter {
public:
    refitter(refit_state& state, const control_chart& fitted, const raw_monitor& running,
             std::size_t threads)
        : state_(state), fitted_(fitted), running_(running), threads_(threads) {}

    refit_outcome decide() && {
        if (state_.due > 0)
            judge_change();
        else if (state_.collecting)
            judge_collection();
        else
            learn();
        return std::move(outcome_);
    }

private:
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
        const agreement test(fitted_);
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
        candidate found{.objection = *objection};
        const packed_subgroups& waiting = state_.waiting;
        if (found.objection.empty()) {
            packed_subgroups longer = fitted_.source.baseline;

            longer.append(waiting, 0, taken);
            // More signals than this are of a real disturbance, whose data are rightly left out.
            const double plausible = 1 + 3 * static_cast<double>(taken) / fitted_.design.bound();
            found =
                fit_longer(longer, fitted_.source.left_out +
                                       min_of(static_cast<double>(state_.signalled), plausible));
        }
        if (!found.is_sound()) {
            set_back(refit_reason::learned, count_of(waiting.count + state_.signalled, "subgroup") +
                                                " up to " + std::to_string(state_.position) +
                                                " were not taken in: " + found.objection);
            return drop_waiting();
        }
        state_.waiting = waiting.latest(waiting.count - taken);
        state_.signalled = 0;
        // The range limits learn by their own rule, which a lone spike cannot move.
        control_chart& next = found.chart.value();
        const bool keeps_ranges = have_like_ranges(next, fitted_);
        if (keeps_ranges) {
            const double learned_arl = next.ranges->learned_arl;
            (next.ranges = fitted_.ranges)->learned_arl = learned_arl;
        }
        outcome_.done.push_back(record(next, refit_reason::learned));
        adopt(std::move(next));
        if (keeps_ranges) outcome_.monitor.ranges = running_.state().ranges;
    }

    /// The chart from before the change whose baseline is being collected.
    const control_chart& former() const {
        return state_.collection.former ? *state_.collection.former : fitted_;
    }

    /// What that chart's range limits have learned.
    std::vector<double> former_ranges() const {
        return state_.collection.former ? state_.collection.former_ranges : running_.state().ranges;
    }

    /// Decides whether the latest signal was of a lasting change. If so, collection begins, or
    /// begins again.
    void judge_change() {
        const packed_subgroups since = std::exchange(state_.since_signal, {});
        state_.due = 0;
        if (!agreement(fitted_).show_lasting_change(since)) return;
        new_baseline& collection = state_.collection;
        if (state_.collecting && !agreement(former()).show_lasting_change(since)) return resume();
        // The provisional limits were the only ones of the change before this one. If they were
        // unsound, the process had not settled, and that change goes on.
        const bool goes_on = state_.collecting && !state_.stalled.empty();
        if (state_.collecting && !goes_on) {
            const refit& done =
                outcome_.done.emplace_back(record(fitted_, refit_reason::rebaselined));
            outcome_.done.back().index = state_.position + 1 - since.count;
            collection.previous = {done.mean, done.sigma};
        }
        state_.collecting = true;
        state_.signalled = 0;
        state_.waiting = since;
        if (!goes_on) {
            collection.start = state_.start;
            collection.start_names = state_.start_names;
        }
        judge_collection();
    }

    /// Makes the subgroups that were collected the new baseline or, if they are too few or are
    /// refused, a provisional one.
    void judge_collection() {
        const std::size_t wanted = fitted_.refits.rebaseline;
        control_chart before = former();
        before.refits = fitted_.refits;
        packed_subgroups& held = state_.waiting;
        if (!agreement(before).show_lasting_change(
                held.latest(max_of(wanted, confirming_length(wanted)))))
            return resume();
        candidate found = fit_after_change(held.latest(wanted), before, threads_);
        if (found.wants_more && held.count > wanted)
            if (candidate longer = fit_after_change(held, before, threads_); longer.is_sound())
                found = std::move(longer);
        if (held.count >= wanted && found.is_sound()) {
            outcome_.done.push_back(record(found.chart.value(), refit_reason::rebaselined));
            if (before.refits.learn)
                keep_learned_ranges(found.chart.value(), before, former_ranges());
            held = {};
            adopt(*std::move(found.chart));
            return end_collection();
        }
        state_.collection.due = held.count < wanted ? min_of(2 * held.count, wanted) : 0;
        if (held.count >= wanted) {
            set_back(refit_reason::rebaselined,
                     "the " + std::to_string(wanted) + " subgroups up to " +
                         std::to_string(state_.position) +
                         " are no new baseline, so collection goes on: " + found.objection);
            held = held.latest(most_collected(wanted));
            state_.collection.due = held.count + (wanted + 1) / 2;
        }
        watch_provisionally(std::move(found), before);
    }

    /// If no chart can be fitted, the limits that are in force go on watching.
    void watch_provisionally(candidate found, const control_chart& before) {
        // A second step among the subgroups would make their limits far too wide.
        if (!found.is_sound() && !found.wants_more)
            if (candidate later = fit_after_change(
                    state_.waiting.latest(min_of(state_.waiting.count, before.refits.rebaseline) /
                                          2),
                    before, threads_);
                later.is_sound())
                found.chart = std::move(later.chart);
        if (!outcome_.failure)
            state_.stalled = found.is_sound() || found.wants_more ? "" : found.objection;
        if (!found.chart) return;
        if (!state_.collection.former) {
            state_.collection.former = before;
            state_.collection.former_ranges = running_.state().ranges;
        }
        found.chart->source.baseline = {};
        const std::string stalled = state_.stalled;
        const packed_subgroups held = std::exchange(state_.waiting, {});
        adopt(*std::move(found.chart));
        state_.waiting = held;
        state_.stalled = stalled;
    }

    void end_collection() {
        state_.collecting = false;
        state_.collection = {};
        state_.quiet = 0;
    }

    /// Returns to the chart from before the change, whose statistics start afresh.
    void resume() {
        control_chart before = former();
        before.refits = fitted_.refits;
        if (const auto input = input_of(fitted_.model).gauge)
            before = with_input(std::move(before), *input);
        const std::size_t collected = state_.waiting.count;
        adopt(std::move(before));
        outcome_.monitor.ranges = former_ranges();
        outcome_.restarts = true;
        state_.waiting = {};
        state_.waiting.skip(collected);
        set_back(refit_reason::rebaselined,
                 "by subgroup " + std::to_string(state_.position) +
                     " the process had come back, so the chart goes on with its old baseline");
        state_.stalled.clear();
        end_collection();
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

    /// The chart for a baseline that learning has made longer.
    candidate fit_longer(const packed_subgroups& held, double left_out) const {
        recipe how = refit_recipe(fitted_, threads_);
        const design_record promise = record_of(how.goal);
        if (auto* const sure = std::get_if<guaranteed>(&how.goal))
            sure->risk = risk_after_trimming(sure->risk * fitted_.source.learning_risk, left_out,
                                             held.count);
        candidate found = fit_to(held, how, fitted_);
        if (found.chart) {
            found.chart->design.risk = promise.risk;
            found.chart->design.exceedance = promise.exceedance;
            found.chart->source.left_out = left_out;
        }
        return found;
    }

    /// Puts a chart in force. Its statistics run over the subgroups that are waiting, which follow
    /// its baseline, and so lose no evidence.
    void adopt(control_chart next) {
        if (const auto& device = fitted_.model.instrument; device && !next.model.instrument)
            next = with_instrument(std::move(next), *device, fitted_.model.averaged);
        next.unit = fitted_.unit;
        next.notes = fitted_.notes;
        next.repeats = fitted_.repeats;
        next.source.learning_risk = fitted_.source.learning_risk;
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

        state_.waiting.for_each([&](const sample& one, std::size_t missed) {
            running.skip(missed);
            running.update_sample(one);
        });
        outcome_.monitor = running.state();
        auto& memories = outcome_.monitor.memory;
        // Positions and times go on through any subgroups that were not held.
        if (next.model.expects && fitted_.model.expects)
            memories.front() = running_.state().memory.at(next.has_repeats() ? 1 : 0);
        memories.insert(memories.begin(), next.has_repeats() ? 1 : 0, {});

        if (state_.first_chart.empty()) state_.first_chart = refit_state::constants_of(fitted_);
        state_.stalled.clear();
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
                   former().model.measured.mean,
                   sigma_of(former())};
        if (const new_baseline& collection = state_.collection;
            reason == refit_reason::rebaselined) {
            done.start = collection.start;
            done.start_names = collection.start_names;
            if (collection.previous) {
                done.previous_mean = collection.previous->mean;
                done.previous_sigma = collection.previous->sigma;
            }
        }
        const chart_view earlier = view_of(former());
        double most = -1;
        for (const variable_view& now : view_of(next).variables)
            for (const variable_view& before : earlier.variables)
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
    const raw_monitor& running_;
    std::size_t threads_;
    refit_outcome outcome_;
};

EWMACHART_API refit_outcome decide_refit(refit_state& state, const control_chart& fitted,
                                         const raw_monitor& running, std::size_t threads) {
    return refitter(state, fitted, running, threads).decide();
}

}  // namespace ewmachart::detail
