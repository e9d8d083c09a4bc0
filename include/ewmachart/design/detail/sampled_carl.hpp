// CARL over simulated baselines, read from an interpolant of the log ARL where one can be found.
#pragma once

#include <ewmachart/design/criteria.hpp>
#include <ewmachart/design/detail/exact_carl.hpp>
#include <ewmachart/phase1/detail/simulation_loop.hpp>

namespace ewmachart::detail {

class carl_table {
public:
    /// log ARL at a limit and a shift.
    using function = std::function<double(double, double)>;

    /// Serves limits from `c.limit / leeway` to `c.limit x leeway`. With `symmetric`, the ARL is
    /// even in the shift.
    carl_table(function log_arl, const chart& c, const normal_shift& law,
               std::span<const estimation_error> errors, bool symmetric, double tolerance,
               double leeway = 1, std::size_t most_solves = 10'000)
        : log_arl_(std::move(log_arl)), shift_(law.mean), errors_(errors), symmetric_(symmetric) {
        chebyshev_axis limits{infinity<double>, 0};
        chebyshev_axis shifts{infinity<double>, -infinity<double>};
        for (const auto& error : errors) {
            const double limit = c.limit * error.sigma_ratio;
            limits = {min_of(limits.low, limit / leeway), max_of(limits.high, limit * leeway)};
            shifts = {min_of(shifts.low, shift_of(error)), max_of(shifts.high, shift_of(error))};
        }
        width_ = peak_width(with_limit(c, limits.high), law.sd_ratio);
        shifts = {std::asinh(shifts.low / width_), std::asinh(shifts.high / width_)};
        if (symmetric && shifts.low < shifts.high / 4) shifts = {0, shifts.high, true};
        surface_ = chebyshev_surface::fit(
            [this](double limit, double t) { return log_arl_(limit, width_ * std::sinh(t)); },
            limits, shifts, tolerance, min_of<std::size_t>(errors.size() / 2, most_solves));
    }

    /// Whether an interpolant could be fitted. If not, `at` solves a chain for each error.
    bool is_interpolated() const { return surface_.has_value(); }

    /// CARL for each of the errors, in their order.
    std::vector<double> at(double limit, std::size_t threads) const {
        std::vector<double> carls(errors_.size());
        parallel_for((carls.size() + block_size - 1) / block_size, threads, [&](std::size_t block) {
            const std::size_t last = min_of(carls.size(), (block + 1) * block_size);
            for (std::size_t i = block * block_size; i < last; ++i) {
                const double actual = limit * static_cast<double>(errors_[i].sigma_ratio);
                const double shift = shift_of(errors_[i]);
                const double log_carl = surface_ ? (*surface_)(actual, std::asinh(shift / width_))
                                                 : log_arl_(actual, shift);
                carls[i] = std::exp(max_of(log_carl, 0.0));
            }
        });
        return carls;
    }

private:
    double shift_of(const estimation_error& error) const {
        const double shift = shift_ - error.mean;
        return symmetric_ ? std::abs(shift) : shift;
    }

    function log_arl_;
    double shift_;
    std::span<const estimation_error> errors_;
    bool symmetric_;
    double width_ = 1;
    std::optional<chebyshev_surface> surface_;
};

/// The table for a normal plotted value, good to a relative 1e-6.
inline carl_table normal_carl_table(const chart& c, const normal_shift& law,
                                    std::span<const estimation_error> errors, double leeway = 1) {
    const auto function = [=](double limit, double shift) {
        return log_arl(with_limit(c, limit), {shift, law.sd_ratio});
    };
    return {function, c, law, errors, is_symmetric(c), 5e-7, leeway};
}

/// CARL for each error, for a normal plotted value and the chart's own limit.
inline std::vector<double> normal_carls(const chart& c, const normal_shift& law,
                                        std::span<const estimation_error> errors,
                                        std::size_t threads) {
    return normal_carl_table(c, law, errors).at(c.limit, threads);
}

inline simulated_value sample_mean(const std::vector<double>& values) {
    const tally sum = tally::of(values);
    return {sum.mean, sum.standard_error()};
}

/// A simulated mean with a larger relative standard error rests on a few rare baselines.
inline constexpr double roughest_mean = 0.05;

/// The mean of simulated CARLs, or an error where rare baselines dominate it. The tail's index is
/// about df / L^2, with df read from the spread of the sigma ratios.
inline simulated_value reliable_mean(const char* caller, const std::vector<double>& carls,
                                     double limit_in_sds,
                                     std::span<const estimation_error> errors) {
    tally ratios;
    for (const auto& error : errors) ratios.add(error.sigma_ratio);
    const double tail_index = 1 / (2 * std::pow(ratios.sd() * limit_in_sds, 2));
    const simulated_value mean = sample_mean(carls);
    require_light_tail(caller, mean.standard_error < roughest_mean * mean.value ? tail_index : 0);
    return mean;
}

/// With fewer draws beyond it, a quantile's own standard error cannot be estimated.
inline constexpr std::size_t fewest_beyond = 20;

inline void require_draws(const char* caller, std::size_t count, double p) {
    if (static_cast<double>(count) * min_of(p, 1 - p) < fewest_beyond)
        fail(caller, "a probability of " + text(static_cast<float>(min_of(p, 1 - p))) +
                         " needs at least " + text(std::ceil(fewest_beyond / min_of(p, 1 - p))) +
                         " simulated baselines, but there are " + text(count) +
                         ": raise the replications");
}

/// The order statistic at p, with half the gap between those one binomial standard deviation away.
inline simulated_value sample_quantile(const char* caller, std::vector<double> values, double p) {
    const auto n = static_cast<double>(values.size());
    require_draws(caller, values.size(), p);
    const auto rank = static_cast<std::size_t>(std::ceil(n * p)) - 1;
    const auto spread = static_cast<std::size_t>(std::round(std::sqrt(n * p * (1 - p))));
    const std::span<double> all(values);
    const double value = order_statistic(all, rank);
    const double low = order_statistic(all.first(rank), rank - spread);
    const double high = order_statistic(all.subspan(rank + 1), spread - 1);
    return {value, high == low ? 0 : (high - low) / 2};
}

/// The standard error of the share of even draws above a quantile, over that of independent draws.
/// It is judged from eight parts of the sequence, which are less even than the whole, and so errs
/// high.
inline double even_error_ratio(const std::vector<double>& values, double quantile, double risk) {
    constexpr std::size_t parts = 8;
    constexpr double least = 0.2;  // so few parts can agree by chance
    const std::size_t length = values.size() / parts;
    tally counts;
    for (std::size_t part = 0; part < parts; ++part)
        counts.add(static_cast<double>(
            std::count_if(values.data() + part * length, values.data() + (part + 1) * length,
                          [quantile](double x) { return x > quantile; })));
    return std::clamp(counts.sd() / std::sqrt(risk * (1 - risk) * static_cast<double>(length)),
                      least, 1.0);
}

class sampled_carl final : public carl_method {
public:
    /// A CARL for each of the law's draws.
    sampled_carl(std::vector<double> carls, double limit_in_sds, baseline_law law)
        : carls_(std::move(carls)), limit_in_sds_(limit_in_sds), law_(std::move(law)) {}

    carl_odds odds(double excess) const override {
        const auto above = static_cast<double>(std::count_if(
            carls_.begin(), carls_.end(), [excess](double x) { return x > 1 + excess; }));
        const auto all = static_cast<double>(carls_.size());
        return {(all - above) / all, above / all};
    }

    double quantile(double below, double /*above*/) const override {
        return quantile_at(below).value;
    }
    double mean() const override { return average().value; }
    std::size_t draws() const override { return carls_.size(); }
    double quantile_error(double below) const override { return quantile_at(below).standard_error; }
    double mean_error() const override { return average().standard_error; }

private:
    simulated_value average() const {
        return reliable_mean("mean", carls_, limit_in_sds_, law_.draws());
    }

    simulated_value quantile_at(double below) const {
        return sample_quantile("quantile", carls_, below);
    }

    std::vector<double> carls_;
    double limit_in_sds_;
    baseline_law law_;
};

}  // namespace ewmachart::detail
