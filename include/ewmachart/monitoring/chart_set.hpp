// Several charts that are fitted, run and reported together, with a guarantee for each or one for
// them all.
#pragma once

#include <ewmachart/design/fit.hpp>
#include <ewmachart/kinds/any_kind.hpp>
#include <ewmachart/monitoring/collection.hpp>

#include <chrono>
#include <deque>
#include <unordered_map>

namespace ewmachart::detail {

/// A chart of normal means with about the same errors in its estimates.
struct normal_twin {
    chart form;
    std::size_t subgroups;
    std::size_t size;
    ewmachart::scale scale;
    bool mean_given;
    bool sigma_given;

    static normal_twin of(const control_chart& fitted) {
        const baseline_record& baseline = fitted.baseline.value();
        const chart_view view = view_of(fitted);
        const auto [count, size] = view.like_normal.value_or(pooled_baseline{
            shape_of(baseline, 1).subgroups, fitted.process.sigma > 0 ? fitted.process.size : 1});
        // Lengths within about 5% of one another share a twin, so that a set has only a few.
        constexpr double steps = 20;
        const bool ranges = baseline.estimator.scale == scale::moving_range ||
                            baseline.estimator.scale == scale::moving_means;
        const bool rate_sets_sigma = view.of_rate && !has_batches(fitted);
        return {{fitted.chart.lambda, 3, limit_shape::asymptotic, fitted.chart.sides},
                static_cast<std::size_t>(
                    std::round(std::exp(std::round(steps * std::log(count)) / steps))),
                ranges ? 1 : size,
                ranges      ? scale::moving_range
                : size == 1 ? scale::sd
                            : scale::pooled,
                baseline.mean_given,
                baseline.sigma_given || rate_sets_sigma};
    }

    friend bool operator==(const normal_twin&, const normal_twin&) = default;
};

}  // namespace ewmachart::detail

namespace ewmachart {

/// One characteristic of a set, or one stage of it.
struct set_member {
    std::string name{};                    ///< its label in tables and files
    std::optional<chart_run> run{};        ///< absent if no chart could be made
    std::string fault{};                   ///< why not, or what ended its run
    std::vector<std::string> warnings{};   ///< about its data
    std::string quantity = "Value";        ///< the readings' name, for pictures
    std::string stage{};                   ///< its name, if the member is one
    std::optional<std::size_t> follows{};  ///< the place in the set of the stage before it
    /// If its baseline is not complete, the subgroups that it has so far.
    std::optional<std::uint64_t> collected{};
    std::string lapse{};       ///< why some of its readings could not be read, if any could not
    bool has_stopped = false;  ///< whether its rows stopped before its baseline was complete

    collected_baseline baseline{};  ///< what has been collected for its next chart
    std::string unit{};             ///< of its readings, for reports

    /// That of its run, unless it is collecting its baseline, has a fault or has gone silent.
    chart_status status() const {
        if (!lapse.empty() && !(run && run->status() == chart_status::signal))
            return chart_status::fault;
        if (!fault.empty() && !collected) return chart_status::fault;
        if (collected) return has_stopped ? chart_status::no_data : chart_status::collecting;
        return run ? run->status() : chart_status::fault;
    }
};

/// What a `chart_fitter` gives for one baseline.
struct fit_outcome {
    std::optional<control_chart> chart{};  ///< absent if the baseline was refused
    std::string fault{};                   ///< why it was
};

/// Which charts a criterion is for.
enum class guarantee_for {
    each,      ///< each chart by itself
    set,       ///< a signal from any of the charts that are fitted first
    open_set,  ///< the same, with a share of the false alarms kept for charts that come later
};

/// That for a chart of `each` column, or one `by` each label, if the charts are to `share` a
/// guarantee. Further labels may come later, and further columns cannot.
inline guarantee_for scope_for(bool share, bool each, bool by) {
    return !share || !(each || by) ? guarantee_for::each
           : by                    ? guarantee_for::open_set
                                   : guarantee_for::set;
}

/// Fits one recipe to many baselines, on the threads of its simulation. Where a limit depends only
/// on a baseline's shape, it is designed once for each shape. Such charts come assessed, and hold
/// no `law`.
class chart_fitter {
public:
    /// For every baseline that follows.
    EWMACHART_API explicit chart_fitter(recipe how, guarantee_for scope = guarantee_for::each);

