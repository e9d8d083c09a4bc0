// The multivariate EWMA of whitened values.
#pragma once

#include <ewmachart/chart/detail/change_finder.hpp>
#include <ewmachart/chart/detail/detector.hpp>
#include <ewmachart/chart/detail/ewma.hpp>
#include <ewmachart/chart/detail/whitening_step.hpp>

#include <algorithm>
#include <memory>
#include <vector>

namespace ewmachart::detail {

inline void check_multivariate_form(const char* function, const chart& c) {
    check_form(function, c);
    if (c.limits != limit_shape::asymptotic || c.sides != sidedness::two || c.start != 0)
        fail(function,
             "a multivariate chart has one asymptotic limit for all directions, and no head start");
}

/// A point's `value` is its subgroup's own squared distance, Hotelling's T2, and its `ewma` is that
/// of the smoothed vector. An update allocates nothing.
class mewma_detector final : public detector {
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

    std::unique_ptr<detector> copy() const override {
        return std::make_unique<mewma_detector>(*this);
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

}  // namespace ewmachart::detail
