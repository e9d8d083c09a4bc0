// Turns a run's signals and lapses into incidents. All of it is part of a run's state.
#pragma once

#include <ewmachart/kinds/detail/view.hpp>
#include <ewmachart/monitoring/detail/excursion.hpp>
#include <ewmachart/monitoring/detail/vital_signs.hpp>

namespace ewmachart::detail {

/// What a stable process gives, in the units in which incidents are told.
struct usual_levels {
    double centre = 0;
    double sigma = 0;        ///< of a subgroup's mean; 0 until these have been set
    double correlation = 0;  ///< between consecutive means
    double within = 0;       ///< the sigma within subgroups, if that is watched; else 0
    bool has_spread = false;
    /// The standard error of `centre` in sigmas, if the values are independent.
    double centre_error = 0;

    static usual_levels of(const control_chart& fitted, const chart_view& view) {
        constexpr double most_correlation = 0.95;  // beyond it, no incident would ever close
        const process& scale = view.point_name.empty() ? fitted.process : fitted.model.measured;
        const bool is_measured = view.variables.empty() && !view.discrete && !view.of_rate;
        const double correlation =
            fitted.baseline && is_measured ? fitted.baseline->lag1_correlation.value_or(0) : 0;
        const bool is_estimated = fitted.baseline && !fitted.baseline->mean_given;
        return {scale.mean,
                scale.standard_error(),
                std::clamp(correlation, 0.0, most_correlation),
                fitted.watched != watch::mean && fitted.spread.size > 1
                    ? fitted.model.measured.sigma
                    : 0,
                is_measured,
                is_estimated
                    ? 1 / std::sqrt(max_of(static_cast<double>(fitted.baseline->subgroups), 1.0))
                    : 0};
    }

    double inflation() const { return (1 + correlation) / (1 - correlation); }
};

/// What a subgroup shows.
struct observation {
    arrival now;
    double reading = 0;
    double weight = 1;
    std::optional<double> variance{};  ///< within it
    double df = 1;                     ///< of that
    int level_signal = 0;              ///< 1 or -1 if a chart of the level signals
    int spread_signal = 0;
    bool is_lasting = false;  ///< a new baseline is being collected for the change
    const std::vector<variable_log>* variables = nullptr;
    std::vector<double> contributions{};  ///< of those, at a signal
};

/// A change of the process whose incident is open.
struct open_change {
    excursion level{};
    /// For several variables, this follows the leading cause, since a forecast may lose its step.
    excursion spread{};
    double level_signals = 0;
    double spread_signals = 0;
    double far_readings = 0;
    double far_side = 0;   ///< of the last of those
    double crossings = 0;  ///< the times that they have changed sides
    double opposite = 0;   ///< the latest consecutive readings against its direction
    double quiet = 0;      ///< subgroups since the last signal

    std::vector<line_sums> onset{};  ///< each variable's first readings, in its own sigmas
    std::vector<double> contributions{};

    bool scatters() const { return crossings >= 2 && 5 * crossings >= far_readings; }
};

class incident_log {
public:
    usual_levels usual{};
    std::vector<incident> kept{};  ///< the latest, in the order in which they opened
    std::uint64_t count = 0;
    std::uint64_t changes = 0;  ///< those that are of the process
    std::uint64_t brief = 0;    ///< those of them that were as slight as false alarms are
    std::uint64_t marked = 0;   ///< the number of the latest of the others, which is always kept
    std::uint64_t watched = 0;  ///< subgroups, in all runs
    bool has_lapsed = false;    ///< whether an incident of the feed is open
    std::optional<open_change> open{};
    std::optional<double> last_reading{};
    rising_stretches level_up{}, level_down{}, spread_up{}, spread_down{};
    std::vector<alert> alerts{};  ///< from the latest call of a run's; they are not saved
    std::size_t most_kept = 1000;

    /// The latest incident of the feed or of the process, or null.
    const incident* latest(bool of_feed) const {
        for (auto one = kept.rbegin(); one != kept.rend(); ++one)
            if (one->is_lapse() == of_feed) return &*one;
        return nullptr;
    }

