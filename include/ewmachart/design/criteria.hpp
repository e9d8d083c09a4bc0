// What a limit is designed to achieve, what a design gives, and the checks of both.
#pragma once

#include <ewmachart/chart/spread_chart.hpp>

#include <variant>

namespace ewmachart {

/// P(CARL > (1 - tolerance) arl) = 1 - risk, over the baselines that might have been drawn.
struct guaranteed {
    double arl = 370;  ///< the in-control ARL that is wanted, in subgroups; above 1
    /// The share of baselines whose chart may fall short; strictly between 0 and 1.
    double risk = 0.1;
    /// The share by which the ARL may fall short and still count; in [0, 1).
    double tolerance = 0;

    /// The ARL that is guaranteed.
    double bound() const { return (1 - tolerance) * arl; }
};

/// E[CARL] = arl.
struct average {
    double arl = 370;  ///< the mean of the in-control ARL over baselines, in subgroups
};

/// The in-control ARL is `arl` if the mean and sigma are exactly right: the textbook design.
struct known {
    double arl = 370;  ///< in subgroups; above 1
};

/// No design: keep the chart's own limit.
struct given_limit {};

/// Any of them, chosen at run time.
using criterion = std::variant<guaranteed, average, known, given_limit>;

/// The result of `design`.
struct design_result {
    ewmachart::chart chart{};  ///< with its limit filled in
    /// The criterion's ARL as attained. It is above the target where a discrete law's ARL jumps.
    double arl = 0;
    double limit_error = 0;  ///< the Monte Carlo standard error of the limit; 0 if not simulated
    double criterion_error = 0;  ///< that of the coverage 1 - risk, or of E[CARL]
};

/// The alternatives of `criterion`, in its order.
enum class criterion_kind {
    guaranteed,  ///< see `ewmachart::guaranteed`
    average,     ///< see `ewmachart::average`
    known,       ///< see `ewmachart::known`
    given,       ///< see `given_limit`
};

/// The ARL at one shift.
struct delay_row {
    double shift = 0;  ///< in standard errors of the true subgroup mean
    double arl = 0;    ///< in subgroups
    /// That of the limits that ignore estimation, where they were compared.
    std::optional<double> textbook_arl{};
};

/// The criterion, and figures about the limit. `fit` leaves out those that it did not need.
struct design_record {
    /// What the limits were designed to achieve.
    criterion_kind criterion = criterion_kind::known;
    double arl0 = 370;           ///< the in-control ARL that was asked for
    double risk = 0.1;           ///< the share of baselines that may miss a guarantee
    double tolerance = 0;        ///< the share by which the ARL may fall short and still count
    double criterion_error = 0;  ///< the Monte Carlo standard error of the coverage, or of E[CARL]
    std::optional<double> nominal_arl{};     ///< in control, if the parameters are exactly right
    std::optional<double> exceedance{};      ///< P(CARL > bound)
    std::optional<double> textbook_limit{};  ///< the L for known parameters
    std::optional<double> textbook_exceedance{};  ///< P(CARL > bound) with that L
    std::vector<delay_row> delays{};              ///< for shifts of the mean, in ascending order
    /// The smallest lasting step that is caught within 20 subgroups at least half of the time, in
    /// the unit of those shifts. It is infinite if no step is.
    std::optional<double> detects{};

    /// The ARL that is promised.
    double bound() const { return (1 - tolerance) * arl0; }
};

/// The record of a criterion, with no figures yet but the guarantee's own.
inline design_record record_of(const criterion& goal) {
    design_record record{static_cast<criterion_kind>(goal.index())};
    if (const auto* mean = std::get_if<average>(&goal)) record.arl0 = mean->arl;
    if (const auto* textbook = std::get_if<known>(&goal)) record.arl0 = textbook->arl;
    if (const auto* sure = std::get_if<guaranteed>(&goal)) {
        record = {record.criterion, sure->arl, sure->risk, sure->tolerance};
        record.exceedance = 1 - sure->risk;
    }
    return record;
}

/// The criterion that a record stands for.
inline criterion criterion_of(const design_record& record) {
    switch (record.criterion) {
        case criterion_kind::guaranteed:
            return guaranteed{record.arl0, record.risk, record.tolerance};
        case criterion_kind::average: return average{record.arl0};
        case criterion_kind::known: return known{record.arl0};
        default: return given_limit{};
    }
}

/// As `design_result`, for a `spread_chart` or a `chart_pair`.
template <spread_form Form>
struct spread_design {
    Form chart{};            ///< with its limits filled in
    double arl = 0;          ///< the criterion's ARL, as attained
    double limit_error = 0;  ///< of the mean's limit
    /// The Monte Carlo standard error of the spread's L; 0 if it is exact.
    double spread_limit_error = 0;
    double criterion_error = 0;  ///< that of the coverage, or of E[CARL]
};

}  // namespace ewmachart

namespace ewmachart::detail {

inline void check_target(const char* function, const char* argument, double arl) {
    require(arl > 1 && arl <= 1e15, function, argument, arl,
            "be above 1 and at most 1e15: no run is shorter than one subgroup");
}

inline void check(const char* function, const guaranteed& goal) {
    check_target(function, "arl", goal.arl);
    require(goal.risk >= 1e-9 && goal.risk <= 1 - 1e-9, function, "risk", goal.risk,
            "lie strictly between 0 and 1 (by 1e-9 or more)");
    require(goal.tolerance >= 0 && goal.tolerance < 1, function, "tolerance", goal.tolerance,
            "be in [0, 1)");
    check_target(function, "(1 - tolerance) arl", goal.bound());
}

inline void check_designable(const char* function, const chart_pair& c, const criterion& goal) {
    if (const auto* sure = std::get_if<guaranteed>(&goal)) check(function, *sure);
    const bool designs = !std::holds_alternative<given_limit>(goal);
    if (designs) check_target(function, "arl", record_of(goal).bound());
    if (c.watched != watch::spread) {
        if (designs) check_searchable(function, c.mean);
        if (!designs || c.mean_given) check(function, c.mean);
    }
    check_shewhart(function, c, designs);
    if (designs && !c.is_single() && c.is_given())
        fail(function, "every limit is given, so the criterion must be given_limit");
    if (c.watched == watch::mean) return;
    check_form(function, c.spread);
    if (designs) check_lambda_domain(function, c.spread.lambda);
    if (!designs || c.spread_given) check(function, c.spread);
    require_probability(function, "spread_share", c.spread_share);
}

[[noreturn]] inline void fail_given_limit(const chart_pair& c) {
    if (c.shewhart && c.shewhart->limit > 0 && !c.mean_given && !c.spread_given)
        fail("design",
             "the Shewhart limit K = " + text(c.shewhart->limit) +
                 " raises too many false alarms by itself for this ARL and baseline, so no limit "
                 "of the EWMA is enough. Give a larger K, or let it be designed");
    if (c.shewhart)
        fail("design",
             "the limits that are given raise too many false alarms by themselves, so none of the "
             "others is enough. Give all the limits, or fewer");
    fail("design", std::string("the given limit of the ") + (c.mean_given ? "mean" : "spread") +
                       " raises too many false alarms by itself, so no limit of the " +
                       (c.mean_given ? "spread" : "mean") +
                       " is enough. Give both limits, or neither");
}

}  // namespace ewmachart::detail
