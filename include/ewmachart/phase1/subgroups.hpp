// Subgrouped data, and the shape of a baseline.
#pragma once

#include <ewmachart/chart/monitor.hpp>
#include <ewmachart/detail/check.hpp>
#include <ewmachart/detail/statistics.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <map>
#include <numeric>
#include <span>
#include <vector>

namespace ewmachart {

/// A range of subgroups, each a range of numbers.
template <class Range>
concept subgroup_range = requires(const Range& rows) {
    requires value_range<std::remove_cvref_t<decltype(*std::ranges::begin(rows))>>;
};

/// A matrix with a subgroup a row, such as Eigen's.
template <class Matrix>
concept subgroup_matrix = requires(const Matrix& m) {
    { m(m.rows(), m.cols()) } -> std::convertible_to<double>;
};

/// How many subgroups a baseline has, and how large they are.
struct baseline_shape {
    std::size_t subgroups = 0;
    std::size_t size = 1;  ///< of the subgroups to be monitored; by default, of these too
    std::vector<std::size_t> sizes{};  ///< of each baseline subgroup, where they differ from `size`

    std::size_t size_of(std::size_t i) const { return sizes.empty() ? size : sizes[i]; }

    std::size_t observations() const {
        return sizes.empty() ? subgroups * size
                             : std::accumulate(sizes.begin(), sizes.end(), std::size_t{0});
    }
};

namespace detail {
struct summary_access;
}

/// Subgroups in time order. They may differ in size, and may be empty.
template <std::floating_point Real>
class basic_subgroups {
public:
    using value_type = Real;

    basic_subgroups() = default;

    basic_subgroups(std::initializer_list<std::initializer_list<Real>> rows) {
        for (const auto& row : rows) add(row);
    }

    template <subgroup_range Rows>
    requires(!subgroup_matrix<Rows>) explicit basic_subgroups(const Rows& rows) {
        for (const auto& row : rows) add(row);
    }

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
    basic_subgroups(const Values& values, std::size_t size) {
        detail::require(size >= 1, "subgroups", "size", size, "be at least 1");
        for (const auto value : values) {
            values_.push_back(static_cast<Real>(value));
            if (values_.size() - bounds_.back() == size) close_subgroup();
        }
        if (values_.size() > bounds_.back()) close_subgroup();
    }

    /// Appends a subgroup. Leave missing values out: NaN is an error.
    template <value_range Values = std::initializer_list<Real>>
    void add(const Values& values) {
        for (const auto value : values) values_.push_back(static_cast<Real>(value));
        close_subgroup();
    }

    /// Appends a subgroup known only by its mean and sample standard deviation.
    void add_summary(Real mean, Real sd, std::size_t size) {
        if (size <= 1) return size == 0 ? add({}) : add({mean});
        detail::require_finite("subgroups", "mean", mean);
        detail::require_not_negative("subgroups", "sd", sd);
        const auto count = static_cast<wide>(size);
        summaries_.push_back({count, mean, (count - 1) * sd * sd});
        bounds_.push_back(values_.size());
        observations_ += size;
    }

    /// Empties the data and keeps their storage.
    void clear() {
        values_.clear();
        summaries_.clear();
        bounds_.resize(1);
        observations_ = 0;
    }

    std::size_t count() const { return summaries_.size(); }
    std::size_t observations() const { return observations_; }
    bool has_values() const { return values_.size() == observations_; }

    std::size_t size(std::size_t i) const { return static_cast<std::size_t>(summaries_[i].count); }
    Real mean(std::size_t i) const { return static_cast<Real>(summaries_[i].mean); }
    Real sd(std::size_t i) const { return size(i) > 1 ? static_cast<Real>(summaries_[i].sd()) : 0; }

    /// Empty for a subgroup that was added as a summary.
    std::span<const Real> values(std::size_t i) const {
        return {values_.data() + bounds_[i], bounds_[i + 1] - bounds_[i]};
    }
    std::span<const Real> values() const { return values_; }

    /// The subgroups that are not empty; `size` is the commonest among them, the larger on a tie.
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
            most = std::max(most, times);
        }
        return result;
    }

