// Keeps a chart's last points, and finds the step among them when a run of signals begins.
#pragma once

#include <ewmachart/chart/raw_point.hpp>

namespace ewmachart::detail {

enum class likelihood { normal, variance, poisson, binomial };

/// One point. Its weight is a precision, degrees of freedom or a denominator, by the likelihood.
struct evidence {
    double index;
    double weight;
    double value;
    double reading;  ///< what a new level is the weighted mean of
};

class change_finder {
public:
    static constexpr std::size_t window = 256;

    bool is_off = false;  ///< it keeps no points, and finds nothing

    /// `response` has the share of a step that shows in the plotted value at each point after it.
    /// Its last share holds from then on.
    explicit change_finder(likelihood law = likelihood::normal, double centre = 0,
                           std::vector<double> response = {1})
        : law_(law), centre_(centre), response_(std::move(response)) {}

    /// Adds a point. It takes the members of an `evidence` one by one, because copying a struct
    /// that was just written stalls the processor.
    void add(double position, double weight, double value, double reading) {
        if (is_off) return;
        const std::size_t place = (oldest_ + count_) % window;
        if (place == points_.size()) points_.emplace_back();
        points_[place] = {position, weight, value, reading};
        if (count_ < window)
            ++count_;
        else
            oldest_ = (oldest_ + 1) % window;
    }

    /// Call it for every point. `side` is 1 or -1 for a signal, and `deviation` is the statistic's.
    /// Returns whether a run of signals begins.
    bool begins_run(std::uint64_t position, int side, double deviation) {
        // A statistic that is back at the centre shows that the last change has ended.
        if (last_side_ != 0 && deviation * last_side_ <= 0) {
            for (; count_ > 0 && at(0).index <= last_signal_; --count_)
                oldest_ = (oldest_ + 1) % window;
            last_side_ = 0;
        }
        if (side == 0) return false;
        const bool continues =
            side == last_side_ && last_signal_ + 1 == static_cast<double>(position);
        last_side_ = side;
        last_signal_ = static_cast<double>(position);
        return !continues && !is_off;
    }

    /// The likeliest step behind the run of signals that has just begun.
    change find(watch chart) const {
        const auto signal = static_cast<std::uint64_t>(last_signal_);
        change best{chart, signal, signal, at(count_ - 1).reading};
        double most = 0;
        evidence sum{};
        for (std::size_t first = count_; first-- > 0;) {
            const evidence& point = at(first);
            sum.weight += point.weight;
            sum.value += point.weight * (point.value - centre_);
            sum.reading += (point.reading - sum.reading) * point.weight / sum.weight;
            if (const double gain = gain_from(first, sum); gain > most) {
                most = gain;
                best = {chart, signal, static_cast<std::uint64_t>(point.index), sum.reading};
            }
        }
        return best;
    }

    /// After a restart, no earlier point bears on the next change.
    void forget() { points_.resize(oldest_ = count_ = 0); }

    /// The side and index of the last signal, and then the points.
    std::vector<double> memory() const {
        std::vector<double> all{static_cast<double>(last_side_), last_signal_};
        for (std::size_t i = 0; i < count_; ++i)
            all.insert(all.end(), {at(i).index, at(i).weight, at(i).value, at(i).reading});
        return all;
    }

    /// An empty memory is that of no earlier data.
    void restore(const std::vector<double>& all) {
        require(all.empty() || (all.size() % 4 == 2 && all.size() <= 4 * window + 2),
                "monitor::restore", "the length of the memory of changes", all.size(),
                "be 0, or 2 and 4 for each of up to 256 points");
        for (const double one : all)
            require_finite("monitor::restore", "the memory of changes", one);
        forget();
        last_side_ = all.empty() || all[0] == 0 ? 0 : all[0] > 0 ? 1 : -1;
        last_signal_ = all.empty() ? 0 : all[1];
        for (std::size_t i = 2; i < all.size(); i += 4) {
            require(all[i] >= 0 && all[i] < 1e18, "monitor::restore", "a point's index", all[i],
                    "be between 0 and 1e18");
            require_positive("monitor::restore", "a point's weight", all[i + 1]);
            add(all[i], all[i + 1], all[i + 2], all[i + 3]);
        }
    }

private:
    /// The i-th oldest point.
    const evidence& at(std::size_t i) const { return points_[(oldest_ + i) % window]; }

    /// Twice the log likelihood ratio of a step before point `first`; 0 if it is to the wrong side.
    double gain_from(std::size_t first, const evidence& sum) const {
        const double lasting = response_.back();
        double weight = sum.weight * lasting * lasting;
        double total = sum.value * lasting;
        for (std::size_t k = 0; k + 1 < response_.size() && first + k < count_; ++k) {
            const evidence& point = at(first + k);
            weight += point.weight * (response_[k] * response_[k] - lasting * lasting);
            total += point.weight * (point.value - centre_) * (response_[k] - lasting);
        }
        if (!(total * last_side_ > 0)) return 0;
        const double level = centre_ + total / weight;
        const auto divergence = [](double x, double mean) {
            return x > 0 ? x * std::log(x / mean) - x + mean : mean;
        };
        switch (law_) {
            case likelihood::normal: return total * total / weight;
            // Subgroups with no spread at all would make every start infinitely likely.
            case likelihood::variance: return weight * divergence(1, max_of(level, 1e-9));
            case likelihood::poisson: return 2 * weight * divergence(level, centre_);
            default:
                return 2 * weight *
                       (divergence(level, centre_) + divergence(1 - level, 1 - centre_));
        }
    }

    likelihood law_;
    double centre_;
    std::vector<double> response_;
    std::vector<evidence> points_;  // a ring, which grows until it holds the window
    std::size_t oldest_ = 0;
    std::size_t count_ = 0;
    int last_side_ = 0;  // of the last signal; 0 once the statistic has come back
    double last_signal_ = 0;
};

}  // namespace ewmachart::detail
