// Many sensors at once, and the coverage of a set of charts or of one multivariate chart of them.
#pragma once

#include "coverage.hpp"

#include <ewmachart/ewmachart.hpp>

#include <functional>
#include <string>
#include <vector>

namespace coverage {

/// Sensors whose errors all have one correlation, and which each follow an AR(1).
struct plant {
    std::size_t count = 2;
    double correlation = 0;
    double phi = 0;
    std::size_t size = 1;  ///< the rows in a subgroup
    double missing = 0;    ///< the chance that a cell is
    double coupling = 0;   ///< each sensor also follows the last reading of the next by this
    double ma = 0;         ///< a moving-average term, which no autoregression fits exactly
    double step = 0;       ///< added to the first sensor's readings

    std::vector<double> level = std::vector<double>(count);
    std::vector<double> last_error = level;
    ec::sample rows{};

    const ec::sample& next(ec::random_engine& random) {
        rows.values.clear();
        for (std::size_t row = 0; row < size; ++row) {
            const double common = std::sqrt(correlation) * normal(random);
            const double own = std::sqrt(1 - correlation);
            const double first = level[0];
            for (std::size_t j = 0; j < count; ++j) {
                const double error = common + own * normal(random);
                level[j] = phi * level[j] + coupling * (j + 1 < count ? level[j + 1] : first) +
                           error + ma * std::exchange(last_error[j], error);
                const bool lost = missing > 0 && boost::random::uniform_01<>()(random) < missing;
                rows.values.push_back(lost ? std::nan("") : level[j] + (j == 0 ? step : 0));
            }
        }
        return rows;
    }

    /// Moves the first sensor by a `plain_change` of its subgroups' means.
    void change() { step = plain_change / std::sqrt((1 - phi * phi) * static_cast<double>(size)); }

    ec::subgroups baseline(std::size_t length, ec::random_engine& random) {
        for (int warming = 0; warming < (phi + coupling == 0 ? 1 : 300); ++warming) next(random);
        ec::subgroups data;
        while (data.count() < length) data.add_with_gaps(next(random).values);
        return data;
    }
};

inline result measure_multivariate(const plant& start, std::size_t length, ec::recipe how,
                                   int charts, std::uint64_t seed = 1) {
    ec::random_engine random(seed), other(~seed);
    how.options.simulation.threads = 1;
    const double arl = ec::record_of(how.goal).bound();
    result sum;
    while (sum.charts < charts && sum.refused < 10 * charts) try {
            plant process = start;
            how.options.simulation.seed = random();
            const ec::control_chart fitted = ec::fit(process.baseline(length, random), how);
            // Here the limit depends only on the baseline's shape, so it is designed once.
            if (start.phi + start.coupling + start.missing == 0 && start.ma == 0 &&
                !std::get<ec::multivariate>(how.kind).adapts)
                how = {how.kind, fitted.pair(), ec::given_limit{}, how.options};
            ec::raw_monitor monitor = ec::monitor_for(fitted, ec::after_signal::restart);
            monitor.find_no_changes();
            process.missing = 0;  // gaps in the run would only make false alarms rarer
            ++sum.charts;
            sum.limits += fitted.chart.limit;
            sum.doubted += ec::main_doubt(fitted.warnings) != nullptr ? 1 : 0;
            plant changed = process;
            changed.change();
            sum.add_catch(catches([&, own = monitor]() mutable {
                return own.update_sample(changed.next(other)).signal;
            }));
            sum.reached +=
                reaches(arl, [&] { return monitor.update_sample(process.next(random)).signal; })
                    ? 1
                    : 0;
        } catch (const std::domain_error&) {
            ++sum.refused;
        }
    return sum;
}

/// One kind of member of a set. Its readings are a function of a sensor's, and may have a memory.
struct member_kind {
    ec::recipe how{ec::normal{}};
    std::size_t length = 25;
    std::function<double(double)> reading = [](double value) { return value; };
    std::size_t width = 1;  ///< the sensors that it takes; the same for all of a set
};

/// Charts of a plant's sensors, which take the `kinds` in turn.
class fitted_set {
public:
    fitted_set(plant process, const std::vector<member_kind>& kinds, double arl,
               ec::random_engine& random)
        : process_(std::move(process)), own_(process_.size * kinds[0].width) {
        std::size_t longest = 0;
        for (std::size_t j = 0; j < process_.count / kinds[0].width; ++j) {
            longest = std::max(longest, members_.emplace_back(kinds[j % kinds.size()]).length);
            members_.back().how.options.simulation.threads = 1;
        }
        const ec::subgroups table = process_.baseline(longest, random);
        ec::set_designer designer(ec::guaranteed{arl}, {.seed = random(), .threads = 1});
        std::vector<ec::subgroups> baselines(members_.size());
        for (std::size_t j = 0; j < members_.size(); ++j) {
            for (std::size_t t = 0; t < longest; ++t)
                baselines[j].add(t + members_[j].length < longest ? std::vector<double>()
                                                                  : readings(table.values(t), j));
            designer.add(baselines[j], members_[j].how);
        }
        std::vector<ec::chart_fitter> fitters;
        for (std::size_t j = 0; j < members_.size(); ++j) {
            if (j < kinds.size()) fitters.emplace_back(designer.applied_to(members_[j].how));
            const auto [chart, fault] = fitters[j % kinds.size()].fit({baselines[j]}).front();
            if (!chart) throw std::domain_error(fault);
            monitors_.emplace_back(ec::monitor_for(*chart)).find_no_changes();
            if (chart->refits.is_active())
                runs_.emplace_back(
                    *chart, ec::run_options{.pictures = false, .most_signals = 0, .threads = 1});
        }
    }

