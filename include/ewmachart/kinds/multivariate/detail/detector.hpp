// The multivariate chart in a monitor: the step from a subgroup's rows to independent standard
// normal values, and their EWMA.
#pragma once

#include <ewmachart/chart/raw_monitor.hpp>
#include <ewmachart/kinds/multivariate/multivariate.hpp>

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

inline void check_multivariate_form(const char* function, const chart& c) {
    check_form(function, c);
    if (c.limits != limit_shape::asymptotic || c.sides != sidedness::two || c.start != 0)
        fail(function,
             "a multivariate chart has one asymptotic limit for all directions, and no head start");
}

/// A point's `value` is its subgroup's own squared distance, Hotelling's T2, and its `ewma` is that
/// of the smoothed vector. An update allocates nothing.
class mewma_detector final : public copied_as<mewma_detector> {
public:
    mewma_detector(const chart& c, std::shared_ptr<const vector_process> kind)
        : kind_(std::move(kind)),
          p_((check("monitor", *kind_), kind_->charted.size())),
          lambda_(c.lambda),
          limit_(c.limit),
          smoothed_(p_),
          at_signal_(p_),
          sum_(p_),
          points_(window * (p_ + 1)) {
        check_multivariate_form("monitor", c);
        require_positive("monitor", "limit", c.limit);
    }

    void update(const plotted_subgroup& subgroup, raw_point& p) override {
        const std::vector<double>& values = subgroup.values.values;
        p.size = values.empty() ? 0 : subgroup.values.counts[0];
        p.value = p.size > 0 ? squared(values) : static_cast<double>(p_);
        for (std::size_t i = 0; i < values.size(); ++i)
            smoothed_[i] = next_ewma(lambda_, smoothed_[i], values[i]);
        p.ewma = squared(smoothed_) * (2 - lambda_) / lambda_;
        p.lower = -endless<double>();
        p.upper = limit_;
        if (p.size == 0) return;

        const auto position = static_cast<double>(p.index);
        remember(position, values.data());
        // A statistic that is back at its mean shows that the last change has ended.
        while (p.ewma <= static_cast<double>(p_) && *at(0) <= last_signal_ && count_ > 1) drop();
        p.signal = p.mean_signal = p.ewma > limit_;
        if (!p.signal) return;
        at_signal_ = smoothed_;
        if (count_ < 2 || *at(count_ - 2) != last_signal_) p.mean_change = likeliest(p.index);
        last_signal_ = position;
    }

    std::vector<double> contributions() const override {
        std::vector<double> all(p_);
        std::vector<double> left;
        projection excused(p_, kind_->order + 1);
        for (std::size_t j = 0; j < p_; ++j) {
            left = at_signal_;
            excused.clear();
            for (std::size_t lag = 0; lag <= kind_->order; ++lag)
                all[j] += excused.remove(&kind_->whitening[(lag * p_ + j) * p_], left.data()) *
                          (2 - lambda_) / lambda_;
        }
        return all;
    }

    void restart() override {
        std::fill(smoothed_.begin(), smoothed_.end(), 0.0);
        oldest_ = count_ = 0;
    }

    /// The index of the last signal and the smoothed vector, and then each point's index and
    /// values.
    void add_state(raw_monitor_state& state) const override {
        state.recent = {last_signal_};
        state.recent.insert(state.recent.end(), smoothed_.begin(), smoothed_.end());
        for (std::size_t i = 0; i < count_; ++i)
            state.recent.insert(state.recent.end(), at(i), at(i) + p_ + 1);
    }

    void restore(const raw_monitor_state& state) override {
        const std::vector<double>& all = state.recent;
        require(all.size() % (p_ + 1) == 0 && all.size() <= points_.size() + p_ + 1,
                "monitor::restore", "the length of the multivariate memory", all.size(),
                "be one more than the variables, for the statistic and each of up to 256 points");
        for (std::size_t i = 0; i < all.size(); ++i)
            require(i % (p_ + 1) == 0 ? all[i] >= 0 && all[i] < 1e18 : std::abs(all[i]) < 1e140,
                    "monitor::restore", "the multivariate memory", all[i],
                    "hold indices from 0 to 1e18, and values within 1e140 of zero");
        last_signal_ = all.empty() ? 0 : all[0];
        if (!all.empty()) std::copy_n(&all[1], p_, smoothed_.begin());
        for (std::size_t i = p_ + 1; i < all.size(); i += p_ + 1) remember(all[i], &all[i + 1]);
    }

private:
    static constexpr std::size_t window = change_finder::window;

    static double squared(const std::vector<double>& x) {
        return dot_product(x.data(), x.data(), x.size());
    }

    std::size_t place_of(std::size_t i) const { return (oldest_ + i) % window * (p_ + 1); }

    /// The i-th oldest point: its index, and then its values.
    const double* at(std::size_t i) const { return &points_[place_of(i)]; }

    void drop() {
        oldest_ = (oldest_ + 1) % window;
        --count_;
    }

    void remember(double position, const double* values) {
        if (count_ == window) drop();
        double* const own = &points_[place_of(count_++)];
        *own = position;
        std::copy_n(values, p_, own + 1);
    }

    /// The step of greatest likelihood. Its level is the Mahalanobis distance of the mean since.
    change likeliest(std::uint64_t signal) {
        change best{watch::mean, signal, signal};
        std::fill(sum_.begin(), sum_.end(), 0.0);
        double most = 0;
        for (std::size_t first = count_; first-- > 0;) {
            const double* const point = at(first);
            for (std::size_t i = 0; i < p_; ++i) sum_[i] += point[i + 1];
            const auto length = static_cast<double>(count_ - first);
            if (const double gain = squared(sum_) / length; gain > most) {
                most = gain;
                best.start = static_cast<std::uint64_t>(*point);
                best.level = std::sqrt(gain / length);
            }
        }
        return best;
    }

    std::shared_ptr<const vector_process> kind_;
    std::size_t p_;
    double lambda_;
    double limit_;
    std::vector<double> smoothed_;
    std::vector<double> at_signal_;  // it outlasts a restart, so that the signal can be explained
    std::vector<double> sum_;
    std::vector<double> points_;  // a ring
    std::size_t oldest_ = 0;
    std::size_t count_ = 0;
    double last_signal_ = 0;
};

inline void add_parts(const vector_process& kind, const chart& c, std::vector<any_step>& steps,
                      monitor_parts& parts) {
    steps.emplace_back(whitening_step(kind));
    parts.own = std::make_shared<mewma_detector>(c, std::make_shared<const vector_process>(kind));
    for (std::size_t j = 0; j < kind.means.size(); ++j)
        parts.own_constants.insert(parts.own_constants.end(),
                                   {kind.means[j] / kind.sigmas[j], std::log(kind.sigmas[j])});
}

}  // namespace ewmachart::detail