private:
    using wide = detail::wide_t<Real>;

    // Two passes about the first value keep the digits of data such as 1e9 + noise.
    void close_subgroup() {
        const std::span<const Real> added = std::span(values_).subspan(bounds_.back());
        detail::tally<wide> summary{static_cast<wide>(added.size())};
        if (!added.empty()) {
            const wide origin = added[0];
            wide offset = 0;
            for (const Real value : added) offset += value - origin;
            offset /= summary.count;
            for (const Real value : added)
                summary.squares += (value - origin - offset) * (value - origin - offset);
            summary.mean = origin + offset;
            if (!detail::is_finite(summary.squares)) [[unlikely]]
                refuse(added);
        }
        summaries_.push_back(summary);
        bounds_.push_back(values_.size());
        observations_ += added.size();
    }

    [[noreturn]] void refuse(std::span<const Real> added) {
        Real worst = 0;
        for (const Real value : added)
            if (!std::isnan(worst) && !(std::abs(value) <= std::abs(worst))) worst = value;
        values_.resize(bounds_.back());
        detail::reject("subgroups", "value", worst,
                       "be a finite number whose square is finite (subgroup " +
                           detail::text(count() + 1) + ")");
    }

    std::vector<Real> values_;
    std::vector<detail::tally<wide>> summaries_;
    std::vector<std::size_t> bounds_{0};
    std::size_t observations_ = 0;

    friend struct detail::summary_access;
};
using subgroups = basic_subgroups<double>;

namespace detail {

struct summary_access {
    template <std::floating_point Real>
    static const auto& of(const basic_subgroups<Real>& data) {
        return data.summaries_;
    }
};

/// Each subgroup's size, mean and sum of squares, in working precision.
template <std::floating_point Real>
const std::vector<tally<wide_t<Real>>>& summaries(const basic_subgroups<Real>& data) {
    return summary_access::of(data);
}

template <class T>
inline constexpr bool is_subgroups = false;
template <std::floating_point Real>
inline constexpr bool is_subgroups<basic_subgroups<Real>> = true;

template <number T>
using real_for = std::conditional_t<std::floating_point<T>, T, double>;

}  // namespace detail

/// `basic_subgroups`, nested ranges, a matrix with a subgroup a row, or a range of individuals.
template <class Data>
concept baseline_data = detail::is_subgroups<Data> || subgroup_matrix<Data> ||
    subgroup_range<Data> || value_range<Data>;

namespace detail {

template <baseline_data Data>
decltype(auto) as_subgroups(const Data& data) {
    using std::ranges::begin;
    if constexpr (is_subgroups<Data>)
        return (data);
    else if constexpr (subgroup_matrix<Data>)
        return basic_subgroups<real_for<std::remove_cvref_t<decltype(data(0, 0))>>>(data);
    else if constexpr (subgroup_range<Data>)
        return basic_subgroups<real_for<std::remove_cvref_t<decltype(*begin(*begin(data)))>>>(data);
    else
        return basic_subgroups<real_for<std::remove_cvref_t<decltype(*begin(data))>>>(data, 1);
}

template <baseline_data Data>
using real_of =
    typename std::remove_cvref_t<decltype(as_subgroups(std::declval<const Data&>()))>::value_type;

/// Appends subgroup i of `from`, with its values if it has them.
template <std::floating_point To, std::floating_point From>
void copy_subgroup(const basic_subgroups<From>& from, std::size_t i, basic_subgroups<To>& to) {
    if (from.values(i).size() == from.size(i))
        to.add(from.values(i));
    else
        to.add_summary(from.mean(i), from.sd(i), from.size(i));
}

/// All the values as one sample. The mean is taken about the first subgroup's, to keep its digits.
template <std::floating_point Real>
tally<wide_t<Real>> overall(const basic_subgroups<Real>& data) {
    using W = wide_t<Real>;
    std::size_t first = 0;
    while (data.size(first) == 0) ++first;
    const W origin = summaries(data)[first].mean;
    tally<W> all{static_cast<W>(data.observations())};
    for (std::size_t i = first; i < data.count(); ++i)
        all.mean += summaries(data)[i].count * (summaries(data)[i].mean - origin);
    all.mean /= all.count;
    for (std::size_t i = first; i < data.count(); ++i) {
        const auto& [count, mean, squares] = summaries(data)[i];
        all.squares += squares + count * (mean - origin - all.mean) * (mean - origin - all.mean);
    }
    all.mean += origin;
    return all;
}

inline void check(const char* function, const baseline_shape& shape) {
    require(shape.subgroups >= 2 && shape.subgroups <= 1'000'000'000, function, "subgroups",
            shape.subgroups, "be at least 2 (and at most 1e9): one subgroup is no baseline");
    require(shape.size >= 1 && shape.size <= 1'000'000, function, "size", shape.size,
            "be between 1 and 1e6");
    require(shape.sizes.empty() || shape.sizes.size() == shape.subgroups, function,
            "the number of sizes", shape.sizes.size(), "equal the number of subgroups");
    for (const std::size_t size : shape.sizes)
        require(size >= 1, function, "a subgroup's size", size, "be at least 1");
}

}  // namespace detail
}  // namespace ewmachart