    const incident* unclosed(bool of_feed) const {
        return (of_feed ? has_lapsed : open.has_value()) ? latest(of_feed) : nullptr;
    }

    /// Whether the incident of a feed that has stopped is open.
    bool is_silent() const { return has_lapsed && latest(true)->what == incident_kind::no_data; }

    /// Where the change of the open incident began. With none open, it is where the readings went
    /// far from their usual level, if they have long stayed there and the process does not
    /// `wander`.
    std::optional<occasion> change_start(bool wanders) const {
        // On a stable AR(1) of up to 0.9, so long a stay so far out adds under 0.05 incidents in
        // 1000 values. A stronger correlation cannot be told from wander.
        constexpr double far_out = 2, shortest = 60, independent_values = 8, most_correlation = 0.9;
        if (open) return latest(false)->start;
        if (wanders || usual.correlation > most_correlation) return std::nullopt;
        for (const rising_stretches* past : {&level_up, &level_down}) {
            if (past->all.empty()) continue;
            if (const excursion::estimate step = excursion::step_after(past->all, {});
                step.size > far_out * usual.sigma &&
                step.weight >= max_of(shortest, independent_values * usual.inflation()))
                return step.first->shown();
        }
        return std::nullopt;
    }

    void check() const {
        constexpr const char* name = "incidents";
        require_not_negative(name, "sigma", usual.sigma);
        require_not_negative(name, "centre_error", usual.centre_error);
        require(usual.correlation >= 0 && usual.correlation < 1, name, "correlation",
                usual.correlation, "be at least 0 and below 1");
        const auto is_open = [](const incident* one) { return one != nullptr && !one->end; };
        if (open.has_value() != is_open(latest(false)) || has_lapsed != is_open(latest(true)) ||
            (open && (open->level.leads.empty() || open->spread.leads.empty())))
            fail(name,
                 "those that are open must be marked so, and have the stretches that led to them");
    }

    void add(const observation& seen, const chart_view& view) {
        constexpr double least = 0.1;      // in sigmas: no chart is meant to find a smaller step
        constexpr double largest = 1e150;  // whose square is finite
        const double value = std::clamp(seen.reading - usual.centre, -largest, largest);
        const std::optional<double> excess = excess_variance(seen);
        last_reading = seen.reading;
        level_up.add(seen.now, value, seen.weight, least * usual.sigma);
        level_down.add(seen.now, -value, seen.weight, least * usual.sigma);
        if (excess && view.detectors.size() > 1)
            spread_up.add(seen.now, *excess, seen.df, 2 * least);
        if (excess && view.watches_less_spread)
            spread_down.add(seen.now, -*excess, seen.df, 2 * least);
        if (open) follow(seen, value, excess, view);
        if (open || (seen.level_signal == 0 && seen.spread_signal == 0)) return;
        begin(seen, value, excess.value_or(0), view);
    }

    /// Opens an incident of the feed, unless one is open.
    void begin_lapse(incident_kind what, const occasion& start, const occasion& detected) {
        if (!std::exchange(has_lapsed, true))
            alerts.push_back({insert({0, what, start, detected})});
    }

    /// Opens one if the feed has been silent for too long by this time, and returns whether it has.
    bool note_silence(const vital_signs& signs, double time, std::uint64_t turns,
                      std::uint64_t next) {
        if (!signs.is_overdue(time, turns)) return false;
        const auto next_at = [&](double due) {
            return occasion{next, signs.ties.by_turns ? "" : time_text(due)};
        };
        begin_lapse(incident_kind::no_data,
                    next_at(signs.ties.last_time.value() + signs.ties.mean_step),
                    next_at(signs.overdue_at()));
        return true;
    }

    void end_lapse(const occasion& back) {
        if (!std::exchange(has_lapsed, false)) return;
        edit(true).end = back;
        alerts.push_back({edit(true)});
    }

