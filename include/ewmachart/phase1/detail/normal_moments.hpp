// The mean and covariance of normal vectors, of which some entries may be missing.
#pragma once

#include <ewmachart/detail/regression.hpp>

#include <vector>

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
                product(precision(places, Eigen::all), filled.col(column) - mean);
            filled(places, column) -= product(covariance, pull);
            unseen(places, places) += covariance;
        }
        return unseen;
    }

    std::vector<gap> gaps_;
};

}  // namespace ewmachart::detail
