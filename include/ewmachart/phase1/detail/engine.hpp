// Applies an estimator to a baseline. Real and simulated baselines both pass through here.
#pragma once

#include <ewmachart/phase1/detail/biweight.hpp>
#include <ewmachart/phase1/detail/scales.hpp>

namespace ewmachart::detail {

inline void check(const char* function, const estimator& e) {
    require_between(function, "false_alarm_rate", e.false_alarm_rate, 1e-3, 0.2);
    require(e.screening.lambda > 0 && e.screening.lambda <= 1, function, "screening lambda",
            e.screening.lambda, "be in (0, 1]");
    require_not_negative(function, "screening limit", e.screening.limit);
    require_not_negative(function, "changepoint threshold", e.changepoint.threshold);
    require(e.screening.start == location::mean || e.screening.start == location::median, function,
            "screening start", static_cast<int>(e.screening.start), "be the mean or the median");
}

inline bool uses_biweight(const estimator& e) {
    return e.scale == scale::biweight || e.location == location::screened || e.screen_values;
}

inline bool sets_data_aside(const estimator& e) {
    return e.location == location::screened || e.location == location::changepoint ||
           e.screen_values;
}

/// The shape as the estimators see it: a batch is one value.
inline baseline_shape estimated_shape(const baseline_shape& shape, const estimator& choice) {
    return choice.model == variation::batch ? baseline_shape{shape.subgroups, 1} : shape;
}

/// Checks that the estimator suits the shape, and settles an automatic scale.
inline estimator resolved(const char* function, estimator choice, const baseline_shape& shape) {
    check(function, choice);
    check(function, shape);
    const bool batches = choice.model == variation::batch;
    const bool individuals = batches || shape.observations() == shape.subgroups;
    if (choice.scale == scale::automatic) {
        if (uses_biweight(choice))
            choice.scale = scale::biweight;
        else if (batches)
            choice.scale = scale::sd;
        else
            choice.scale = individuals ? scale::moving_range : scale::pooled;
    }
    const bool within = choice.scale != scale::sd && choice.scale != scale::moving_range &&
                        choice.scale != scale::biweight && choice.scale != scale::moving_means;
    if (within && individuals)
        fail(function, std::string("the pooled, range and sbar scales measure spread within "
                                   "subgroups, and so do not apply to ") +
                           (batches ? "batch means" : "subgroups of size 1") +
                           ": use the moving range, sd or the biweight");
    require(!sets_data_aside(choice) || shape.subgroups >= 4, function, "subgroups",
            shape.subgroups, "be at least 4 for screening or a changepoint search");
    return choice;
}

/// E[m log(variance of m standard normal values)], for the maximum-likelihood variance.
inline double expected_log_variance(double m) {
    return m * (boost::math::digamma((m - 1) / 2, in_double()) + std::log(2 / m));
}

/// The subgroups [first, last).
struct stretch {
    std::size_t first;
    std::size_t last;
};

class changepoint_search {
public:
    struct split {
        std::size_t at = 0;  ///< the first subgroup after the change
        double statistic = 0;
    };

    /// The split with the largest likelihood ratio over its expectation. Each side has two
    /// subgroups or more. A side of tied values is skipped: its ratio is an artefact of rounding.
    split best(const subgroups& data, stretch part, std::span<double> record = {}) {
        if (part.last - part.first < 4) return {};
        const auto& groups = summaries_of(data);
        const auto centred = [&, origin = groups[part.first].mean](std::size_t i) {
            return tally{groups[i].count, groups[i].mean - origin, groups[i].squares};
        };
        after_.resize(data.count());
        tally all;
        for (std::size_t i = part.last; i-- > part.first;) {
            all.add(centred(i));
            after_[i] = all;
        }

        split found;
        tally before = centred(part.first);
        const double precision = all.count / all.squares;
        const double whole = expected(all.count);
        for (std::size_t at = part.first + 2; at + 2 <= part.last; ++at) {
            before.add(centred(at - 1));
            const auto& after = after_[at];
            if (!(before.squares > 0 && after.squares > 0)) continue;
            const double left = before.count / (before.squares * precision);
            const double right = after.count / (after.squares * precision);
            const double usual = whole - expected(before.count) - expected(after.count);
            // As log x is below x - 1, most splits are ruled out without a logarithm.
            const double most = before.count * (left - 1) + after.count * (right - 1);
            if (record.empty() && most < found.statistic * usual) continue;
            const double statistic =
                (before.count * std::log(left) + after.count * std::log(right)) / usual;
            if (!record.empty()) record[at - 1] = statistic;
            if (statistic > found.statistic) found = {at, statistic};
        }
        return found;
    }

    /// Splits at significant changes, once or recursively, into `stretches()`.
    void divide(const subgroups& data, double threshold, bool recursive) {
        stretches_.clear();
        divide(data, {0, data.count()}, threshold, recursive ? deepest : 1);
    }

    const std::vector<stretch>& stretches() const { return stretches_; }

private:
    static constexpr int deepest = 32;  // keeps the recursive search linear

    void divide(const subgroups& data, stretch part, double threshold, int depth) {
        const split found = depth > 0 ? best(data, part) : split{};
        if (found.statistic <= threshold) return stretches_.push_back(part);
        divide(data, {part.first, found.at}, threshold, depth - 1);
        divide(data, {found.at, part.last}, threshold, depth - 1);
    }