    /// The process is to have a new baseline from here on, so whatever changed is now normal.
    void settle(const occasion& from) {
        if (open) {
            edit(false).rebaselined = true;
            end_change(from);
        }
        level_up = level_down = spread_up = spread_down = {};
    }

    /// A further step has overtaken the open one, and spoilt its estimates. These are the refit's
    /// own.
    void restate(const occasion& start, double step) {
        if (!open || !edit(false).causes.empty()) return;
        incident& own = edit(false);
        own = {own.number,   incident_kind::level, start, own.detected, {},
               usual.centre, usual.centre + step};
    }

    /// Opens an incident for a further step, to this `level`, that was found while a new baseline
    /// was collected.
    void begin_step(const occasion& start, const occasion& now, double level) {
        const auto weight = static_cast<double>(now.index + 1 - min_of(start.index, now.index));
        open = open_change{{level > usual.centre ? 1.0 : -1.0,
                            {{start, {}, weight, weight * std::abs(level - usual.centre)}}},
                           {1, {{now}}},
                           1};
        ++changes;
        alerts.push_back(
            {insert({.start = start, .detected = now, .before = usual.centre, .after = level})});
    }

    /// Only the list of incidents is left, since the next chart has other levels.
    void close_all(std::uint64_t next) {
        end_lapse({next});
        settle({next});
        usual = {};
        last_reading.reset();
    }

private:
    incident& edit(bool of_feed) {
        return kept[static_cast<std::size_t>(latest(of_feed) - kept.data())];
    }

    incident& insert(incident one) {
        if (const auto oldest = std::find_if(
                kept.begin(), kept.end(),
                [&](const incident& each) { return each.end && each.number != marked; });
            kept.size() >= most_kept && oldest != kept.end())
            kept.erase(oldest);
        one.number = ++count;
        return kept.emplace_back(std::move(one));
    }

    /// The subgroup's variance over the usual one, less 1. For individuals it is from the last
    /// move, which a step enlarges only once.
    std::optional<double> excess_variance(const observation& seen) const {
        constexpr double largest = 1e100;
        if (!usual.has_spread || !(usual.within > 0 ? seen.variance : last_reading))
            return std::nullopt;
        if (usual.within > 0)
            return min_of(*seen.variance / usual.within / usual.within, largest) - 1;
        const double move = (seen.reading - *last_reading) / usual.sigma;
        return min_of(move * move / 2 / (1 - usual.correlation), largest) - 1;
    }

    void begin(const observation& seen, double value, double excess, const chart_view& view) {
        const auto from = [&](double side, rising_stretches& past, double own, double weight) {
            if (past.all.empty()) past.all = {{seen.now.shown(), {}, weight, side * own * weight}};
            return excursion{side, std::move(past.all)};
        };
        const bool rises = seen.level_signal != 0 ? seen.level_signal > 0 : value > 0;
        open = open_change{rises ? from(1, level_up, value, seen.weight)
                                 : from(-1, level_down, value, seen.weight),
                           seen.spread_signal >= 0 ? from(1, spread_up, excess, seen.df)
                                                   : from(-1, spread_down, excess, seen.df)};
        level_up = level_down = spread_up = spread_down = {};
        ++changes;
        insert({.detected = seen.now.shown()});
        note(seen, value, view);
        alerts.push_back({edit(false)});
    }

    void follow(const observation& seen, double value, std::optional<double> excess,
                const chart_view& view) {
        open_change& change = *open;
        change.level.add_level(seen.now, change.level.side * value, seen.weight, usual.sigma,
                               usual.inflation(), usual.centre_error);
        if (excess) change.spread.add_variance(seen.now, change.spread.side * *excess, seen.df);
        const bool by_cause = follow_cause(seen, view);
        note(seen, value, view);
        const bool by_spread = edit(false).what == incident_kind::spread;
        const excursion& judged = by_spread ? change.spread : change.level;
        // A forecast's errors signal the other way when a step ends. So only readings that stay
        // clearly on the other side are of a new change.
        constexpr double fewest_opposite = 8, fewest_quiet = 10;
        const std::vector<run_of_values>& other =
            (change.level.side > 0 ? level_down : level_up).all;
        const bool turns = !by_spread && change.opposite >= fewest_opposite &&
                           seen.level_signal * change.level.side < 0 && !other.empty() &&
                           other.back().sum > usual.sigma * other.back().weight;
        if (seen.is_lasting) return;
        if (turns)
            return end_change(change.level.evidence > 0 ? change.level.back : seen.now.shown());
        if (change.quiet < fewest_quiet || !judged.is_back() ||
            (by_cause && !change.spread.is_back()))
            return;
        end_change(by_cause && change.spread.back.index > judged.back.index ? change.spread.back
                                                                            : judged.back);
        level_up = level_down = spread_up = spread_down = {};
    }

