// The multivariate chart's step: from a subgroup's rows to independent standard normal values.
#pragma once

#include <ewmachart/chart/sample.hpp>
#include <ewmachart/chart/vector_process.hpp>
#include <ewmachart/detail/check.hpp>

#include <algorithm>
#include <memory>
#include <numeric>
#include <vector>

namespace ewmachart::detail {

inline void check_variables(const char* function, std::size_t variables) {
    require(variables >= 2 && variables <= mewma::most_variables, function,
            "the number of variables", variables, "be between 2 and 200");
}

inline void check(const char* function, const vector_process& kind) {
    const std::size_t p = kind.charted.size();
    check_variables(function, p);
    require(kind.order <= mewma::most_variables / p, function, "order", kind.order,
            "be at most 200 over the number of variables");
    require_size(function, "size", kind.size, 1);
    require(kind.means.size() == p && kind.sigmas.size() == p &&
                kind.whitening.size() == p * p * (kind.order + 1),
            function, "the number of variables", p, "match the means, sigmas and whitening");
    for (std::size_t j = 0; j < p; ++j) {
        require(kind.charted[j] < kind.names.size(), function, "a charted column", kind.charted[j],
                "be the place of one of the names");
        require_finite(function, "mean", kind.means[j]);
        require_positive(function, "sigma", kind.sigmas[j]);
    }
    for (const double entry : kind.whitening)
        require(std::abs(entry) <= 1e30, function, "whitening", entry, "be within 1e30 of zero");
}

inline double dot_product(const double* a, const double* b, std::size_t count) {
    return std::inner_product(a, a + count, b, 0.0);
}

/// Removes directions from a vector, one at a time, by Gram and Schmidt's method. To remove a
/// column of the whitening is to give that reading whichever value suits the others best.
class projection {
public:
    projection(std::size_t length, std::size_t most) : length_(length), basis_(length * most) {}

    void clear() { count_ = 0; }

    /// Returns the amount by which the squared length of `target` has fallen.
    double remove(const double* direction, double* target) {
        constexpr double rounding = 1e-20;  // of a squared length
        double* const own = &basis_[count_ * length_];
        std::copy_n(direction, length_, own);
        for (std::size_t k = 0; k < count_; ++k) subtract(&basis_[k * length_], own);
        const double left = dot_product(own, own, length_);
        if (!(left > rounding * dot_product(direction, direction, length_))) return 0;
        for (std::size_t i = 0; i < length_; ++i) own[i] /= std::sqrt(left);
        ++count_;
        return std::pow(subtract(own, target), 2);
    }

private:
    double subtract(const double* unit, double* from) const {
        const double along = dot_product(unit, from, length_);
        for (std::size_t i = 0; i < length_; ++i) from[i] -= along * unit[i];
        return along;
    }

    std::size_t length_;
    std::size_t count_ = 0;
    std::vector<double> basis_;
};

/// The mean of one column of a subgroup's rows; NaN if it lacks a value in a row that is not empty.
/// Means over different rows would break the relations between the variables.
inline plotted_value column_mean(const std::vector<double>& values, std::size_t columns,
                                 std::size_t place) {
    plotted_value found{0, 0};
    for (const double* row = values.data(); row != values.data() + values.size(); row += columns)
        if (!is_nan(row[place]) ||
            std::any_of(row, row + columns, [](double value) { return !is_nan(value); }))
            found.mean += (row[place] - found.mean) / static_cast<double>(++found.size);
    return found;
}

/// It leaves a value for each variable, and each has the subgroup's number of rows as its count.
class whitening_step {
public:
    explicit whitening_step(const vector_process& kind)
        : kind_((check("monitor", kind), std::make_shared<const vector_process>(kind))),
          p_(kind.charted.size()),
          recent_(p_ * (kind.order + 1)),
          missing_(recent_.size()),
          excused_(p_, p_) {
        restore(kind.memory);
    }

    void operator()(sample& subgroup) {
        if (!subgroup.counts.empty())
            fail("monitor::update", "a multivariate chart needs the rows themselves, not a mean");
        if (subgroup.values.size() % kind_->names.size() != 0)
            reject("monitor::update", "the number of values", subgroup.values.size(),
                   "be a multiple of the " + text(kind_->names.size()) + " columns of a row");
        const std::size_t rows = take(subgroup.values);
        const auto absent = std::count(missing_.begin(), missing_.end(), true);
        subgroup.values.assign(static_cast<std::size_t>(absent) < p_ ? p_ : 0, 0.0);
        subgroup.counts.assign(subgroup.values.size(), rows);
        if (subgroup.values.empty()) return;

        // The part of a mean's variance that lies within its subgroup is not known, so a short
        // subgroup is taken to have only such variance, and a long one to have none.
        const auto n = static_cast<double>(rows);
        const double scale =
            std::sqrt(kind_->of_means ? min_of(n / static_cast<double>(kind_->size), 1.0) : n);
        double* const result = subgroup.values.data();
        for (std::size_t j = 0; j < recent_.size(); ++j) {
            const double* const column = &kind_->whitening[j * p_];
            const double value = scale * recent_[j];
            for (std::size_t i = 0; i < p_; ++i) result[i] += value * column[i];
        }
        excused_.clear();
        for (std::size_t j = 0; absent > 0 && j < recent_.size(); ++j)
            if (missing_[j]) excused_.remove(&kind_->whitening[j * p_], result);
    }

    /// For each standardised reading that later forecasts need: it, and then 1 if it is missing.
    std::vector<double> memory() const {
        std::vector<double> all;
        for (std::size_t j = p_; j < recent_.size(); ++j)
            all.insert(all.end(), {recent_[j], missing_[j] ? 1.0 : 0.0});
        return all;
    }

    void restore(const std::vector<double>& all) {
        require(all.empty() || all.size() == 2 * (recent_.size() - p_), "monitor::restore",
                "the length of the memory", all.size(), "be 0, or 2 for each variable and lag");
        for (const double one : all)
            require(std::abs(one) <= largest, "monitor::restore", "memory", one,
                    "be within 1e100 of zero");
        for (std::size_t j = p_; j < recent_.size(); ++j) {
            recent_[j] = all.empty() ? 0 : all[2 * (j - p_)];
            missing_[j] = all.empty() || all[2 * (j - p_) + 1] != 0;
        }
    }

private:
    static constexpr double largest = 1e100;  // in sigmas, so that no sum of squares overflows

    /// Moves on by one subgroup, and returns its number of rows that are not empty.
    std::size_t take(const std::vector<double>& values) {
        const std::size_t lagged = recent_.size() - p_;
        for (std::size_t j = 0; j < lagged; ++j) {
            recent_[j] = recent_[j + p_];
            missing_[j] = missing_[j + p_];
        }
        std::size_t rows = 0;
        for (std::size_t j = 0; j < p_; ++j) {
            const auto [mean, size] = column_mean(values, kind_->names.size(), kind_->charted[j]);
            const bool absent = size == 0 || is_nan(mean);
            missing_[lagged + j] = absent;
            recent_[lagged + j] =
                absent ? 0
                       : std::clamp((mean - kind_->means[j]) / kind_->sigmas[j], -largest, largest);
            rows = size;
        }
        return rows;
    }

    std::shared_ptr<const vector_process> kind_;
    std::size_t p_;
    std::vector<double> recent_;  // the oldest subgroup's variables first
    std::vector<bool> missing_;
    projection excused_;
};

}  // namespace ewmachart::detail
