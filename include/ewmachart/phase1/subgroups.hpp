// Subgrouped data, and the shape of a baseline.
#pragma once

#include <ewmachart/chart/monitor.hpp>
#include <ewmachart/detail/check.hpp>
#include <ewmachart/detail/statistics.hpp>

#include <algorithm>
#include <initializer_list>
#include <map>
#include <numeric>
#include <span>
#include <vector>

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

/// Subgroups in time order. They may differ in size, and may be empty.
template <std::floating_point Real>
class basic_subgroups {
public:
    /// The type of its values.
    using value_type = Real;

    /// With no subgroups yet.
    basic_subgroups() = default;

    /// From rows in braces.
    basic_subgroups(std::initializer_list<std::initializer_list<Real>> rows) {
        for (const auto& row : rows) add(row);
    }

    /// From a range of ranges.
    template <subgroup_range Rows>
        requires(!subgroup_matrix<Rows>)
    explicit basic_subgroups(const Rows& rows) {
        for (const auto& row : detail::elements(rows)) add(row);
    }

    /// From a matrix with a subgroup a row.
    template <subgroup_matrix Matrix>
    explicit basic_subgroups(const Matrix& matrix) {
        for (decltype(matrix.rows()) i = 0; i < matrix.rows(); ++i) {
            for (decltype(matrix.cols()) j = 0; j < matrix.cols(); ++j)
                values_.push_back(static_cast<Real>(matrix(i, j)));
            close_subgroup();
        }
    }

    /// Consecutive values, `size` to a subgroup. The last may be short.
    template <value_range Values>
    basic_subgroups(const Values& values, detail::size_argument each) {
        const std::size_t size = each.checked("subgroups", 1);
        for (const auto value : detail::elements(values)) {
            values_.push_back(static_cast<Real>(value));
            if (values_.size() - bounds_.back() == size) close_subgroup();
        }
        if (values_.size() > bounds_.back()) close_subgroup();
    }

    /// Appends a subgroup. Leave missing values out: NaN is an error.
    template <value_range Values = std::initializer_list<Real>>
    void add(const Values& values) {
        // The range may be a view of our own values, or may throw, so it is read out first.
        incoming_.clear();
        for (const auto value : detail::elements(values))
            incoming_.push_back(static_cast<Real>(value));
        values_.insert(values_.end(), incoming_.begin(), incoming_.end());
        close_subgroup();
    }

    /// Appends a subgroup in which NaN marks a missing value. Only a multivariate chart, which
    /// knows a variable by its place, sees where those were.
    void add_with_gaps(std::span<const Real> cells) {
        std::vector<Real> present;
        std::vector<std::size_t> places;
        for (std::size_t j = 0; j < cells.size(); ++j)
            detail::is_nan(cells[j]) ? places.push_back(j) : present.push_back(cells[j]);
        add(present);
        if (!places.empty()) gaps_[count() - 1] = std::move(places);
    }

    /// The values of subgroup i, with NaN in any gaps that it was added with.
    std::vector<Real> values_with_gaps(std::size_t i) const {
        std::vector<Real> cells(values(i).begin(), values(i).end());
        if (const auto own = gaps_.find(i); own != gaps_.end())
            for (const std::size_t j : own->second)
                cells.insert(cells.begin() + static_cast<std::ptrdiff_t>(j),
                             std::numeric_limits<Real>::quiet_NaN());
        return cells;
    }

    /// Appends a subgroup known only by its mean and sample standard deviation.
    void add_summary(Real mean, Real sd, detail::size_argument values) {
        const std::size_t size = values.checked("subgroups", 0);
        if (size <= 1) return size == 0 ? add({}) : add({mean});
        detail::require_finite("subgroups", "mean", mean);
        detail::require_not_negative("subgroups", "sd", sd);
        const auto count = static_cast<wide>(size);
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
    Real mean(std::size_t i) const { return static_cast<Real>(summaries_[i].mean); }

    /// The sample standard deviation of subgroup i.
    Real sd(std::size_t i) const { return size(i) > 1 ? static_cast<Real>(summaries_[i].sd()) : 0; }

    /// The values of subgroup i; empty if it was added as a summary.
    std::span<const Real> values(std::size_t i) const {
        return {values_.data() + bounds_[i], bounds_[i + 1] - bounds_[i]};
    }

    /// The values of all the subgroups, in order.
    std::span<const Real> values() const { return values_; }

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
    using wide = detail::wide_t<Real>;

    /// For the library's own use: replaces the values by as many new ones, in the same subgroups.
    friend void refill(basic_subgroups& data, const Real* values) {
        Real* const own = data.values_.data();
        std::copy_n(values, data.values_.size(), own);
        const std::size_t* bound = data.bounds_.data();
        for (auto *one = data.summaries_.data(), *end = one + data.count(); one != end;
             ++one, ++bound)
            *one = summary_of(own + bound[0], own + bound[1]);
    }

    /// For the library's own use: appends subgroups [first, last) of other data as they are.
    friend void append(basic_subgroups& to, const basic_subgroups& from, std::size_t first,
                       std::size_t last) {
        const Real* const values = from.values_.data();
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
    friend const std::vector<detail::tally<wide>>& summaries_of(const basic_subgroups& data) {
        return data.summaries_;
    }

    // Two passes about the first value keep the digits of data such as 1e9 + noise.
    static detail::tally<wide> summary_of(const Real* first, const Real* last) {
        if (first == last) return {};
        const wide origin = *first;
        const auto size = static_cast<wide>(last - first);
        wide offset = 0;
        wide squares = 0;
        for (const Real* x = first; x != last; ++x) offset += *x - origin;
        offset /= size;
        for (const Real* x = first; x != last; ++x)
            squares += (*x - origin - offset) * (*x - origin - offset);
        return {size, origin + offset, squares};
    }

    void close_subgroup() {
        const std::span<const Real> added = std::span(values_).subspan(bounds_.back());
        const auto summary = summary_of(added.data(), added.data() + added.size());
        if (!detail::is_finite(summary.squares) || !detail::is_finite(summary.mean)) [[unlikely]]
            refuse(added);
        summaries_.push_back(summary);
        bounds_.push_back(values_.size());
        observations_ += added.size();
    }

    [[noreturn]] void refuse(std::span<const Real> added) {
        Real worst = 0;
        for (const Real value : added)
            if (detail::is_nan(value) || std::abs(value) > std::abs(worst)) worst = value;
        values_.resize(bounds_.back());
        detail::reject("subgroups", "value", worst,
                       "be a finite number whose square is finite (subgroup " +
                           detail::text(count() + 1) + ")");
    }

    std::vector<Real> values_;
    std::vector<Real> incoming_;
    std::vector<detail::tally<wide>> summaries_;
    std::vector<std::size_t> bounds_{0};
    std::size_t observations_ = 0;
    std::map<std::size_t, std::size_t> breaks_;
    std::map<std::size_t, std::vector<std::size_t>> gaps_;
};

/// `basic_subgroups` for doubles.
using subgroups = basic_subgroups<double>;

/// `basic_subgroups`, nested ranges, a matrix with a subgroup a row, or a range of individuals.
template <class Data>
concept baseline_data = std::same_as<Data, basic_subgroups<typename Data::value_type>> ||
                        subgroup_matrix<Data> || subgroup_range<Data> || value_range<Data>;

EWMACHART_DETAIL_PRECOMPILED(class basic_subgroups<double>);

}  // namespace ewmachart
