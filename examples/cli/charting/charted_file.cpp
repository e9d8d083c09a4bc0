#include "charting/charted_file.hpp"

#include "charting/advice.hpp"
#include "charting/assessment.hpp"
#include "charting/designer.hpp"
#include "charting/model.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <ewmachart/design/fit_counts.hpp>

#include <cmath>

namespace cli {
namespace {

unit_format format_for(const chart_request& asked, const file_job& job,
                       const std::optional<ec::control_chart>& saved) {
    const auto& device = saved ? saved->model.instrument : asked.instrument;
    const bool averaged =
        saved ? saved->model.averaged : asked.averaged || job.read.columns.summaries;
    unit_format format{device && !averaged ? device->repeats : 1, {}};
    if (const auto* gauge = saved ? std::get_if<ec::gauged>(&saved->model.kind)
                                  : std::get_if<ec::gauged>(&asked.kind))
        format.gauge.emplace(*gauge).input = job.gauge_input.value_or(gauge->input);
    else if (job.gauge_input)
        throw failure("--gauge-input needs a chart for a step gauge");
    return format;
}

read_options reading_for(const chart_request& asked, read_options read, const unit_format& format,
                         const std::optional<ec::control_chart>& saved) {
    read.size_is_given = asked.size.has_value();
    read.size = asked.size.value_or(format.readings * (saved ? saved->model.measured.size : 1));
    if (read.size % format.readings != 0)
        throw failure("--size " + std::to_string(read.size) +
                      " counts readings, so it must be a multiple of --repeats " +
                      std::to_string(format.readings) +
                      ". If each value is already a unit's mean, add --averaged");
    if (saved) {
        read.remembered = saved->columns;
        const auto* counts = std::get_if<ec::counted>(&saved->model.kind);
        const auto own = counts != nullptr ? std::optional(counts->per) : std::nullopt;
        if (read.counts && read.counts != own && !(own && read.counts == ec::denominator::none))
            throw failure(
                "--count, --exposure and --trials must be those of the saved chart's kind");
        if (own && !read.counts && !read.columns.values.empty())
            throw failure("the saved chart is of counts: name its column with --count");
        read.counts = own;
        // A flag overrides only its own column.
        if (own)
            read.columns.values.resize(saved->columns.values.empty()
                                           ? read.columns.values.size()
                                           : saved->columns.values.size());
        for (std::size_t j = 0; own && j < saved->columns.values.size(); ++j)
            if (read.columns.values[j].empty()) read.columns.values[j] = saved->columns.values[j];
    }
    if (format.holds(ec::gauge_input::groups))
        read.whole_numbers = {1, format.gauge->limits.size() + 1};
    if (format.holds(ec::gauge_input::counts)) read.whole_numbers = {0, largest_subgroup};
    if (names_counts(saved ? saved->model.distribution : asked.distribution))
        read.whole_numbers = {0, 1e15};
    return read;
}

}  // namespace

charted_file::charted_file(const chart_request& asked, const file_job& job,
                           const std::optional<ec::control_chart>& saved)
    : format_(format_for(asked, job, saved)),
      source(job.file),
      reader(source, reading_for(asked, job.read, format_, saved)) {
    const std::size_t columns = reader.columns().values.size();
    if (format_.holds(ec::gauge_input::counts) && columns != format_.gauge->limits.size() + 1)
        throw failure("the gauge has " + counted(format_.gauge->limits.size() + 1, "group") +
                      ", so --value must name as many columns of counts, not " +
                      std::to_string(columns));
    std::size_t size = asked.size.value_or(0) / format_.readings;
    if (asked.known || names_counts(asked.distribution)) {
        if (job.baseline)
            throw failure(
                "--baseline cannot be combined with counts, whose --distribution gives their mean");
        if (size == 0 && saved) size = saved->model.measured.size;
        if (size == 0) size = (peeked_ = read()) != nullptr ? full_size(*peeked_) : 1;
        record = design_as_known(asked, size);
        record.columns = reader.columns().names;
    } else if (const auto* counts = std::get_if<ec::counts>(&asked.kind);
               counts != nullptr && counts->rate && !job.baseline && !saved) {
        ec::subgroups first;
        if ((peeked_ = read()) != nullptr && !std::isnan(peeked_->values[0]))
            first.add(peeked_->values);
        if (first.count() == 0 && counts->per == ec::denominator::none) first.add({0});
        if (first.count() == 0)
            throw failure("the first period of " + reader.name() +
                          " has no denominator to design for. Add --baseline");
        record = fit_as_asked(asked, first, 0);
        record.columns = reader.columns().names;
    } else if (saved) {
        record = *saved;
    } else {
        fit(asked, read_baseline(job.baseline), size);
    }
    // A chart that the library saved has no such figures yet.
    if (record.design.delays.empty() && record.spread_figures.delays.empty()) assess(record);
}

const raw_subgroup* charted_file::read() {
    const raw_subgroup* subgroup = reader.next();
    // Only the last subgroup may stop in the middle of a unit.
    if (format_.readings > 1 && subgroup != nullptr && !subgroup->summary &&
        !subgroup->unfinished && subgroup->values.size() % format_.readings != 0)
        reader.refuse(*subgroup, "a subgroup of " + counted(subgroup->values.size(), "value") +
                                     " is no whole number of units with --repeats " +
                                     std::to_string(format_.readings) +
                                     ". If each value is already a unit's mean, add --averaged");
    return subgroup;
}

/// The units that it would hold if none were missing.
std::size_t charted_file::full_size(const raw_subgroup& subgroup) const {
    const auto [mean, present] = subgroup.plotted();
    const std::size_t size =
        subgroup.summary ? present
        : format_.holds(ec::gauge_input::counts)
            ? static_cast<std::size_t>(std::llround(mean * static_cast<double>(present)))
            : (subgroup.values.size() - 1) / format_.readings + 1;
    if (size == 0)
        reader.refuse(
            subgroup,
            "the first subgroup is empty, so the size to design for is unknown. Add --size");
    return size;
}

ec::subgroups charted_file::read_baseline(std::optional<std::size_t> count) {
    ec::subgroups units;
    ec::sample one;
    while (units.count() != count) {
        const raw_subgroup* subgroup = read();
        if (subgroup == nullptr) break;
        one = baseline.emplace_back(*subgroup);
        if (one.summary) {
            const auto [mean, size] = one.plotted();
            if (size > 1 && !subgroup->sd && reader.columns().values.size() == 3)
                reader.refuse(*subgroup, "a baseline subgroup of " + counted(size, "value") +
                                             " has no standard deviation");
            units.add_summary(mean, subgroup->sd.value_or(0), size);
            continue;
        }
        // A count keeps its place, which names its group.
        if (format_.holds(ec::gauge_input::counts))
            for (double& value : one.values) value = std::isnan(value) ? 0 : value;
        ec::repeated_readings{format_.readings}(one);
        units.add(one.values);
    }
    if (units.count() < count)
        throw failure("--baseline " + std::to_string(*count) + " asks for more than the " +
                      counted(units.count(), "subgroup") + " in " + reader.name());
    return units;
}

void charted_file::fit(const chart_request& asked, const ec::subgroups& units, std::size_t size) {
    if (!asked.distribution.empty())
        throw failure(
            "--distribution " + asked.distribution +
            " needs --mean and --sigma. For a baseline that is not normal, use --distribution any");
    record = fit_as_asked(asked, units, size);
    record.columns = reader.columns().names;
    add_advice(record, asked, units, size);
    if (asked.instrument)
        record = ec::with_instrument(std::move(record), *asked.instrument, asked.averaged);
}

ec::raw_monitor charted_file::monitor(ec::after_signal policy) const {
    ec::control_chart as_read = record;
    if (auto* gauge = std::get_if<ec::gauged>(&as_read.model.kind))
        gauge->input = format_.gauge.value().input;
    return ec::monitor_for(as_read, policy);
}

std::vector<std::string> charted_file::warnings() const {
    std::vector<std::string> all = messages_of(record);
    for (auto& warning : reader.warnings()) all.push_back(std::move(warning));
    return all;
}

}  // namespace cli
