// A baseline of counts: its rate and dispersion, and what speaks against it.
#pragma once

#include <ewmachart/kinds/counts/counts.hpp>
#include <ewmachart/phase1/detail/baseline_checks.hpp>

namespace ewmachart::detail {

/// A count's variance over that of counting. Its excess over 1 goes as the power `growth` of the
/// denominator, and it is `mean` for the sum of counts with these `denominators`.
class inflation_curve {
public:
    inflation_curve(double mean, double growth, const std::vector<double>& denominators)
        : growth_(growth) {
        double sum = 0;
        double grown = 0;
        for (const double n : denominators) {
            sum += n;
            grown += n * std::pow(n, growth);
        }
        factor_ = max_of(mean - 1, 0.0) * sum / grown;
    }

    double operator()(double n) const { return 1 + factor_ * std::pow(n, growth_); }

private:
    double growth_;
    double factor_;
};

/// Coverage was measured to hold from this many events on. With trials, the non-events must be as
/// many.
inline constexpr double fewest_events = 30;

/// Whether every row is a pair whose second value cannot be a count like its first: it is a
/// fraction, or it lies to one side in nine rows of ten, by five standard deviations in all.
inline bool holds_denominators(const subgroups& data) {
    double rows = 0;
    double larger = 0;
    double difference = 0;
    double sum = 0;
    bool fraction = false;
    for (std::size_t i = 0; i < data.count(); ++i) {
        const auto row = data.values(i);
        if (row.empty()) continue;
        if (row.size() != 2) return false;
        fraction = fraction || row[1] != std::floor(row[1]);
        rows += row[1] != row[0] ? 1 : 0;
        larger += row[1] > row[0] ? 1 : 0;
        difference += row[1] - row[0];
        sum += row[1] + row[0];
    }
    // Two counts of one process would differ both ways, and by no more than Poisson noise.
    constexpr double nearly_all = 0.9, clear_z = 5;
    return fraction || (max_of(larger, rows - larger) >= nearly_all * rows &&
                        difference * difference > clear_z * clear_z * std::abs(sum));
}

class count_baseline {
public:
    count_baseline(const subgroups& data, denominator per) : per_(per) {
        if (!data.has_values())
            fail("fit",
                 "a chart of counts needs the counts themselves, but the baseline holds summaries");
        if (per == denominator::none && holds_denominators(data))
            fail("fit",
                 "per = denominator::none takes every value for a count, but these rows look like "
                 "{events, denominator}. Set per to denominator::exposure or denominator::trials");
        for (std::size_t i = 0; i < data.count(); ++i) {
            const period one = period_of("fit", data.values(i).data(), data.size(i), per);
            periods_.push_back(one);
            all_ = {all_.events + one.events, all_.denominator + one.denominator,
                    all_.rows + (one.rows > 0 ? 1 : 0)};
        }
        if (all_.rows == 0)
            fail("fit", "the baseline has no period with a count and a denominator");
    }

    /// The totals of the baseline. Its `rows` count the periods that are not empty.
    const period& all() const { return all_; }

    /// A baseline with no events, or nothing else, is given half of the outcome that it lacks.
    double rate() const {
        if (rarer_count() > 0) return all_.events / all_.denominator;
        return (all_.events + 0.5) / (all_.denominator + (per_ == denominator::trials ? 1 : 0));
    }

    /// The denominators to design for: the means of up to a dozen equal groups of them, in
    /// ascending order, or just one if all are equal.
    std::vector<double> denominators() const {
        std::vector<double> sorted = each_denominator();
        std::sort(sorted.begin(), sorted.end());
        if (sorted.front() == sorted.back()) return {sorted.front()};
        constexpr std::size_t most_groups = 12;  // the ARL's cost grows with their number
        const std::size_t shares = min_of<std::size_t>(sorted.size(), most_groups);
        std::vector<double> means(shares);
        for (std::size_t k = 0; k < shares * sorted.size(); ++k)
            means[k / sorted.size()] += sorted[k / shares];
        for (double& mean : means) {
            mean /= static_cast<double>(sorted.size());
            if (per_ == denominator::trials) mean = std::round(mean);
        }
        return means;
    }

    /// The rate with this share of Jeffreys's posterior below it. Where one outcome is lacking, a
    /// whole one is added, which gives Clopper and Pearson's bound.
    double rate_quantile(double below) const {
        const double lacking = rarer_count() > 0 ? 0 : all_.events == 0 ? 0.5 : -0.5;
        const double events = all_.events + 0.5 + max_of(lacking, 0.0);
        if (per_ != denominator::trials)
            return boost::math::gamma_p_inv(events, below, in_double()) / all_.denominator;
        return boost::math::ibeta_inv(events,
                                      all_.denominator - all_.events + 0.5 - min_of(lacking, 0.0),
                                      below, in_double());
    }

    /// The variance between periods, divided by the Poisson or binomial variance. Each period is
    /// weighted by its denominator, as in the statistic, so the result holds however the extra
    /// variance depends on that.
    double inflation() const {
        if (rarer_count() == 0) return 1;
        double squares = 0;
        double fitted = 0;  // the part of the denominators that estimating the rate uses up
        for (const period& one : periods_) {
            squares += std::pow(one.events - rate() * one.denominator, 2);
            fitted += one.denominator * one.denominator / all_.denominator;
        }
        return squares / (unit_variance(per_, rate()) * (all_.denominator - fitted));
    }

