// Subgrouped data, the shape of a baseline, and the breaks in its sampling.
#pragma once

#include <ewmachart/chart/monitor.hpp>
#include <ewmachart/chart/step.hpp>
#include <ewmachart/detail/statistics.hpp>

#include <map>
#include <numeric>

namespace ewmachart {

/// A range of subgroups, each a range of numbers.
template <class Range>
concept subgroup_range = value_range<detail::element_of<std::remove_cvref_t<Range>>>;

/// A matrix with a subgroup a row, such as Eigen's.
template <class Matrix>
concept subgroup_matrix = requires(const Matrix& m) {
    { m(m.rows(), m.cols()) } -> std::convertible_to<double>;
    requires !detail::character<std::remove_cvref_t<decltype(m(m.rows(), m.cols()))>>;
};

/// How many subgroups a baseline has, and how large they are.
struct baseline_shape {
    std::size_t subgroups = 0;  ///< the number that are not empty; at least 2
    std::size_t size = 1;       ///< of the subgroups to be monitored; by default, of these too
    std::vector<std::size_t> sizes{};  ///< of each baseline subgroup, where they differ from `size`

    /// The size of baseline subgroup i, counted from 0.
    std::size_t size_of(std::size_t i) const { return sizes.empty() ? size : sizes[i]; }

    /// The number of values in all of the baseline.
    std::size_t observations() const {
        return sizes.empty() ? subgroups * size
                             : std::accumulate(sizes.begin(), sizes.end(), std::size_t{0});
    }
};

/// Subgroups in time order. They may differ in size, and may be empty. Any `baseline_data` converts
/// to this, and its numbers to doubles.
class subgroups {
public:
    /// With no subgroups yet.
    subgroups() = default;

    /// From rows in braces.
    subgroups(std::initializer_list<std::initializer_list<double>> rows) {
        for (const auto& row : rows) add(row);
    }

    /// From a range of ranges.
    template <subgroup_range Rows>
        requires(!subgroup_matrix<Rows>)
    subgroups(const Rows& rows) {
        for (const auto& row : detail::elements(rows)) add(row);
    }

    /// From a matrix with a subgroup a row.
    template <subgroup_matrix Matrix>
    subgroups(const Matrix& matrix) {
        for (decltype(matrix.rows()) i = 0; i < matrix.rows(); ++i) {
            for (decltype(matrix.cols()) j = 0; j < matrix.cols(); ++j)
                values_.push_back(static_cast<double>(matrix(i, j)));
            close_subgroup();
        }
    }

    /// From individual values.
    template <value_range Values>
        requires(!subgroup_matrix<Values>)
    subgroups(const Values& values) : subgroups(values, 1) {}

    /// Consecutive values, `each` to a subgroup. The last subgroup may be short.
    template <value_range Values>
    subgroups(const Values& values, detail::size_argument each) {
        const std::size_t size = each.checked("subgroups", 1);
        for (const auto value : detail::elements(values)) {
            values_.push_back(static_cast<double>(value));
            if (values_.size() - bounds_.back() == size) close_subgroup();
        }
        if (values_.size() > bounds_.back()) close_subgroup();
    }

    /// Appends a subgroup, with the conditions `at` which it was taken. Leave missing values out:
    /// NaN is an error.
    template <value_range Values = std::initializer_list<double>>
    void add(const Values& values, const conditions& at = {}) {
        // The range may be a view of our own values, or may throw, so it is read out first.
        incoming_.clear();
        for (const auto value : detail::elements(values))
            incoming_.push_back(static_cast<double>(value));
        values_.insert(values_.end(), incoming_.begin(), incoming_.end());
        close_subgroup();
        set_conditions(count() - 1, at);
    }

    /// Sets the conditions of subgroup i, counted from 0.
    void set_conditions(std::size_t i, const conditions& at) {
        if (!at.time && at.given.empty() && !at.position && i >= conditions_.size()) return;
        detail::require(i < count(), "subgroups::set_conditions", "i", i,
                        "be below the number of subgroups");
        conditions_.resize(count());
        conditions_[i] = at;
    }

    /// The conditions of subgroup i, counted from 0.
    conditions conditions_of(std::size_t i) const {
        return i < conditions_.size() ? conditions_[i] : conditions{};
    }

