// What went wrong in a run, and the alerts that tell of it.
#pragma once

#include <ewmachart/kinds/words.hpp>

namespace ewmachart {

/// What happened in an incident.
enum class incident_kind {
    level,    ///< the mean or the rate moved, or several variables left their usual pattern
    spread,   ///< the variation grew or shrank
    extreme,  ///< a single subgroup lay far out
    no_data,  ///< the readings stopped
    stuck,    ///< the readings stayed the same for implausibly long
    fault,    ///< readings could not be read, or no chart could be made
};

/// A subgroup's place in a run.
struct occasion {
    std::uint64_t index = 0;  ///< its position, from 1
    std::string time{};       ///< as it is to be shown; empty if it is not known

    /// Compares every member.
    friend bool operator==(const occasion&, const occasion&) = default;
};

/// A variable that may have caused an incident of a multivariate chart, as judged at the onset.
struct cause {
    std::string variable{};  ///< its name
    double share = 0;        ///< of the evidence. Those of related variables may overlap
    double before = 0;       ///< its mean in the baseline
    double after = 0;        ///< its mean in the incident
    double sigma = 1;        ///< its standard deviation in the baseline

    /// Compares every member.
    friend bool operator==(const cause&, const cause&) = default;
};

/// One change of a process, or one lapse of its feed, however many signals it causes. While it is
/// open, all but its `number` and `detected` are estimated again at each subgroup.
struct incident {
    std::uint64_t number = 0;                   ///< its place among the chart's incidents, from 1
    incident_kind what = incident_kind::level;  ///< what happened
    occasion start{};                           ///< the likeliest first subgroup of the change
    occasion detected{};                        ///< the subgroup at which it opened
    /// The likeliest first subgroup that was back to normal, or the one that completed a new
    /// baseline. It is absent while the incident is open.
    std::optional<occasion> end{};
    /// The mean, the rate or the standard deviation, in the data's units. For several variables it
    /// is the mean of the first of the `causes`. A lapse of the feed has none.
    std::optional<double> before{};
    std::optional<double> after{};  ///< the same in the incident; for a drift, at its latest
    bool drifts = false;            ///< whether the level has kept moving, and did not just step
    bool rebaselined = false;       ///< whether it ended by getting a new baseline
    std::vector<cause> causes{};    ///< for several variables, the likeliest first

    /// Whether it is of the feed, and not of the process.
    bool is_lapse() const { return what >= incident_kind::no_data; }

    /// Whether the level or the spread rose.
    bool is_up() const { return after > before; }

    /// Compares every member.
    friend bool operator==(const incident&, const incident&) = default;
};

/// Says that an incident has opened or, if it has an `end`, that it has closed.
struct alert : incident {
    std::string chart{};  ///< its name in a set

    /// The same for both alerts of an incident, and for any repeat of either.
    std::string id() const {
        return chart + "#" + std::to_string(number) + "@" + std::to_string(detected.index);
    }
};

}  // namespace ewmachart

namespace ewmachart::detail {

template <>
inline constexpr const char* word_list<incident_kind> = "level spread extreme no_data stuck fault";

EWMACHART_DETAIL_RECORD(occasion, index, time);
EWMACHART_DETAIL_RECORD(cause, variable, share, before, after, sigma);
EWMACHART_DETAIL_RECORD(incident, number, what, start, detected, end, before, after, drifts,
                        rebaselined, causes);

}  // namespace ewmachart::detail
