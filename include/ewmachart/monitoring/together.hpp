// One guarantee for a whole set of charts.
#pragma once

#include <ewmachart/monitoring/chart_set.hpp>
#include <ewmachart/monitoring/detail/normal_twin.hpp>

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace ewmachart {

/// Finds what each chart of a set must promise, so that the criterion holds for a signal from any
/// of them. Its ARL is counted in sampling times, at each of which every chart has one subgroup.
/// Add all the baselines, and then fit each with the recipe that `applied_to` gives. They may
/// differ in their kinds and their lengths.
class set_designer {
public:
    /// The criterion for the whole set, which must be `guaranteed` or `known`. If the set is
    /// `open`, a share of its false alarms is kept for the charts that join it later.
    EWMACHART_DETAIL_ENTRY explicit set_designer(const criterion& goal = {},
                                                 const simulation& run = {}, bool open = false);

    /// Counts one more chart. The recipe's own criterion is not used, and no limit may be given.
    /// Baselines are taken to be in step from their first subgroups on.
    /// @throws std::logic_error as `fit` does, and the chart is then not counted.
    EWMACHART_DETAIL_ENTRY void add(const subgroups& baseline, const recipe& how);

    /// As `add` for each, on the simulation's threads. One that is refused is passed over, since
    /// its fit is refused likewise.
    EWMACHART_DETAIL_ENTRY void add_all(const std::vector<subgroups>& baselines, const recipe& how);

    /// The recipe with the criterion for one of the charts that were added.
    EWMACHART_DETAIL_ENTRY recipe applied_to(recipe how);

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

/// As `fit_each`, but the recipe's criterion is for a signal from any chart of the set.
template <named_baselines Baselines>
chart_set fit_together(const Baselines& baselines, const recipe& how = {},
                       const run_options& options = {}) {
    set_designer designer(how.goal, how.options.simulation);
    std::vector<subgroups> all;
    for (const auto& [name, data] : baselines) try {
            all.push_back(detail::as_subgroups<std::remove_cvref_t<decltype(data)>, double>(data));
        } catch (const std::logic_error&) {
            continue;  // the fit is refused likewise, and gives the member its fault
        }
    designer.add_all(all, how);
    return fit_each(baselines, designer.applied_to(how), options);
}

}  // namespace ewmachart

#if EWMACHART_DETAIL_DEFINES_ENTRIES
#include <ewmachart/monitoring/detail/set_design.hpp>
#endif
