// CARL for many estimation errors, read from an interpolant of log ARL where one can be fitted.
#pragma once

#include <ewmachart/carl/baseline_law.hpp>
#include <ewmachart/carl/detail/mean_carl.hpp>
#include <ewmachart/detail/chebyshev.hpp>
#include <ewmachart/detail/parallel.hpp>
#include <ewmachart/phase1/detail/simulation_loop.hpp>

#include <functional>
#include <optional>
#include <span>
#include <vector>

namespace ewmachart::detail {

template <std::floating_point W>
class carl_table {
public:
    /// log ARL at a limit and a shift.
    using function = std::function<W(W, W)>;

    /// Serves limits from `c.limit / leeway` to `c.limit x leeway`. With `symmetric`, the ARL is
    /// even in the shift.
    carl_table(function log_arl, const basic_chart<W>& c, const basic_normal_shift<W>& law,
               std::span<const estimation_error> errors, bool symmetric, W tolerance, W leeway = 1,
               std::size_t most_solves = 10'000)
        : log_arl_(std::move(log_arl)), shift_(law.mean), errors_(errors), symmetric_(symmetric) {
        chebyshev_axis<W> limits{infinity<W>, 0};
        chebyshev_axis<W> shifts{infinity<W>, -infinity<W>};
        for (const auto& error : errors) {
            const W limit = c.limit * static_cast<W>(error.sigma_ratio);
            limits = {min_of(limits.low, limit / leeway), max_of(limits.high, limit * leeway)};
            shifts = {min_of(shifts.low, shift_of(error)), max_of(shifts.high, shift_of(error))};
        }
        width_ = peak_width(with_limit(c, limits.high), law.sd_ratio);
        shifts = {std::asinh(shifts.low / width_), std::asinh(shifts.high / width_)};
        if (symmetric && shifts.low < shifts.high / 4) shifts = {0, shifts.high, true};
        surface_ = chebyshev_surface<W>::fit(
            [this](W limit, W t) { return log_arl_(limit, width_ * std::sinh(t)); }, limits, shifts,
            tolerance, min_of<std::size_t>(errors.size() / 2, most_solves));
    }

    /// Whether an interpolant could be fitted. If not, `at` solves a chain for each error.
    bool is_interpolated() const { return surface_.has_value(); }

    /// CARL for each of the errors, in their order.
    std::vector<W> at(W limit, std::size_t threads) const {
        std::vector<W> carls(errors_.size());
        parallel_for((carls.size() + block_size - 1) / block_size, threads, [&](std::size_t block) {
            const std::size_t last = min_of(carls.size(), (block + 1) * block_size);
            for (std::size_t i = block * block_size; i < last; ++i) {
                const W actual = limit * static_cast<W>(errors_[i].sigma_ratio);
                const W shift = shift_of(errors_[i]);
                const W log_carl = surface_ ? (*surface_)(actual, std::asinh(shift / width_))
                                            : log_arl_(actual, shift);
                carls[i] = std::exp(max_of(log_carl, W(0)));
            }
        });
        return carls;
    }

private:
    W shift_of(const estimation_error& error) const {
        const W shift = shift_ - static_cast<W>(error.mean);
        return symmetric_ ? std::abs(shift) : shift;
    }

    function log_arl_;
    W shift_;
    std::span<const estimation_error> errors_;
    bool symmetric_;
    W width_ = 1;
    std::optional<chebyshev_surface<W>> surface_;
};

/// The table for a normal plotted value, good to a relative 1e-6.
template <std::floating_point W>
carl_table<W> normal_carl_table(const basic_chart<W>& c, const basic_normal_shift<W>& law,
                                std::span<const estimation_error> errors, W leeway = 1) {
    const auto function = [=](W limit, W shift) {
        return log_arl<W>(with_limit(c, limit), {shift, law.sd_ratio});
    };
    return {function, c, law, errors, is_symmetric(c), W(5e-7), leeway};
}

/// CARL for each error, for a normal plotted value and the chart's own limit.
template <std::floating_point W>
std::vector<W> normal_carls(const basic_chart<W>& c, const basic_normal_shift<W>& law,
                            std::span<const estimation_error> errors, std::size_t threads) {
    return normal_carl_table(c, law, errors).at(c.limit, threads);
}

template <std::floating_point W>
simulated_value sample_mean(const std::vector<W>& values) {
    tally<W> sum;
    for (const W value : values) sum.add(value);
    return {static_cast<double>(sum.mean), static_cast<double>(sum.standard_error())};
}

/// A simulated mean with a larger relative standard error rests on a few rare baselines.
inline constexpr double roughest_mean = 0.05;

/// The mean of simulated CARLs, or an error where rare baselines dominate it. The tail's index is
/// about df / L^2, with df read from the spread of the sigma ratios.
template <std::floating_point W>
simulated_value reliable_mean(const char* caller, const std::vector<W>& carls, W limit_in_sds,
                              std::span<const estimation_error> errors) {
    tally<double> ratios;
    for (const auto& error : errors) ratios.add(error.sigma_ratio);
    const double tail_index =
        1 / (2 * std::pow(ratios.sd() * static_cast<double>(limit_in_sds), 2));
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
template <std::floating_point W>
simulated_value sample_quantile(const char* caller, std::vector<W> values, double p) {
    const auto n = static_cast<double>(values.size());
    require_draws(caller, values.size(), p);
    const auto rank = static_cast<std::size_t>(std::ceil(n * p)) - 1;
    const auto spread = static_cast<std::size_t>(std::round(std::sqrt(n * p * (1 - p))));
    const std::span<W> all(values);
    const W value = order_statistic(all, rank);
    const W low = order_statistic(all.first(rank), rank - spread);
    const W high = order_statistic(all.subspan(rank + 1), spread - 1);
    return {static_cast<double>(value), high == low ? 0 : static_cast<double>(high - low) / 2};
}

/// The standard error of the share of even draws above a quantile, over that of independent draws.
/// It is judged from eight parts of the sequence, which are less even than the whole, and so errs
/// high.
template <std::floating_point W>
double even_error_ratio(const std::vector<W>& values, double quantile, double risk) {
    constexpr std::size_t parts = 8;
    constexpr double least = 0.2;  // so few parts can agree by chance
    const std::size_t length = values.size() / parts;
    tally<double> counts;
    for (std::size_t part = 0; part < parts; ++part)
        counts.add(static_cast<double>(std::count_if(values.data() + part * length,
                                                     values.data() + (part + 1) * length,
                                                     [quantile](W x) { return x > quantile; })));
    return std::clamp(counts.sd() / std::sqrt(risk * (1 - risk) * static_cast<double>(length)),
                      least, 1.0);
}

EWMACHART_DETAIL_PRECOMPILED(std::vector<double> normal_carls(const chart&, const normal_shift&,
                                                              std::span<const estimation_error>,
                                                              std::size_t));
EWMACHART_DETAIL_PRECOMPILED(simulated_value sample_quantile(const char*, std::vector<double>,
                                                             double));

}  // namespace ewmachart::detail
