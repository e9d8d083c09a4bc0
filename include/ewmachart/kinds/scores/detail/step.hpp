// The pipeline as a monitor's step.
#pragma once

#include <ewmachart/chart/raw_monitor.hpp>
#include <ewmachart/kinds/scores/detail/ranks.hpp>

namespace ewmachart::detail {

/// Replaces a subgroup by the error in the forecast of its mean. At the start, after an empty
/// subgroup and for a short one, the error is more variable, and is scaled down to `error_sigma`:
/// a Kalman filter carries what is not known of the last values.
class forecast_errors {
public:
    /// With no `earlier` memory, the first forecast is the mean.
    explicit forecast_errors(autoregression series, const std::vector<double>& earlier = {})
        : series_(std::move(series)), order_(series_.coefficients.size()) {
        series_.sigma();  // checks it
        restore(earlier);
    }

    /// Replaces the subgroup by its forecast error, and moves the forecast on.
    void operator()(sample& subgroup) {
        const auto [mean, size] = subgroup.plotted();
        const double offset = mean - series_.mean;
        double forecast = 0;
        for (std::size_t j = 0; j < order_; ++j) forecast += series_.coefficients[j] * recent_[j];
        std::copy_backward(recent_.begin(), recent_.end() - 1, recent_.end());
        recent_[0] = forecast;

        double error = offset - forecast;
        last_forecast_ = series_.mean + forecast;
        last_sd_ = 1;
        const bool whole = size >= series_.size;
        if (!whole && covariance_.empty()) covariance_.resize(order_ * order_);
        if (!covariance_.empty()) {
            predict_covariance();
            if (size > 0) error = correct(error, whole ? 0 : extra_variance(size));
        }
        if (whole) recent_[0] = offset;
        subgroup.summarise(error, size);
    }

    /// The mean that would have given this error in the last call.
    double mean_for(double error) const { return last_forecast_ + error * last_sd_; }

    void add_to(footprint& used) const { used.add(series_.coefficients, recent_); }

    /// The last values less the mean, newest first; then their covariances, unless all were seen.
    std::vector<double> memory() const {
        std::vector<double> all = recent_;
        all.insert(all.end(), covariance_.begin(), covariance_.end());
        return all;
    }

    /// The inverse of `memory`.
    void restore(const std::vector<double>& earlier) {
        if (earlier.empty()) {
            recent_.assign(order_, 0);
            covariance_ = detail::lag_covariances(series_.coefficients);
            return;
        }
        detail::require(earlier.size() == order_ || earlier.size() == order_ * (order_ + 1),
                        "forecast_errors", "the length of the memory", earlier.size(),
                        "be the order, or that and its square");
        for (const double one : earlier) detail::require_finite("forecast_errors", "memory", one);
        recent_.assign(earlier.data(), earlier.data() + order_);
        covariance_.assign(earlier.data() + order_, earlier.data() + earlier.size());
    }

private:
    double& covariance(std::size_t i, std::size_t j) { return covariance_[i * order_ + j]; }

    /// The extra variance of a short subgroup's mean.
    double extra_variance(std::size_t size) const {
        const double ratio = series_.within_sigma / series_.error_sigma;
        return ratio * ratio *
               (1 / static_cast<double>(size) - 1 / static_cast<double>(series_.size));
    }

    /// The Kalman filter's prediction step: moves the covariances on by one value.
    void predict_covariance() {
        detail::lag_polynomial with_next{};
        double variance = 0;
        for (std::size_t j = 0; j < order_; ++j) {
            for (std::size_t i = 0; i < order_; ++i)
                with_next[j] += series_.coefficients[i] * covariance(i, j);
            variance += series_.coefficients[j] * with_next[j];
        }
        for (std::size_t i = order_ - 1; i > 0; --i)
            for (std::size_t j = order_ - 1; j > 0; --j)
                covariance(i, j) = covariance(i - 1, j - 1);
        for (std::size_t j = 1; j < order_; ++j)
            covariance(0, j) = covariance(j, 0) = with_next[j - 1];
        covariance(0, 0) = 1 + detail::max_of(variance, 0.0);
    }

