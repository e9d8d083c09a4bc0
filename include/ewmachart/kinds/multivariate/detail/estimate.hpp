// From a table's rows to the process of a multivariate chart.
#pragma once

#include <ewmachart/chart/step.hpp>
#include <ewmachart/detail/regression.hpp>
#include <ewmachart/kinds/multivariate/multivariate.hpp>

namespace ewmachart::detail {

/// L^-1, where L L' is the covariance. It takes such vectors to independent standard ones.
inline dense_matrix inverse_factor(const dense_matrix& covariance) {
    dense_matrix inverse = dense_matrix::Identity(covariance.rows(), covariance.cols());
    regression::factor_of(covariance).triangularView<Eigen::Lower>().solveInPlace(inverse);
    return inverse;
}

/// Eigen rounds a small product differently according to the address of its result. This result is
/// first formed at an aligned address, so that the same data always give the same digits.
inline dense_matrix product(const dense_matrix& left, const dense_matrix& right) {
    return Eigen::MatrixXd(left * right);
}

/// The sums of products of a matrix's rows.
inline dense_matrix products_of(const dense_matrix& vectors) {
    dense_matrix sums = dense_matrix::Zero(vectors.rows(), vectors.rows());
    sums.selfadjointView<Eigen::Lower>().rankUpdate(vectors);
    return sums.selfadjointView<Eigen::Lower>();
}

/// By maximum likelihood, through the EM algorithm (Dempster, Laird and Rubin, 1977).
class normal_moments {
public:
    dense_matrix filled;    ///< the vectors that were used, with each gap at its expected value
    dense_matrix mean;      ///< one column
    dense_matrix products;  ///< the expected sums of products about it
    double count = 0;       ///< the number of whole vectors that would tell as much

    /// `vectors` are columns, in units of about a sigma, and NaN is missing. Unless they are
    /// `centred` already, their mean is estimated.
    normal_moments(const dense_matrix& vectors, bool centred)
        : filled(vectors), mean(dense_matrix::Zero(vectors.rows(), 1)) {
        take(vectors);
        // At this change in the log determinant, no variance has a part in a thousand to go.
        constexpr double converged = 1e-3;
        constexpr int most_rounds = 40;  // each cuts the error by about the share that is missing
        double last = infinity<double>;
        dense_matrix unseen = dense_matrix::Zero(filled.rows(), filled.rows());
        for (const gap& one : gaps_)
            for (const Eigen::Index i : one.places) ++unseen(i, i);
        for (int round = 0; filled.cols() > 0; ++round) {
            if (!centred) mean = Eigen::VectorXd(filled.rowwise().mean());
            products = products_of(filled.colwise() - mean.col(0)) + unseen;
            if (gaps_.empty() || round == most_rounds) break;
            constexpr double ridge = 1e-11;  // so that a copied column still has an inverse
            dense_matrix covariance = products / static_cast<double>(filled.cols());
            covariance.diagonal().array() += ridge;
            const dense_matrix inverse = inverse_factor(covariance);
            const double log_determinant = inverse.diagonal().array().log().sum();
            if (std::abs(log_determinant - std::exchange(last, log_determinant)) < converged) break;
            unseen = fill(products_of(inverse.transpose()));
        }
    }

private:
    struct gap {
        Eigen::Index column;
        std::vector<Eigen::Index> places;
    };

    /// Keeps the vectors that have more than half of their entries.
    void take(const dense_matrix& vectors) {
        // A relation among this many variables is seen only where all of them are present. With
        // it, the guarantee was measured to hold for weak and for strong correlations.
        constexpr double related = 4;
        Eigen::Index kept = 0;
        for (Eigen::Index t = 0; t < vectors.cols(); ++t) {
            gap own{kept, {}};
            for (Eigen::Index i = 0; i < vectors.rows(); ++i)
                if (is_nan(vectors(i, t))) own.places.push_back(i);
            const double share =
                static_cast<double>(own.places.size()) / static_cast<double>(vectors.rows());
            if (share >= 0.5) continue;
            count += std::pow(1 - share, related);
            filled.col(kept++) = vectors.col(t);
            for (const Eigen::Index i : own.places) filled(i, own.column) = 0;
            if (share > 0) gaps_.push_back(std::move(own));
        }
        filled.conservativeResize(Eigen::NoChange, kept);
    }

    /// Fills each gap, and returns the sum of the conditional covariances.
    dense_matrix fill(const dense_matrix& precision) {
        dense_matrix unseen = dense_matrix::Zero(precision.rows(), precision.cols());
        for (const auto& [column, places] : gaps_) {
            const dense_matrix covariance =
                products_of(inverse_factor(precision(places, places)).transpose());
            const dense_matrix pull =
                product(precision(places, Eigen::indexing::all), filled.col(column) - mean);
            filled(places, column) -= product(covariance, pull);
            unseen(places, places) += covariance;
        }
        return unseen;
    }