    /// Lets the charts fit themselves again for so many sampling times, and then freezes them.
    void learn(int times, ec::random_engine& random) {
        for (; times > 0; --times) {
            const std::vector<double>& rows = process_.next(random).values;
            for (std::size_t j = 0; j < runs_.size(); ++j) runs_[j].update(readings(rows, j));
        }
        for (std::size_t j = 0; j < runs_.size(); ++j) {
            ec::control_chart frozen = runs_[j].fitted();
            frozen.refits = {};
            monitors_[j] = ec::monitor_for(frozen);
        }
    }

    void change() { process_.change(); }

    /// Takes one sampling time. After a signal from any chart, all start afresh.
    bool signals_next(ec::random_engine& random) {
        const std::vector<double>& rows = process_.next(random).values;
        bool any = false;
        for (std::size_t j = 0; j < monitors_.size(); ++j)
            any = monitors_[j].update(readings(rows, j)).signal || any;
        for (std::size_t j = 0; any && j < monitors_.size(); ++j) monitors_[j].restart();
        return any;
    }

private:
    const std::vector<double>& readings(std::span<const double> rows, std::size_t j) {
        const std::size_t width = members_[j].width;
        for (std::size_t row = 0; row < process_.size; ++row)
            for (std::size_t i = 0; i < width; ++i)
                own_[row * width + i] =
                    members_[j].reading(rows[row * process_.count + j * width + i]);
        return own_;
    }

    plant process_;
    std::vector<double> own_;
    std::vector<member_kind> members_;
    std::vector<ec::raw_monitor> monitors_;
    std::vector<ec::chart_run> runs_;
};

inline result measure_set(const plant& start, const std::vector<member_kind>& kinds, double arl,
                          int sets, std::uint64_t seed = 1) {
    ec::random_engine random(seed), other(~seed);
    result sum;
    while (sum.charts < sets && sum.refused < 10 * sets) try {
            fitted_set set(start, kinds, arl, random);
            constexpr int learning_times = 400;
            if (kinds[0].how.refits.learn) set.learn(learning_times, random);
            ++sum.charts;
            fitted_set changed = set;
            changed.change();
            sum.add_catch(catches([&] { return changed.signals_next(other); }));
            sum.reached += reaches(arl, [&] { return set.signals_next(random); }) ? 1 : 0;
        } catch (const std::domain_error&) {
            ++sum.refused;
        }
    return sum;
}

}  // namespace coverage
