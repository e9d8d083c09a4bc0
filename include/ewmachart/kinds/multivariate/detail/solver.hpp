// Run lengths of a multivariate EWMA, in control and after a shift.
#pragma once

#include <ewmachart/detail/interpolation.hpp>
#include <ewmachart/detail/quadrature.hpp>
#include <ewmachart/detail/regression.hpp>
#include <ewmachart/detail/special.hpp>
#include <ewmachart/kinds/multivariate/detail/detector.hpp>
#include <ewmachart/run_length/detail/chain.hpp>

namespace ewmachart::detail {

// The chain of a multivariate EWMA in control, whose state is its distance from the centre
// (Rigdon, 1995).
//
// The next distance has a noncentral chi law, which is a Poisson mixture of central ones. So the
// moves are a product of two tables of positive terms, and no Bessel function is needed.

using dense_array = Eigen::Array<double, Eigen::Dynamic, 1, Eigen::DontAlign>;

/// Gauss's rule on an interval.
struct line_rule {
    dense_array nodes;
    dense_array weights;

    line_rule(double low, double high, index count) {
        const auto& rule = gauss_legendre::of_size(static_cast<std::size_t>(count));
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
inline double checked_radius(const recursion& r, double sd_ratio) {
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
    radial_builder(const recursion& r, std::size_t variables, double sd_ratio,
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

    void fill(double /*from_limit*/, double /*to_limit*/, band_matrix& moves) const {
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

// The walk of a multivariate EWMA after a shift. Its state has two parts, the distance along the
// shift and that across it (Runger and Prabhu, 1996), and so lies in a half disc.
//
// The nodes lie on lines along the shift. A move along them is split into two normal half moves,
// which meet on an even grid that all the lines share. The move across is made on that grid, so no
// matrix over all the nodes is ever formed.

class half_disc_walker final : public walker {
public:
    static constexpr double tolerance = 1e-6;

    /// The nodes are as many as suit a disc of radius `span`, so that two laws can share them.
    half_disc_walker(const recursion& r, std::size_t variables, const normal_shift& law,
                     double span)
        : radius_(checked_radius(r, law.sd_ratio)), settled_(tolerance * r.mixing_rate()) {
        // The accuracy sweep confirms these numbers of nodes.
        constexpr double lines_a_step = 2, nodes_a_step = 2.7, spare_nodes = 5;
        constexpr double surely_beyond = 40;  // a larger shift signals at once, as this one does
        const double shift = min_of(std::abs(law.mean) / law.sd_ratio, radius_ + surely_beyond);
        // The lines are placed by their angle, in which their lengths are smooth.
        const line_rule angles(0, std::numbers::pi / 2,
                               static_cast<index>(lines_a_step * span + spare_nodes));
        const index lines = angles.nodes.size();
        // One more line holds the start, to which nothing returns.
        dense_array across = dense_array::Zero(lines + 1);
        across.head(lines) = radius_ * angles.nodes.sin();
        const noncentral_chi chi(static_cast<double>(variables - 1), radius_);
        crossing_ = chi.mixtures(r.carry * across) *
                    chi.densities(across.head(lines), radius_ * angles.nodes.cos() * angles.weights)
                        .transpose();
        leaving_.resize(static_cast<index>(2 * radius_ / pitch) + band + 2, lines + 1);
        arriving_ = dense_matrix::Zero(leaving_.rows(), lines + 1);

        lazy_curve log_exit = exit_curve(variables, r.carry * radius_ + shift);
        const auto add = [&](index line, double along, double weight) {
            const double centre = r.carry * along + shift;
            nodes_.push_back({half_move(line, centre, pitch), half_move(line, along, weight),
                              std::exp(log_exit(std::hypot(centre, r.carry * across[line])))});
        };
        for (index line = 0; line < lines; ++line) {
            const double share = std::cos(angles.nodes[line]);
            const line_rule rule(-radius_ * share, radius_ * share,
                                 static_cast<index>(nodes_a_step * span * share + spare_nodes));
            for (index i = 0; i < rule.nodes.size(); ++i) add(line, rule.nodes[i], rule.weights[i]);
        }
        add(lines, 0, 0);
        masses.resize(static_cast<std::size_t>(round_up(std::ssize(nodes_))));
        masses[nodes_.size() - 1] = 1;
        next_.resize(masses.size());
    }

    step_odds step() override {
        double signal = 0;
        leaving_.setZero();
        for (std::size_t i = 0; i < nodes_.size(); ++i) {
            const auto& [first, shares] = nodes_[i].out;
            band_array::Map(leaving_.data() + first) += masses[i] * shares;
            signal += masses[i] * nodes_[i].exit;
        }
        arriving_.leftCols(crossing_.cols()).noalias() = leaving_ * crossing_;
        double stay = 0;
        for (std::size_t i = 0; i < nodes_.size(); ++i) {
            const auto& [first, shares] = nodes_[i].in;
            stay += next_[i] = (band_array::Map(arriving_.data() + first) * shares).sum();
        }
        if (!(stay >= smallest_normal<double>)) return {1, 0, true};

        const double change =
            replace_masses(masses.data(), next_.data(), 1 / stay, std::ssize(masses));
        // The chance of a signal is the more exact, until its complement has lost two digits.
        auto odds = step_odds::from(signal, signal < 0.99 ? 1 - signal : stay);
        odds.settled = change <= settled_ && odds.close_to(last_, settled_);
        return last_ = odds;
    }

    std::vector<double> masses;  ///< the distribution over the nodes, given no signal so far

private:
    // The grid's pitch leaves an error of 1e-8, and a half move is followed for 8 of its sigmas.
    static constexpr double pitch = 0.5;
    static constexpr index band = 24;
    using band_array = Eigen::Array<double, band, 1, Eigen::DontAlign>;

    /// The density of a half move between a point and a stretch of the grid.
    struct link {
        index first;
        band_array shares;
    };

    struct node {
        link out;
        link in;
        double exit;
    };

    link half_move(index line, double along, double weight) const {
        constexpr double margin = pitch * band / 2;
        const auto first = static_cast<index>(std::clamp(
            (along + radius_) / pitch + 0.5, 0.0, static_cast<double>(leaving_.rows() - band)));
        const double gap = pitch * static_cast<double>(first) - margin - radius_ - along;
        const band_array gaps = gap + band_array::LinSpaced(0, pitch * (band - 1));
        return {line * leaving_.rows() + first,
                weight * std::numbers::inv_sqrtpi * (-gaps.square()).exp()};
    }

    /// The log chance of a signal, against the distance at which the next state is centred. It is
    /// summed directly, since it may be far below the error of the quadrature.
    lazy_curve exit_curve(std::size_t variables, double farthest) const {
        const noncentral_chi chi(static_cast<double>(variables), max_of(radius_, farthest));
        const dense_array tails = chi.tails_beyond(radius_);
        const auto log_exit = [chi, tails](double distance, std::optional<double>) {
            return std::log((chi.mixtures(dense_array::Constant(1, distance)) * tails.matrix())(0));
        };
        return {"run_length", log_exit, {{0, farthest + 1e-3}, 0, 1, 0, tolerance / 10}};
    }

    double radius_;
    double settled_;
    std::vector<node> nodes_;
    dense_matrix crossing_;  // from each line to each
    dense_matrix leaving_;   // on the grid, a column a line
    dense_matrix arriving_;
    std::vector<double> next_;
    step_odds last_;
};

/// The distance from the centre signals as a chart with an L of the square root of h would.
inline recursion recursion_of(const mewma& c) {
    return recursion_of(chart{c.lambda, std::sqrt(c.limit)});
}

inline void check(const char* function, const mewma& c) {
    checked_recursion(function, chart{c.lambda, c.limit});
    check_variables(function, c.variables);
}

/// ARL - 1 with no shift, unchecked.
inline double mewma_excess(const mewma& c, double sd_ratio = 1, double fineness = 1) {
    const recursion r = recursion_of(c);
    return excess_arl(radial_builder(r, c.variables, sd_ratio, fineness), r);
}

class mewma_solver final : public solver {
public:
    /// `fineness` multiplies the number of nodes along each axis.
    mewma_solver(const mewma& c, const normal_shift& law, double fineness = 1)
        : chart_(c),
          recursion_(recursion_of(c)),
          law_(law),
          fineness_(fineness),
          span_(fineness * checked_radius(recursion_, law.sd_ratio)) {}

    double arl() const override {
        return law_.mean == 0 ? 1 + mewma_excess(chart_, law_.sd_ratio, fineness_)
                              : mean_of(*walk());
    }

    double error() const override {
        constexpr double finer = 1.3;
        return std::abs(mewma_solver(chart_, law_, finer).arl() - arl());
    }

    double steady_state_arl() const override {
        const double span = max_of(span_, recursion_.half_span(1));
        half_disc_walker in_control(recursion_, chart_.variables, {}, span);
        settle(in_control);
        half_disc_walker shifted(recursion_, chart_.variables, law_, span);
        shifted.masses = in_control.masses;
        return mean_of(shifted);
    }

    std::unique_ptr<walker> walk() const override {
        if (law_.mean != 0)
            return std::make_unique<half_disc_walker>(recursion_, chart_.variables, law_, span_);
        return std::make_unique<chain_walker<radial_builder>>(recursion_, chart_.variables,
                                                              law_.sd_ratio);
    }

    bool may_never_signal() const override { return false; }

private:
    /// The walk's tolerance is for a second moment, and its last step's odds stand for the rest.
    static double mean_of(walker& path) { return walk_moments(path, 1e-2).mean; }

    mewma chart_;
    recursion recursion_;
    normal_shift law_;
    double fineness_;
    double span_;
};

}  // namespace ewmachart::detail
