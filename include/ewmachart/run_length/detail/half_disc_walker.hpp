// The walk of a multivariate EWMA after a shift. Its state has two parts, the distance along the
// shift and that across it (Runger and Prabhu, 1996), and so lies in a half disc.
//
// The nodes lie on lines along the shift. A move along them is split into two normal half moves,
// which meet on an even grid that all the lines share. The move across is made on that grid, so no
// matrix over all the nodes is ever formed.
#pragma once

#include <ewmachart/detail/lazy_curve.hpp>
#include <ewmachart/run_length/detail/radial_builder.hpp>

#include <numbers>
#include <vector>

namespace ewmachart::detail {

class half_disc_walker final : public walker<double> {
public:
    static constexpr double tolerance = 1e-6;

    /// The nodes are as many as suit a disc of radius `span`, so that two laws can share them.
    half_disc_walker(const recursion<double>& r, std::size_t variables, const normal_shift& law,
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

        lazy_curve<double> log_exit = exit_curve(variables, r.carry * radius_ + shift);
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

    step_odds<double> step() override {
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
        auto odds = step_odds<double>::from(signal, signal < 0.99 ? 1 - signal : stay);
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
    lazy_curve<double> exit_curve(std::size_t variables, double farthest) const {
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
    step_odds<double> last_;
};

}  // namespace ewmachart::detail
