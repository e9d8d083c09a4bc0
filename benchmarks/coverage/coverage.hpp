// The share of fresh simulated baselines whose chart reaches its ARL, found by running the monitor
// on more of the same process. No solver takes part. The tests use this too.
#pragma once

#include <ewmachart/detail/statistics.hpp>
#include <ewmachart/ewmachart.hpp>

#include <boost/random/binomial_distribution.hpp>
#include <boost/random/exponential_distribution.hpp>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <boost/random/uniform_01.hpp>

#include <cmath>
#include <functional>
#include <stdexcept>
#include <vector>

namespace coverage {

namespace ec = ewmachart;

using noise = double (*)(ec::random_engine&);

inline double normal(ec::random_engine& random) {
    return boost::random::normal_distribution<>()(random);
}
inline double exponential(ec::random_engine& random) {
    return boost::random::exponential_distribution<>()(random);
}
inline double lognormal(ec::random_engine& random) {
    return std::exp(normal(random));
}
inline double two_humps(ec::random_engine& random) {
    return normal(random) + (random() % 10 < 3 ? 5 : 0);
}

inline double t3(ec::random_engine& random) {
    const double z = normal(random);
    const double chi_square = z * z + 2 * exponential(random);
    return normal(random) / std::sqrt(chi_square / 3);
}

/// Normal values, rounded to steps of this many tenths of a sigma.
template <int Tenths>
double coarse(ec::random_engine& random) {
    return std::round(normal(random) * 10 / Tenths + 0.2);
}

/// Five values, each half as likely as the one before.
inline double five_skewed(ec::random_engine& random) {
    return std::min(std::floor(exponential(random) / std::log(2.0)), 4.0);
}

/// Counts with this mean. Denominators are even on a logarithmic scale, over a `range` of this many
/// times. A period's own rate varies so that a typical period's variance is `inflation` times as
/// large: by the same amount in every period if it is `shared`, and else by less in a larger one.
struct counting {
    ec::denominator per;
    double rate;
    double typical = 1;
    double range = 1;
    double inflation = 1;
    bool shared = true;

    void operator()(ec::random_engine& random, std::vector<double>& period) const {
        const bool trials = per == ec::denominator::trials;
        double n = range > 1 ? typical * std::pow(range, boost::random::uniform_01<>()(random)) *
                                   std::log(range) / (range - 1)
                             : typical;
        if (trials) n = std::max(std::round(n), 1.0);
        const auto gamma = [&](double shape) {
            return boost::random::gamma_distribution<>(shape)(random);
        };
        double own = rate;
        if (inflation > 1) {
            const double weight =
                ((shared ? typical : n) - (trials ? inflation : 0)) / (inflation - 1);
            own = gamma(weight * rate);
            own /= trials ? own + gamma(weight * (1 - rate)) : weight;
        }
        const int events =
            trials ? boost::random::binomial_distribution<>(static_cast<int>(n), own)(random)
                   : boost::random::poisson_distribution<>(own * n + 1e-300)(random);
        period.assign({static_cast<double>(events), n});
        period.resize(per == ec::denominator::none ? 1 : 2);
    }
};

/// An ARMA process with one moving-average term, read `size` consecutive values to a subgroup.
struct series {
    noise innovation = normal;
    std::vector<double> ar{};
    double ma = 0;
    std::size_t size = 1;
    double missing = 0;                ///< the chance that a subgroup is empty
    std::optional<counting> counts{};  ///< in place of all that
    /// Gives each innovation in place of `innovation`, and may remember those before it.
    std::function<double(ec::random_engine&)> source{};

    std::vector<double> recent = std::vector<double>(ar.size() + 1);
    double last_innovation = 0;
    std::vector<double> subgroup{};

    const std::vector<double>& next(ec::random_engine& random) {
        if (counts) {
            (*counts)(random, subgroup);
            return subgroup;
        }
        subgroup.resize(size);
        for (double& value : subgroup) {
            value = ma * last_innovation;
            value += last_innovation = source ? source(random) : innovation(random);
            for (std::size_t j = ar.size(); j-- > 0;) value += ar[j] * (recent[j + 1] = recent[j]);
            recent[0] = value;
        }
        if (missing > 0 && std::ldexp(static_cast<double>(random()), -64) < missing)
            subgroup.clear();
        return subgroup;
    }

