// Tests of whether a baseline keeps one level, is normal and is independent. Each p-value is for
// clean normal data.
#pragma once

#include <ewmachart/detail/special.hpp>
#include <ewmachart/phase1/detail/data.hpp>

namespace ewmachart::detail {

/// The two-sided tail of a t statistic, given the share of a sum of squares on df + 1 degrees of
/// freedom that its one degree explains. That share has a beta law.
inline double t_p_value(double share, double df) {
    if (df < 1) return 1;
    if (share >= 1) return df < 3 ? 1 : 0;  // in so small a sample that is a tie from rounding
    return share > 0 ? boost::math::ibetac(0.5, df / 2, share, in_double()) : 1;
}

/// A statistic, the subgroup where it arose, and its p-value.
struct test_result {
    double p_value = 1;
    double size = 0;
    std::size_t at = 0;
};

/// The lag-1 correlation of the subgroups' means; nothing if too few are consecutive, or if all are
/// equal.
inline std::optional<double> lag1_correlation(const subgroups& data) {
    tally spread;
    for (std::size_t i = 0; i < data.count(); ++i)
        if (data.size(i) > 0) spread.add(data.mean(i));
    double products = 0;
    double pairs = 0;
    for (std::size_t i = 1; i < data.count(); ++i) {
        if (data.size(i) == 0 || data.size(i - 1) == 0) continue;
        products += (data.mean(i) - spread.mean) * (data.mean(i - 1) - spread.mean);
        ++pairs;
    }
    const double correlation = products / spread.squares * (spread.count - 1) / pairs;
    return pairs >= 2 && is_finite(correlation) ? std::optional(std::clamp(correlation, -1.0, 1.0))
                                                : std::nullopt;
}

/// Fewer subgroups say nothing of their correlation.
inline constexpr int fewest_correlated = 8;

/// For subgroups of which none is empty, and whose values are not all equal.
class level_tests {
public:
    explicit level_tests(const subgroups& data)
        : data_(data), all_(overall(data)), k_(static_cast<double>(data.count())) {
        for (const auto& summary : summaries_of(data)) within_ += summary.squares / all_.squares;
    }

    /// A two-sample t test of each subgroup against the rest.
    test_result outlying_subgroup() const {
        test_result worst;
        for (std::size_t i = 0; i < data_.count(); ++i)
            keep_larger(worst,
                        offset(i) * offset(i) * size(i) * all_.count / (all_.count - size(i)), i);
        worst.p_value = k_ * t_p_value(worst.size, all_.count - 2);
        return worst;
    }

    /// A two-sample t test of the subgroups before each split against those after it.
    test_result step() const {
        test_result worst;
        double sum = 0;
        double seen = 0;
        for (std::size_t i = 0; i + 2 < data_.count(); ++i) {
            sum += size(i) * offset(i);
            seen += size(i);
            if (i > 0) keep_larger(worst, sum * sum * all_.count / (seen * (all_.count - seen)), i);
        }
        worst.p_value = splits() * t_p_value(worst.size, all_.count - 2);
        return worst;
    }

    /// Whether a step explains the means better than autocorrelation does. The residuals about its
    /// two levels must not be autocorrelated, and the step must stay significant given the
    /// correlation and spread that they have.
    bool step_explains(const test_result& found, double rate) const {
        const test_result rest = correlation(found.at + 1);
        // A p-value, lenient since it only chooses between two warnings.
        constexpr double correlated = 0.02;
        if (rest.p_value < correlated) return false;
        const double left = 1 - found.size;
        const double r = max_of(rest.size + 2 / k_, 0.0);
        const double spread =
            k_ > 2 ? max_of((left - within_) / (k_ - 2), left / (all_.count - 2)) : left;
        const double t_squared =
            found.size / spread * (k_ < fewest_correlated ? 1 : (1 - r) / (1 + r));
        return !(spread > 0) ||
               splits() * t_p_value(t_squared / (t_squared + all_.count - 2), all_.count - 2) <
                   rate;
    }

    /// Von Neumann's ratio of the standardised means, as a lag-1 correlation, for positive values.
    /// The subgroups before `split`, and those from it on, are each taken about their own mean.
    test_result correlation(std::size_t split = 0) const {
        std::array<tally, 2> sides{};
        for (std::size_t i = 0; i < data_.count(); ++i)
            sides[i < split ? 0 : 1].add({size(i), offset(i), 0});
        tally spread;
        double differences = 0;
        double previous = 0;
        for (std::size_t i = 0; i < data_.count(); ++i) {
            const double z = (offset(i) - sides[i < split ? 0 : 1].mean) * std::sqrt(size(i));
            if (i > 0) differences += (z - previous) * (z - previous);
            spread.add(previous = z);
        }
        if (k_ < fewest_correlated || !(spread.squares > 1e-20)) return {};
        const double r = 1 - differences / (2 * spread.squares);
        return {normal_tail(r * std::sqrt((k_ * k_ - 1) / (k_ - 2))), r};
    }