    /// Whether the open change is as slight as false alarms are.
    bool is_slight() const {
        // On independent normal data, few false alarms have so many signals, or a mean that lies so
        // many of its standard errors out.
        constexpr double most_signals = 15, most_errors = 6;
        // One that lasts longer than this is the baseline's own error, of under so many sigmas.
        constexpr double longest = 60, largest_lasting = 0.75;
        const excursion::estimate step = open->level.step(open->level.kept);
        // Correlation has no effect on one value, and its full effect on many.
        const double variance = usual.inflation() * (1 / (step.weight + usual.inflation() - 1) +
                                                     usual.centre_error * usual.centre_error);
        return step.size <= most_errors * std::sqrt(variance) * usual.sigma &&
               (open->level.kept.weight <= longest || step.size < largest_lasting * usual.sigma) &&
               open->level_signals + open->spread_signals < most_signals;
    }

    void end_change(const occasion& back) {
        incident& own = edit(false);
        own.end = back;
        if (!own.rebaselined && is_slight())
            ++brief;
        else
            marked = own.number;
        open.reset();
        alerts.push_back({own});
    }

    /// Counts the subgroup's signals, and estimates the incident again.
    void note(const observation& seen, double value, const chart_view& view) {
        constexpr double far_out = 3;  // sigmas
        open_change& change = *open;
        change.level_signals += std::abs(seen.level_signal);
        change.spread_signals += std::abs(seen.spread_signal);
        change.quiet = seen.level_signal != 0 || seen.spread_signal != 0 ? 0 : change.quiet + 1;

        change.opposite = value * change.level.side < 0 ? change.opposite + 1 : 0;
        if (std::abs(value) > far_out * usual.sigma) {
            ++change.far_readings;
            change.crossings +=
                std::exchange(change.far_side, value > 0 ? 1 : -1) * value < 0 ? 1 : 0;
        }
        incident& own = edit(false);
        const excursion::estimate step = change.level.step(change.level.kept);
        own.what = kind_of(change, step, own);
        const std::optional<excursion::estimate> drift =
            own.what == incident_kind::level && view.variables.empty()
                ? change.level.drift(usual.sigma, usual.inflation())
                : std::nullopt;
        own.drifts = drift.has_value();
        const bool of_spread = own.what == incident_kind::spread;
        const excursion::estimate found =
            of_spread ? change.spread.step(change.spread.kept) : drift.value_or(step);
        if (own.start.index != found.first->first.index) own.start = found.first->shown();
        if (!view.variables.empty()) return note_causes(seen, view);
        own.before = !of_spread ? usual.centre : usual.within > 0 ? usual.within : usual.sigma;
        own.after = of_spread
                        ? *own.before * std::sqrt(max_of(1 + change.spread.side * found.size, 0.0))
                        : usual.centre + change.level.side * found.size;
    }

    /// A change of either sets off the charts of both the level and the spread, so the readings
    /// decide.
    incident_kind kind_of(const open_change& change, const excursion::estimate& step,
                          const incident& own) const {
        constexpr double plain_step = 1.5, plain_length = 8, far_out = 3;
        if (usual.has_spread && change.scatters()) return incident_kind::spread;
        const bool is_single =
            step.first->first.index == own.detected.index && change.level.kept.weight == 0;
        if (is_single && step.size > far_out * usual.sigma && change.far_readings <= 2 &&
            usual.has_spread)
            return incident_kind::extreme;
        const bool has_moved = step.size > plain_step * usual.sigma && step.weight >= plain_length;
        return has_moved || !usual.has_spread || 2 * change.level_signals > change.spread_signals
                   ? incident_kind::level
                   : incident_kind::spread;
    }