    /// As `fit` with the recipe, for each baseline. The results do not depend on the threads. For a
    /// set, the first call designs the guarantee, and the charts of later calls join it.
    /// @param baselines one for each chart
    /// @param members a number for each, if a chart may be fitted again and is to keep its part
    EWMACHART_API std::vector<fit_outcome> fit(const std::vector<subgroups>& baselines,
                                               std::vector<std::size_t> members = {});

    /// Takes the design of the set from a chart of an earlier run.
    void resume(const control_chart& fitted) {
        if (!fitted.together) return;
        if (awaits_design() && fitted.together->joined == 0) {
            how_.goal = criterion_of(fitted.design);
            how_.together = fitted.together;
            how_.arl_seconds = 0;
        }
        joined_ = detail::max_of(joined_, fitted.together->joined);
    }

    /// Gives later charts of this member the part of the guarantee that an earlier one had.
    void keep_part(std::size_t member, const std::optional<set_record>& together) {
        if (together) places_[member] = together->joined;
        if (together) joined_ = detail::max_of(joined_, together->joined);
    }

    /// Whether the charts share a guarantee that has not been designed yet.
    bool awaits_design() const { return scope_ != guarantee_for::each && !how_.together; }

    /// The recipe for each chart, with its part of any design so far.
    recipe& how() { return how_; }

private:
    std::vector<fit_outcome> fit_alike(const std::vector<subgroups>& baselines);

    recipe how_;
    guarantee_for scope_;
    std::map<std::vector<std::size_t>, control_chart> designs_;  // by their baselines' sizes
    std::map<std::size_t, std::size_t> places_;  // by member, as `set_record::joined`
    std::size_t joined_ = 0;                     // the last of those places
};

/// How a `chart_set` makes its own members.
struct set_options {
    std::size_t baseline = 300;  ///< the subgroups that each member collects before it is fitted
    recipe how{};                ///< the chart for each
    bool together = true;        ///< whether the criterion is for a signal from any member
    /// What each run keeps. By default that is only its latest incidents, in under 32 KB.
    run_options runs{.pictures = false, .most_signals = 0, .most_incidents = 10, .bands = false};
};

struct saved_set;

/// Charts by name. Adding a member leaves references to the others valid.
class chart_set {
public:
    /// A set with no members yet.
    explicit chart_set(set_options making = {}) : options(std::move(making)) {}

    std::deque<set_member> members;  ///< in the order in which they were added; none may be renamed
    set_options options;             ///< for the members that `update` makes
    /// The rest of the file that it was resumed from, which is saved with it again.
    std::shared_ptr<const saved_set> origin;
    /// It fits the members. If it is absent when the first subgroup comes, it is made from the
    /// `options`.
    std::optional<chart_fitter> fitter;
    std::uint64_t turns = 0;  ///< the subgroups that `update` has taken

    /// Takes a reading, or NaN for a missing one, and returns the incidents that opened or closed.
    /// A new name becomes a member, which collects its baseline and is then charted. A member that
    /// has stopped is noticed as the others go on. Cycles follow this time, which is UTC.
    std::vector<alert> update(std::string_view name, std::chrono::system_clock::time_point time,
                              double value) {
        work_.values.assign(1, value);
        work_.at.time = std::chrono::duration<double>(time.time_since_epoch()).count();
        return update(name, work_);
    }

    /// The same for a whole subgroup, whose `conditions` may have a time by the local clock. With
    /// no times, a member has stopped once it has missed many of its turns.
    EWMACHART_API std::vector<alert> update(std::string_view name, const sample& subgroup,
                                            const point_label& names = {});