    std::vector<gap> gaps_;
};

/// Each column of a series with the `order` before it on top, the oldest first.
inline dense_matrix stacked(const dense_matrix& series, std::size_t order) {
    const auto lags = static_cast<Eigen::Index>(order);
    return Eigen::MatrixXd::Map(series.data(), series.rows() * (lags + 1),
                                max_of<Eigen::Index>(series.cols() - lags, 0),
                                Eigen::OuterStride<>(series.rows()));
}

/// The fewest degrees of freedom for a covariance. With fewer, its least eigenvalue is so uncertain
/// that the limit would catch nothing. `regressors` are those of an autoregression.
inline std::size_t fewest_degrees(std::size_t variables, std::size_t regressors) {
    return variables + variables / 2 + 4 + 2 * regressors;
}

[[noreturn]] inline void fail_short_table(std::size_t variables, std::size_t has, double needs) {
    fail("fit", "the baseline is too short for " + text(variables) + " variables: it has " +
                    text(has) + " subgroups, and needs at least " + text(std::ceil(needs)) +
                    ". Take a longer one, or give each variable its own chart with fit_together");
}

/// A baseline's rows, and which of their columns can be charted.
struct variable_table {
    std::vector<std::vector<double>> subgroups;  ///< a break in time is an empty one
    std::size_t present = 0;                     ///< the number that are not empty
    vector_process outline;                      ///< with plain means and sigmas, and no whitening
    std::vector<std::size_t> sparse;             ///< the columns that are left out, by their cause
    std::vector<std::size_t> constant;
    std::vector<std::size_t> determined;

    variable_table(const ewmachart::subgroups& data, std::vector<std::string> names) {
        outline.names = std::move(names);
        const std::size_t columns = outline.names.size();
        ewmachart::subgroups sizes;
        for (std::size_t t = 0; t < data.count(); ++t) {
            subgroups.resize(subgroups.size() +
                             min_of(data.break_before(t), mewma::most_variables / 2));
            const std::vector<double>& own = subgroups.emplace_back(data.values_with_gaps(t));
            if (own.size() % columns != 0)
                reject("fit", "the number of values in a subgroup", own.size(),
                       "be a multiple of the " + text(columns) + " columns of a row");
            sizes.add_summary(0, 0, column_mean(own, columns, 0).size);
        }
        const baseline_shape shape = sizes.shape();
        present = shape.subgroups;
        outline.size = shape.size;
        for (std::size_t j = 0; j < columns; ++j) judge(j, sizes.observations());
    }

    void leave_out(std::size_t variable) {
        const auto place = static_cast<std::ptrdiff_t>(variable);
        determined.push_back(outline.charted[variable]);
        outline.charted.erase(outline.charted.begin() + place);
        outline.means.erase(outline.means.begin() + place);
        outline.sigmas.erase(outline.sigmas.begin() + place);
    }

private:
    void judge(std::size_t column, std::size_t rows) {
        tally all;
        for (const std::vector<double>& own : subgroups)
            for (std::size_t i = column; i < own.size(); i += outline.names.size())
                if (!is_nan(own[i])) all.add(own[i]);
        if (2 * all.count <= static_cast<double>(rows)) return sparse.push_back(column);
        if (!(all.squares > 0)) return constant.push_back(column);
        outline.charted.push_back(column);
        outline.means.push_back(all.mean);
        outline.sigmas.push_back(all.sd());
    }
};

/// The vectors from which a covariance is estimated, each a column in standard units.
class table_vectors {
public:
    table_vectors(const variable_table& table, const vector_process& kind)
        : table_(table), kind_(kind) {}

    dense_matrix rows() const {
        std::vector<double> all;
        for (const std::vector<double>& own : table_.subgroups)
            for (std::size_t first = 0; first < own.size(); first += kind_.names.size())
                for (std::size_t j = 0; j < kind_.charted.size(); ++j)
                    all.push_back(standard(own[first + kind_.charted[j]], j));
        return matrix_of(all);
    }

    dense_matrix means() const {
        std::vector<double> all;
        for (const std::vector<double>& own : table_.subgroups)
            for (std::size_t j = 0; j < kind_.charted.size(); ++j) {
                const auto [mean, size] = column_mean(own, kind_.names.size(), kind_.charted[j]);
                all.push_back(size > 0 ? standard(mean, j) : std::nan(""));
            }
        return matrix_of(all);
    }

    /// Helmert's: each row against the mean of those before it in its subgroup. They are
    /// independent, and have the covariance within subgroups.
    dense_matrix contrasts() const {
        const dense_matrix each = rows();
        std::vector<double> all;
        for (const double* row = each.data(); const std::vector<double>& own : table_.subgroups) {
            Eigen::VectorXd mean = Eigen::VectorXd::Zero(each.rows());
            double before = 0;
            for (std::size_t i = 0; i < own.size() / kind_.names.size(); ++i, row += each.rows()) {
                const Eigen::VectorXd gap = Eigen::VectorXd::Map(row, each.rows()) - mean;
                if (Eigen::VectorXd::Map(row, each.rows()).array().isNaN().all()) continue;
                if (before > 0)
                    for (const double part : gap)
                        all.push_back(part * std::sqrt(before / (before + 1)));
                mean += gap / ++before;
            }
        }
        return matrix_of(all);
    }

private:
    double standard(double value, std::size_t j) const {
        return (value - kind_.means[j]) / kind_.sigmas[j];
    }

