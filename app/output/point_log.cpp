#include "output/point_log.hpp"

#include "support/console.hpp"

#include <ewmachart/io/results.hpp>

namespace cli {

namespace {

/// Ends a line of CSV. In a set, the last column is the chart's `name`.
void print_row(std::string& line, const std::vector<ec::point_field>& fields,
               void (*append)(std::string&, const ec::point_field&), const std::string& name) {
    for (const ec::point_field& one : fields) append(line += ',', one);
    if (!name.empty()) (line += ',') += name;
    print(line += '\n');
}

void append_name(std::string& line, const ec::point_field& one) {
    line += one.name;
}

void append_value(std::string& line, const ec::point_field& one) {
    std::array<char, 32> text;
    char* const end = text.data() + text.size();
    if (const double* real = std::get_if<double>(&one.value)) {
        if (std::isfinite(*real))
            line.append(text.data(), std::to_chars(text.data(), end, *real).ptr);
    } else {
        const auto whole =
            std::visit([](auto value) { return static_cast<std::uint64_t>(value); }, one.value);
        line.append(text.data(), std::to_chars(text.data(), end, whole).ptr);
    }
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
    print_row(line_ = "index,label", ec::fields_of(run, {}, {}), append_name,
              stream.several ? "chart" : "");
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
        return print_row(((line_ = position) += ',') += csv_field(label), fields, append_value,
                         csv_name_);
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
    json own = ec::results_of(run_);
    own.erase("status");  // the caller knows of faults too
    values.update(own);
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
