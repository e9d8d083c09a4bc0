// The absorbing chain of an EWMA of variances, by product integration.
//
// A step from z cannot go below carry z, and its density starts there as a power. So the ARL, as a
// function of z, has a power singularity at each point low / carry^k (Knoth, 2005). It is taken to
// be a polynomial on pieces that end at those points, in the root of the distance to the next one.
#pragma once

#include <ewmachart/chart/spread_chart.hpp>
#include <ewmachart/detail/absorption.hpp>
#include <ewmachart/detail/lane_functions.hpp>
#include <ewmachart/detail/quadrature.hpp>
#include <ewmachart/detail/special.hpp>
#include <ewmachart/run_length/detail/recursion.hpp>

namespace ewmachart::detail {

class variance_law {
public:
    variance_law(const spread_chart& c, const normal_shift& change)
        : df_(spread_df(c)), peak_(std::exp(log_s_peak(df_)) / 2), about_centre_(c.size == 1) {
        use(change);
    }

    /// A shift of the mean shows only in deviations from the centre.
    void use(const normal_shift& change) {
        sd_ratio_ = change.sd_ratio;
        offset_ = about_centre_ ? std::abs(change.mean) / change.sd_ratio : 0;
    }

    double df() const { return df_; }

    /// The density, for x above zero. It starts as x^(df / 2 - 1).
    lanes<> density(const lanes<>& x) const {
        const lanes<> y = x * (1 / (sd_ratio_ * sd_ratio_));
        const auto whole = static_cast<std::size_t>(df_);
        const auto root = [&] {
            return lanes<>(std::sqrt(y[0]), std::sqrt(y[1]), std::sqrt(y[2]), std::sqrt(y[3]));
        };
        if (offset_ > 0) {
            const lanes<> r = root();
            return (exp_lanes(-0.5 * (r - offset_) * (r - offset_)) +
                    exp_lanes(-0.5 * (r + offset_) * (r + offset_))) *
                   (normal_peak / 2) * r / x;
        }
        // The power df / 2 of a base that is at most 1, which needs no logarithm and cannot
        // overflow.
        const lanes<> decay = exp_lanes(0.5 - 0.5 * y);
        lanes<> result = peak_ / x;
        if (whole % 2 == 1) result *= root() * decay;
        lanes<> base = y * decay * decay;
        for (std::size_t left = whole / 2; left > 0; left /= 2, base *= base)
            if (left % 2 == 1) result *= base;
        return result;
    }

    /// P(X <= x) and P(X > x).
    std::pair<double, double> tails(double x) const {
        if (x <= 0) return {0, 1};
        const double root = std::sqrt(x) / sd_ratio_;
        if (offset_ == 0) return s_tails(df_, root);
        const double farther = normal_tail(root + offset_);
        return {normal_tail(offset_ - root) - farther, normal_tail(root - offset_) + farther};
    }

private:
    double df_;
    double peak_;
    bool about_centre_;
    double sd_ratio_ = 1;
    double offset_ = 0;  // in the actual standard deviation
};

/// The statistic lives between `low` and `high`. A one-sided chart is held at its other end.
struct spread_range {
    double low;
    double high;
    sidedness sides;

    static spread_range of(const spread_chart& c) {
        const double unit = spread_unit(c);
        return {c.sides == sidedness::upper ? 1 : 1 - lower_factor(c) * unit,
                c.sides == sidedness::lower ? 1 : 1 + c.limit * unit, c.sides};
    }
};

/// A recursion with a nominal limit of 1, because the builder applies the real limits itself.
inline recursion spread_recursion(double lambda) {
    return {1 - lambda, lambda, 0, 1, 1, 1, false, false};
}

/// The same range for the solvers of other laws, which take (s^2 - 1) / sqrt(2 / df).
inline recursion recursion_between(const spread_chart& c, const spread_range& range) {
    const double unit = std::sqrt(2 / spread_df(c));
    return recursion_between(c.lambda, (1 - range.low) / unit, (range.high - 1) / unit,
                             range.sides);
}

class spread_builder {
public:
    static constexpr double tolerance = 1e-9;

    /// The states serve sd ratios down to `least_ratio`. Each piece is cut into `fineness` parts.
    spread_builder(const recursion& r, const spread_range& range, const variance_law& law,
                   double least_ratio, index fineness)
        : carry_(r.carry),
          weight_(r.weight),
          finest_(least_ratio * least_ratio),
          range_(range),
          law_(law) {
        if (range.sides == sidedness::upper) add_centre(range.low);
        cut_range(fineness);
        if (range.sides == sidedness::lower) add_centre(range.high);
    }