    /// The F test of the spread between subgroups against that within them.
    test_result between() const {
        if (!has_spread_within() || k_ < 2) return {};
        const double f = max_of(1 - within_, 0.0) / (k_ - 1) / (within_ / (all_.count - k_));
        return {boost::math::ibeta((all_.count - k_) / 2, (k_ - 1) / 2, min_of(within_, 1.0),
                                   in_double()),
                f};
    }

    /// A t test of each value against the rest of its subgroup.
    test_result outlying_value() const {
        test_result worst;
        if (!has_spread_within() || !data_.has_values()) return worst;
        const double unit = std::sqrt(within_ * all_.squares);
        for (std::size_t i = 0; i < data_.count(); ++i)
            for (const double value :
                 data_.size(i) > 1 ? data_.values(i) : std::span<const double>())
                keep_larger(worst,
                            std::pow((value - data_.mean(i)) / unit, 2) * size(i) / (size(i) - 1),
                            i);
        worst.p_value = all_.count * t_p_value(worst.size, all_.count - k_ - 1);
        return worst;
    }

private:
    static void keep_larger(test_result& worst, double size, std::size_t at) {
        if (size >= worst.size) worst = {1, size, at};
    }

    double size(std::size_t i) const { return summaries_of(data_)[i].count; }

    /// The subgroup's mean from the grand mean, in units that make all squares sum to one.
    double offset(std::size_t i) const {
        return (data_.mean(i) - all_.mean) / std::sqrt(all_.squares);
    }

    /// Neighbouring splits overlap, so they count as far fewer than k tests.
    double splits() const { return min_of(k_, 7 * std::log(k_)); }

    bool has_spread_within() const { return all_.count > k_ + 2 && within_ > 0; }

    const subgroups& data_;
    tally all_;
    double k_;
    double within_ = 0;  // as a share of all squares
};

class shape_test {
public:
    explicit shape_test(const subgroups& data) : n_(static_cast<double>(data.values().size())) {
        constexpr double fewest = 12;  // below this, the transformations do not hold
        if (!data.has_values() || n_ < fewest) return;
        const auto all = overall(data);
        if (!(all.squares > 0)) return;
        const double unit = std::sqrt(all.squares / n_);
        for (const double value : data.values()) {
            const double z = (value - all.mean) / unit;
            skewness_ += z * z * z / n_;
            excess_ += (z * z * z * z - 3) / n_;
        }
        size_ = n_ / static_cast<double>(data.count());
    }

    double skewness() const { return skewness_; }
    double excess_kurtosis() const { return excess_; }

    /// Two-sided, by D'Agostino's (1970) transformation.
    double skewness_p_value() const {
        if (skewness_ == 0) return 1;
        const double n = n_;
        const double y = skewness_ * std::sqrt((n + 1) * (n + 3) / (6 * (n - 2)));
        const double beta =
            3 * (n * n + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9));
        const double w = std::sqrt(2 * (beta - 1)) - 1;
        return 2 * normal_tail(std::asinh(std::abs(y) * std::sqrt((w - 1) / 2)) /
                               std::sqrt(std::log(w) / 2));
    }

    /// For heavy tails only, since light ones bring no false alarms; by Anscombe and Glynn's (1983)
    /// transformation.
    double kurtosis_p_value() const {
        if (excess_ <= 0) return 1;
        const double n = n_;
        const double x =
            (excess_ + 6 / (n + 1)) /
            std::sqrt(24 * n * (n - 2) * (n - 3) / ((n + 1) * (n + 1) * (n + 3) * (n + 5)));
        const double skew = 6 * (n * n - 5 * n + 2) / ((n + 7) * (n + 9)) *
                            std::sqrt(6 * (n + 3) * (n + 5) / (n * (n - 2) * (n - 3)));
        const double a = 6 + 8 / skew * (2 / skew + std::sqrt(1 + 4 / (skew * skew)));
        return normal_tail(
            (1 - 2 / (9 * a) - std::cbrt((1 - 2 / a) / (1 + x * std::sqrt(2 / (a - 4))))) *
            std::sqrt(4.5 * a));
    }

