// The regression as a monitor's step: it replaces each subgroup by what its prediction leaves.
#pragma once

#include <ewmachart/kinds/expectation/expectation.hpp>

#include <chrono>
#include <complex>
#include <numbers>
#include <numeric>

namespace ewmachart::detail {

/// The share of a cycle that has passed.
inline double phase_of(double input, const term& own) {
    if (own.input != time_input || own.scale != yearly.seconds)
        return input / own.scale - std::floor(input / own.scale);
    using namespace std::chrono;
    const double day = std::floor(input / daily.seconds);
    const year_month_day date{sys_days(days(static_cast<int>(day)))};
    const double past = static_cast<unsigned>(date.day()) - 1 + input / daily.seconds - day;
    const auto length = static_cast<unsigned>((date.year() / date.month() / last).day());
    return (static_cast<unsigned>(date.month()) - 1 + past / length) / 12;
}

/// A number's place in its baseline range, from -1 to 1 within that.
inline double place_in_range(double input, const term& own) {
    constexpr double farthest = 1e6;  // so that no prediction overflows
    return std::clamp((input - own.centre) / own.scale, -farthest, farthest);
}

/// Sets the row to the intercept's column and those of the terms. An input that is not known gives
/// zeros, which stand for the middle of a range, or the mean over labels.
inline void columns_of(const std::vector<term>& terms, const double* inputs,
                       std::vector<double>& row) {
    row.assign(1, 1);
    for (const term& own : terms) {
        const double input = inputs[own.input];
        if (!own.knows(input)) {
            row.resize(row.size() + own.width());
        } else if (own.shape == term_shape::labels) {
            for (std::size_t k = 0; k < own.order; ++k)
                row.push_back(input == own.labels[k] ? 1 : input == own.labels.back() ? -1 : 0);
        } else if (own.shape == term_shape::cycle) {
            const std::complex turn = std::polar(1.0, 2 * std::numbers::pi * phase_of(input, own));
            double cosine = 1, sine = 0;
            for (std::size_t k = 0; k < own.order; ++k) {
                sine =
                    sine * turn.real() +
                    std::exchange(cosine, cosine * turn.real() - sine * turn.imag()) * turn.imag();
                row.insert(row.end(), {cosine, sine});
            }
        } else {
            // Beyond the baseline's range, a power goes on along its tangent.
            const double place = place_in_range(input, own);
            const double inside = std::clamp(place, -1.0, 1.0);
            for (double power = 1, below = 1; power <= static_cast<double>(own.order);
                 ++power, below *= inside)
                row.push_back(below * (inside + power * (place - inside)));
        }
    }
}

/// The inputs of a subgroup with these conditions. An absent time is NaN.
inline void inputs_of(const conditions& at, double position, std::size_t covariates,
                      std::vector<double>& inputs) {
    inputs.assign({at.time.value_or(std::nan("")), at.position.value_or(position), 0});
    if (at.time)
        require(std::abs(*at.time) <= 1e11, "conditions", "time", *at.time,
                "be in seconds from 1970, and so within 1e11");
    require_finite("conditions", "position", inputs[position_input]);
    require(at.given.empty() || covariates == 0 || at.given.size() == covariates, "conditions",
            "the number of covariates", at.given.size(), "be that of their names");
    for (const double value : at.given)
        if (!is_nan(inputs.emplace_back(value)))
            require(std::abs(value) <= 1e150 || (is_label_code(value) && is_finite(value)),
                    "conditions", "a covariate", value, "be within 1e150 of zero, or a label_code");
    inputs.resize(first_covariate + covariates, std::nan(""));
}

/// A prediction is held to this many units, or for counts to this logarithm of a ratio.
inline constexpr double widest_log_ratio = 20;

/// The events, or with `of_passes` the trials without one, that the regression is of.
inline double modelled_count(const expectation& model, const period& sum) {
    return model.of_passes ? sum.denominator - sum.events : sum.events;
}

inline double modelled_rate(const expectation& model) {
    return model.of_passes ? 1 - model.centre : model.centre;
}

/// Rewrites a period so that its denominator is in proportion to the events that are expected.
/// The chart of counts is to divide its error by `widening`.
inline prediction adjust_counts(const expectation& model, sample& subgroup, const period& sum,
                                double level, double widening) {
    const double rate = modelled_rate(model);
    const double count = modelled_count(model, sum);
    const double ratio = std::exp(std::clamp(level, -widest_log_ratio, widest_log_ratio));
    double out_of = ratio * sum.denominator;
    if (model.keeps_trials) out_of = max_of(std::round(out_of), max_of(count, 1.0));
    subgroup.values = {model.of_passes ? out_of - count : count, out_of};
    subgroup.local_sigma = widening;
    const double expected = model.keeps_trials ? min_of(rate * ratio, 1.0) : rate * ratio;
    prediction found{.reading = sum.events / sum.denominator,
                     .expected = model.of_passes ? 1 - expected : expected,
                     .adjusted = subgroup.values[0] / out_of,
                     .scale = out_of / sum.denominator};
    found.origin = found.adjusted - (found.reading - found.expected) / found.scale;
    return found;
}

/// Rewrites measurements as if they had been taken under average conditions. `spread` is their
/// standard deviation over the usual one, and `widening` also divides the error of their mean.
inline prediction adjust_readings(const expectation& model, sample& subgroup, double level,
                                  double spread, double widening) {
    const double mean = subgroup.plotted().mean;
    const double expected = model.centre + model.unit * level;
    const double adjusted = model.centre + (mean - expected) / (spread * widening);
    for (double& value : subgroup.values) value = adjusted + (value - mean) / spread;
    if (subgroup.sd) *subgroup.sd /= spread;
    return {.reading = mean,
            .expected = expected,
            .adjusted = adjusted,
            .origin = model.centre,
            .scale = spread * widening};
}

class expectation_step {
public:
    explicit expectation_step(const expectation& model)
        : model_(std::make_shared<expectation>(model)) {
        constexpr const char* name = "expectation";
        require_positive(name, "unit", model.unit);
        require_not_negative(name, "highest - lowest", model.highest - model.lowest);
        require_not_negative(name, "persistence", model.persistence);
        if (model.per) require_positive(name, "the rate", modelled_rate(model));
        check(model.spread);
        check(model.level);
        for (const term& own : model.level.terms) {
            if (own.shape != term_shape::cycle) uncertain_ += own.width();
        }
        require(model.covariance.size() == uncertain_ * uncertain_, name,
                "the size of the covariance", model.covariance.size(), "suit the terms");
        restore(model.memory);
    }

