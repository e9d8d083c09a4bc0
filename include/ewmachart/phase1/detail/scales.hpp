// The classical estimators of sigma, on data without empty subgroups.
#pragma once

#include <ewmachart/phase1/constants.hpp>
#include <ewmachart/phase1/detail/data.hpp>
#include <ewmachart/phase1/estimator.hpp>

#include <map>
#include <numbers>
#include <span>

namespace ewmachart::detail {

template <std::floating_point W>
W pooled_sd(const basic_subgroups<W>& data) {
    W squares = 0;
    for (const auto& summary : summaries_of(data)) squares += summary.squares;
    return std::sqrt(squares / static_cast<W>(data.observations() - data.count()));
}

/// Remembers c4 and d2 for the sizes that it has met.
template <std::floating_point W>
class classical_scales {
public:
    /// NaN if the data have no degree of freedom for this estimator.
    W operator()(scale kind, const basic_subgroups<W>& data) {
        const std::size_t within = data.observations() - data.count();
        if (kind == scale::moving_means) return moving_means(data);
        const bool across = kind == scale::sd || kind == scale::moving_range;
        if (across ? data.observations() < 2 : within == 0) return std::nan("");
        switch (kind) {
            case scale::pooled_unbiased: return pooled_sd(data) / constant(c4_, within + 1, c4<W>);
            case scale::sd: return overall(data).sd() / constant(c4_, data.observations(), c4<W>);
            case scale::moving_range: return moving_range(data.values());
            case scale::sbar:
                return unbiased_average(data, c4_, c4<W>,
                                        [&](std::size_t i) { return data.sd(i); });
            case scale::range:
                return unbiased_average(data, d2_, d2<W>, [&](std::size_t i) {
                    W least = data.values(i)[0];
                    W most = least;
                    for (const W value : data.values(i)) {
                        least = min_of(least, value);
                        most = max_of(most, value);
                    }
                    return most - least;
                });
            default: return pooled_sd(data);
        }
    }

private:
    using table = std::map<std::size_t, W>;
    using formula = W (*)(std::size_t);

    static W constant(table& known, std::size_t n, formula compute) {
        W& value = known[n];
        if (value == 0) value = compute(n);
        return value;
    }

    static W moving_range(std::span<const W> values) {
        W sum = 0;
        for (const W *x = values.data() + 1, *end = values.data() + values.size(); x != end; ++x)
            sum += std::abs(x[0] - x[-1]);
        return sum / static_cast<W>(values.size() - 1) / (2 * std::numbers::inv_sqrtpi_v<W>);
    }

    static W moving_means(const basic_subgroups<W>& data) {
        W sum = 0;
        const auto& all = summaries_of(data);
        for (std::size_t i = 1; i < all.size(); ++i)
            sum += std::abs(all[i].mean - all[i - 1].mean) /
                   std::sqrt(1 / all[i].count + 1 / all[i - 1].count);
        return sum / static_cast<W>(all.size() - 1) / (2 * normal_peak<W>);
    }

    /// Each subgroup of two or more is unbiased at its own size, and all count alike.
    template <std::invocable<std::size_t> Spread>
    static W unbiased_average(const basic_subgroups<W>& data, table& known, formula compute,
                              Spread spread) {
        W sum = 0;
        W used = 0;
        for (std::size_t i = 0; i < data.count(); ++i) {
            if (data.size(i) < 2) continue;
            sum += spread(i) / constant(known, data.size(i), compute);
            ++used;
        }
        return sum / used;
    }

    table c4_;
    table d2_;
};

/// Why a baseline gives no chart if this is its sigma; null if it gives one.
template <std::floating_point W>
const char* fault_of_sigma(W sigma) {
    if (is_nan(sigma)) return "too little of the baseline was kept to estimate sigma";
    if (!is_finite(sigma)) return "the baseline's variance overflows: rescale the data";
    if (sigma > 0) return nullptr;
    return "the baseline has zero variance by this estimator, so the limits would have no width. "
           "Record more digits; or, if only the subgroups differ, use the batch model";
}

/// The grand mean with one of these scales: all that the default estimator needs, and much
/// quicker to compile than `estimator_engine`.
template <std::floating_point W>
class classical_engine {
public:
    explicit classical_engine(scale kind) : kind_(kind) {}

    basic_process<W> operator()(const basic_subgroups<W>& data) {
        return {overall(data).mean, scales_(kind_, data)};
    }

private:
    scale kind_;
    classical_scales<W> scales_;
};

}  // namespace ewmachart::detail