    /// Later on, a fault spreads through a plant, so only its first subgroups tell its cause.
    static constexpr double onset_length = 5;

    /// A variable that is far out in its own sigmas is a plainer cause than any broken correlation.
    void note_causes(const observation& seen, const chart_view& view) {
        constexpr double far_out = 3;
        constexpr std::size_t most = 5;
        open_change& change = *open;
        if (change.level.all.weight >= onset_length) return;
        const std::size_t size = view.variables.size();
        change.onset.resize(size);
        change.contributions.resize(size);
        std::vector<double> departures(size);
        for (std::size_t j = 0; j < size; ++j) {
            const process& scale = view.variables[j].scale;
            line_sums& own = change.onset[j];
            if (const point& latest = (*seen.variables)[j].latest; latest.size > 0)
                own.add(0, std::clamp((latest.value - scale.mean) / scale.sigma, -1e100, 1e100), 1);
            if (!seen.contributions.empty()) change.contributions[j] += seen.contributions[j];
            departures[j] = own.mean * own.mean + own.squares / max_of(own.weight, 1.0);
        }
        const bool is_plain =
            *std::max_element(departures.begin(), departures.end()) > far_out * far_out;
        const double total = is_plain ? std::accumulate(departures.begin(), departures.end(), 0.0)
                                      : change.level_signals;
        incident& own = edit(false);
        own.causes.clear();
        for (std::size_t j = 0; const auto& [name, place, scale] : view.variables) {
            own.causes.push_back({name, (is_plain ? departures : change.contributions)[j] / total,
                                  scale.mean, scale.mean + scale.sigma * change.onset[j].mean,
                                  scale.sigma});
            ++j;
        }
        std::stable_sort(own.causes.begin(), own.causes.end(),
                         [](const cause& a, const cause& b) { return a.share > b.share; });
        // A cause is worth naming if it does a third as much as the first.
        while (own.causes.size() > most ||
               (own.causes.size() > 1 && 3 * own.causes.back().share < own.causes[0].share))
            own.causes.pop_back();
        const cause& first = own.causes[0];
        own.before = first.before;
        own.after = first.after;
        const double weight = change.level.all.weight + 1;
        change.spread = {
            own.is_up() ? 1.0 : -1.0,
            {{own.detected, {}, weight, weight * std::abs(first.after - first.before)}}};
    }

    /// Returns whether the leading cause moved by more than its own noise, and so must come back
    /// too.
    bool follow_cause(const observation& seen, const chart_view& view) {
        incident& own = edit(false);
        if (own.causes.empty() || open->level.all.weight < onset_length) return false;
        const cause& first = own.causes[0];
        excursion& moved = open->spread;
        for (std::size_t j = 0; j < view.variables.size(); ++j)
            if (const point& latest = (*seen.variables)[j].latest;
                view.variables[j].name == first.variable && latest.size > 0)
                moved.add_level(seen.now,
                                moved.side * std::clamp(latest.value - first.before, -1e150, 1e150),
                                1, first.sigma, 1);
        if (moved.evidence == 0)
            own.after = first.before + moved.side * moved.step(moved.kept).size;
        return std::abs(first.after - first.before) > first.sigma;
    }
};

EWMACHART_DETAIL_RECORD(usual_levels, centre, sigma, correlation, within, has_spread, centre_error);
EWMACHART_DETAIL_RECORD(open_change, level, spread, level_signals, spread_signals, far_readings,
                        far_side, crossings, opposite, quiet, onset, contributions);
EWMACHART_DETAIL_RECORD(incident_log, usual, kept, count, changes, brief, marked, watched,
                        has_lapsed, open, last_reading, level_up, level_down, spread_up,
                        spread_down);

}  // namespace ewmachart::detail
