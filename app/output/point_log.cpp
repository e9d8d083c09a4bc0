#include "output/point_log.hpp"

#include "support/console.hpp"
#include "support/text.hpp"

#include <ewmachart/io/results.hpp>

#include <array>
#include <cmath>
#include <functional>
#include <utility>
#include <variant>
#include <vector>

namespace cli {

namespace {

/// One line of CSV. In a set, the chart's `name` goes before the columns that were added after it,
/// so that released columns keep their places.
std::string csv_row(const std::vector<ec::point_field>& fields,
                    const std::function<std::string(const ec::point_field&)>& cell,
                    const std::string& name) {
    std::array<std::string, 2> parts;
    for (const ec::point_field& one : fields)
        (parts.at(one.before_name ? 0 : 1) += ',') += cell(one);
    return parts[0] + (name.empty() ? "" : "," + name) + parts[1] + "\n";
}

std::string csv_cell(const ec::point_field& one) {
    if (const double* real = std::get_if<double>(&one.value))
        return std::isfinite(*real) ? exact(*real) : "";
    return std::visit([](auto whole) { return std::to_string(whole); }, one.value);
}

}  // namespace

ec::run_options point_stream::options() const {
    const std::size_t listed = output.points ? SIZE_MAX : ec::run_options{}.most_signals;
    return {.pictures = output.draws(),
            .most_signals = output.format == print_format::json ? listed : 0,
            .most_runs = several && !output.draws() ? 1 : ec::run_options{}.most_runs};
}

point_log::point_log(point_stream& stream, std::string name, const ec::chart_run& run)
    : stream_(stream), name_(std::move(name)), run_(run) {
    if (format_ != print_format::csv || std::exchange(stream.has_header, true)) return;
    print("index,label" + csv_row(ec::fields_of(run, {}, {}), &ec::point_field::name,
                                  stream.several ? "chart" : ""));
}

void point_log::add(const ec::raw_point& p, const raw_subgroup& subgroup) {
    const std::string position = std::to_string(p.index);
    const std::string& label = subgroup.label.empty() ? position : subgroup.label;
    if (format_ == print_format::summary)
        return print((name_.empty() ? "Subgroup " : printable(name_) + ", subgroup ") + position +
                     (subgroup.title().empty() || subgroup.title() == position
                          ? ""
                          : " " + in_quotes(subgroup.title())) +
                     ": " + ec::summary(run_, p) + "\n");
    const std::vector<ec::point_field> fields = ec::fields_of(run_, p, subgroup);
    if (format_ == print_format::csv)
        return print(position + "," + csv_field(label) +
                     csv_row(fields, csv_cell, csv_field(name_)));
    json one{{"index", p.index}, {"label", label}};
    if (stream_.timed) one["time"] = subgroup.time;
    for (const ec::point_field& field : fields) {
        const double* real = std::get_if<double>(&field.value);
        one[field.name] = real != nullptr
                              ? json_number(*real)
                              : std::visit([](auto value) { return json(value); }, field.value);
    }
    (points_ += points_.empty() ? "\n    " : ",\n    ") += json_text(one);
}

void point_log::print_json(json values) const {
    values.update(ec::results_of(run_));
    if (!stream_.timed) values.erase("signal_times");
    std::string head = json_text(values, 2);
    if (!stream_.output.points) return print(head);
    // The points are never held as one JSON value.
    head.resize(head.size() - 2);
    print(head + ",\n  \"points\": [");
    print(points_);
    print("\n  ]\n}");
}

}  // namespace cli
