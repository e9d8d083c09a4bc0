// An autoregression of a baseline's subgroup means, by least squares.
#pragma once

#include <ewmachart/detail/regression.hpp>
#include <ewmachart/kinds/scores/scores.hpp>

namespace ewmachart::detail {

/// One least-squares fit, and what says how far it may be from the truth.
struct lag_fit {
    autoregression series;
    std::size_t rows = 0;         ///< the values that had all their lags
    dense_matrix factor;          ///< Cholesky's, of the lags' sums of products, in error sigmas
    std::vector<double> offsets;  ///< of the lags' means from the series' own, likewise
};

/// Where errors are ranked, the regression of their scores on the lags. At the edge of a skewed law
/// a score answers a slightly wrong coefficient far more steeply than the error does, and this
/// shows it.
struct score_fit {
    lag_polynomial slopes{};  ///< in the scores' standard deviations an error sigma
    double spread = 1;        ///< of what the lags leave of a score, likewise
    double correlation = 1;   ///< the correlation of that with what they leave of the value
    double chi_square = 0;    ///< of the slopes
    double steepness = 1;     ///< of the score in the tails that are watched, over its mean slope
};

/// The series that is charted, and the fit whose posterior is drawn from. Where the order was
/// chosen, that fit is longer, so that the limit allows for lags that were too weak to be picked.
struct fitted_lags {
    autoregression series;
    lag_fit wider;
    std::optional<score_fit> scores{};
};

inline std::size_t rows_needed(std::size_t order) {
    // With fewer, the posterior is so wide that no limit is of use. One lag needs 20 values.
    constexpr std::size_t for_sigma = 14, per_lag = 5;
    return for_sigma + per_lag * order;
}

/// The fit that a typical baseline of `length` subgroups would give: one whose sums of products are
/// the expected ones.
inline fitted_lags typical_fit(const autoregression& series, std::size_t length) {
    const std::size_t order = series.coefficients.size();
    require_size("design", "subgroups", length,
                 static_cast<std::ptrdiff_t>(rows_needed(order) + order));
    std::vector<double> products = lag_covariances(series.coefficients);
    const auto size = static_cast<Eigen::Index>(order);
    const dense_matrix factor = regression::factor_of(
        dense_matrix::Map(products.data(), size, size) * static_cast<double>(length - order));
    return {series, {series, length - order, factor, std::vector<double>(order)}};
}

class lag_regression {
public:
    /// `function` is for messages.
    lag_regression(const char* function, const subgroups& data) : function_(function), data_(data) {
        tally spread;
        for (std::size_t t = 0; t < data.count(); ++t) {
            run_.push_back(
                data.size(t) == 0 ? 0 : 1 + (t > 0 && data.break_before(t) == 0 ? run_[t - 1] : 0));
            if (data.size(t) > 0) spread.add(data.mean(t));
        }
        origin_ = spread.mean;
        unit_ = spread.sd();
    }

    /// An `order` of 0 is chosen from the data.
    fitted_lags fit(std::size_t order) const {
        require(order <= highest_order, function_, "order", static_cast<std::ptrdiff_t>(order),
                "be between 1 and 30, or 0 to choose it");
        if (const std::size_t least = max_of<std::size_t>(order, 1); !affords(least))
            refuse("is too short for an autoregression of order " + text(least) + ": that needs " +
                   text(rows_needed(least) + least) +
                   " subgroups in a row, or more if some are empty");
        if (!(unit_ > 1e-14 * std::abs(origin_)))
            refuse("is constant, so the limits would have no width. Record more digits");
        const std::size_t most = longest_order();
        std::size_t wider = order;
        if (order == 0) {
            const regression all = regress(most, false);
            order = best_order(all, 0, most, std::log(static_cast<double>(all.rows)));
            wider = max_of(min_of(order + 1, most), best_order(all, 0, most, 3));
        }
        const lag_fit charted = fit_order(order);
        check_stable(charted.series, most);
        // The factor's row for the last lag ends in the part of it that the others leave
        // unexplained.
        const auto last_lag = charted.factor.row(static_cast<Eigen::Index>(order - 1));
        if (is_exact(charted.series) ||
            !(last_lag(static_cast<Eigen::Index>(order - 1)) > exactly * last_lag.norm()))
            refuse("follows an exact pattern, which leaves no forecast errors to chart");
        fitted_lags result{charted.series, wider > order ? fit_order(wider) : charted};
        if (!(variance_gain(result.wider.series.coefficients) > 0) ||
            !(result.wider.series.error_sigma > 0))
            result.wider = charted;
        result.series.size = data_.shape().size;
        if (data_.observations() > data_.shape().subgroups)
            result.series.within_sigma = within_sigma();
        return result;
    }

    /// Regresses the errors' scores, one for each subgroup, on the lags.
    score_fit fit_scores(const autoregression& series, const std::vector<double>& scores) const {
        const std::size_t order = series.coefficients.size();
        const regression found = regress(order, false, scores.data());
        const auto rows = static_cast<double>(found.rows);
        const double sd = std::sqrt(found.unexplained(0) / rows);
        const double left = found.unexplained(order);
        score_fit result{
            {},
            std::sqrt(left / (rows - static_cast<double>(order))) / sd,
            found.factor(found.factor.rows() - 1, found.factor.cols() - 2) / std::sqrt(left),
            rows - left / (sd * sd)};
        const std::vector<double> slopes = found.coefficients(order);
        for (std::size_t j = 0; j < order; ++j)
            result.slopes[j + 1] = slopes[j] * series.error_sigma / (unit_ * sd);
        return result;
    }

private:
    /// Well above the normal law's quantiles, since a wandering series has a large t by chance.
    static constexpr double trend_limit = 4.5;

