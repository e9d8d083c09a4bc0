// The subgroups that wait for their chart, and how they become its baseline.
#pragma once

#include <ewmachart/kinds/any_kind.hpp>
#include <ewmachart/monitoring/chart_run.hpp>

namespace ewmachart {

/// Subgroups with their names, in little memory.
class subgroup_store {
public:
    /// Appends a subgroup.
    void add(const sample& subgroup, const point_label& names) {
        for (const double value : subgroup.values) numbers_.push_back(value);
        for (const std::size_t count : subgroup.counts)
            numbers_.push_back(static_cast<double>(count));
        if (subgroup.summary) numbers_.push_back(subgroup.sd.value_or(-1));
        if (names.clock) numbers_.push_back(*names.clock);
        if (names.turn > 0) numbers_.push_back(static_cast<double>(names.turn));
        const std::size_t before = numbers_.size();
        append_numbers(subgroup.at, numbers_);
        const bool time_is_label = !names.time.empty() && names.time == names.label;
        const std::size_t time =
            time_is_label ? 0 : detail::min_of<std::size_t>(names.time.size(), 255);
        if (!names.label.empty()) texts_ += names.label;
        if (time > 0) texts_.append(names.time, 0, time);
        entries_.push_back({static_cast<std::uint32_t>(subgroup.values.size()),
                            static_cast<std::uint32_t>(names.label.size()),
                            static_cast<std::uint16_t>(numbers_.size() - before),
                            static_cast<std::uint8_t>(time), time_is_label, names.clock.has_value(),
                            names.turn > 0, !subgroup.counts.empty(), subgroup.summary,
                            subgroup.unfinished});
    }

    /// The number of subgroups.
    std::size_t size() const { return entries_.size(); }

    /// The numbers that they take: their values, times and covariates.
    std::size_t numbers() const { return numbers_.size(); }

    /// Removes the subgroups, but keeps the memory for the next ones.
    void clear() {
        for_each_array([](auto& array) { array.clear(); });
    }

    /// Hands `visit` each of the arrays that hold them, which may be written out and read back as
    /// bytes.
    void for_each_array(std::invocable<std::string&> auto visit) {
        visit(entries_);
        visit(numbers_);
        visit(texts_);
    }

    /// Calls `visit` with each subgroup in turn, and its position from 1.
    template <std::derived_from<named_subgroup> Item = named_subgroup>
    void for_each(std::invocable<Item&, std::size_t> auto visit) const {
        Item one;
        const double* next = numbers_.data();
        const char* text = texts_.data();
        for (std::size_t position = 0; const entry& own : entries_) {
            one.values.assign(next, next + own.values);
            next += own.values;
            one.counts.resize(own.has_counts ? own.values : 0);
            for (std::size_t& count : one.counts) count = static_cast<std::size_t>(*next++);
            one.summary = own.summary;
            one.unfinished = own.unfinished;
            one.sd = own.summary && *next++ >= 0 ? std::optional(next[-1]) : std::nullopt;
            one.clock = own.has_clock ? std::optional(*next++) : std::nullopt;
            one.turn = own.has_turn ? static_cast<std::uint64_t>(*next++) : 0;
            one.at = conditions_in(next, own.conditions);
            next += own.conditions;
            if (!texts_.empty()) {
                one.label.assign(text, own.label);
                own.time_is_label ? one.time = one.label
                                  : one.time.assign(text + own.label, own.time);
            }
            text += own.label + own.time;
            visit(one, ++position);
        }
    }

private:
    /// The lengths of a subgroup's parts.
    struct entry {
        std::uint32_t values;
        std::uint32_t label;
        std::uint16_t conditions;
        std::uint8_t time;
        bool time_is_label : 1;
        bool has_clock : 1;
        bool has_turn : 1;
        bool has_counts : 1;
        bool summary : 1;
        bool unfinished : 1;
    };

