#include "output/point_log.hpp"

#include "output/files.hpp"
#include "support/text.hpp"

namespace cli {

point_log::point_log(const output_request& output, bool live, const ec::control_chart& record)
    : view_(view_of(record)),
      resolution_(record.process.standard_error()),
      csv_(output.format == print_format::csv),
      json_(output.format == print_format::json),
      keeps_points_(json_ && output.points),
      live_(live && !csv_ && !json_) {
    if (output.draws()) picture_.emplace(record.process);
    if (output.draws() && shows_readings())
        readings_.emplace(
            ec::process{view_.reading_centre, record.model.measured.standard_error()});
    each_point_ = csv_ || keeps_points_ || live_ || picture_;
    if (csv_)
        print("index,label,size,value,ewma,lower,upper,signal" +
              std::string(shows_readings() ? ",reading\n" : "\n"));
}

void point_log::add_signal(const ec::point& p, const std::string& label) {
    ++signals_;
    if (json_ && (keeps_points_ || signals_ <= 1000)) signalled_.push_back(p.index);
    if (!runs_.empty() && runs_.back().last + 1 == p.index)
        runs_.back().last = p.index;
    else if (runs_.size() < 40)
        runs_.push_back({p, p.index, label});
}

void point_log::add_unmonitored(const ec::point& p, const raw_subgroup& subgroup, bool excluded) {
    if (picture_) picture_->add_mean(p.index, p.value, p.size, excluded);
    if (readings_) readings_->add_mean(p.index, subgroup.plotted().mean, p.size, false);
}

std::vector<figure> point_log::pictures(const std::string& title, const std::string& name,
                                        std::uint64_t baseline) const {
    std::vector<figure> panels;
    if (readings_) panels.push_back(readings_->draw_series("The readings", name, baseline));
    panels.push_back(picture_.value().draw(title, view_.quantity.empty() ? name : view_.quantity,
                                           baseline,
                                           shows_readings() ? view_.point_name : "subgroup mean"));
    return panels;
}

void point_log::record(const ec::point& p, const raw_subgroup& subgroup, bool excluded) {
    const std::string& label = subgroup.label;
    const double reading = shows_readings() && p.size > 0 ? subgroup.plotted().mean : std::nan("");
    if (picture_) picture_->add(p, excluded);
    if (readings_) readings_->add_mean(p.index, reading, p.size, false, p.signal);
    if (keeps_points_) points_.push_back({p, label, reading});
    if (!csv_ && !live_) return;
    const std::string index = std::to_string(p.index);
    if (csv_) {
        const auto cell = [](double value) { return std::isfinite(value) ? exact(value) : ""; };
        print(joined({index, label.empty() ? index : csv_field(label), std::to_string(p.size),
                      p.size > 0 ? exact(p.value) : "", exact(p.ewma), cell(p.lower), cell(p.upper),
                      p.signal ? "1" : "0"},
                     ",") +
              (shows_readings() ? "," + cell(reading) : "") + "\n");
        return;
    }
    const auto shown = [this](double value) { return measurement(value, resolution_); };
    print("Subgroup " + index + (label.empty() || label == index ? "" : " " + in_quotes(label)) +
          ": " + (p.size > 0 ? value_name() + " " + shown(p.value) : "empty") + ", EWMA " +
          shown(p.ewma) + (p.signal ? ", SIGNAL: outside " : ", limits ") + shown(p.lower) +
          " to " + shown(p.upper) + "\n");
}

section point_log::outcome() const {
    if (count_ == 0) return {"Signals", "None: there are no subgroups to monitor."};
    const std::string watched = counted(count_, "subgroup") + " monitored (" +
                                std::to_string(first_) +
                                (count_ > 1 ? "-" + std::to_string(first_ + count_ - 1) : "") + ")";
    if (signals_ == 0) return {"Signals", "None in the " + watched + "."};

    std::vector<std::string> listed;
    std::uint64_t unlisted = signals_;
    for (std::size_t i = 0; i < std::min<std::size_t>(runs_.size(), 12); ++i) {
        const auto& [start, last, label] = runs_[i];
        listed.push_back(std::to_string(start.index) +
                         (last > start.index ? "-" + std::to_string(last) : ""));
        unlisted -= last - start.index + 1;
    }
    const auto& [start, last, label] = runs_[0];
    const bool high = start.ewma - start.lower > start.upper - start.ewma;
    return {"Signals", std::to_string(signals_) + " of the " + watched + ": " + joined(listed) +
                           (unlisted > 0 ? " and " + std::to_string(unlisted) + " more" : "") +
                           ". The first" +
                           (label.empty() || label == std::to_string(start.index)
                                ? ""
                                : ", labelled " + in_quotes(label) + ",") +
                           (high ? " is above the upper limit." : " is below the lower limit.")};
}

summary point_log::signal_table() const {
    if (runs_.empty()) return {};
    section table{"Signals",
                  runs_.size() < 40 ? "Each run of signals, as it began:"
                                    : "The first 40 runs of signals, as they began:",
                  {{"label", "from", "to", value_name(), "EWMA"}}};
    for (const auto& [start, last, label] : runs_)
        table.table.push_back({label.empty() ? "-" : in_quotes(label), std::to_string(start.index),
                               std::to_string(last), measurement(start.value, resolution_),
                               measurement(start.ewma, resolution_)});
    return {table};
}

void point_log::print_json(json values) const {
    values["signal_count"] = signals_;
    if (signalled_.size() == signals_) values["signals"] = signalled_;
    if (!keeps_points_) return print(json_text(values, 2) + "\n");
    // The points follow one a line, without ever being held as one JSON value.
    std::string head = json_text(values, 2);
    head.resize(head.size() - 2);
    print(head + ",\n  \"points\": [");
    const char* separator = "\n    ";
    for (const auto& [p, label, reading] : points_) {
        json one{{"index", p.index},
                 {"label", label.empty() ? std::to_string(p.index) : label},
                 {"size", p.size},
                 {"value", p.size > 0 ? json(p.value) : json()},
                 {"ewma", p.ewma},
                 {"lower", json_number(p.lower)},
                 {"upper", json_number(p.upper)},
                 {"signal", p.signal}};
        if (shows_readings()) one["reading"] = json_number(reading);
        print(std::exchange(separator, ",\n    ") + json_text(one));
    }
    print("\n  ]\n}\n");
}

}  // namespace cli
