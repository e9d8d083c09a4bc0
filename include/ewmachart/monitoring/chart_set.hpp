// Several charts that are fitted, run and reported together, with a guarantee for each or one for
// them all.
#pragma once

#include <ewmachart/design/fit.hpp>
#include <ewmachart/kinds/any_kind.hpp>
#include <ewmachart/monitoring/chart_run.hpp>

#include <deque>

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
    std::string lapse{};    ///< why some of its readings could not be read, if any could not
    std::string silence{};  ///< how its rows have stopped while others go on, if they have

    /// That of its run, unless it is collecting its baseline, has a fault or has gone silent.
    chart_status status() const {
        if (!lapse.empty() && !(run && run->status() == chart_status::signal))
            return chart_status::fault;
        if (!fault.empty() && !collected) return chart_status::fault;
        if (!silence.empty()) return chart_status::no_data;
        if (collected) return chart_status::collecting;
        return run ? run->status() : chart_status::fault;
    }
};

/// Charts by name. Adding a member leaves references to the others valid.
struct chart_set {
    std::deque<set_member> members{};  ///< in the order in which they were added

    /// The last member of this name. Throws `std::domain_error` if there is none, or it has no
    /// chart.
    chart_run& operator[](std::string_view name) {
        for (auto one = members.rbegin(); one != members.rend(); ++one)
            if (one->name == name && one->run) return *one->run;
        detail::fail("chart_set", "there is no chart named \"" + std::string(name) + '"');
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
};

/// What a `chart_fitter` gives for one baseline.
struct fit_outcome {
    std::optional<control_chart> chart{};  ///< absent if the baseline was refused
    std::string fault{};                   ///< why it was
};

/// Fits one recipe to many baselines, on the threads of its simulation. Where a limit depends only
/// on a baseline's shape, it is designed once for each shape. Such charts come assessed, and hold
/// no `law`.
class chart_fitter {
public:
    /// For every baseline that follows.
    explicit chart_fitter(recipe how) : how_(std::move(how)) {}

    /// As `fit` with the recipe, for each baseline. The results do not depend on the threads.
    EWMACHART_API std::vector<fit_outcome> fit(const std::vector<subgroups>& baselines);

private:
    recipe how_;
    std::map<std::vector<std::size_t>, control_chart> designs_;  // by their baselines' sizes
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
chart_set fit_each(const Baselines& baselines, recipe how = {}, const run_options& options = {},
                   bool together = false) {
    chart_set set;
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
    if (together) {
        set_designer designer(how.goal, how.options.simulation);
        designer.add_all(all, how);
        how = designer.applied_to(how);
    }
    auto one = set.members.begin();
    for (const auto& [fitted, fault] : chart_fitter(how).fit(all)) {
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
#endif