    double expected(double m) {
        const auto slot = static_cast<std::size_t>(m);
        if (slot >= 1U << 16U) return expected_log_variance(m);
        if (slot >= known_.size()) known_.resize(slot + 1);
        if (known_[slot] == 0) known_[slot] = expected_log_variance(m);
        return known_[slot];
    }

    std::vector<tally> after_;
    std::vector<double> known_;
    std::vector<stretch> stretches_;
};

/// Works on subgroups that are not empty, and keeps its storage from one baseline to the next.
class estimator_engine {
public:
    /// The estimator's scale must have been resolved.
    estimator_engine(const estimator& choice, const estimator_constants& constants)
        : choice_(choice), constants_(constants) {}

    /// The mean and sigma. Where there are none, sigma is 0 and `failure()` says why.
    process operator()(const subgroups& data) {
        excluded_.clear();
        outliers_.clear();
        if (uses_biweight(choice_) && !(measure_spread(data) > 0))
            return failed(
                "the median residual is zero, so the biweight is too: at least half of the values "
                "equal their subgroup's median. The data are rounded too coarsely for it; try the "
                "pooled scale without screening, or a step gauge");

        if (choice_.location == location::screened) screen_subgroups(data);
        if (choice_.location == location::changepoint) keep_main_level(data);
        const subgroups* used = &without_excluded(data);
        if (choice_.screen_values && used->count() > 0) {
            screen_values(data, centre_of(*used, choice_.location));
            used = &without_excluded(data);
        }
        if (used->count() == 0)
            return failed(
                "every subgroup was screened out: the baseline has no stable level, or varies far "
                "more between subgroups than within them (see the batch model)");

        const double sigma =
            choice_.scale == scale::biweight ? robust_sigma_ : scales_(choice_.scale, *used);
        if (const char* fault = fault_of_sigma(sigma)) return failed(fault);
        return {centre_of(*used, choice_.location), sigma};
    }

    /// The biweight sigma of all the data, which the screens measure distances in.
    double measure_spread(const subgroups& data) {
        return robust_sigma_ = biweight_(data) / constants_.biweight;
    }

    /// Runs the Phase I chart, whose statistic is never reset. Follows `measure_spread`.
    template <std::invocable<const point&> Visit>
    void run_screening_chart(const subgroups& data, Visit visit) {
        monitor chart({choice_.screening.lambda, constants_.screening_limit, limit_shape::varying},
                      {centre_of(data, choice_.screening.start), robust_sigma_, data.size(0)});
        for (std::size_t i = 0; i < data.count(); ++i)
            visit(chart.update(data.mean(i), data.size(i)));
    }

    const char* failure() const { return failure_; }
    const std::vector<exclusion>& excluded() const { return excluded_; }       // ascending
    const std::vector<value_position>& outliers() const { return outliers_; }  // ascending
    changepoint_search& changepoints() { return search_; }

private:
    process failed(const char* cause) {
        failure_ = cause;
        return {0, 0};
    }

    double centre_of(const subgroups& data, location kind) {
        if (kind != location::median) return overall(data).mean;
        means_.resize(data.count());
        for (std::size_t i = 0; i < data.count(); ++i) means_[i] = data.mean(i);
        return median_of(means_);
    }

    void screen_subgroups(const subgroups& data) {
        run_screening_chart(data, [this](const point& p) {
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
    void keep_main_level(const subgroups& data) {
        const auto threshold = constants_.changepoint_threshold;
        search_.divide(data, threshold, choice_.changepoint.recursive);
        const auto& parts = search_.stretches();
        if (parts.size() == 1) return;
        if (parts.size() == 2) return exclude(parts[2 * parts[0].last <= data.count() ? 0 : 1]);

        std::vector<tally> levels(parts.size());
        double squares = 0;
        for (std::size_t p = 0; p < parts.size(); ++p) {
            for (std::size_t i = parts[p].first; i < parts[p].last; ++i)
                levels[p].add(summaries_of(data)[i]);
            squares += levels[p].squares;
        }
        auto ranked = levels;
        std::sort(ranked.begin(), ranked.end(), [](auto a, auto b) { return a.mean < b.mean; });
        auto main = ranked.begin();
        const auto all = static_cast<double>(data.observations());
        for (double seen = main->count; 2 * seen < all; seen += main->count) ++main;

        const double variance = squares / (all - static_cast<double>(parts.size()));
        for (std::size_t p = 0; p < parts.size(); ++p) {
            const double gap = levels[p].mean - main->mean;
            if (gap * gap > threshold * variance * (1 / levels[p].count + 1 / main->count))
                exclude(parts[p]);
        }
    }

    void screen_values(const subgroups& data, double centre) {
        const double reach = constants_.value_limit * robust_sigma_;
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

    const subgroups& without_excluded(const subgroups& data) {
        if (excluded_.empty() && outliers_.empty()) return data;
        copy_kept(data, excluded_, outliers_, excluded_rows::dropped, kept_);
        return kept_;
    }

    estimator choice_;
    estimator_constants constants_;
    biweight biweight_;
    classical_scales scales_;
    changepoint_search search_;
    double robust_sigma_ = 0;
    const char* failure_ = "";
    std::vector<exclusion> excluded_;
    std::vector<value_position> outliers_;
    subgroups kept_;
    std::vector<double> means_;
};

}  // namespace ewmachart::detail