    void operator()(sample& subgroup) {
        const expectation& model = *model_;
        inputs_of(subgroup.at, position_, model.given.size(), inputs_);
        // A subgroup with no time is taken to follow the last one at the usual interval.
        if (!subgroup.at.time)
            inputs_[time_input] = std::clamp(time_ + model.interval, -1e11, 1e11);
        if (model.per && !subgroup.counts.empty())
            fail("monitor::update", "a chart of counts needs the counts themselves, not a mean");
        const period sum = model.per ? period_of("monitor::update", subgroup.values.data(),
                                                 subgroup.values.size(), *model.per)
                                     : period{.rows = subgroup.plotted().size};
        prediction found;
        if (sum.rows > 0)
            found = adjust(subgroup, sum);
        else
            subgroup.values.resize(subgroup.counts.size());
        found.position = inputs_[position_input];
        if (sum.rows > 0) subgroup.predicted = found;
        position_ = found.position + 1;
        time_ = inputs_[time_input];
    }

    /// The next position, and the last time.
    std::vector<double> memory() const { return {position_, time_}; }

    void restore(const std::vector<double>& earlier) {
        require(earlier.empty() || (earlier.size() == 2 && is_finite(earlier[0] + earlier[1])),
                "restore", "the length of the memory", earlier.size(), "be 0, or 2 finite numbers");
        std::tie(position_, time_) =
            earlier.empty() ? std::pair(0.0, 0.0) : std::pair(earlier[0], earlier[1]);
    }

    /// The variance of the prediction from this row of columns, over that of the noise.
    static double error_of(const std::vector<double>& covariance, const double* row,
                           std::size_t count) {
        double variance = 0;
        for (std::size_t i = 0; i < count; ++i)
            variance += row[i] * std::inner_product(row, row + count, &covariance[i * count], 0.0);
        return variance;
    }

private:
    void check(const linear_model& own) {
        std::size_t width = 1;
        for (const term& one : own.terms) {
            require_positive("expectation", "a term's scale", one.scale);
            require_not_negative("expectation", "a term's effect", one.effect);
            require(one.shape != term_shape::labels || one.labels.size() == one.order + 1,
                    "expectation", "the number of labels", one.labels.size(), "suit the order");
            require(one.input < first_covariate + model_->given.size() && one.order <= 1000,
                    "expectation", "a term's input", one.input,
                    "be one of the chart's, with at most 1000 harmonics");
            width += one.width();
            needs_time_ = needs_time_ || one.input == time_input;
        }
        require(own.coefficients.size() == width || (own.terms.empty() && own.coefficients.empty()),
                "expectation", "the number of coefficients", own.coefficients.size(),
                "suit the terms");
    }

    double predict(const linear_model& own) {
        columns_of(own.terms, inputs_.data(), row_);
        return std::inner_product(own.coefficients.begin(), own.coefficients.end(), row_.begin(),
                                  0.0);
    }

    prediction adjust(sample& subgroup, const period& sum) {
        const expectation& model = *model_;
        const double level = predict(model.level);
        // The noise of a count, on the scale of the regression, falls as its mean rises.
        const double weight = model.per
                                  ? modelled_rate(model) * sum.denominator *
                                        std::exp(std::clamp(level, model.lowest, model.highest))
                                  : 1;
        double error = max_of(
            weight * error_of(model.covariance, row_.data(), uncertain_) - model.usual_error, 0.0);
        bool incomplete = needs_time_ && !subgroup.at.time, outside = false;
        for (const term& own : model.level.terms) {
            if (own.input < first_covariate) continue;
            const double input = inputs_[own.input];
            constexpr double rounding = 1e-9;
            if (own.knows(input)) {
                outside = outside || (own.shape == term_shape::line &&
                                      std::abs(place_in_range(input, own)) > 1 + rounding);
            } else {
                error += weight * own.effect;
                incomplete = true;
            }
        }
        const double widening = std::sqrt(1 + model.persistence * error);
        inputs_[level_input] = std::clamp(level, model.lowest, model.highest);
        const double log_spread =
            std::clamp(predict(model.spread), -widest_log_ratio, widest_log_ratio);
        prediction found =
            model.per ? adjust_counts(model, subgroup, sum, level, widening)
                      : adjust_readings(model, subgroup, level, std::exp(log_spread), widening);
        found.incomplete = incomplete;
        found.outside = outside;
        return found;
    }

    std::shared_ptr<const expectation> model_;
    std::size_t uncertain_ = 1;  // the columns that the covariance is of, which come first
    bool needs_time_ = false;
    double position_ = 0;
    double time_ = 0;
    std::vector<double> inputs_;
    std::vector<double> row_;
};

}  // namespace ewmachart::detail