    /// Whether any subgroup has conditions.
    bool has_conditions() const { return !conditions_.empty(); }

    /// Appends a subgroup in which NaN marks a missing value. Only a multivariate chart, which
    /// knows a variable by its place, sees where those were.
    void add_with_gaps(std::span<const double> cells) {
        std::vector<double> present;
        std::vector<std::size_t> places;
        for (std::size_t j = 0; j < cells.size(); ++j)
            detail::is_nan(cells[j]) ? places.push_back(j) : present.push_back(cells[j]);
        add(present);
        if (!places.empty()) gaps_[count() - 1] = std::move(places);
    }

    /// The values of subgroup i, with NaN in any gaps that it was added with.
    std::vector<double> values_with_gaps(std::size_t i) const {
        std::vector<double> cells(values(i).begin(), values(i).end());
        if (const auto own = gaps_.find(i); own != gaps_.end())
            for (const std::size_t j : own->second)
                cells.insert(cells.begin() + static_cast<std::ptrdiff_t>(j),
                             std::numeric_limits<double>::quiet_NaN());
        return cells;
    }

    /// Appends a subgroup known only by its mean and sample standard deviation.
    void add_summary(double mean, double sd, detail::size_argument values) {
        const std::size_t size = values.checked("subgroups", 0);
        if (size <= 1) return size == 0 ? add({}) : add({mean});
        detail::require_finite("subgroups", "mean", mean);
        detail::require_not_negative("subgroups", "sd", sd);
        const auto count = static_cast<double>(size);
        summaries_.push_back({count, mean, (count - 1) * sd * sd});
        bounds_.push_back(values_.size());
        observations_ += size;
    }

    /// Notes that this many sampling times pass before the next subgroup. A serial model crosses
    /// them as it does empty subgroups, but they take no positions.
    void add_break(std::size_t missed) { breaks_[count()] += missed; }

    /// The sampling times that were missed just before subgroup i, counted from 0.
    std::size_t break_before(std::size_t i) const {
        return breaks_.contains(i) ? breaks_.at(i) : 0;
    }

    /// Empties the data and keeps their storage.
    void clear() {
        values_.clear();
        summaries_.clear();
        bounds_.resize(1);
        breaks_.clear();
        gaps_.clear();
        conditions_.clear();
        observations_ = 0;
    }

    /// The number of subgroups, empty ones included.
    std::size_t count() const { return summaries_.size(); }

    /// The number of values in all the subgroups.
    std::size_t observations() const { return observations_; }

    /// Whether every subgroup was given by its values, and none as a summary.
    bool has_values() const { return values_.size() == observations_; }

    /// The number of values in subgroup i, counted from 0.
    std::size_t size(std::size_t i) const { return static_cast<std::size_t>(summaries_[i].count); }

    /// The mean of subgroup i, counted from 0.
    double mean(std::size_t i) const { return summaries_[i].mean; }

    /// The sample standard deviation of subgroup i.
    double sd(std::size_t i) const { return size(i) > 1 ? summaries_[i].sd() : 0; }

    /// The values of subgroup i; empty if it was added as a summary.
    std::span<const double> values(std::size_t i) const {
        return {values_.data() + bounds_[i], bounds_[i + 1] - bounds_[i]};
    }

    /// The values of all the subgroups, in order.
    std::span<const double> values() const { return values_; }

    /// The shape of the subgroups that are not empty. Its `size` is the commonest among them, and
    /// the larger on a tie.
    baseline_shape shape() const {
        baseline_shape result;
        std::map<std::size_t, std::size_t> frequency;
        for (std::size_t i = 0; i < count(); ++i) {
            if (size(i) == 0) continue;
            result.sizes.push_back(size(i));
            ++frequency[size(i)];
        }
        result.subgroups = result.sizes.size();
        std::size_t most = 0;
        for (const auto& [size, times] : frequency) {
            if (times >= most) result.size = size;
            most = detail::max_of(most, times);
        }
        return result;
    }

private:
    /// For the library's own use: replaces the values by as many new ones, in the same subgroups.
    friend void refill(subgroups& data, const double* values) {
        double* const own = data.values_.data();
        std::copy_n(values, data.values_.size(), own);
        const std::size_t* bound = data.bounds_.data();
        for (auto *one = data.summaries_.data(), *end = one + data.count(); one != end;
             ++one, ++bound)
            *one = summary_of(own + bound[0], own + bound[1]);
    }