    dense_matrix matrix_of(const std::vector<double>& all) const {
        const auto p = std::ssize(kind_.charted);
        return Eigen::MatrixXd::Map(all.data(), p, std::ssize(all) / p);
    }

    const variable_table& table_;
    const vector_process& kind_;
};

/// The first variable that those before it determine, to within a ten-thousandth of its sigma.
inline std::optional<std::size_t> first_determined(const dense_matrix& covariance) {
    constexpr double closest = 1e-4;
    const dense_matrix factor = regression::factor_of(covariance);
    for (Eigen::Index i = 0; i < factor.rows(); ++i)
        if (!(factor(i, i) > closest)) return static_cast<std::size_t>(i);
    return std::nullopt;
}

/// The estimates for the columns that a table charts at present.
struct vector_estimate {
    vector_process kind;
    normal_moments moments;
    double df = 0;                            ///< of the covariance
    double mean_count = 0;                    ///< the whole rows, or means, behind the mean
    double lacking = 0;                       ///< the further subgroups that it needs
    std::optional<std::size_t> determined{};  ///< a variable that must be left out
    /// Where the order was chosen, the fit with one more lag.
    std::optional<vector_process> wider{};

    static vector_estimate of(const variable_table& table, std::size_t order, bool of_means) {
        vector_process kind = table.outline;
        kind.order = order;
        kind.of_means = of_means;
        const std::size_t p = kind.charted.size();
        const table_vectors vectors(table, kind);
        // Plain means over different rows would not keep the relations between the variables.
        const normal_moments whole(of_means ? vectors.means() : vectors.rows(), false);
        for (std::size_t j = 0; j < p; ++j) kind.means[j] += kind.sigmas[j] * whole.mean.data()[j];

        const bool pooled = !of_means && kind.size > 1;
        const dense_matrix units = pooled     ? vectors.contrasts()
                                   : of_means ? stacked(vectors.means(), order)
                                              : vectors.rows();
        vector_estimate found{kind, normal_moments(units, true), 0, whole.count};
        const double count = found.moments.count;
        const auto lost = static_cast<double>(pooled ? 0 : 1 + p * order);
        found.df = count - lost;
        const double each = count > 0 ? count / static_cast<double>(table.present - order) : 1;
        found.lacking = (static_cast<double>(fewest_degrees(p, p * order)) - found.df) / each;
        if (found.df < static_cast<double>(p)) return found;

        const dense_matrix covariance =
            found.moments.products / (static_cast<double>(found.moments.filled.cols()) - lost);
        if (const auto place = first_determined(covariance)) found.determined = *place % p;
        const dense_matrix whitening =
            inverse_factor(covariance).bottomRows(static_cast<Eigen::Index>(p));
        found.kind.whitening.assign(whitening.data(), whitening.data() + whitening.size());
        return found;
    }

    /// Schwarz's criterion, for each subgroup.
    double cost() const {
        const std::size_t p = kind.charted.size();
        double total =
            std::log(moments.count) / moments.count * static_cast<double>(p * p * kind.order);
        for (std::size_t j = 0; j < p; ++j)
            total -= 2 * std::log(kind.whitening[(kind.order * p + j) * p + j]);
        return total;
    }
};

/// Leaves out of the table the columns that others determine. If it `chooses`, it raises the order
/// for as long as that lowers Schwarz's criterion.
inline vector_estimate estimate_vector(variable_table& table, std::size_t order, bool chooses,
                                       bool of_means) {
    const auto attempt = [&] {
        if (table.outline.charted.size() < 2)
            fail("fit",
                 "a multivariate chart needs two columns that vary, that others do not "
                 "determine, and that are mostly present; the baseline has " +
                     text(table.outline.charted.size()));
        return vector_estimate::of(table, order, of_means);
    };
    vector_estimate best = attempt();
    for (; best.determined; best = attempt()) table.leave_out(*best.determined);
    const std::size_t p = best.kind.charted.size();
    if (best.lacking > 0)
        fail_short_table(p, table.present, static_cast<double>(table.present) + best.lacking);
    constexpr std::size_t highest = 6;  // the criterion seldom goes even so far
    while (chooses && ++order <= mewma::most_variables / p) {
        vector_estimate next = attempt();
        if (next.lacking > 0 || next.determined) break;
        best.wider = next.kind;
        if (order > highest || !(next.cost() < best.cost())) break;
        best = std::move(next);
    }
    return best;
}

}  // namespace ewmachart::detail
