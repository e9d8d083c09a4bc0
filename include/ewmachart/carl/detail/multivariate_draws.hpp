// Draws of the error that a baseline leaves in a multivariate chart.
#pragma once

#include <ewmachart/carl/detail/quadratic_form.hpp>
#include <ewmachart/detail/printable.hpp>
#include <ewmachart/phase1/detail/multivariate_estimate.hpp>
#include <ewmachart/phase1/detail/simulation_loop.hpp>

#include <Eigen/Eigenvalues>
#include <boost/random/chi_squared_distribution.hpp>
#include <boost/random/normal_distribution.hpp>

#include <functional>
#include <vector>

namespace ewmachart::detail {

/// Gives the statistic's law for one more baseline.
using form_source = std::function<quadratic_form(random_engine&)>;

inline dense_matrix normal_matrix(index rows, index columns, random_engine& random) {
    dense_matrix all(rows, columns);
    for (double& value : all.reshaped()) value = boost::random::normal_distribution<>()(random);
    return all;
}

/// For independent rows the error is pivotal. The covariance has `df` degrees of freedom, and the
/// mean is that of `count` subgroups. The Wishart matrix is drawn in the tridiagonal form of
/// Dumitriu and Edelman (2002), which has the same eigenvalues.
inline form_source independent_forms(const mewma& c, double df, double count) {
    using chi_squared = boost::random::chi_squared_distribution<double>;
    return [=](random_engine& random) {
        const auto p = static_cast<index>(c.variables);
        Eigen::VectorXd diagonal(p);
        Eigen::VectorXd beside(p - 1);
        double last = 0;
        for (index i = 0; i < p; ++i) {
            const double own = chi_squared(df - static_cast<double>(i))(random) / df;
            diagonal[i] = own + last;
            if (i + 1 == p) break;
            last = chi_squared(static_cast<double>(p - 1 - i))(random) / df;
            beside[i] = std::sqrt(own * last);
        }
        Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> spectrum;
        spectrum.computeFromTridiagonal(diagonal, beside, Eigen::EigenvaluesOnly);
        return quadratic_form{
            spectrum.eigenvalues().array().inverse(),
            normal_matrix(p, 1, random).array() / (std::sqrt(count) * statistic_sd(c.lambda)),
            c.lambda};
    };
}

/// For a vector autoregression it is not pivotal. Baselines are simulated from the fitted process
/// and fitted again, which also shows the estimates' bias. All is in the coordinates in which the
/// errors are standard.
class serial_forms {
public:
    /// The `order` that is fitted may be below that of the process.
    serial_forms(const vector_process& kind, std::size_t order, double lambda, std::size_t length)
        : order_(order),
          p_(std::ssize(kind.charted)),
          lagged_(p_ * static_cast<index>(kind.order)),
          length_(static_cast<index>(length)),
          lambda_(lambda),
          coefficients_(-Eigen::MatrixXd::Map(kind.whitening.data(), p_, lagged_)) {
        const dense_matrix present =
            Eigen::MatrixXd::Map(kind.whitening.data() + p_ * lagged_, p_, p_);
        dense_matrix inverse = dense_matrix::Identity(p_, p_);
        present.triangularView<Eigen::Lower>().solveInPlace(inverse);
        for (index j = 0; j < lagged_; j += p_)
            coefficients_.middleCols(j, p_) = product(coefficients_.middleCols(j, p_), inverse);
        // The variable whose errors are the least part of it is the likeliest to trend.
        index smoothest = 0;
        inverse.rowwise().squaredNorm().minCoeff(&smoothest);
        undo_bias(kind.names.at(kind.charted.at(static_cast<std::size_t>(smoothest))));
        const dense_matrix all = stationary_covariance();
        start_ = regression::factor_of(all.topLeftCorner(lagged_, lagged_));
        smoothed_ = regression::factor_of(all.bottomRightCorner(lagged_ + p_, lagged_ + p_)) /
                    statistic_sd(lambda);
    }