    /// Notices the members that have stopped by this time. Call it if all may stop at once.
    EWMACHART_API std::vector<alert> check_feeds(std::chrono::system_clock::time_point time);

    /// Closes a member's incidents, and has it collect a new baseline, as after maintenance.
    EWMACHART_API std::vector<alert> new_baseline(std::string_view name);

    /// For a caller that fills the members' baselines itself, as the program does: has a complete
    /// one wait for `fit_waiting`.
    /// @param place of the member
    /// @param baseline what its `collected_baseline::complete` gave
    /// @param part its number for the `fitter`, which a later stage shares with the earlier ones
    void await_fit(std::size_t place, subgroups baseline, std::size_t part) {
        waiting_[place] = {std::move(baseline), part};
    }

    /// Whether any baselines wait, and all the others are complete or have a fault.
    bool is_complete() {
        for (; lagging_ < members.size(); ++lagging_)
            if (const set_member& one = members[lagging_];
                !one.run && one.fault.empty() && one.baseline.length == 0)
                return false;
        return is_waiting();
    }

    /// Whether any baselines wait to be fitted.
    bool is_waiting() const { return !waiting_.empty(); }

    /// Fits the baselines that wait, all at once, and hands `begin` each member's place, outcome
    /// and baseline.
    EWMACHART_API void fit_waiting(
        const std::function<void(std::size_t, fit_outcome, const subgroups&)>& begin);

    /// The last member of this name. Throws `std::domain_error` if there is none, or it has no
    /// chart.
    chart_run& operator[](std::string_view name) {
        const std::size_t place = place_of(name);
        if (place == members.size() || !members[place].run)
            detail::fail("chart_set", "there is no chart named \"" + std::string(name) + '"');
        return members[place].run.value();
    }

    /// The members that no later stage follows.
    std::vector<const set_member*> present() const {
        std::vector<const set_member*> all;
        for (const set_member& one : members) {
            if (one.follows && *one.follows < all.size()) all[*one.follows] = nullptr;
            all.push_back(&one);
        }
        std::erase(all, nullptr);
        return all;
    }

    /// The worst status among those, but at least `signalled` if an earlier stage has signalled.
    chart_status status() const {
        chart_status worst = members.empty() ? chart_status::no_data : chart_status::stable;
        for (const set_member& one : members)
            if (one.run && one.run->signal_count() > 0) worst = chart_status::signalled;
        for (const set_member* one : present()) worst = detail::max_of(worst, one->status());
        return worst;
    }

private:
    struct name_hash : std::hash<std::string_view> {
        using is_transparent = void;
    };

    /// The number of members if there is none of that name.
    std::size_t place_of(std::string_view name) {
        for (indexed_ = detail::min_of(indexed_, members.size()); indexed_ < members.size();
             ++indexed_)
            places_[members[indexed_].name] = indexed_;
        const auto found = places_.find(name);
        return found != places_.end() && found->second < members.size() ? found->second
                                                                        : members.size();
    }

    void collect(std::size_t place, const sample& subgroup, const point_label& names,
                 std::vector<alert>& alerts);
    std::size_t fetch(std::string_view name);
    void begin_run(set_member& one, fit_outcome found, std::vector<alert>& alerts) const;

    std::unordered_map<std::string, std::size_t, name_hash, std::equal_to<>> places_;
    std::size_t indexed_ = 0;
    std::map<std::size_t, std::pair<subgroups, std::size_t>>
        waiting_;              // by place, with their parts
    std::size_t lagging_ = 0;  // no member before this one is still collecting

