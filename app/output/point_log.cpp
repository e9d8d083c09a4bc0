#include "output/point_log.hpp"

#include "support/console.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

double if_present(std::size_t size, double value) {
    return size > 0 ? value : std::nan("");
}

signal_log::room room_for(const point_stream& stream) {
    const output_request& output = stream.output;
    const std::size_t runs = stream.several && !output.draws() ? 1 : 40;
    if (output.format != print_format::json) return {0, runs};
    return {output.points ? std::numeric_limits<std::size_t>::max() : 1000, runs};
}

}  // namespace

point_log::point_log(point_stream& stream, std::string name, const ec::control_chart& record)
    : name_(std::move(name)),
      timed_(stream.timed),
      view_(view_of(record)),
      watched_(record.watched),
      has_denominators_(view_.values.value("denominator", "none") != "none"),
      resolution_(record.process.standard_error()),
      csv_(stream.output.format == print_format::csv),
      keeps_points_(stream.output.format == print_format::json && stream.output.points),
      live_(stream.live && stream.output.format == print_format::summary),
      each_point_(csv_ || keeps_points_ || live_ || stream.output.draws()),
      signals_(record, stream.timed, room_for(stream)) {
    if (stream.output.draws()) pictures_.emplace(record);
    if (!csv_ || std::exchange(stream.has_header, true)) return;
    std::string header = "index,label";
    for (const point_field& field : fields_of({}, {})) (header += ',') += field.name;
    print(header + (stream.several ? ",chart\n" : "\n"));
}

std::vector<point_log::point_field> point_log::fields_of(const ec::raw_point& p,
                                                         const raw_subgroup& subgroup) const {
    const auto truth = [](const char* name, bool holds) {
        return point_field{name, holds ? 1.0 : 0.0, point_field::truth};
    };
    std::vector<point_field> all{{"size", static_cast<double>(p.size), point_field::whole},
                                 {"value", if_present(p.size, p.value)},
                                 {"ewma", p.ewma},
                                 {"lower", p.lower},
                                 {"upper", p.upper},
                                 truth("signal", p.signal)};
    if (!view_.point_name.empty())
        all.push_back({"reading", if_present(p.size, subgroup.plotted().mean)});
    if (has_denominators_) {
        std::array<double, 2> sums{};
        for (std::size_t i = 0; i < subgroup.values.size(); ++i)
            sums.at(i % 2) += std::isnan(subgroup.values[i]) ? 0 : subgroup.values[i];
        all.insert(all.end(), {{"count", sums[0], point_field::whole}, {"denominator", sums[1]}});
    }
    if (watched_ == ec::watch::mean) return all;
    const ec::point s = p.spread.value_or(ec::point{});
    all.insert(all.end(), {{"spread_value", if_present(s.size, s.value)},
                           {"spread_ewma", s.ewma},
                           {"spread_lower", s.lower},
                           {"spread_upper", s.upper},
                           truth("spread_signal", s.signal),
                           truth("mean_signal", p.mean_signal)});
    return all;
}

void point_log::mark_baseline(std::uint64_t first, std::uint64_t last) {
    if (pictures_) pictures_->mark_baseline(first, last);
}

void point_log::add_unmonitored(const ec::raw_point& p, const raw_subgroup& subgroup,
                                bool excluded) {
    if (pictures_) pictures_->add(p, subgroup, excluded, false);
}

std::string point_log::live_words(const ec::raw_point& p) const {
    const auto words = [this](const std::string& name, const ec::point& own, bool signal,
                              const std::optional<ec::change>& began) {
        const auto shown = [this](double value) { return measurement(value, resolution_); };
        return (own.size > 0   ? name + " " + shown(own.value)
                : name == "sd" ? "no sd"
                               : "empty") +
               ", EWMA " + shown(own.ewma) + (signal ? ", SIGNAL: outside " : ", limits ") +
               shown(own.lower) + " to " + shown(own.upper) +
               (began ? " (likeliest: " + signals_.change_words(*began) + ")" : "");
    };
    std::vector<std::string> parts;
    if (watched_ != ec::watch::spread)
        parts.push_back(words(value_name(), p, p.mean_signal, p.mean_change));
    if (p.spread) parts.push_back(words("sd", *p.spread, p.spread->signal, p.spread_change));
    return joined(parts, "; ");
}

void point_log::record(const ec::raw_point& p, const raw_subgroup& subgroup, bool excluded) {
    if (pictures_) pictures_->add(p, subgroup, excluded, true);
    const std::string position = std::to_string(p.index);
    const std::string& label = subgroup.label.empty() ? position : subgroup.label;
    if (live_)
        print((name_.empty() ? "Subgroup " : printable(name_) + ", subgroup ") + position +
              (subgroup.title().empty() || subgroup.title() == position
                   ? ""
                   : " " + in_quotes(subgroup.title())) +
              ": " + live_words(p) + "\n");
    if (csv_) {
        std::string row = position + "," + csv_field(label);
        for (const auto& [name, value, form] : fields_of(p, subgroup))
            (row += ',') += !std::isfinite(value)       ? ""
                            : form == point_field::real ? exact(value)
                                                        : number(value, 16);
        print(row + (name_.empty() ? "" : "," + csv_field(name_)) + "\n");
    }
    if (!keeps_points_) return;
    json one{{"index", p.index}, {"label", label}};
    if (timed_) one["time"] = subgroup.time;
    for (const auto& [name, value, form] : fields_of(p, subgroup))
        one[name] = form == point_field::real    ? json_number(value)
                    : form == point_field::truth ? json(value != 0)
                                                 : json(static_cast<std::uint64_t>(value));
    (points_ += points_.empty() ? "\n    " : ",\n    ") += json_text(one);
}

void point_log::print_json(json values) const {
    values.update(signals_.keys());
    std::string head = json_text(values, 2);
    if (!keeps_points_) return print(head);
    // The points are never held as one JSON value.
    head.resize(head.size() - 2);
    print(head + ",\n  \"points\": [");
    print(points_);
    print("\n  ]\n}");
}

}  // namespace cli
