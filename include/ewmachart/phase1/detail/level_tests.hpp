// Tests of whether subgroups keep one level, each with its p-value for clean normal data.
#pragma once

#include <ewmachart/detail/special.hpp>
#include <ewmachart/phase1/detail/scales.hpp>

#include <algorithm>
#include <array>
#include <optional>
#include <span>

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
template <std::floating_point Real>
std::optional<double> lag1_correlation(const basic_subgroups<Real>& data) {
    tally<double> spread;
    for (std::size_t i = 0; i < data.count(); ++i)
        if (data.size(i) > 0) spread.add(static_cast<double>(data.mean(i)));
    double products = 0;
    double pairs = 0;
    for (std::size_t i = 1; i < data.count(); ++i) {
        if (data.size(i) == 0 || data.size(i - 1) == 0) continue;
        products += (static_cast<double>(data.mean(i)) - spread.mean) *
                    (static_cast<double>(data.mean(i - 1)) - spread.mean);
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
        std::array<tally<double>, 2> sides{};
        for (std::size_t i = 0; i < data_.count(); ++i)
            sides[i < split ? 0 : 1].add({size(i), offset(i), 0});
        tally<double> spread;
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
    tally<double> all_;
    double k_;
    double within_ = 0;  // as a share of all squares
};

}  // namespace ewmachart::detail
