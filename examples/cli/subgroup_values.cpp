#include "subgroup_values.hpp"

#include "failure.hpp"
#include "text.hpp"

#include <cmath>
#include <numeric>

namespace cli {
namespace {

/// Of those that are not missing. Summing offsets from the first keeps the digits of 1e9 + noise.
plotted_value mean_present(std::span<const double> values) {
    plotted_value result;
    double offsets = 0;
    for (const double value : values) {
        if (std::isnan(value)) continue;
        if (result.size++ == 0) result.mean = value;
        offsets += value - result.mean;
    }
    if (result.size > 1) result.mean += offsets / static_cast<double>(result.size);
    return result;
}

plotted_value of_summary(const raw_subgroup& subgroup) {
    if (std::isnan(subgroup.values[0]) || std::isnan(subgroup.values[2])) return {};
    return {subgroup.values[0], static_cast<std::size_t>(subgroup.values[2])};
}

}  // namespace

subgroup_values::subgroup_values(const subgroup_reader& reader, value_format format)
    : reader_(reader), format_(std::move(format)) {
    if (format_.gauge_limits.empty()) return;
    std::vector<double> numbers(format_.gauge_limits.size() + 1);
    std::iota(numbers.begin(), numbers.end(), 0.0);
    use_scores(numbers);
    if (format_.input == gauge_input::counts && reader.columns().values.size() != numbers.size())
        throw failure("the gauge has " + counted(numbers.size(), "group") +
                      ", so --value must name as many columns of counts, not " +
                      std::to_string(reader.columns().values.size()));
}

plotted_value subgroup_values::plotted(const raw_subgroup& subgroup) {
    if (reader_.columns().summaries) return of_summary(subgroup);
    return !gauge_ && format_.readings == 1 ? mean_present(subgroup.values)
                                            : of_units(units(subgroup));
}

plotted_value subgroup_values::plotted(const ec::subgroups& baseline, std::size_t i) {
    return baseline.values(i).empty() ? plotted_value{baseline.mean(i), baseline.size(i)}
                                      : of_units(baseline.values(i));
}

std::size_t subgroup_values::full_size(const raw_subgroup& subgroup) {
    const bool counted_in_file =
        reader_.columns().summaries || format_.input == gauge_input::counts;
    const std::size_t present = plotted(subgroup).size;
    const std::size_t size =
        counted_in_file ? present : (subgroup.values.size() - 1) / format_.readings + 1;
    if (size == 0)
        reader_.refuse(
            subgroup,
            "the first subgroup is empty, so the size to design for is unknown. Add --size");
    return size;
}

void subgroup_values::add_to(ec::subgroups& baseline, const raw_subgroup& subgroup) {
    if (!reader_.columns().summaries) return baseline.add(units(subgroup));
    const auto [mean, size] = of_summary(subgroup);
    if (size > 1 && std::isnan(subgroup.values[1]))
        reader_.refuse(subgroup, "a baseline subgroup of " + counted(size, "value") +
                                     " has no standard deviation");
    baseline.add_summary(mean, subgroup.values[1], size);
}

const std::vector<double>& subgroup_values::units(const raw_subgroup& subgroup) {
    units_.clear();
    if (gauge_)
        sort_into_groups(subgroup);
    else
        average_readings(subgroup);
    return units_;
}

void subgroup_values::average_readings(const raw_subgroup& subgroup) {
    const std::span<const double> all = subgroup.values;
    // Only the last subgroup may stop in the middle of a unit.
    if (all.size() % format_.readings != 0 && !subgroup.unfinished)
        reader_.refuse(subgroup, "a subgroup of " + counted(all.size(), "value") +
                                     " is no whole number of units with --repeats " +
                                     std::to_string(format_.readings) +
                                     ". If each value is already a unit's mean, add --averaged");
    for (std::size_t i = 0; i < all.size(); i += format_.readings)
        if (const auto unit =
                mean_present(all.subspan(i, std::min(format_.readings, all.size() - i)));
            unit.size > 0)
            units_.push_back(unit.mean);
}

void subgroup_values::sort_into_groups(const raw_subgroup& subgroup) {
    for (std::size_t i = 0; i < subgroup.values.size(); ++i) {
        const double value = subgroup.values[i];
        if (std::isnan(value)) continue;
        if (format_.input == gauge_input::values)
            units_.push_back(static_cast<double>(gauge_->group_of(value)));
        else if (format_.input == gauge_input::groups)
            units_.push_back(value - 1);
        else
            units_.insert(units_.end(), static_cast<std::size_t>(value),
                          static_cast<double>(i % gauge_->groups()));
        if (units_.size() > largest_subgroup)
            reader_.refuse(subgroup, "the subgroup has more than the limit of " +
                                         counted(largest_subgroup, "unit"));
    }
}

plotted_value subgroup_values::of_units(std::span<const double> values) {
    if (!gauge_ || values.empty()) return mean_present(values);
    counts_.assign(gauge_->groups(), 0);
    for (const double group : values) ++counts_.at(static_cast<std::size_t>(group));
    return {gauge_->mean_score(counts_), values.size()};
}

}  // namespace cli
