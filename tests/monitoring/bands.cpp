#include "support.hpp"

#include <boost/random/binomial_distribution.hpp>

namespace {

using subgroup_maker = std::function<ec::sample(random_source&, double shift, int place)>;

/// The counts on either side of each end of the band must signal exactly if they are outside it.
void check_nearest_counts(const ec::raw_monitor& before, ec::sample moved,
                          const ec::reading_band& band) {
    const double denominator = moved.values.back();
    for (const double end : {band.low, band.high})
        for (const double step : {0, 1}) {
            const double count = std::floor(end * denominator) + step;
            if (!(count >= 0 && count < denominator / 2)) continue;
            moved.values[0] = count;
            const ec::reading_band own = ec::raw_monitor(before).update_sample(moved).band.value();
            CHECK(own.level_signal == (own.reading < band.low || own.reading > band.high));
        }
}

/// Checks each point of a run that wanders in and out of control. Unless the data are `discrete`, a
/// reading just inside each end of the band must pass, and one just outside it must signal.
void check_bands(const ec::recipe& how, const subgroup_maker& next, bool discrete = false) {
    random_source random;
    ec::subgroups baseline;
    for (int i = 0; i < 120; ++i) ec::add_sample(baseline, next(random, 0, i), ec::input_for(how));
    ec::chart_run run(ec::fit(baseline, how), {.pictures = false});
    int outside = 0, wrong = 0;
    for (int i = 120; i < 420; ++i) {
        const ec::sample subgroup = next(
            random, i / 30 % 2 == 0 ? 0 : random.uniform(0, 5) * (i / 60 % 2 == 0 ? 1 : -1), i);
        const ec::raw_monitor before = run.monitor();
        const ec::reading_band band = run.update_sample(subgroup).band.value();
        outside += band.level_signal ? 1 : 0;
        wrong += band.level_signal != (band.reading < band.low || band.reading > band.high) ? 1 : 0;
        if (ec::input_for(how).counts) check_nearest_counts(before, subgroup, band);
        constexpr double nudge = 1e-7;
        for (const double trial :
             {band.low - nudge, band.low + nudge, band.high - nudge, band.high + nudge}) {
            if (discrete || !std::isfinite(trial) || std::abs(trial) > 1e6) continue;
            ec::sample moved = subgroup;
            for (double& value : moved.values) value += trial - band.reading;
            wrong += ec::raw_monitor(before).update_sample(moved).band.value().level_signal !=
                             (trial < band.low || trial > band.high)
                         ? 1
                         : 0;
        }
    }
    CHECK(wrong == 0);
    CHECK((outside > 10 && outside < 280));
}

subgroup_maker measured(std::size_t size, double correlation = 0, bool skewed = false) {
    return [=, last = 0.0](random_source& random, double shift, int) mutable {
        ec::sample one;
        while (one.values.size() < size) {
            last = correlation * last + random.normal();
            one.values.push_back(skewed ? std::exp((last + shift) / 2) : last + shift);
        }
        return one;
    };
}

}  // namespace

TEST_CASE("a measurement signals for its level exactly when it is outside its band") {
    const ec::chart_pair varying{
        .mean = {.limits = ec::limit_shape::varying, .sides = ec::sidedness::upper},
        .watched = ec::watch::mean};
    check_bands({}, measured(1));
    check_bands({}, measured(5));
    check_bands({}, measured(1, 0.7, true));
    check_bands({}, measured(4, 0, true));
    check_bands({ec::normal{}, varying}, measured(3));
    check_bands({ec::normal{}, ec::with_shewhart({})}, measured(1));
    check_bands({ec::serial{}}, measured(1, 0.5));
    check_bands({ec::any_distribution{}}, measured(1, 0, true));
    check_bands({ec::any_distribution{}}, measured(3, 0, true));
    check_bands({ec::gauged{.limits = {-1, 0, 1}}}, measured(5), true);
    check_bands({.expects = {.given = {"load"}}}, [](random_source& random, double shift,
                                                     int place) {
        const double load = random.normal() * (place > 300 ? 5 : 1);
        return ec::sample{.values = {3 * load + shift + random.normal()}, .at = {.given = {load}}};
    });
}

TEST_CASE("so does a count") {
    const subgroup_maker counted = [](random_source& random, double shift, int place) {
        const int trials = 150 + place % 7 * 20;
        const double chance =
            0.2 * std::exp(shift / 8 + std::sin(place * std::numbers::pi / 6) / 20);
        return ec::sample{
            {1.0 * boost::random::binomial_distribution<>(trials, chance)(random.engine),
             1.0 * trials}};
    };
    for (const ec::denominator per : {ec::denominator::exposure, ec::denominator::trials}) {
        check_bands({ec::counts{per}}, counted, true);
        check_bands({.kind = ec::counts{per}, .expects = {{{.subgroups = 12}}}}, counted, true);
        // Beyond the baseline, the error of a trend widens the limits.
        check_bands({.kind = ec::counts{per}, .expects = {.trend = true}}, counted, true);
    }
}

TEST_CASE("the bounds of Cpk and Ppk hold 95% of the time") {
    constexpr int studies = 1000;
    constexpr double truth = 4.0 / 3;
    random_source random;
    const ec::control_chart chart = ec::design(ec::recipe{}, {});
    for (const std::size_t size : {1U, 5U}) {
        double cpk = 0, ppk = 0;
        for (int i = 0; i < studies; ++i) {
            ec::chart_run run(chart, {.pictures = false, .spec = {-10, 3 * truth}});
            for (const auto& row : random.rows(100 / size, size)) run.update(row);
            cpk += run.capability().value().cpk_lower <= truth ? 1 : 0;
            ppk += run.capability().value().ppk_lower <= truth ? 1 : 0;
        }
        CHECK_THAT(cpk / studies, WithinAbs(0.95, 0.02));
        CHECK_THAT(ppk / studies, WithinAbs(0.95, 0.02));
    }
}
