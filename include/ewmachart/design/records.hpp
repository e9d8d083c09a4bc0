// How a chart was made and what it achieves: what a chart file keeps beside the chart itself.
#pragma once

#include <ewmachart/phase1/estimator.hpp>

#include <optional>
#include <vector>

namespace ewmachart {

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
    double limit_error = 0;      ///< the Monte Carlo standard error of L; 0 if it is exact
    double criterion_error = 0;  ///< that of the coverage, or of E[CARL]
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

/// The criterion for a signal from any chart of a set. Each chart's own is stricter.
struct set_record {
    std::size_t charts = 1;  ///< the number that it was designed for
    double arl = 370;        ///< in sampling times
    /// The share of baselines that may miss it; 0 if estimates are taken as exact.
    double risk = 0;
    double correlation = 0;  ///< between the charts' baselines: its root mean square
    double reserve = 0;  ///< the share of the false alarms that is kept for charts that join later
    std::size_t joined =
        0;  ///< this chart's place among those, from 1; 0 if it was designed with the set

    /// The ARL of this chart's part of the false alarms. The parts of the charts that join later
    /// add up to the reserve, however many there are.
    double own_arl() const {
        const auto first = static_cast<double>(charts);
        const auto now = static_cast<double>(charts + joined);
        if (joined == 0) return arl * first / (1 - reserve);
        return arl * now * (now - 1) / first / usual_reserve;
    }

    /// The reserve of a set that charts may join. It widens the first charts' limits by about 2%.
    static constexpr double usual_reserve = 0.2;
};

/// Figures about the limit of the spread.
struct spread_record {
    double limit_error = 0;  ///< the Monte Carlo standard error of its L; 0 if it is exact
    std::optional<double> textbook_limit{};        ///< the L for known parameters
    std::optional<double> textbook_lower_limit{};  ///< the lower one, if there are two
    std::vector<delay_row> delays{};  ///< each `shift` is a ratio of standard deviations
};

/// Consecutive subgroups of one size.
struct size_run {
    std::size_t size = 0;   ///< values in each
    std::size_t count = 0;  ///< the number of such subgroups
};

/// Of a baseline of batches.
struct variance_components {
    double within = 0;   ///< the variance within batches
    double between = 0;  ///< as estimated, so possibly negative
};

/// A baseline's shape, and how it was estimated.
struct baseline_record {
    std::size_t subgroups = 0;      ///< empty ones included
    std::vector<size_run> sizes{};  ///< of those that are not empty, in order
    /// Its scale is the one that was used, or automatic if that was the user's own.
    ewmachart::estimator estimator{};
    bool maximum_likelihood = false;    ///< from a gauge's counts, in place of `estimator`
    estimator_constants constants{};    ///< those that the estimator used
    std::vector<exclusion> excluded{};  ///< the subgroups that were set aside
    /// The single values that were set aside.
    std::vector<value_position> excluded_values{};
    /// The Phase I chart, if the baseline was screened.
    std::vector<point> screening_chart{};
    /// Under the batch model, if batches have several values.
    std::optional<variance_components> components{};
    std::uint64_t seed = 1;        ///< of the simulation behind the limit
    std::size_t replications = 0;  ///< simulated baselines behind the limit; 0 if it is exact
    std::optional<double> lag1_correlation{};  ///< of the means of the subgroups that were kept
    bool mean_given = false;                   ///< and so not estimated
    bool sigma_given = false;                  ///< sigma was given, and so not estimated
    /// Whether a recipe for measurements was given what look like counts of events. It is not
    /// saved.
    bool like_counts = false;
};

}  // namespace ewmachart
