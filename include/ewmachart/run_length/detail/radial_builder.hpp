// The chain of a multivariate EWMA in control, whose state is its distance from the centre
// (Rigdon, 1995).
//
// The next distance has a noncentral chi law, which is a Poisson mixture of central ones. So the
// moves are a product of two tables of positive terms, and no Bessel function is needed.
#pragma once

#include <ewmachart/detail/gauss_legendre.hpp>
#include <ewmachart/detail/regression.hpp>
#include <ewmachart/detail/special.hpp>
#include <ewmachart/run_length/detail/chain.hpp>

namespace ewmachart::detail {

using dense_array = Eigen::Array<double, Eigen::Dynamic, 1, Eigen::DontAlign>;

/// Gauss's rule on an interval.
struct line_rule {
    dense_array nodes;
    dense_array weights;

    line_rule(double low, double high, index count) {
        const auto& rule = gauss_legendre<double>::of_size(static_cast<std::size_t>(count));
        nodes = low + (dense_array::Map(rule.nodes.data(), count) + 1) * ((high - low) / 2);
        weights = dense_array::Map(rule.weights.data(), count) * ((high - low) / 2);
    }
};

/// The law of the length of a standard normal vector about a point. Neither goes beyond a `radius`.
class noncentral_chi {
public:
    noncentral_chi(double df, double radius)
        : shape_(df / 2),
          terms_(static_cast<index>(radius * (radius / 2 + deviations / std::sqrt(2.0))) + 8) {}

    /// A row of Poisson probabilities for a point at each of these distances from the origin.
    dense_matrix mixtures(const dense_array& distances) const {
        return gamma_densities(distances, 1);
    }

    /// A row for each length, of the central laws' densities there, times its weight.
    dense_matrix densities(const dense_array& lengths, const dense_array& weights) const {
        dense_matrix all = gamma_densities(lengths, shape_);
        all.array().colwise() *= lengths * weights;
        return all;
    }

    /// Each central law's chance of a length beyond this one.
    dense_array tails_beyond(double length) const {
        const double x = length * length / 2;
        dense_array all(terms_);
        all[0] = boost::math::gamma_q(shape_, x, in_double());
        double step = 0;
        for (index k = 1; k < terms_; ++k) {
            const double own = shape_ + static_cast<double>(k);
            step = step > negligible ? step * (x / (own - 1))
                                     : boost::math::gamma_p_derivative(own, x, in_double());
            all[k] = all[k - 1] + step;
        }
        return all;
    }

private:
    /// The terms reach this many standard deviations beyond the largest Poisson mean that matters.
    static constexpr double deviations = 6.5;
    /// Smaller terms are raised to this, since subnormal products are slow.
    static constexpr double negligible = 1e-140;

    /// Entry (i, k) is the gamma density of shape `shape` + k, at half the square of length i.
    dense_matrix gamma_densities(const dense_array& lengths, double shape) const {
        // Each column follows from the last. Now and then one is found afresh, since the first may
        // have been negligible.
        constexpr index afresh = 32;
        const dense_array x = (lengths.square() / 2).cwiseMax(negligible);
        // These two are aligned. Else their addresses would decide which elements get Eigen's own
        // logarithm and exponential, and so the last digits of every result.
        const Eigen::ArrayXd log_x = x.log();
        Eigen::ArrayXd fresh(x.size());
        dense_matrix all(x.size(), terms_);
        for (index k = 0; k < terms_; ++k) {
            const double own = shape + static_cast<double>(k);
            if (k % afresh == 0)
                all.col(k) = fresh = ((own - 1) * log_x - x - boost::math::lgamma(own, in_double()))
                                         .cwiseMax(std::log(negligible))
                                         .exp();
            else
                all.col(k) = (all.col(k - 1).array() * x * (1 / (own - 1))).cwiseMax(negligible);
        }
        return all;
    }

    double shape_;
    index terms_;
};

/// The limit's distance from the centre, in standard deviations of one step.
inline double checked_radius(const recursion<double>& r, double sd_ratio) {
    constexpr double widest = 70;  // the finest rule then has nearly the most nodes that one can
    const double radius = r.half_span(sd_ratio);
    if (radius > widest)
        fail("run_length", "the multivariate limit lies " + text(std::ceil(radius)) +
                               " steps of the statistic from its centre, and at most " +
                               text(widest) +
                               " are allowed: use a larger lambda, or fewer variables");
    return radius;
}

class radial_builder {
public:
    static constexpr double tolerance = 1e-9;

    /// `fineness` multiplies the number of nodes.
    radial_builder(const recursion<double>& r, std::size_t variables, double sd_ratio,
                   double fineness = 1) {
        constexpr double nodes_a_step = 1.9, spare_nodes = 7;  // the accuracy sweep confirms them
        const double radius = checked_radius(r, sd_ratio);
        const noncentral_chi law(static_cast<double>(variables), radius);
        const line_rule rule(
            0, radius,
            round_up(static_cast<index>(fineness * (nodes_a_step * radius + spare_nodes))));
        from_ = law.mixtures(r.carry * rule.nodes);
        to_ = law.densities(rule.nodes, rule.weights);
        tails_ = law.tails_beyond(radius);
    }

    index size() const { return to_.rows(); }

    /// The statistic starts at the centre, and its limit is constant.
    double first_step(double /*start*/, double /*limit*/, double* masses) const {
        vector_view(masses, size()) = to_.col(0);
        return tails_[0];
    }

    void fill(double /*from_limit*/, double /*to_limit*/, band_matrix<double>& moves) const {
        moves.reshape(size());
        // The band is stored by rows, so this is its transpose.
        Eigen::MatrixXd::Map(moves.row(0), size(), size()).noalias() = to_ * from_.transpose();
    }

    void exits(double /*from_limit*/, double /*to_limit*/, double* chances) const {
        vector_view(chances, size()).noalias() = from_ * tails_.matrix();
    }

private:
    dense_matrix from_;
    dense_matrix to_;
    dense_array tails_;
};

}  // namespace ewmachart::detail
