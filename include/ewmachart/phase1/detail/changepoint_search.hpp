// The likelihood-ratio search for a step change (Sullivan and Woodall, 1996), in linear time.
#pragma once

#include <ewmachart/detail/special.hpp>
#include <ewmachart/detail/statistics.hpp>
#include <ewmachart/phase1/detail/data.hpp>

#include <span>
#include <vector>

namespace ewmachart::detail {

/// E[m log(variance of m standard normal values)], for the maximum-likelihood variance.
template <std::floating_point W>
W expected_log_variance(W m) {
    return m * (boost::math::digamma((m - 1) / 2, in_double()) + std::log(2 / m));
}

/// The subgroups [first, last).
struct stretch {
    std::size_t first;
    std::size_t last;
};

template <std::floating_point W>
class changepoint_search {
public:
    struct split {
        std::size_t at = 0;  ///< the first subgroup after the change
        W statistic = 0;
    };

    /// The split with the largest likelihood ratio over its expectation. Each side has two
    /// subgroups or more. A side of tied values is skipped: its ratio is an artefact of rounding.
    split best(const basic_subgroups<W>& data, stretch part, std::span<W> record = {}) {
        if (part.last - part.first < 4) return {};
        const auto& groups = summaries_of(data);
        const auto centred = [&, origin = groups[part.first].mean](std::size_t i) {
            return tally<W>{groups[i].count, groups[i].mean - origin, groups[i].squares};
        };
        after_.resize(data.count());
        tally<W> all;
        for (std::size_t i = part.last; i-- > part.first;) {
            all.add(centred(i));
            after_[i] = all;
        }

        split found;
        tally<W> before = centred(part.first);
        const W precision = all.count / all.squares;
        const W whole = expected(all.count);
        for (std::size_t at = part.first + 2; at + 2 <= part.last; ++at) {
            before.add(centred(at - 1));
            const auto& after = after_[at];
            if (!(before.squares > 0 && after.squares > 0)) continue;
            const W left = before.count / (before.squares * precision);
            const W right = after.count / (after.squares * precision);
            const W usual = whole - expected(before.count) - expected(after.count);
            // As log x is below x - 1, most splits are ruled out without a logarithm.
            const W most = before.count * (left - 1) + after.count * (right - 1);
            if (record.empty() && most < found.statistic * usual) continue;
            const W statistic =
                (before.count * std::log(left) + after.count * std::log(right)) / usual;
            if (!record.empty()) record[at - 1] = statistic;
            if (statistic > found.statistic) found = {at, statistic};
        }
        return found;
    }

    /// Splits at significant changes, once or recursively, into `stretches()`.
    void divide(const basic_subgroups<W>& data, W threshold, bool recursive) {
        stretches_.clear();
        divide(data, {0, data.count()}, threshold, recursive ? deepest : 1);
    }

    const std::vector<stretch>& stretches() const { return stretches_; }

private:
    static constexpr int deepest = 32;  // keeps the recursive search linear

    void divide(const basic_subgroups<W>& data, stretch part, W threshold, int depth) {
        const split found = depth > 0 ? best(data, part) : split{};
        if (found.statistic <= threshold) return stretches_.push_back(part);
        divide(data, {part.first, found.at}, threshold, depth - 1);
        divide(data, {found.at, part.last}, threshold, depth - 1);
    }

    W expected(W m) {
        const auto slot = static_cast<std::size_t>(m);
        if (slot >= 1U << 16U) return expected_log_variance(m);
        if (slot >= known_.size()) known_.resize(slot + 1);
        if (known_[slot] == 0) known_[slot] = expected_log_variance(m);
        return known_[slot];
    }

    std::vector<tally<W>> after_;
    std::vector<W> known_;
    std::vector<stretch> stretches_;
};

EWMACHART_DETAIL_PRECOMPILED(class changepoint_search<double>);

}  // namespace ewmachart::detail
