// Draws of the error that a baseline leaves in a multivariate chart.
#pragma once

#include <ewmachart/detail/prose.hpp>
#include <ewmachart/detail/search.hpp>
#include <ewmachart/kinds/multivariate/detail/estimate.hpp>
#include <ewmachart/kinds/multivariate/detail/solver.hpp>
#include <ewmachart/phase1/detail/simulation_loop.hpp>

#include <Eigen/Eigenvalues>
#include <boost/random/chi_squared_distribution.hpp>

namespace ewmachart::detail {

// The false alarms of a multivariate chart whose estimates are wrong.
//
// Its statistic is then a quadratic form in normal variables, and has no chain of a few dimensions.
// The rate of false alarms is the form's tail, by the saddlepoint method, times the share of the
// points beyond the limit that begin an excursion (Siegmund, 1985). Only ratios of such rates are
// used: the chart is matched with one for known parameters, whose ARL is exact.

/// The sum of scale_i (Z_i + offset_i)^2, where each Z_i is a standardised EWMA.
struct quadratic_form {
    dense_array scales;
    dense_array offsets;
    double lambda;

    /// That of a chart whose estimates are right.
    static quadratic_form known(const mewma& c) {
        const auto p = static_cast<index>(c.variables);
        return {dense_array::Ones(p), dense_array::Zero(p), c.lambda};
    }

    double mean() const { return (scales * (1 + offsets.square())).sum(); }

    double sd() const {
        return std::sqrt(2 * (scales.square() * (1 + 2 * offsets.square())).sum());
    }

    double log_rate_at(double limit) const {
        const auto surplus = [&](double stretch) { return std::log(at(stretch).limit / limit); };
        const double guess = limit / mean();
        return at(find_root("carl", surplus, {guess, 1 / guess}, tolerance).x).log_rate;
    }

    double limit_for(double log_rate) const {
        const auto surplus = [&](double stretch) { return log_rate - at(stretch).log_rate; };
        constexpr root_estimate usual{3, 2.5};
        return at(find_root("design", surplus, usual, tolerance).x).limit;
    }

private:
    static constexpr double tolerance = 1e-5;

    struct level {
        double limit;
        double log_rate;
    };

    /// At the saddlepoint that multiplies the largest scale's variance by `stretch`.
    level at(double stretch) const {
        constexpr double off_centre = 1e-3;  // at 1 the formula divides zero by zero
        if (std::abs(stretch - 1) < off_centre) stretch = 1 + off_centre;
        const double t = (1 - 1 / stretch) / (2 * scales.maxCoeff());
        double cumulant = 0;
        double limit = 0;
        double variance = 0;
        double gradient = 0;  // a quarter of the mean squared gradient of the form
        double stretches = 1;
        for (index i = 0; i < scales.size(); ++i) {
            const double own = 1 / (1 - 2 * t * scales[i]);
            const double scale = scales[i] * own;
            const double offset = offsets[i] * offsets[i] * own;
            cumulant += t * scales[i] * offset;
            limit += scale * (1 + offset);
            variance += 2 * scale * scale * (1 + 2 * offset);
            gradient += scales[i] * scale * (1 + offset);
            // One logarithm serves several factors.
            stretches *= own;
            if (i % 8 == 7 || i + 1 == scales.size())
                cumulant += std::log(std::exchange(stretches, 1)) / 2;
        }
        const double root = std::copysign(std::sqrt(2 * (t * limit - cumulant)), t);
        const double z = root + std::log(t * std::sqrt(variance) / root) / root;
        const double log_tail = log_normal_tail(z);
        // Below this normal hazard the rate would not fall as the limit rises.
        constexpr double least_hazard = 1.25;
        const double hazard =
            std::exp(-z * z / 2 - log_tail) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
        // Half the standard deviation of one step, over the tail's own scale.
        const double x =
            std::sqrt(lambda * (2 - lambda) * gradient) * max_of(hazard, least_hazard) * t / root;
        const double below = normal_tail(-x);
        return {limit, log_tail + std::log(x * (2 * below - 1) / (x * below + normal_density(x)))};
    }
};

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