    /// A residual below this share of a standard deviation is only rounding.
    static constexpr double exactly = 1e-6;

    bool is_exact(const autoregression& series) const {
        return !(series.error_sigma > exactly * unit_);
    }

    [[noreturn]] void refuse(const std::string& cause) const {
        fail(function_, "the baseline " + cause);
    }

    std::size_t rows_with(std::size_t order) const {
        return static_cast<std::size_t>(std::count_if(
            run_.begin(), run_.end(), [order](std::size_t run) { return run > order; }));
    }

    bool affords(std::size_t order) const { return rows_with(order) >= rows_needed(order); }

    /// The highest order to try. Orders are compared on the same rows, so gaps must not remove most
    /// of them.
    std::size_t longest_order() const {
        const std::size_t rows = rows_with(1);
        // A dozen lags reach a monthly season.
        constexpr std::size_t rows_per_lag = 12, most_tried = 12;
        std::size_t most = std::clamp<std::size_t>(rows / rows_per_lag, 1, most_tried);
        while (most > 1 && (!affords(most) || 2 * rows_with(most) < rows)) --most;
        return most;
    }

    /// The columns are the time, if it is wanted, the lags, the value, and its score if there are
    /// any.
    regression regress(std::size_t order, bool with_time, const double* scores = nullptr) const {
        const std::size_t first = with_time ? 1 : 0;
        std::vector<double> row(first + order + (scores != nullptr ? 2 : 1));
        return regression::of(row.size(), [&](const auto& visit) {
            for (std::size_t t = 0; t < run_.size(); ++t) {
                if (run_[t] <= order) continue;
                row[0] = static_cast<double>(t);
                for (std::size_t j = 0; j < order; ++j)
                    row[first + j] = (data_.mean(t - 1 - j) - origin_) / unit_;
                row[first + order] = (data_.mean(t) - origin_) / unit_;
                if (scores != nullptr) row.back() = scores[t];
                visit(row.data());
            }
        });
    }

    lag_fit fit_order(std::size_t order) const {
        const regression found = regress(order, false);
        lag_fit result{{0, found.coefficients(order)}, found.rows, {}, {}};
        autoregression& series = result.series;
        const double error =
            std::sqrt(found.unexplained(order) / static_cast<double>(found.rows - order - 1));
        double intercept = found.means[order];
        for (std::size_t j = 0; j < order; ++j)
            intercept -= series.coefficients[j] * found.means[j];
        const double mean = intercept / series.lasting_share();
        series.mean = origin_ + unit_ * mean;
        series.error_sigma = unit_ * error;
        for (std::size_t j = 0; j < order; ++j)
            result.offsets.push_back((found.means[j] - mean) / error);
        result.factor = found.factor / error;
        return result;
    }

    /// The order from 1 to `most` with the least information criterion. `penalty` is the cost of a
    /// lag: the log of the rows for Schwarz's, or 2 for Akaike's. The lags begin at column `first`.
    static std::size_t best_order(const regression& all, std::size_t first, std::size_t most,
                                  double penalty) {
        const auto rows = static_cast<double>(all.rows);
        const auto cost = [&](std::size_t order) {
            return rows * std::log(all.unexplained(first + order) + 1e-12 * rows) +
                   penalty * static_cast<double>(order);
        };
        std::size_t best = 1;
        for (std::size_t order = 2; order <= most; ++order)
            if (cost(order) < cost(best)) best = order;
        return best;
    }

    /// Whether time is significant in the regression beside the lags.
    bool trends(std::size_t most) const {
        const std::size_t order = best_order(regress(most, true), 1, most, 2);
        const regression with = regress(order, true);
        const double left = with.unexplained(order + 1);
        const double gained = regress(order, false).unexplained(order) - left;
        const auto df = static_cast<double>(with.rows - order - 2);
        // Short baselines have heavier tails.
        return gained > 1e-12 * df && gained * df > std::pow(trend_limit * (1 + 5 / df), 2) * left;
    }

    void check_stable(const autoregression& series, std::size_t most) const {
        const std::string remedy =
            ". A chart needs a baseline with a stable level: take a longer or calmer stretch, or "
            "chart the changes from one value to the next";
        const bool stationary = variance_gain(series.coefficients) > 0;

        // A swing that repeats exactly is no trend, though its roots are on the unit circle too.
        if (is_exact(series) && series.lasting_share() > exactly) return;
        if (!stationary && std::abs(series.lasting_share()) > 2 / static_cast<double>(run_.size()))
            refuse("is explosive: its values move ever further from their mean" + remedy);
        bool above = false;
        bool below = false;
        for (std::size_t t = 0; t < run_.size(); ++t)
            if (run_[t] > 0) (data_.mean(t) > series.mean ? above : below) = true;
        if (!stationary || !above || !below || trends(most))
            refuse("has a trend, or moves to a new level and does not return" + remedy);
    }

    double within_sigma() const {
        double squares = 0;
        for (const auto& summary : summaries_of(data_)) squares += summary.squares;
        return std::sqrt(squares /
                         static_cast<double>(data_.observations() - data_.shape().subgroups));
    }

    const char* function_;
    const subgroups& data_;
    std::vector<std::size_t> run_;  // how many subgroups in a row, ending at each, are not empty
    double origin_ = 0;
    double unit_ = 1;
};

}  // namespace ewmachart::detail
