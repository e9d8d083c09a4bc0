// The tests behind `diagnose`.
#pragma once

#include <ewmachart/detail/normal.hpp>
#include <ewmachart/phase1/anova.hpp>
#include <ewmachart/phase1/detail/prepared_baseline.hpp>
#include <ewmachart/phase1/detail/scales.hpp>
#include <ewmachart/phase1/warning.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

namespace ewmachart::detail {

/// The chance that each check gives a warning on clean normal data is about this, or less.
inline constexpr double warning_rate = 0.004;

/// The two-sided tail of a t statistic, given the share of a sum of squares on df + 1 degrees of
/// freedom that its one degree explains. Wallace's (1959) normal approximation.
inline double explained_share_tail(double share, double df) {
    if (df < 1) return 1;
    if (share >= 1) return df < 3 ? 1 : 0;  // in so small a sample that is a tie from rounding
    return 2 * normal_tail(std::sqrt(-df * std::log1p(-share)) * (8 * df + 1) / (8 * df + 3));
}

/// The upper tail of F, by Paulson's (1942) normal approximation.
inline double f_tail(double f, double df1, double df2) {
    const double a = 2 / (9 * df1);
    const double b = 2 / (9 * df2);
    const double root = std::cbrt(f);
    return normal_tail(((1 - b) * root - (1 - a)) / std::sqrt(b * root * root + a));
}

inline std::string rounded(double value) {
    return text(std::round(value * 100) / 100);
}

template <std::floating_point W>
class baseline_checks {
public:
    explicit baseline_checks(const prepared_baseline<W>& baseline)
        : data_(baseline.data), positions_(baseline.positions), all_(overall(data_)) {}

    std::vector<baseline_warning> run() {
        if (!(all_.squares > 0)) return {};
        check_means();
        check_autocorrelation();
        if (data_.observations() > data_.count() + 2 && pooled_sd(data_) > 0) {
            check_between();
            if (data_.has_values()) check_values();
        }
        return warnings_;
    }

private:
    double size(std::size_t i) const { return static_cast<double>(data_.size(i)); }

    /// The subgroup's mean from the grand mean, in units that make all squares sum to one.
    double offset(std::size_t i) const {
        return static_cast<double>((data_.mean(i) - all_.mean) / std::sqrt(all_.squares));
    }

    std::string name(std::size_t i) const { return "subgroup " + text(positions_[i] + 1); }

    void warn_if(double tail, double tests, concern kind, const std::string& message) {
        if (tail * tests < warning_rate) warnings_.push_back({kind, message});
    }

    /// Two-sample t tests of one subgroup, and of all those up to it, against the rest.
    void check_means() {
        const auto n = static_cast<double>(all_.count);
        const auto k = static_cast<double>(data_.count());
        std::pair<double, std::size_t> single{0, 0};
        std::pair<double, std::size_t> step{0, 0};
        double sum = 0;
        double seen = 0;
        for (std::size_t i = 0; i < data_.count(); ++i) {
            single = max_of(single, {offset(i) * offset(i) * size(i) * n / (n - size(i)), i});
            sum += size(i) * offset(i);
            seen += size(i);
            if (i > 0 && i + 2 < data_.count())
                step = max_of(step, {sum * sum * n / (seen * (n - seen)), i});
        }
        warn_if(explained_share_tail(single.first, n - 2), k, concern::outlying_subgroup,
                "the baseline looks out of control: " + name(single.second) +
                    " lies far from the others");
        // Neighbouring splits overlap, so they count as far fewer than k tests.
        warn_if(explained_share_tail(step.first, n - 2), min_of(k, 7 * std::log(k)),
                concern::step_change,
                "the baseline looks out of control: its mean changes after " + name(step.second));
    }

    /// Von Neumann's ratio of the standardised means, as a lag-1 correlation, for positive values.
    void check_autocorrelation() {
        const auto k = static_cast<double>(data_.count());
        tally<double> spread;
        double differences = 0;
        double previous = 0;
        for (std::size_t i = 0; i < data_.count(); ++i) {
            const double z = offset(i) * std::sqrt(size(i));
            if (i > 0) differences += (z - previous) * (z - previous);
            spread.add(previous = z);
        }
        if (k < 8 || !(spread.squares > 0)) return;
        const double correlation = 1 - differences / (2 * spread.squares);
        warn_if(normal_tail(correlation * std::sqrt((k * k - 1) / (k - 2))), 1,
                concern::autocorrelation,
                "the baseline looks autocorrelated (lag-1 correlation " + rounded(correlation) +
                    "), which brings more false alarms than promised");
    }

    void check_between() {
        const auto table = anova(data_);
        const auto f = static_cast<double>(table.between.mean_square / table.within.mean_square);
        warn_if(
            f_tail(f, static_cast<double>(table.between.df), static_cast<double>(table.within.df)),
            1, concern::between_subgroup_variation,
            "the baseline varies more between subgroups than within them (F = " + rounded(f) +
                "), so limits from the spread within them will be too narrow");
    }

    void check_values() {
        const auto df = static_cast<double>(data_.observations() - data_.count());
        const W unit = pooled_sd(data_) * std::sqrt(static_cast<W>(df));
        std::pair<double, std::size_t> worst{0, 0};
        for (std::size_t i = 0; i < data_.count(); ++i) {
            if (data_.size(i) < 2) continue;
            for (const W value : data_.values(i)) {
                const auto residual = static_cast<double>((value - data_.mean(i)) / unit);
                worst = max_of(worst, {residual * residual * size(i) / (size(i) - 1), i});
            }
        }
        warn_if(explained_share_tail(worst.first, df - 1), static_cast<double>(all_.count),
                concern::outlying_value,
                "the baseline looks out of control: " + name(worst.second) +
                    " holds a value far from its others");
    }

    const basic_subgroups<W>& data_;
    const std::vector<std::size_t>& positions_;
    tally<W> all_;
    std::vector<baseline_warning> warnings_;
};

template <std::floating_point Real>
std::vector<baseline_warning> concerns_about(const basic_subgroups<Real>& data, variation model) {
    using W = wide_t<Real>;
    const baseline_shape shape = data.shape();
    check("diagnose", shape);
    const prepared_baseline<W> prepared(data, model);
    auto warnings = baseline_checks<W>(prepared).run();
    const auto [least, most] = std::minmax_element(shape.sizes.begin(), shape.sizes.end());
    if (model == variation::batch && *least != *most)
        warnings.push_back({concern::unequal_batches,
                            "batch sizes run from " + text(*least) + " to " + text(*most) +
                                ", so their means differ in variance and the criterion holds only "
                                "approximately"});
    return warnings;
}

EWMACHART_DETAIL_PRECOMPILED(std::vector<baseline_warning> concerns_about(const subgroups&,
                                                                          variation));

}  // namespace ewmachart::detail
