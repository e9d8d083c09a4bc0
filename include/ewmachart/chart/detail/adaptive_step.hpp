// The automatic chart's step: it prepares a reading, ranks its forecast error, and divides the
// score by a local sigma.
#pragma once

#include <ewmachart/chart/adaptation.hpp>
#include <ewmachart/chart/forecast_errors.hpp>
#include <ewmachart/chart/rank_scores.hpp>

#include <optional>
#include <vector>

namespace ewmachart::detail {

/// The term at this place of a fixed sequence that passes for independent and uniform on -0.5 to
/// 0.5. It is Steele, Lea and Flood's (2014) SplitMix, which needs no memory but the place.
inline double even_noise(double place) {
    constexpr double most = 1e18;
    std::uint64_t bits =
        (static_cast<std::uint64_t>(min_of(place, most)) + 1) * 0x9E3779B97F4A7C15U;
    bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
    return static_cast<double>(bits ^ (bits >> 31U)) * 0x1p-64 - 0.5;
}

/// Turns readings into the series that is forecast.
struct reading_filter {
    adaptation form;
    double seen = 0;    ///< the number of readings so far
    double last = 0;    ///< the latest of them
    double offset = 0;  ///< of the wandering level from its centre

    /// Nothing for a reading that was held.
    std::optional<double> operator()(double reading) {
        if (form.held && seen > 0 && reading == last) return std::nullopt;
        last = reading;
        const double value = form.transformed(reading + form.jitter * even_noise(seen));
        if (++seen == 1) offset = value - form.level_centre;
        const double left = value - form.level_share * offset;
        // The level is a plain mean until there are enough readings for the EWMA.
        offset += max_of(form.level_lambda, 1 / seen) * (value - form.level_centre - offset);
        return left;
    }
};

/// The variance of recent scores about their own EWMA, so that a lasting shift adds nothing to it.
struct recent_variance {
    /// Bursts that last from 2 to 20 points were all followed about equally well at this value.
    static constexpr double lambda = 0.2;

    double level = 0;
    double variance = 1;

    void add(double score) {
        const double gap = score - level;
        variance += lambda * (gap * gap * (1 - lambda / 2) - variance);
        level += lambda * gap;
    }

    double sigma(const adaptation& form) const {
        return std::sqrt(form.steady_variance + form.recent_weight * max_of(variance - 1, 0.0));
    }
};

/// It is one step, and not three, because a held reading must not move the forecast on.
class adaptive_step {
public:
    adaptive_step(const adaptation& form, const autoregression& series, const rank_table& errors,
                  const std::vector<double>& earlier = {})
        : filter_{form}, forecast_(series), scores_(errors, true) {
        constexpr const char* name = "adaptation";
        require_not_negative(name, "jitter", form.jitter);
        require_finite(name, "pivot", form.pivot);
        require_not_negative(name, "width", form.width);
        require(form.level_lambda >= 0 && form.level_lambda <= 1, name, "level_lambda",
                form.level_lambda, "be between 0 and 1");
        require(form.level_share >= 0 && form.level_share <= 1, name, "level_share",
                form.level_share, "be between 0 and 1");
        require_finite(name, "level_centre", form.level_centre);
        require_positive(name, "steady_variance", form.steady_variance);
        require_not_negative(name, "recent_weight", form.recent_weight);
        restore(earlier);
    }

    void operator()(sample& subgroup) {
        const auto [mean, size] = subgroup.plotted();
        if (size == 0) return forecast_(subgroup);
        const std::optional<double> prepared = filter_(mean);
        subgroup.summarise(prepared.value_or(0), prepared ? size : 0);
        if (!prepared) return;
        forecast_(subgroup);
        const double score = scores_.score_of(subgroup.values[0]);
        subgroup.local_sigma = recent_.sigma(filter_.form);
        subgroup.values[0] = score / subgroup.local_sigma;
        recent_.add(score);
    }

    /// Its own numbers, and then the forecast's.
    std::vector<double> memory() const {
        std::vector<double> all{filter_.seen, filter_.last, filter_.offset, recent_.level,
                                recent_.variance};
        for (const double one : forecast_.memory()) all.push_back(one);
        return all;
    }

    void restore(const std::vector<double>& earlier) {
        constexpr std::ptrdiff_t own = 5;
        constexpr const char* name = "the automatic chart";
        filter_ = {filter_.form};
        recent_ = {};
        if (earlier.empty()) return forecast_.restore({});
        require(std::ssize(earlier) > own, name, "the length of the memory", earlier.size(),
                "be at least 6");
        for (const double one : earlier) require_finite(name, "memory", one);
        require_not_negative(name, "the number of readings", earlier[0]);
        require_not_negative(name, "the recent variance", earlier[4]);
        forecast_.restore({earlier.begin() + own, earlier.end()});
        filter_ = {filter_.form, earlier[0], earlier[1], earlier[2]};
        recent_ = {earlier[3], earlier[4]};
    }

private:
    reading_filter filter_;
    forecast_errors forecast_;
    rank_scores scores_;
    recent_variance recent_;
};

/// The share of a step in the transformed readings that the errors hold at each point after it.
inline std::vector<double> step_response_of(const adaptation& form, const autoregression& series) {
    const std::vector<double>& coefficients = series.coefficients;
    // The level has covered 95% of its way after 3 / lambda points, and is then taken as there.
    constexpr double time_constants = 3, longest = 100;
    const auto settling = static_cast<std::size_t>(
        form.level_share > 0 ? min_of(time_constants / form.level_lambda, longest) : 0);
    std::vector<double> prepared(settling + coefficients.size() + 1, 1 - form.level_share);
    for (std::size_t t = 0; t < settling; ++t)
        prepared[t] += form.level_share * std::pow(1 - form.level_lambda, static_cast<double>(t));
    std::vector<double> response = prepared;
    for (std::size_t t = 0; t < response.size(); ++t)
        for (std::size_t j = 0; j < min_of(t, coefficients.size()); ++j)
            response[t] -= coefficients[j] * prepared[t - 1 - j];
    return response;
}

}  // namespace ewmachart::detail