    sample work_;
    std::size_t expected_ = 0;  // a feed usually brings its names in the same order each time
    std::vector<detail::footprint> footprints_;  // of the members of a large set
};

/// A range of {name, baseline} pairs, such as a `std::map`.
template <class Baselines>
concept named_baselines =
    baseline_data<std::remove_cvref_t<decltype(std::declval<Baselines&>().begin()->second)>>;

/// The subgroups of each chart between false alarms from any, if each has just the ARL that it was
/// designed for, or its part of the set's. Of stages, only the last counts. Nothing if some
/// ARL is not known.
inline std::optional<double> false_alarm_interval(const chart_set& set) {
    double rate = 0;
    for (const set_member* one : set.present()) {
        if (!one->run || one->run->fitted().is_exact()) continue;
        const design_record& design = one->run->fitted().design;
        const std::optional<set_record>& whole = one->run->fitted().together;
        const auto arl = whole                                       ? whole->own_arl()
                         : design.criterion == criterion_kind::given ? design.nominal_arl
                                                                     : design.bound();
        if (!arl) return std::nullopt;
        rate += 1 / *arl;
    }
    return rate > 0 ? std::optional(1 / rate) : std::nullopt;
}

/// Finds what each chart of a set must promise, so that the criterion holds for a signal from any
/// of them. Its ARL is counted in sampling times, at each of which every chart has one subgroup.
/// Add all the baselines, and then fit each with the recipe that `applied_to` gives. They may
/// differ in their kinds and their lengths.
class set_designer {
public:
    /// The criterion for the whole set, which must be `guaranteed` or `known`. If the set is
    /// `open`, a share of its false alarms is kept for the charts that join it later.
    EWMACHART_API explicit set_designer(const criterion& goal = {}, const simulation& run = {},
                                        bool open = false);

    /// Counts one more chart. The recipe's own criterion is not used, and no limit may be given.
    /// Baselines are taken to be in step from their first subgroups on.
    /// @throws std::logic_error as `fit` does, and the chart is then not counted.
    EWMACHART_API void add(const subgroups& baseline, const recipe& how);

    /// As `add` for each, on the simulation's threads. One that is refused is passed over, since
    /// its fit is refused likewise.
    EWMACHART_API void add_all(const std::vector<subgroups>& baselines, const recipe& how);

    /// The recipe with the criterion for one of the charts that were added.
    EWMACHART_API recipe applied_to(recipe how);

private:
    criterion goal_;
    simulation run_;
    bool open_;
    std::vector<detail::normal_twin> twins_;
    std::vector<std::vector<double>> plotted_;
    std::optional<std::pair<criterion, set_record>> found_;
};

/// The recipe for a chart that joins a set after its design, as the one in this `place` from 1.
/// `set` is the `together` of any member. The set keeps its guarantee if it was designed as open.
inline recipe joining(recipe how, set_record set, std::size_t place) {
    detail::require_size("joining", "place", place, 1);
    set.joined = place;
    how.goal = set.risk > 0 ? criterion(guaranteed{set.own_arl(), set.risk}) : known{set.own_arl()};
    how.together = set;
    return how;
}

/// Fits a chart to each baseline. One that is refused gives a member with a `fault`, and the others
/// go on. If `together`, the recipe's criterion is for a signal from any chart of the set.
template <named_baselines Baselines>
chart_set fit_each(const Baselines& baselines, const recipe& how = {},
                   const run_options& options = {}, bool together = false) {
    chart_set set({.how = how, .together = together, .runs = options});
    std::vector<subgroups> all;
    for (const auto& [name, data] : baselines) {
        set_member& one = set.members.emplace_back(set_member{std::string(name)});
        subgroups& own = all.emplace_back();
        try {
            own = subgroups(data);
        } catch (const std::logic_error& error) {
            one.fault = detail::without_function(error);
        }
    }
    auto one = set.members.begin();
    for (const auto& [fitted, fault] :
         chart_fitter(how, together ? guarantee_for::set : guarantee_for::each).fit(all)) {
        if (fitted) one->run.emplace(*fitted, options);
        if (one->fault.empty()) one->fault = fault;
        ++one;
    }
    return set;
}

/// As `fit_each`, but the recipe's criterion is for a signal from any chart of the set.
template <named_baselines Baselines>
chart_set fit_together(const Baselines& baselines, const recipe& how = {},
                       const run_options& options = {}) {
    return fit_each(baselines, how, options, true);
}

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/monitoring/detail/set_design.hpp>
#include <ewmachart/monitoring/detail/set_updates.hpp>
#endif