    /// The growth of the `inflation_curve`: its posterior mean between 0 and 1, as for normal
    /// counts.
    double growth() const {
        constexpr int steps = 20;
        std::vector<double> misfits;
        const double mean = inflation();
        const std::vector<double> each = each_denominator();
        for (int k = 0; k < steps; ++k) misfits.push_back(misfit({mean, (k + 0.5) / steps, each}));
        const double least = *std::min_element(misfits.begin(), misfits.end());
        double sum = 0;
        double moment = 0;
        for (double k = 0.5; const double own : misfits) {
            sum += std::exp(least - own);
            moment += std::exp(least - own) * k++ / steps;
        }
        return moment / sum;
    }

    /// The degrees of freedom of a normal variance that is as uncertain as `inflation`, if it has
    /// this `growth`.
    double inflation_df(double power) const {
        const inflation_curve curve(inflation(), power, each_denominator());
        double sum = 0;
        double uncertainty = 0;
        for (const period& one : periods_) {
            if (one.rows == 0) continue;
            const double own = curve(one.denominator);
            const double kurtosis =
                6 * (own - 1) / (unit_variance(per_, rate()) * one.denominator * own);
            sum += own * one.denominator;
            // So that a few tiny periods cannot take all the degrees of freedom.
            constexpr double most_kurtosis = 12;
            uncertainty +=
                std::pow(own * one.denominator, 2) * (1 + min_of(kurtosis, most_kurtosis) / 2);
        }
        return max_of(sum * sum / uncertainty - 1, 1.0);
    }

    /// Pearson's test of whether periods vary more than counting explains. Its size is the ratio of
    /// the standard deviations.
    test_result overdispersion() const {
        if (all_.rows < 2 || rarer_count() == 0) return {};
        double squares = 0;
        double uncertainty = 0;
        for (const period& one : periods_) {
            if (one.rows == 0) continue;
            squares += residual(one) * residual(one);
            // What small counts add to the variance of the statistic, once the rate is fitted.
            uncertainty +=
                (1 / one.denominator - static_cast<double>(all_.rows) / all_.denominator) /
                unit_variance(per_, rate());
        }
        const auto df = static_cast<double>(all_.rows - 1);
        const double effective = df / (1 + max_of(uncertainty, 0.0) / (2 * df));
        return {s_tails(effective, std::sqrt(squares / df)).second, std::sqrt(squares / df)};
    }

    /// The factor by which correlation between periods may raise the variance of an EWMA with this
    /// lambda. The correlation is taken as its estimate plus one standard error, and as falling off
    /// like that of an AR(1) process.
    double correlation_factor(double lambda) const {
        const auto rows = static_cast<double>(all_.rows);
        const double estimate =
            rarer_count() > 0 ? lag1_correlation(residuals()).value_or(0) + 1 / rows : 0;
        const double carried = (1 - lambda) * std::clamp(estimate + 1 / std::sqrt(rows), 0.0, 0.95);
        return (1 + carried) / (1 - carried);
    }

    /// Warnings about the baseline. `overdispersed` says that the chart allows for variation
    /// between periods.
    std::vector<baseline_warning> concerns(const chart& c, bool overdispersed) const {
        if (all_.rows < 2 || rarer_count() == 0) return {};
        std::vector<baseline_warning> found =
            concerns_about(residuals(), variation::within, c, assumed_law::any);
        // The shape of a residual follows its denominator, so runs of small ones would pass for
        // bursts.
        std::erase_if(found, [](const baseline_warning& one) {
            return one.kind == concern::unsteady_variance;
        });
        if (const test_result varied = overdispersion();
            !overdispersed && varied.p_value < overdispersion_rate)
            found.insert(
                found.begin() + (!found.empty() && found[0].kind == concern::step_change ? 1 : 0),
                {concern::between_subgroup_variation,
                 "the baseline varies " + rounded(varied.size) +
                     " times as widely between periods as counting explains, so the limits will be "
                     "too narrow"});
        if (rarer_count() < fewest_events)
            found.push_back(
                {concern::short_baseline,
                 "the baseline has only " + text(rarer_count()) +
                     (rarer_count() < all_.events ? " trials without an event" : " events") +
                     ": below 30, the share of charts that reach their ARL strays from what is "
                     "promised. Take a longer baseline"});
        return found;
    }

private:
    // The chance that clean counts fail the test of overdispersion.
    static constexpr double overdispersion_rate = 0.01;

    double residual(const period& one) const {
        return (one.events - rate() * one.denominator) /
               std::sqrt(unit_variance(per_, rate()) * one.denominator);
    }

    subgroups residuals() const {
        subgroups all;
        for (const period& one : periods_) one.rows == 0 ? all.add({}) : all.add({residual(one)});
        return all;
    }

    double rarer_count() const {
        return per_ == denominator::trials ? min_of(all_.events, all_.denominator - all_.events)
                                           : all_.events;
    }

    std::vector<double> each_denominator() const {
        std::vector<double> all;
        for (const period& one : periods_)
            if (one.rows > 0) all.push_back(one.denominator);
        return all;
    }

    /// Minus the log likelihood.
    double misfit(const inflation_curve& curve) const {
        double sum = 0;
        for (const period& one : periods_) {
            if (one.rows == 0) continue;
            const double variance =
                curve(one.denominator) * unit_variance(per_, rate()) * one.denominator;
            sum +=
                std::log(variance) + std::pow(one.events - rate() * one.denominator, 2) / variance;
        }
        return sum / 2;
    }

    denominator per_;
    std::vector<period> periods_;
    period all_;
};

}  // namespace ewmachart::detail
