// Normal scores of ranks: a baseline's rank table, the step that scores new values, and the law of
// a score.
#pragma once

#include <ewmachart/chart/step.hpp>
#include <ewmachart/detail/special.hpp>
#include <ewmachart/kinds/scores/scores.hpp>

#include <mutex>

namespace ewmachart::detail {

// N values leave N + 1 gaps. Gap j gets the j-th of N + 1 equally likely slices of the standard
// normal law, and its score is the mean of that slice.

/// Where the slices of the first `gaps` end, for 0 < gaps < count + 1.
inline double slice_edge(double gaps, std::size_t count) {
    const auto all = static_cast<double>(count + 1);
    return 2 * gaps < all ? -normal_tail_inverse(gaps / all)
                          : normal_tail_inverse((all - gaps) / all);
}

/// The mean score of the gaps from `first` to `last`.
inline double gap_score(std::size_t first, std::size_t last, std::size_t count) {
    const auto density = [count](std::size_t gaps) {
        return gaps == 0 || gaps > count
                   ? 0
                   : normal_density(slice_edge(static_cast<double>(gaps), count));
    };
    return (density(first) - density(last + 1)) * static_cast<double>(count + 1) /
           static_cast<double>(last + 1 - first);
}

inline void check(const rank_table& table) {
    const std::size_t kept = table.values.size();
    require(kept >= 1 && table.below.size() == kept && table.equal.size() == kept, "rank_table",
            "the number of values", kept, "be at least 1, and the length of `below` and `equal`");
    require(table.count <= 1'000'000'000'000'000, "rank_table", "count", table.count,
            "be at most 1e15");
    for (std::size_t k = 0; k < kept; ++k) {
        const std::size_t below = table.below[k];
        require(is_finite(table.values[k]) && (k == 0 || table.values[k] > table.values[k - 1]),
                "rank_table", "value", table.values[k], "be finite, and above the one before it");
        require((k == 0 || below >= table.below[k - 1] + table.equal[k - 1]) &&
                    below < table.count && table.equal[k] >= 1 &&
                    table.equal[k] <= table.count - below,
                "rank_table", "below", below, "agree with the counts around it");
    }
}

/// In order: below the first value, equal to it, between it and the second, and so on. A value that
/// equals others takes the mean score of the gaps that they touch.
///
/// Baselines of one length with no ties have the same scores, so the last ones are handed out
/// again. The members of a large set then find them in the processor's cache.
inline std::shared_ptr<const std::vector<double>> scores_of(const rank_table& table) {
    check(table);
    // It is never destroyed, since a chart may be fitted while the program exits.
    static auto& kept =
        *new std::tuple<std::mutex, rank_table, std::shared_ptr<const std::vector<double>>>;
    auto& [guard, last, found] = kept;
    const std::scoped_lock lock(guard);
    if (table.count == last.count && table.below == last.below && table.equal == last.equal)
        return found;
    std::vector<double> scores;
    std::size_t passed = 0;
    for (std::size_t k = 0; k < table.values.size(); ++k) {
        scores.push_back(gap_score(passed, table.below[k], table.count));
        passed = table.below[k] + table.equal[k];
        scores.push_back(gap_score(table.below[k], passed, table.count));
    }
    scores.push_back(gap_score(passed, table.count, table.count));
    found = std::make_shared<std::vector<double>>(std::move(scores));
    last = table;
    return found;
}

/// Replaces each value by the normal score of its place among the baseline's.
class rank_scores {
public:
    /// With `of_means` the table is of subgroup means, and a subgroup's mean is ranked as one
    /// value.
    explicit rank_scores(const rank_table& table, bool of_means = false)
        : values_(table.values), scores_(detail::scores_of(table)), of_means_(of_means) {}

    /// The score of one value.
    double score_of(double value) const {
        detail::require_finite("rank_scores", "value", value);
        // This search has no branch to mispredict, and its three comparisons do not wait for one
        // another. That makes it several times as fast as std::lower_bound.
        std::size_t place = 0, left = values_.size();
        const auto reaches = [&](std::size_t ahead) {
            return static_cast<std::size_t>(values_[place + ahead] <= value);
        };
        for (std::size_t part = left / 4; part > 0; part = (left -= 3 * part) / 4)
            place += part * (reaches(part) + reaches(2 * part) + reaches(3 * part));
        place += reaches(left / 2) * (left / 2) + (left > 2 ? reaches(2) : 0);
        return (*scores_)[2 * place + (values_[place] <= value ? 1U : 0U) +
                          (values_[place] < value ? 1U : 0U)];
    }

