// read: the subgroups that `monitor` would chart, and what becomes of every other line.
#include "commands/commands.hpp"
#include "commands/run_results.hpp"
#include "output/line_account.hpp"
#include "running/saved_charts.hpp"
#include "support/console.hpp"

namespace cli {
namespace {

/// The subgroup's mean, or its rate, and the number of readings or periods behind it.
ec::plotted_value value_of(const raw_subgroup& subgroup, bool has_denominators) {
    if (!has_denominators) return subgroup.plotted();
    std::array<ec::sample, 2> parts;
    for (std::size_t i = 0; i < subgroup.values.size(); ++i)
        parts.at(i % 2).values.push_back(subgroup.values[i]);
    return {parts[0].plotted().mean / parts[1].plotted().mean, parts[0].plotted().size};
}

std::string csv_line(const json& one) {
    std::vector<std::string> values;
    for (const double value : one["values"])
        values.push_back(std::isnan(value) ? "NA" : exact(value));
    return joined({one["index"].dump(), csv_field(one["label"].get<std::string>()),
                   csv_field(one["time"].get<std::string>()), one["lines"].get<std::string>(),
                   one["size"].dump(),
                   std::isnan(one["value"].get<double>()) ? "" : exact(one["value"]),
                   joined(values, " ")},
                  ",") +
           (one.contains("chart") ? "," + csv_field(one["chart"].get<std::string>()) : "") + "\n";
}

}  // namespace

int show_reading(const request& given) {
    const saved_charts saved(std::get<file_job>(given.job));
    const request asked = saved.resumed(given);
    const auto& job = std::get<file_job>(asked.job);
    read_options options =
        unit_format(asked.chart, job, saved.charts()).reading(asked.chart, job, saved.charts());
    options.lists_lines = true;
    input_file input(job.file, options, saved.input(), flush_output);
    subgroup_reader& reader = input.reader();
    reader.on_series = [&](std::size_t, series& one) {
        one.unit = saved.unit_of(one.name);
        one.totals = saved.totals_of(one.name);
    };
    for (const std::string& name : saved.characteristics()) reader.expect_label(name);

    const bool as_json = asked.output.format == print_format::json;
    print(as_json            ? "{\n  \"subgroups\": ["
          : options.is_set() ? "index,label,time,lines,size,value,values,chart\n"
                             : "index,label,time,lines,size,value,values\n");
    std::map<std::size_t, std::size_t> positions;  // by slot, since stages count on
    const char* separator = "\n    ";
    while (const raw_subgroup* subgroup = reader.next()) {
        const series& own = reader.all_series()[subgroup->series];
        const auto [value, size] =
            value_of(*subgroup, options.counts && options.counts != ec::denominator::none);
        json one{{"index", ++positions[own.slot]},
                 {"label", subgroup->label},
                 {"time", subgroup->time},
                 {"lines", listing_of(subgroup->lines, " ")},
                 {"size", options.how.multivariate
                              ? subgroup->values.size() / reader.columns().values.size()
                              : size},
                 {"value", size > 0 && !options.how.multivariate ? value : std::nan("")},
                 {"values", subgroup->values}};
        if (options.is_set()) one["chart"] = own.name;
        print(as_json ? std::exchange(separator, ",\n    ") + json_text(one) : csv_line(one));
    }

    const ledger lines = reader.rows().account();
    input.check_end();
    std::vector<std::string> warnings = input.warnings();
    if (!input.fault().empty()) warnings.push_back(input.fault());
    for (std::size_t i = 0; i < reader.all_series().size(); ++i)
        for (const std::string& one : warnings_on(reader, i))
            warnings.push_back(
                (options.is_set() ? in_quotes(reader.all_series()[i].name) + ": " : "") + one);
    if (as_json) {
        const json rest{{"input", description_of(input)},
                        {"notes", notes_on(input)},
                        {"warnings", warnings},
                        {"lines", line_counts(lines)},
                        {"left_out", lines_left_out(lines)}};
        print("\n  ]," + json_text(rest, 2).substr(1) + "\n");
    }
    flush_output();
    for (const std::string& warning : warnings) warn("warning: " + warning);
    if (as_json) return 0;
    warn("read " + description_of(input) +
         (notes_on(input).empty() ? "" : " (" + joined(notes_on(input), "; ") + ")"));
    warn(count_of(lines.total, "line") + " in all");
    for (const ledger::part& one : lines.parts())
        if (one.count > 0) warn("  " + phrase_for(lines, one, one.ranges.size()));
    return 0;
}

}  // namespace cli
