// Applies an estimator to a baseline. Real and simulated baselines both pass through here.
#pragma once

#include <ewmachart/chart/monitor.hpp>
#include <ewmachart/phase1/detail/biweight.hpp>
#include <ewmachart/phase1/detail/changepoint_search.hpp>
#include <ewmachart/phase1/detail/choices.hpp>
#include <ewmachart/phase1/detail/data.hpp>
#include <ewmachart/phase1/detail/kept.hpp>
#include <ewmachart/phase1/detail/scales.hpp>
#include <ewmachart/phase1/estimator.hpp>

#include <algorithm>
#include <vector>

namespace ewmachart::detail {

/// Works on subgroups that are not empty, and keeps its storage from one baseline to the next.
template <std::floating_point W>
class estimator_engine {
public:
    /// The estimator's scale must have been resolved.
    estimator_engine(const estimator& choice, const estimator_constants& constants)
        : choice_(choice), constants_(constants) {}

    /// The mean and sigma. Where there are none, sigma is 0 and `failure()` says why.
    basic_process<W> operator()(const basic_subgroups<W>& data) {
        excluded_.clear();
        outliers_.clear();
        if (uses_biweight(choice_) && !(measure_spread(data) > 0))
            return failed(
                "the median residual is zero, so the biweight is too: at least half of the values "
                "equal their subgroup's median. The data are rounded too coarsely for it; try the "
                "pooled scale without screening, or a step gauge");

        if (choice_.location == location::screened) screen_subgroups(data);
        if (choice_.location == location::changepoint) keep_main_level(data);
        const basic_subgroups<W>* used = &without_excluded(data);
        if (choice_.screen_values && used->count() > 0) {
            screen_values(data, centre_of(*used, choice_.location));
            used = &without_excluded(data);
        }
        if (used->count() == 0)
            return failed(
                "every subgroup was screened out: the baseline has no stable level, or varies far "
                "more between subgroups than within them (see the batch model)");

        const W sigma =
            choice_.scale == scale::biweight ? robust_sigma_ : scales_(choice_.scale, *used);
        if (const char* fault = fault_of_sigma(sigma)) return failed(fault);
        return {centre_of(*used, choice_.location), sigma};
    }

    /// The biweight sigma of all the data, which the screens measure distances in.
    W measure_spread(const basic_subgroups<W>& data) {
        return robust_sigma_ = biweight_(data) / static_cast<W>(constants_.biweight);
    }

    /// Runs the Phase I chart, whose statistic is never reset. Follows `measure_spread`.
    template <std::invocable<const basic_point<W>&> Visit>
    void run_screening_chart(const basic_subgroups<W>& data, Visit visit) {
        basic_monitor<W> chart(
            {static_cast<W>(choice_.screening.lambda), static_cast<W>(constants_.screening_limit),
             limit_shape::varying},
            {centre_of(data, choice_.screening.start), robust_sigma_, data.size(0)});
        for (std::size_t i = 0; i < data.count(); ++i)
            visit(chart.update(data.mean(i), data.size(i)));
    }

    const char* failure() const { return failure_; }
    const std::vector<exclusion>& excluded() const { return excluded_; }       // ascending
    const std::vector<value_position>& outliers() const { return outliers_; }  // ascending
    changepoint_search<W>& changepoints() { return search_; }

private:
    basic_process<W> failed(const char* cause) {
        failure_ = cause;
        return {0, 0};
    }

    W centre_of(const basic_subgroups<W>& data, location kind) {
        if (kind != location::median) return overall(data).mean;
        means_.resize(data.count());
        for (std::size_t i = 0; i < data.count(); ++i) means_[i] = data.mean(i);
        return median_of<W>(means_);
    }

    void screen_subgroups(const basic_subgroups<W>& data) {
        run_screening_chart(data, [this](const basic_point<W>& p) {
            if (!p.signal) return;
            excluded_.push_back(
                {static_cast<std::size_t>(p.index - 1), p.ewma - p.lower > p.upper - p.ewma
                                                            ? exclusion_cause::above_limit
                                                            : exclusion_cause::below_limit});
        });
    }

    void exclude(stretch part) {
        for (std::size_t i = part.first; i < part.last; ++i)
            excluded_.push_back({i, exclusion_cause::other_level});
    }

    /// The majority is taken to be in control. After one split that is the longer side, the later
    /// on a tie. After several it is the stretch that holds the median value, together with every
    /// stretch whose mean does not differ from it.
    void keep_main_level(const basic_subgroups<W>& data) {
        const auto threshold = static_cast<W>(constants_.changepoint_threshold);
        search_.divide(data, threshold, choice_.changepoint.recursive);
        const auto& parts = search_.stretches();
        if (parts.size() == 1) return;
        if (parts.size() == 2) return exclude(parts[2 * parts[0].last <= data.count() ? 0 : 1]);

        std::vector<tally<W>> levels(parts.size());
        W squares = 0;
        for (std::size_t p = 0; p < parts.size(); ++p) {
            for (std::size_t i = parts[p].first; i < parts[p].last; ++i)
                levels[p].add(summaries_of(data)[i]);
            squares += levels[p].squares;
        }
        auto ranked = levels;
        std::sort(ranked.begin(), ranked.end(), [](auto a, auto b) { return a.mean < b.mean; });
        auto main = ranked.begin();
        const auto all = static_cast<W>(data.observations());
        for (W seen = main->count; 2 * seen < all; seen += main->count) ++main;

        const W variance = squares / (all - static_cast<W>(parts.size()));
        for (std::size_t p = 0; p < parts.size(); ++p) {
            const W gap = levels[p].mean - main->mean;
            if (gap * gap > threshold * variance * (1 / levels[p].count + 1 / main->count))
                exclude(parts[p]);
        }
    }

    void screen_values(const basic_subgroups<W>& data, W centre) {
        const W reach = static_cast<W>(constants_.value_limit) * robust_sigma_;
        const std::size_t earlier = excluded_.size();
        for (std::size_t i = 0, next = 0; i < data.count(); ++i) {
            if (next < earlier && excluded_[next].subgroup == i) {
                ++next;
                continue;
            }
            const std::size_t found = outliers_.size();
            for (std::size_t j = 0; j < data.size(i); ++j)
                if (std::abs(data.values(i)[j] - centre) > reach) outliers_.push_back({i, j});
            if (outliers_.size() - found < data.size(i)) continue;
            outliers_.resize(found);
            excluded_.push_back({i, exclusion_cause::all_values_outlying});
        }
        std::sort(excluded_.begin(), excluded_.end(),
                  [](auto a, auto b) { return a.subgroup < b.subgroup; });
    }

    const basic_subgroups<W>& without_excluded(const basic_subgroups<W>& data) {
        if (excluded_.empty() && outliers_.empty()) return data;
        copy_kept(data, excluded_, outliers_, excluded_rows::dropped, kept_);
        return kept_;
    }

    estimator choice_;
    estimator_constants constants_;
    biweight<W> biweight_;
    classical_scales<W> scales_;
    changepoint_search<W> search_;
    W robust_sigma_ = 0;
    const char* failure_ = "";
    std::vector<exclusion> excluded_;
    std::vector<value_position> outliers_;
    basic_subgroups<W> kept_;
    std::vector<W> means_;
};

EWMACHART_DETAIL_PRECOMPILED(class estimator_engine<double>);

}  // namespace ewmachart::detail