    std::vector<entry> entries_;
    std::vector<double> numbers_;
    std::string texts_;
};

/// The subgroups so far of a chart that has not been fitted yet.
struct collected_baseline {
    std::string name{};                 ///< of the chart, in a set
    std::uint64_t before = 0;           ///< the subgroups of earlier stages
    subgroup_store subgroups{};         ///< in order
    std::string last_time{};            ///< of its last row, as that was written
    std::optional<std::string> unit{};  ///< that its values were written with
    std::vector<double> totals{};       ///< as in a `file_reading`
    /// Of the chart whose place it is to take: its part of the set's guarantee.
    std::optional<set_record> together{};
    detail::incident_log
        incidents{};  ///< and its incidents, with the alerts of the last call below
    /// Once the baseline is complete, its length. Later subgroups wait for the chart with it.
    std::size_t length = 0;
    double interval = 0;          ///< for that chart's `sampling_pace`
    detail::vital_signs signs{};  ///< the pace of its subgroups, which is not saved
    std::size_t paced = 0;        ///< the subgroups that `signs` has seen
    /// Appends a subgroup, and notes its pace, so that `check_feed` need not go through them all.
    void add(const sample& subgroup, const point_label& names) {
        if (paced == subgroups.size()) note_pace(subgroup, names);
        subgroups.add(subgroup, names);
    }

    /// An empty baseline that is to take the place of a run. The run's open incidents close.
    static collected_baseline after(chart_run& run) {
        run.close_incidents();
        return {.before = run.monitor().count(),
                .together = run.fitted().together,
                .incidents = run.incident_state()};
    }

    /// Makes the first `count` subgroups the baseline, and returns them as `fit` takes them.
    /// @param count the baseline's length
    /// @param input as for `add_sample`
    /// @param repeats likewise
    /// @param has_memory whether breaks in time matter to the chart
    /// @param is_left_out says which positions, from 1, are to be left empty
    ewmachart::subgroups complete(std::size_t count, const input_form& input, std::size_t repeats,
                                  bool has_memory,
                                  const std::function<bool(std::size_t)>& is_left_out = {}) {
        length = count;
        sampling_pace pace;
        std::vector<double> steps;
        if (has_memory)
            subgroups.for_each([&](const named_subgroup& one, std::size_t place) {
                const std::optional<double> now = one.clock_for(one);
                if (place > 1 && place <= length) steps.push_back(pace.step_to(now));
                pace.clock = now;
            });
        interval = usual_interval(steps);
        ewmachart::subgroups data;
        subgroups.for_each([&](const named_subgroup& one, std::size_t place) {
            if (place > length) return;
            if (const std::size_t missed =
                    place > 1 && has_memory ? missed_in(steps[place - 2], interval) : 0)
                data.add_break(missed);
            is_left_out&& is_left_out(place) ? data.add({}) : add_sample(data, one, input, repeats);
        });
        return data;
    }

    /// Whether it has waited for the rest of its set for as long again as its baseline took.
    bool is_overdue() const { return length > 0 && subgroups.size() >= 2 * length; }

    /// Returns whether its next subgroup is long overdue, and if so opens an incident, as
    /// `chart_run::check_feed` does. A baseline has yet to show its nights and weekends, so the
    /// rest of the set must have gone on meanwhile, unless `turns` is 0.
    bool check_feed(std::optional<double> time, std::uint64_t turns) {
        if (paced != subgroups.size()) {
            signs = {};
            paced = 0;
            subgroups.for_each(
                [this](const named_subgroup& one, std::size_t) { note_pace(one, one); });
        }
        incidents.alerts.clear();
        return ((turns == 0 || signs.others_went_on(turns)) &&
                incidents.note_silence(signs, signs.clock_at(time, turns, paced), turns,
                                       before + paced + 1)) ||
               (length == 0 && incidents.is_silent());
    }

    /// Call it when a subgroup comes, before `add`. If the feed had stopped, the incident closes.
    /// Once the baseline is complete, that is left to its run.
    void end_silence(const sample& subgroup, const point_label& names) {
        incidents.alerts.clear();
        if (length > 0) return;
        if (names.turn > 1) check_feed(subgroup.at.time, names.turn - 1);
        if (incidents.is_silent())
            incidents.end_lapse(
                detail::arrival{before + subgroups.size() + 1, names.time, subgroup.at.time}
                    .shown());
    }

    /// Starts again after this `position`, since no chart could be made. That is an incident, which
    /// the next chart closes.
    void abandon(std::uint64_t position) {
        before = position;
        subgroups = {};
        signs = {};
        paced = length = 0;
        incidents.alerts.clear();
        if (incidents.is_silent()) incidents.end_lapse({position + 1});
        incidents.begin_lapse(incident_kind::fault, {position}, {position});
    }

private:
    void note_pace(const sample& subgroup, const point_label& names) {
        if (const double came = signs.arrive({++paced, {}, subgroup.at.time}, names.turn);
            came != detail::vital_signs::no_time)
            signs.add_time(came, names.turn, false);
    }
};

}  // namespace ewmachart