    ec::subgroups baseline(std::size_t count, ec::random_engine& random) {
        for (int warming = 0; warming < 300; ++warming) next(random);
        ec::subgroups data;
        while (data.count() < count) data.add(next(random));
        return data;
    }
};

/// Runs until the count of signals is three standard deviations from what that ARL would give, or
/// until `most` are expected: 900 measure the ARL to 3%.
bool reaches(double arl, std::predicate auto signals_next, double most = 900) {
    double found = 0;
    for (double expected = 1;; ++expected) {
        for (auto left = std::lround(arl); left > 0; --left) found += signals_next() ? 1 : 0;
        if (expected == most ||
            (expected >= 12 && std::abs(found - expected) > 3 * std::sqrt(expected)))
            return found < expected;
    }
}

/// An empty subgroup takes no time.
inline bool reaches(const ec::control_chart& fitted, series& process, ec::random_engine& random) {
    ec::raw_monitor monitor = ec::monitor_for(fitted, ec::after_signal::restart);
    monitor.find_no_changes();
    return reaches(fitted.design.bound(), [&] {
        while (process.next(random).empty()) monitor.update({});
        return monitor.update(process.subgroup).signal;
    });
}

/// A chart that never signals has perfect coverage, so each is also shown a lasting change of this
/// many standard deviations, and has this many subgroups to catch it.
inline constexpr double plain_change = 3;
inline constexpr int time_to_catch = 50;

template <std::invocable Next>
bool catches(Next signals_next) {
    for (int t = 0; t < time_to_catch; ++t)
        if (signals_next()) return true;
    return false;
}

/// The change is in the level or, if only the spread is watched, in the standard deviation. A rate
/// moves by a share of itself that grows with its scatter, and so stays possible.
inline bool catches(const ec::control_chart& fitted, series process, ec::random_engine& random,
                    double offset = 0) {
    const ec::process& usual = fitted.model.measured;
    const double side = fitted.chart.sides == ec::sidedness::lower ||
                                (process.counts && process.counts->per == ec::denominator::trials &&
                                 process.counts->rate > 0.5)
                            ? -1
                            : 1;
    const double step = plain_change * usual.standard_error();
    if (process.counts) process.counts->rate *= std::pow(1 + step / process.counts->rate, side);
    ec::raw_monitor monitor = ec::monitor_for(fitted);
    return catches([&] {
        std::vector<double> values = process.next(random);
        for (double& value : values)
            if (!process.counts)
                value = fitted.watched == ec::watch::spread
                            ? usual.mean + plain_change * (value + offset - usual.mean)
                            : value + offset + side * step;
        return monitor.update(values).signal;
    });
}

struct result {
    double charts = 0;
    double reached = 0;
    double refused = 0;
    double doubted = 0;
    double limits = 0;               ///< their sum
    std::optional<double> caught{};  ///< the charts that `catches` passed, if it was tried

    void add_catch(bool is_caught) { caught = caught.value_or(0) + (is_caught ? 1 : 0); }
    double share() const { return reached / charts; }
    double standard_error() const { return std::sqrt(share() * (1 - share()) / charts); }
};

using fitter = std::function<ec::control_chart(const ec::subgroups&)>;

/// Until `charts` baselines have given one. A baseline that is refused promises nothing. `fit` is
/// copied, since it may keep a limit from one baseline to the next.
inline result measure(const series& start, std::size_t length, fitter fit, int charts,
                      std::uint64_t seed = 1) {
    ec::random_engine random(seed), other(~seed);
    result sum;
    while (sum.charts < charts && sum.refused < 10 * charts) {
        series process = start;
        try {
            const ec::control_chart fitted = fit(process.baseline(length, random));
            ++sum.charts;
            sum.limits += fitted.chart.limit;

            sum.add_catch(catches(fitted, process, other));
            sum.reached += reaches(fitted, process, random) ? 1 : 0;
            sum.doubted +=
                !fitted.warnings.empty() && ec::casts_doubt(fitted.warnings[0].kind) ? 1 : 0;
        } catch (const std::domain_error&) {
            ++sum.refused;
        }
    }
    return sum;
}

/// The median, over baselines, of the mean delay for a step of one standard deviation of the
/// subgroups' means. The step comes straight after the baseline, and a run is cut off at 2000.
inline double median_delay(const series& start, std::size_t length, const fitter& fit, int charts,
                           std::uint64_t seed = 1) {
    constexpr int runs = 40, longest = 2000;
    ec::random_engine random(seed);
    const ec::subgroups many = series(start).baseline(100'000, random);
    ec::detail::tally means;
    for (std::size_t t = 0; t < many.count(); ++t)
        if (many.size(t) > 0) means.add(many.mean(t));
    std::vector<double> delays;
    while (std::ssize(delays) < charts) {
        // Every chart that is compared meets the same baselines.
        random.seed(++seed);
        series process = start;
        const ec::raw_monitor fresh = ec::monitor_for(fit(process.baseline(length, random)));
        double points = 0;
        for (int run = 0; run < runs; ++run) {
            series onward = process;
            ec::raw_monitor monitor = fresh;
            for (bool caught = false; !caught && monitor.count() < longest; ++points) {
                std::vector<double> shifted = onward.next(random);
                for (double& value : shifted) value += means.sd();
                caught = monitor.update(shifted).signal;
            }
        }
        delays.push_back(points / runs);
    }
    return ec::detail::median_of(delays);
}

}  // namespace coverage