    /// Whether the shape moves the statistic's quantile at three sigmas by 0.1 or more, which costs
    /// about a quarter of the ARL. Averaging, over a subgroup and over time, shrinks each cumulant;
    /// the moving range of individuals also understates sigma (Cornish-Fisher and Edgeworth terms).
    bool matters_to(const chart& c) const {
        const auto cumulant = [&](int order) {
            return std::pow(c.lambda / statistic_sd(c.lambda), order) /
                   (1 - std::pow(1 - c.lambda, order)) * std::pow(size_, 1 - order / 2.0);
        };
        const double towards = c.sides == sidedness::two     ? std::abs(skewness_)
                               : c.sides == sidedness::upper ? skewness_
                                                             : -skewness_;
        const double understated = size_ == 1 ? 3 * excess_ / 48 : 0;
        return 4.0 / 3 * towards * cumulant(3) + 0.75 * excess_ * cumulant(4) + understated >= 0.1;
    }

private:
    double n_;
    double size_ = 1;
    double skewness_ = 0;
    double excess_ = 0;
};

/// The means of the subgroups that are not empty.
inline std::vector<double> means_present(const subgroups& data) {
    std::vector<double> means;
    for (std::size_t t = 0; t < data.count(); ++t)
        if (data.size(t) > 0) means.push_back(data.mean(t));
    return means;
}

/// The values about their mean, over their root mean square. All are 0 if they are equal.
inline std::vector<double> in_own_units(std::vector<double> values) {
    const tally all = tally::of(values);
    const double scale = all.squares > 0 ? std::sqrt(all.count / all.squares) : 0;
    for (double& value : values) value = (value - all.mean) * scale;
    return values;
}

inline std::vector<double> squares_of(std::vector<double> values) {
    for (double& value : values) value *= value;
    return values;
}

/// The mean of a series' autocorrelations, weighted as an EWMA with this lambda weighs its lags.
/// The EWMA's variance is 1 + 2 (1 - lambda) / lambda times this, over that for independent values.
inline double weighted_autocorrelation(const std::vector<double>& series, double lambda) {
    double smoothed = 0;
    double products = 1;  // centring lowers the sum by this much
    for (const double value : in_own_units(series)) {
        products += value * smoothed;
        smoothed += lambda * (value - smoothed);
    }
    return products / static_cast<double>(series.size());
}

/// The standard deviation of the normal law whose tails are as heavy as those of the series' EWMA,
/// over that for independent values. It matches their moment generating functions at two standard
/// deviations: further out, the estimate would rest on a few points.
inline double ewma_tail_ratio(const std::vector<double>& series, double lambda) {
    constexpr double at = 2;
    const double scale = at / std::sqrt(lambda / (2 - lambda));
    double smoothed = 0;
    double sum = 0;
    for (const double value : in_own_units(series))
        sum += std::cosh(scale * (smoothed += lambda * (value - smoothed)));
    return std::sqrt(2 * std::log(sum / static_cast<double>(series.size()))) / at;
}

inline constexpr double leftover_rate = 0.002;

inline constexpr std::size_t fewest_for_dependence = 50;  // fewer values show none of these faults

/// Standardised, and held within three sigmas, so that two wild values do not pass for a burst.
inline std::vector<double> winsorised(const std::vector<double>& plotted) {
    constexpr double widest = 3;
    std::vector<double> values = in_own_units(plotted);
    for (double& value : values) value = std::clamp(value, -widest, widest);
    return values;
}

/// Tests plotted values for bursts of variance and for slow wander, each at this level.
inline std::optional<baseline_warning> leftover_dependence(const std::vector<double>& plotted,
                                                           double rate = leftover_rate) {
    if (plotted.size() < fewest_for_dependence) return std::nullopt;
    const std::vector<double> values = winsorised(plotted);
    const auto n = static_cast<double>(values.size());
    const double normal_quantile = normal_tail_inverse(rate);
    // Each statistic is skewed in a short series. `skew` is the simulated correction for that.
    const auto exceeds = [&](const std::vector<double>& series, double lambda, double skew) {
        return weighted_autocorrelation(series, lambda) >
               (normal_quantile + skew / std::sqrt(n)) * std::sqrt(lambda / (2 - lambda) / n);
    };
    const std::string harm = ", which brings more false alarms than promised";
    constexpr double burst_lambda = 0.25, wander_lambda = 0.05;
    constexpr double burst_skew = 10, wander_skew = 5;
    if (exceeds(squares_of(values), burst_lambda, burst_skew))
        return {{concern::unsteady_variance, "the baseline's variance comes in bursts" + harm}};
    if (exceeds(values, wander_lambda, wander_skew))
        return {{concern::slow_variation, "the baseline's level wanders slowly" + harm}};
    return std::nullopt;
}

}  // namespace ewmachart::detail