    /// Changes the law, and keeps the states.
    void use(const recursion& /*r*/, const normal_shift& change) { law_.use(change); }

    index size() const { return static_cast<index>(places_.size()); }

    /// The masses after one step from `z`; returns the chance of a signal at that step. A few may
    /// be slightly negative.
    double first_step(double z, double /*limit*/, double* masses) const {
        fill_row(carry_ * z, 0, masses);
        const double signal = exit_from(carry_ * z);
        // Rescale the row to its exact sum, or the probability that the nodes miss would count as
        // a signal.
        const double stay = total(masses, size());
        if (signal < 0.5) add_multiple(masses, (1 - signal) / stay - 1, masses, size());
        return signal;
    }

    void fill(double /*from_limit*/, double /*to_limit*/, band_matrix& moves) const {
        auto lowest = pieces_.begin();
        moves.reshape(size(), [&](index i) {
            const double floor = carry_ * place(i);
            while (lowest->high <= floor) ++lowest;
            return reach{lowest == pieces_.begin() ? 0 : min_of(lowest->first, i), size()};
        });
        for (index i = 0; i < size(); ++i)
            fill_row(carry_ * place(i), moves.columns(i).first, moves.row(i));
    }

    void exits(double /*from_limit*/, double /*to_limit*/, double* chances) const {
        for (index i = 0; i < size(); ++i) chances[i] = exit_from(carry_ * place(i));
    }

private:
    // The sweep in benchmarks/ measures what these give.
    static constexpr index order = 8;           // nodes in a piece
    static constexpr index samples = 16;        // of a piece's product with the density
    static constexpr double widest = 2.5;       // of a piece, in standard deviations of a step
    static constexpr double smooth_power = 8;   // a singularity of this power needs no piece to end
    static constexpr double widest_root = 1.7;  // of a piece that ends in a root
    // Values that lead to a lower limit are about this much of it.
    static constexpr double level_share = 0.6;
    static constexpr double nearby = 0.6;  // a floor within this many widths of a piece
    static constexpr index most_states = 4000;

    /// A stretch of the range, on which the ARL is a polynomial in t = sqrt(anchor - z).
    struct piece {
        double low;
        double high;
        double anchor;
        index first;  // of its nodes

        double t_middle() const { return (std::sqrt(anchor - low) + std::sqrt(anchor - high)) / 2; }
        double t_radius() const { return (high - low) / (4 * t_middle()); }
    };

    double place(index i) const { return places_.data()[i]; }

    /// Adds the state at which a one-sided chart is held, and three unused states that complete its
    /// block.
    void add_centre(double at) {
        centre_ = size();
        places_.resize(places_.size() + lane_count, at);
        weights_.resize(places_.size());
    }

    void cut_range(index fineness) {
        // Holding leaves a kink where a limit leaves a jump.
        double power = range_.sides == sidedness::upper ? 1 : 0;
        for (double low = range_.low; low < range_.high;) {
            power += law_.df() / 2;
            const double singular =
                power < smooth_power && carry_ > 0 ? low / carry_ : infinity<double>;
            const double high = min_of(singular, range_.high);
            const bool root = power != std::floor(power) && singular - high < high - low;
            for (double from = low; from < high;) {
                const double variance =
                    min_of(finest_, range_.low < 1 ? level_share * from : finest_);
                const double step = weight_ * variance * std::sqrt(2 / law_.df());
                const double parts =
                    std::ceil((high - from) / (step * (root ? widest_root : widest)));
                const double to = parts > 1 ? from + (high - from) / parts : high;
                add_pieces(from, to, root ? singular : 0, fineness);
                from = to;
            }
            low = high;
        }
    }

    /// With no `singular` point, a distant anchor makes t all but linear.
    void add_pieces(double from, double to, double singular, index count) {
        if (size() + count * order > most_states)
            fail("run_length",
                 "the limits of the spread lie more steps of the statistic apart than can be "
                 "resolved: use a larger lambda or sd ratio, or a smaller limit");
        const auto& rule = gauss_legendre::of_size(order);
        for (; count > 0; --count) {
            const double high = count > 1 ? from + (to - from) / static_cast<double>(count) : to;
            const piece part{from, high, singular > 0 ? singular : high + 8 * (high - from),
                             size()};
            for (std::size_t j = 0; j < order; ++j) {
                const double t = part.t_middle() - part.t_radius() * rule.nodes[j];
                places_.push_back(part.anchor - t * t);
                weights_.push_back(2 * t * part.t_radius() * rule.weights[j]);
            }
            pieces_.push_back(part);
            from = high;
        }
    }