    /// For the library's own use: appends subgroups [first, last) of other data as they are.
    friend void append(subgroups& to, const subgroups& from, std::size_t first, std::size_t last) {
        const double* const values = from.values_.data();
        to.values_.insert(to.values_.end(), values + from.bounds_[first],
                          values + from.bounds_[last]);
        to.summaries_.insert(to.summaries_.end(), from.summaries_.data() + first,
                             from.summaries_.data() + last);
        for (std::size_t i = first; i < last; ++i) {
            to.bounds_.push_back(to.bounds_.back() + from.bounds_[i + 1] - from.bounds_[i]);
            to.observations_ += from.size(i);
        }
    }

    /// For the library's own use: each subgroup's size, mean and sum of squares, in working
    /// precision.
    friend const std::vector<detail::tally>& summaries_of(const subgroups& data) {
        return data.summaries_;
    }

    // Two passes about the first value keep the digits of data such as 1e9 + noise.
    static detail::tally summary_of(const double* first, const double* last) {
        if (first == last) return {};
        const double origin = *first;
        const auto size = static_cast<double>(last - first);
        double offset = 0;
        double squares = 0;
        for (const double* x = first; x != last; ++x) offset += *x - origin;
        offset /= size;
        for (const double* x = first; x != last; ++x)
            squares += (*x - origin - offset) * (*x - origin - offset);
        return {size, origin + offset, squares};
    }

    void close_subgroup() {
        const std::span<const double> added = std::span(values_).subspan(bounds_.back());
        const auto summary = summary_of(added.data(), added.data() + added.size());
        if (!detail::is_finite(summary.squares) || !detail::is_finite(summary.mean)) [[unlikely]]
            refuse(added);
        summaries_.push_back(summary);
        bounds_.push_back(values_.size());
        observations_ += added.size();
    }

    [[noreturn]] void refuse(std::span<const double> added) {
        double worst = 0;
        for (const double value : added)
            if (detail::is_nan(value) || std::abs(value) > std::abs(worst)) worst = value;
        values_.resize(bounds_.back());
        detail::reject("subgroups", "value", worst,
                       "be a finite number whose square is finite (subgroup " +
                           detail::text(count() + 1) + ")");
    }

    std::vector<double> values_;
    std::vector<double> incoming_;
    std::vector<detail::tally> summaries_;
    std::vector<std::size_t> bounds_{0};
    std::size_t observations_ = 0;
    std::map<std::size_t, std::size_t> breaks_;
    std::map<std::size_t, std::vector<std::size_t>> gaps_;
    std::vector<conditions> conditions_;
};

/// `subgroups`, nested ranges, a matrix with a subgroup a row, or a range of individuals.
template <class Data>
concept baseline_data = std::same_as<Data, subgroups> || subgroup_matrix<Data> ||
                        subgroup_range<Data> || value_range<Data>;

/// The usual time between subgroups, from the `steps` between consecutive ones, in any unit. It is
/// 0 if they are not regular.
/// @throws std::invalid_argument if a step is not finite.
inline double usual_interval(std::vector<double> steps) {
    // Readings at random times have about a third of their steps within half of the median one.
    constexpr double regular_share = 0.75;
    for (const double step : steps) detail::require_finite("usual_interval", "step", step);
    if (steps.empty()) return 0;
    std::sort(steps.begin(), steps.end());
    const double median = steps[steps.size() / 2];
    const auto regular = std::count_if(steps.begin(), steps.end(), [&](double step) {
        return std::abs(step - median) <= median / 2;
    });
    return static_cast<double>(regular) >= regular_share * static_cast<double>(steps.size())
               ? median
               : 0;
}

/// The sampling times that were missed in this `step` between two subgroups, if it is a break of
/// more than five of the usual `interval`; otherwise 0.
inline std::size_t missed_in(double step, double interval) {
    // A long weekend among working days is no break, since the process may rest too.
    constexpr double shortest_break = 5, longest = 1e9;
    const double steps = interval > 0 ? std::round(step / interval) : 0;
    return steps > shortest_break ? static_cast<std::size_t>(detail::min_of(steps, longest)) - 1
                                  : 0;
}

}  // namespace ewmachart