    /// Its correction step, for an error whose measurement has the variance `noise`. Returns the
    /// error, scaled to the usual variance.
    double correct(double error, double noise) {
        const double variance = covariance(0, 0) + noise;
        detail::lag_polynomial with_seen{};
        std::copy_n(covariance_.begin(), order_, with_seen.begin());
        bool certain = true;
        for (std::size_t i = 0; i < order_; ++i) {
            recent_[i] += with_seen[i] / variance * error;
            for (std::size_t j = 0; j < order_; ++j) {
                const bool seen = noise == 0 && (i == 0 || j == 0);
                covariance(i, j) =
                    seen ? 0 : covariance(i, j) - with_seen[i] * with_seen[j] / variance;
                certain = certain && covariance(i, j) == 0;
            }
        }
        if (certain) covariance_.clear();
        return error / (last_sd_ = std::sqrt(variance));
    }

    autoregression series_;
    std::size_t order_;
    double last_forecast_ = 0;
    double last_sd_ = 1;  // of its error, over the usual one
    std::vector<double> recent_;
    // Covariances over the errors' variance; empty when all are zero.
    std::vector<double> covariance_;
};

// The automatic chart's step: it prepares a reading, ranks its forecast error, and divides the
// score by a local sigma.

/// The term at this place of a fixed sequence that passes for independent and uniform on -0.5 to
/// 0.5. It is Steele, Lea and Flood's (2014) SplitMix, which needs no memory but the place.
inline double even_noise(double place) {
    constexpr double most = 1e18;
    return static_cast<double>(
               scramble(static_cast<std::uint64_t>(min_of(place, most)) * golden_step)) *
               0x1p-64 -
           0.5;
}

/// Turns readings into the series that is forecast.
struct reading_filter {
    adaptation form;
    double seen = 0;      ///< the number of readings so far
    double last = 0;      ///< the latest of them
    double offset = 0;    ///< of the wandering level from its centre
    double jittered = 0;  ///< what was added to the last reading
    double taken = 0;     ///< and what was taken from it for that level, once it was transformed

    /// Nothing for a reading that was held.
    std::optional<double> operator()(double reading) {
        if (form.held && seen > 0 && reading == last) return std::nullopt;
        last = reading;
        jittered = form.jitter * even_noise(seen);
        const double value = form.transformed(reading + jittered);
        if (++seen == 1) offset = value - form.level_centre;
        const double left = value - (taken = form.level_share * offset);
        // The level is a plain mean until there are enough readings for the EWMA.
        offset += max_of(form.level_lambda, 1 / seen) * (value - form.level_centre - offset);
        return left;
    }

