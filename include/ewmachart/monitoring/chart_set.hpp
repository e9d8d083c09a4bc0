// Several charts that are fitted, run and reported together.
#pragma once

#include <ewmachart/kinds/recipe.hpp>
#include <ewmachart/monitoring/chart_run.hpp>

#include <deque>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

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
    EWMACHART_DETAIL_ENTRY std::vector<fit_outcome> fit(const std::vector<subgroups>& baselines);

private:
    recipe how_;
    std::map<std::vector<std::size_t>, control_chart> designs_;  // by their baselines' sizes
};

/// A range of {name, baseline} pairs, such as a `std::map`.
template <class Baselines>
concept named_baselines =
    baseline_data<std::remove_cvref_t<decltype(std::declval<Baselines&>().begin()->second)>>;

/// Fits a chart to each baseline. One that is refused gives a member with a `fault`, and the others
/// go on.
template <named_baselines Baselines>
chart_set fit_each(const Baselines& baselines, const recipe& how = {},
                   const run_options& options = {}) {
    chart_set set;
    std::vector<subgroups> all;
    for (const auto& [name, data] : baselines) {
        set_member& one = set.members.emplace_back(set_member{std::string(name)});
        subgroups& own = all.emplace_back();
        try {
            own = detail::as_subgroups<std::remove_cvref_t<decltype(data)>, double>(data);
        } catch (const std::logic_error& error) {
            one.fault = detail::without_function(error);
        }
    }
    auto one = set.members.begin();
    for (const auto& [fitted, fault] : chart_fitter(how).fit(all)) {
        if (fitted) one->run.emplace(*fitted, options);
        if (one->fault.empty()) one->fault = fault;
        ++one;
    }
    return set;
}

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

}  // namespace ewmachart

#if EWMACHART_DETAIL_DEFINES_ENTRIES
#include <ewmachart/monitoring/detail/shared_designs.hpp>
#endif