    double exit_from(double floor) const {
        const double below = range_.sides == sidedness::upper ? 0 : tails(range_.low, floor).first;
        return below + (range_.sides == sidedness::lower ? 0 : tails(range_.high, floor).second);
    }

    std::pair<double, double> tails(double target, double floor) const {
        return law_.tails((target - floor) / weight_);
    }

    lanes<> density(const lanes<>& rise) const {
        return law_.density(rise * (1 / weight_)) * (1 / weight_);
    }

    /// Fills a row of the matrix from column `first` on, for a step that cannot go below `floor`.
    void fill_row(double floor, index first, double* row) const {
        std::fill(row + first, row + size(), 0.0);
        fill_pieces(floor, row);
        if (range_.sides == sidedness::upper && first == 0)
            row[centre_] = tails(range_.low, floor).first;
        if (range_.sides == sidedness::lower) row[centre_] = tails(range_.high, floor).second;
    }

    void fill_pieces(double floor, double* row) const {
        as_kernel([=, this] {
            for (const piece& part : pieces_) {
                if (part.high <= floor) continue;
                if (part.low - floor < nearby * (part.high - part.low)) {
                    integrate_product(part, floor, row + part.first);
                    continue;
                }
                for (index j = part.first; j < part.first + order; j += lane_count)
                    store(row + j,
                          load(weights_.data() + j) * density(load(places_.data() + j) - floor));
            }
        });
    }

    static lanes<> next_legendre(index k, const lanes<>& x, const lanes<>& now,
                                 const lanes<>& before) {
        static constexpr std::array<double, order> shares{0,       1.0 / 2, 2.0 / 3, 3.0 / 4,
                                                          4.0 / 5, 5.0 / 6, 6.0 / 7, 7.0 / 8};
        const double share = shares.data()[k];
        return (1 + share) * x * now - share * before;
    }

    /// Near the floor the density is too abrupt for the nodes, so each node's polynomial is
    /// integrated against it. With z = floor + span sin^2(a) both roots are smooth in s = tan(a /
    /// 2).
    void integrate_product(const piece& part, double floor, double* weights) const {
        const double span = part.anchor - floor;
        const double root = std::sqrt(span);
        const auto s_at = [&](double z) {
            return std::sqrt(z - floor) / (root + std::sqrt(part.anchor - z));
        };
        const double from = s_at(max_of(part.low, floor));
        const double radius = (s_at(part.high) - from) / 2;
        const double middle = part.t_middle();
        const double scale = 1 / part.t_radius();
        const auto& fine = gauss_legendre::of_size(samples);
        std::array<lanes<>, order> moments{};  // of Legendre's polynomials
        for (index i = 0; i < samples; i += lane_count) {
            const lanes<> s = from + radius * (1 + load(fine.nodes.data() + i));
            const lanes<> inverse = 1 / (1 + s * s);
            const lanes<> sine = 2 * s * inverse;
            const lanes<> cosine = (1 - s * s) * inverse;
            const lanes<> rise = span * sine * sine;
            const lanes<> x = (middle - root * cosine) * scale;
            lanes<> now = 4 * span * radius * sine * cosine * inverse *
                          load(fine.weights.data() + i) * density(rise);
            lanes<> before = 0;
            for (index k = 0; lanes<> & moment : moments) {
                moment += now;
                before = std::exchange(now, next_legendre(k++, x, now, before));
            }
        }
        const auto& rule = gauss_legendre::of_size(order);
        for (index j = 0; j < order; j += lane_count) {
            const lanes<> x = load(rule.nodes.data() + j);
            lanes<> now = load(rule.weights.data() + j);
            lanes<> before = 0;
            lanes<> sum = 0;
            for (index k = 0; const lanes<>& moment : moments) {
                sum += (static_cast<double>(k) + 0.5) * moment.sum() * now;
                before = std::exchange(now, next_legendre(k++, x, now, before));
            }
            store(weights + j, sum);
        }
    }

    double carry_;
    double weight_;
    double finest_;  // the least variance
    spread_range range_;
    variance_law law_;
    index centre_ = 0;
    std::vector<piece> pieces_;
    std::vector<double> places_;
    std::vector<double> weights_;
};

}  // namespace ewmachart::detail
