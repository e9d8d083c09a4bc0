// Several variables that are charted as one.
#pragma once

#include <ewmachart/kinds/words.hpp>

namespace ewmachart {

/// The multivariate EWMA of Lowry, Woodall, Champ and Rigdon (1992). It smooths each variable, and
/// signals when the squared Mahalanobis distance of the result is above the limit.
struct mewma {
    double lambda = 0.2;        ///< the weight of the newest values, in (0, 1]
    double limit = 11;          ///< h, for the asymptotic covariance. `design` fills it in.
    std::size_t variables = 2;  ///< from 2 to `most_variables`

    /// The time of a fit grows with the cube of their number, and is some seconds at this one.
    static constexpr std::size_t most_variables = 200;
};

/// The in-control process of a multivariate chart. A subgroup is one or more rows of a table, one
/// after another.
struct vector_process {
    std::vector<std::string> names{};    ///< of all the columns of a row
    std::vector<std::size_t> charted{};  ///< the places of the p that are charted, from 0
    std::vector<double> means{};         ///< of those
    std::vector<double> sigmas{};        ///< their standard deviations
    std::size_t order = 0;               ///< of the vector autoregression; 0 if there is none
    /// A matrix of p rows, by columns. It takes the standardised variables of the last `order`
    /// subgroups and then of this one, and gives p independent standard normal values.
    std::vector<double> whitening{};
    std::size_t size = 1;          ///< the rows in a subgroup
    bool of_means = false;         ///< the whitening is for a subgroup's means, and not for one row
    std::vector<double> memory{};  ///< of the autoregression, at the end of the baseline
    double df = 0;     ///< the degrees of freedom behind the covariance; 0 if it is known
    double count = 0;  ///< the whole subgroups of this size that would tell as much of the means
    /// The limit was multiplied by this, since cross-validation asked for more than the model did.
    double widening = 1;
};

/// Asks `fit` for a multivariate EWMA, which gives a `vector_process`. Each subgroup is one or more
/// rows of a table, one after another, and NaN marks a missing cell. Columns that are constant,
/// mostly missing or determined by others are left out, with a warning. Of the chart, only lambda
/// is used, and the limit h if the criterion is `given_limit`. A baseline that is too short for its
/// variables is refused, and the message gives the length that is needed.
struct multivariate {
    /// The columns of a row. If it is 0, there are as many as the `names`, or else as the first
    /// subgroup has values.
    std::size_t variables = 0;
    std::vector<std::string> names{};  ///< of those columns; by default, their numbers from 1
    bool serial = false;               ///< whether to chart the errors of a vector autoregression
    std::size_t order = 0;             ///< of that; 0 chooses it from the baseline
    /// Whether to allow for autocorrelation, or for variation between subgroups, if the baseline
    /// shows it.
    bool adapts = true;
};

}  // namespace ewmachart

namespace ewmachart::detail {

inline std::vector<remedy> settings_of(const multivariate& asked) {
    std::vector<remedy> all{{"multivariate"}};
    if (asked.serial) all.push_back({"model", "serial"});
    if (asked.order > 0) all.push_back({"order", std::to_string(asked.order)});
    return all;
}

template <>
inline constexpr saved_place saved_under<vector_process>{"multivariate"};

EWMACHART_DETAIL_RECORD(vector_process, names, charted, means, sigmas, order, whitening, size,
                        of_means, memory, df, count, widening);

}  // namespace ewmachart::detail