    /// The greatest value whose score is at most this one or, for a `side` of -1, the least whose
    /// score is at least this one.
    double value_for(double score, double side) const {
        // The scores are those of the gaps between the values, and of the values, in turn.
        const auto place = static_cast<std::size_t>(
            (side > 0 ? std::upper_bound(scores_->begin(), scores_->end(), score)
                      : std::lower_bound(scores_->begin(), scores_->end(), score)) -
            scores_->begin());
        if (place == 0 || place == scores_->size())
            return place == 0 ? -endless<double>() : endless<double>();
        const double value = values_[(place - 1) / 2];
        return (place % 2 == 1) == (side > 0) ? std::nextafter(value, -side * endless<double>())
                                              : value;
    }

    /// The same for the mean of these values, if all move alike and their scores are averaged.
    double mean_for(const std::vector<double>& values, double score, double side) const {
        const auto [mean, size] = mean_present(values.data(), values.size());
        const double single = value_for(score, side);
        if (size == 1 || !is_finite(single)) return single;
        double reach = values_.back() - values_.front();
        for (const double value : values)
            reach = is_nan(value) ? reach : max_of(reach, 2 * std::abs(value - mean));
        const auto passes = [&, centre = mean, count = size](double trial) {
            double sum = 0;
            for (const double value : values)
                sum += is_nan(value) ? 0 : score_of(value + (trial - centre));
            return side * (sum / static_cast<double>(count) - score) <= 0;
        };
        double inside = single - side * reach, outside = single + side * reach;
        (passes(mean) ? inside : outside) = mean;
        constexpr int halvings = 50;  // which leave only rounding
        for (int i = 0; i < halvings; ++i)
            (passes((inside + outside) / 2) ? inside : outside) = (inside + outside) / 2;
        return inside;
    }

    void add_to(footprint& used) const { used.add(*this, values_); }

    std::vector<double> of_each(std::span<const double> values) const {
        std::vector<double> all;
        for (const double value : values) all.push_back(score_of(value));
        return all;
    }

    /// Replaces the subgroup's values, or its mean, by their scores.
    void operator()(sample& subgroup) const {
        if (of_means_ || subgroup.summary) {
            const auto [mean, size] = subgroup.plotted();
            if (!of_means_ && size > 1)
                detail::fail("rank_scores",
                             "ranks need a subgroup's values, not their mean, unless the chart is "
                             "for batch means");
            return subgroup.summarise(score_of(mean), size);
        }
        for (double& value : subgroup.values)
            if (!detail::is_nan(value)) value = score_of(value);
    }

private:
    std::vector<double> values_;
    std::shared_ptr<const std::vector<double>> scores_;
    bool of_means_;
};

/// Keeps values whose scores lie this far apart, and the two ends. Values between them share one
/// score, which loses 0.01% of the information; a baseline of up to 80 is kept whole.
inline constexpr double kept_score_spacing = 0.03;

/// `at(i)` is the value with i before it, in order. `run_of(i)` is where its ties begin and end.
template <std::invocable<std::size_t> At, std::invocable<std::size_t> Run>
rank_table thinned_table(std::size_t count, const At& at, const Run& run_of) {
    rank_table table{count};
    table.median = at((count - 1) / 2) + (at(count / 2) - at((count - 1) / 2)) / 2;
    for (std::size_t i = 0;;) {
        const auto [first, last] = run_of(i);
        table.values.push_back(at(i));
        table.below.push_back(first);
        table.equal.push_back(last - first);
        if (last == count) return table;
        const double edge = slice_edge(static_cast<double>(last), count) + kept_score_spacing;
        i = std::clamp(
            static_cast<std::size_t>(normal_tail(-edge) * static_cast<double>(count + 1)), last,
            count - 1);
    }
}

inline rank_table table_of(std::vector<double> values) {
    std::sort(values.begin(), values.end());
    const double* const x = values.data();
    return thinned_table(
        values.size(), [x](std::size_t i) { return x[i]; },
        [&](std::size_t i) {
            const auto [first, last] = std::equal_range(x, x + values.size(), x[i]);
            return std::pair{static_cast<std::size_t>(first - x),
                             static_cast<std::size_t>(last - x)};
        });
}

/// The rank table of a normal baseline whose values fall at even quantiles.
inline rank_table normal_table(std::size_t count, double mean, double sigma) {
    return thinned_table(
        count,
        [=](std::size_t i) { return mean + sigma * slice_edge(static_cast<double>(i + 1), count); },
        [](std::size_t i) { return std::pair{i, i + 1}; });
}

}  // namespace ewmachart::detail