    quadratic_form operator()(random_engine& random) const {
        dense_matrix series = normal_matrix(p_, length_, random);
        const dense_matrix first = product(start_, normal_matrix(lagged_, 1, random));
        std::copy_n(first.data(), lagged_, series.data());
        for (double* next = series.data() + lagged_; next != series.data() + series.size();
             next += p_)
            vector_view(next, p_).noalias() += coefficients_ * vector_view(next - lagged_, lagged_);
        const dense_matrix mean = Eigen::VectorXd(series.rowwise().mean());
        const dense_matrix stack = stacked(series.colwise() - mean.col(0), order_);
        const dense_matrix fitted =
            inverse_factor(products_of(stack) /
                           static_cast<double>(stack.cols() - stack.rows() + p_ - 1))
                .bottomRows(p_);
        const dense_matrix offset =
            product(fitted, mean.replicate(static_cast<index>(order_) + 1, 1));
        dense_matrix whitening = dense_matrix::Zero(p_, lagged_ + p_);
        whitening.rightCols(fitted.cols()) = fitted;
        // The whitening now takes the lags and the true error, in place of the lags and the value.
        whitening.leftCols(lagged_) += product(whitening.rightCols(p_), coefficients_);
        const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> spectrum(
            products_of(product(whitening, smoothed_)));
        const dense_array scales = spectrum.eigenvalues().array().cwiseMax(smallest_normal<double>);
        return {scales,
                (spectrum.eigenvectors().transpose() * offset.col(0)).array() /
                    (scales.sqrt() * statistic_sd(lambda_)),
                lambda_};
    }

private:
    /// The matrix that takes the lags one step on.
    dense_matrix companion() const {
        dense_matrix move = dense_matrix::Zero(lagged_, lagged_);
        move.topRightCorner(lagged_ - p_, lagged_ - p_).setIdentity();
        move.bottomRows(p_) = coefficients_;
        return move;
    }

    /// The modulus of its largest root, from the norm of a high power.
    double largest_root() const {
        constexpr int squarings = 16;
        dense_matrix power = companion();
        double log_root = 0;
        for (int k = 0; k <= squarings && power.norm() > 0; ++k) {
            log_root += std::ldexp(std::log(power.norm()), -k);
            power.normalize();
            power = product(power, power);
        }
        return power.norm() > 0 ? std::exp(log_root) : 0;
    }

    /// Least squares shrinks the roots, by a share of about (regressors + 3) / length. A process so
    /// fitted is less persistent than the true one, and so would give too low a limit.
    void undo_bias(const std::string& suspect) {
        const double root = largest_root();
        if (!(root < 1))
            fail("fit",
                 "the baseline trends or grows without bound, so its variables have no levels to "
                 "return to. Leave out any column that counts or accumulates, as " +
                     in_quotes(suspect) + " may");
        const auto n = static_cast<double>(length_);
        // The largest of many fitted roots is the least shrunk, so it goes at most half way to 1.
        const double factor =
            min_of(1 + static_cast<double>(lagged_ + 3) / n, (1 + root) / (2 * root));
        for (index j = p_; j <= lagged_; j += p_) coefficients_.leftCols(j) *= factor;
    }

    /// Of the lags, their EWMA and the errors' EWMA, by doubling the horizon until it converges.
    dense_matrix stationary_covariance() const {
        const index size = 2 * lagged_ + p_;
        dense_matrix move = dense_matrix::Zero(size, size);
        move.topLeftCorner(lagged_, lagged_) = companion();
        move.block(lagged_, 0, lagged_, lagged_).diagonal().setConstant(lambda_);
        move.diagonal().tail(lagged_ + p_).setConstant(1 - lambda_);
        dense_matrix shock = dense_matrix::Zero(size, p_);
        shock.middleRows(lagged_ - p_, p_).setIdentity();
        shock.bottomRows(p_).diagonal().setConstant(lambda_);

        dense_matrix covariance = products_of(shock);
        constexpr double forgotten = 1e-4;
        for (; move.norm() > forgotten; move = product(move, move))
            covariance += product(product(move, covariance), move.transpose());
        return covariance;
    }

    std::size_t order_;
    index p_;
    index lagged_;  // the number of regressors
    index length_;
    double lambda_;
    dense_matrix coefficients_;
    dense_matrix start_;     // a factor of the lags' covariance
    dense_matrix smoothed_;  // one of that of the standardised EWMAs of the lags and the errors
};

/// What `measure(form, random)` gives for each of the run's baselines.
template <std::invocable<const quadratic_form&, random_engine&> Measure>
auto measure_forms(const form_source& source, const simulation& run, const Measure& measure) {
    return joined(
        simulate_blocks(run, stream::errors, [&](random_engine& random, std::size_t count) {
            std::vector<std::invoke_result_t<Measure, const quadratic_form&, random_engine&>> block;
            while (block.size() < count) block.push_back(measure(source(random), random));
            return block;
        }));
}

}  // namespace ewmachart::detail