    /// The reading that would have given this value in the last call.
    double reading_for(double value) const {
        return (form.width > 0 ? form.pivot + form.width * std::sinh(value + taken)
                               : value + taken) -
               jittered;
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

inline void check(const char* function, const adaptation& form) {
    require_not_negative(function, "jitter", form.jitter);
    require_finite(function, "pivot", form.pivot);
    require_not_negative(function, "width", form.width);
    require_between(function, "level_lambda", form.level_lambda, 0, 1);
    require_between(function, "level_share", form.level_share, 0, 1);
    require_finite(function, "level_centre", form.level_centre);
    require_positive(function, "steady_variance", form.steady_variance);
    require_not_negative(function, "recent_weight", form.recent_weight);
}

/// The stages are one step, because a reading that was held must not move the forecast on.
class pipeline_step {
public:
    explicit pipeline_step(const score_pipeline& kind) : of_values_(!kind.of_means) {
        if (!(kind.series || kind.ranks) || (kind.form && !(kind.series && kind.ranks)) ||
            (kind.series && !kind.of_means))
            fail("monitor",
                 "a pipeline must forecast subgroup means or rank, and do both if it prepares its "
                 "readings");
        if (kind.form) check("adaptation", filter_.emplace(reading_filter{*kind.form}).form);
        if (kind.series) forecast_.emplace(*kind.series);
        if (kind.ranks) scores_ = std::make_shared<rank_scores>(*kind.ranks, kind.of_means);
        restore(kind.memory);
    }

    void operator()(sample& subgroup) {
        if (!forecast_) {
            if (of_values_) last_values_ = subgroup.values;
            return (*scores_)(subgroup);
        }
        if (filter_)
            if (const auto [mean, size] = subgroup.plotted(); size > 0) {
                const std::optional<double> prepared = (*filter_)(mean);
                subgroup.summarise(prepared.value_or(0), prepared ? size : 0);
                if (!prepared) return;
            }
        (*forecast_)(subgroup);
        if (!scores_ || subgroup.values.empty()) return;
        const double score = scores_->score_of(subgroup.values[0]);
        if (filter_) {
            last_sigma_ = subgroup.local_sigma = recent_.sigma(filter_->form);
            recent_.add(score);
        }
        subgroup.values[0] = score / subgroup.local_sigma;
    }

    /// Goes back through the stages: see `step`.
    double mean_for(double plotted, double side) const {
        if (!forecast_)
            return of_values_ ? scores_->mean_for(last_values_, plotted, side)
                              : scores_->value_for(plotted, side);
        const double prepared = forecast_->mean_for(
            scores_ ? scores_->value_for(plotted * last_sigma_, side) : plotted);
        return filter_ ? filter_->reading_for(prepared) : prepared;
    }

    void add_to(footprint& used) const {
        used.add(*this);
        if (forecast_) forecast_->add_to(used);
        if (scores_) scores_->add_to(used);
    }

    /// The numbers of the preparation and the local sigma, and then those of the forecast.
    std::vector<double> memory() const {
        std::vector<double> all = forecast_ ? forecast_->memory() : std::vector<double>();
        if (filter_)
            all.insert(all.begin(), {filter_->seen, filter_->last, filter_->offset, recent_.level,
                                     recent_.variance});
        return all;
    }

    void restore(const std::vector<double>& earlier) {
        constexpr const char* name = "restore";
        const std::ptrdiff_t own = filter_ && !earlier.empty() ? 5 : 0;
        require(earlier.empty() || (forecast_ && std::ssize(earlier) > own), name,
                "the length of the memory", earlier.size(), "suit the chart's stages");
        for (const double one : earlier) require_finite(name, "memory", one);
        if (forecast_) forecast_->restore({earlier.begin() + own, earlier.end()});
        if (filter_) filter_ = {filter_->form};
        recent_ = {};
        if (!filter_ || earlier.empty()) return;
        require_not_negative(name, "the number of readings", earlier[0]);
        require_not_negative(name, "the recent variance", earlier[4]);
        filter_ = {filter_->form, earlier[0], earlier[1], earlier[2]};
        recent_ = {earlier[3], earlier[4]};
    }

private:
    bool of_values_;
    std::vector<double> last_values_;
    double last_sigma_ = 1;
    std::optional<reading_filter> filter_;
    std::optional<forecast_errors> forecast_;
    std::shared_ptr<const rank_scores> scores_;
    recent_variance recent_;
};

/// Scores have no unit, and a step fades in forecast errors, so a change's level is taken from the
/// readings.
inline void add_parts(const score_pipeline& kind, const chart& /*c*/, std::vector<any_step>& steps,
                      monitor_parts& parts) {
    steps.emplace_back(pipeline_step(kind));
    parts.level_of_readings = true;
    if (kind.series)
        parts.step_response = step_response_of(kind.form.value_or(adaptation{}), *kind.series);
}

}  // namespace ewmachart::detail
