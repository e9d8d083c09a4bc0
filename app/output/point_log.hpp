// Prints each monitored point as it comes, or keeps it for --json.
#pragma once

#include "input/raw_subgroup.hpp"
#include "request/request.hpp"
#include "support/console.hpp"
#include "support/json.hpp"
#include "support/text.hpp"

#include <ewmachart/io/results.hpp>

namespace cli {

/// What the logs of one file's charts share.
struct point_stream {
    const output_request& output;
    bool live;  ///< the input is live, so each subgroup gets a line before the summary
    bool several;
    bool timed;
    bool has_header = false;  ///< the CSV header has been printed

    bool has_opened = false;  ///< an incident has, in this run

    /// Prints the alerts of a chart, if they were asked for.
    void announce(const std::vector<ec::alert>& alerts, const std::string& chart) {
        for (ec::alert one : alerts) {
            one.chart = chart;
            has_opened = has_opened || !(one.end || one.is_lapse());
            if (output.format == print_format::alerts) print(json_text(ec::results_of(one)) + "\n");
        }
    }

    /// Options with which a run keeps only what will be shown.
    ec::run_options options() const {
        // So many incidents let a thousand charts fit one state file.
        constexpr std::size_t in_set = 100;
        const bool is_json = output.format == print_format::json;
        return {.pictures = output.draws(),
                .most_signals = is_json && output.points ? SIZE_MAX
                                : several && !is_json && !output.draws()
                                    ? 1
                                    : ec::run_options{}.most_signals,
                .most_incidents = several ? in_set : ec::run_options{}.most_incidents,
                .bands = output.format == print_format::csv || (is_json && output.points)};
    }
};

class point_log {
public:
    point_log(point_stream& stream, std::string name, const ec::chart_run& run)
        : stream_(stream), name_(std::move(name)), run_(run) {
        if (format_ != print_format::csv || std::exchange(stream.has_header, true)) return;
        print("index,label");
        ec::for_each_field(run, {}, {}, [](ec::field_name one, auto) { print("," + one.text()); });
        print(stream.several ? ",chart\n" : "\n");
    }

    /// Whether `add` has anything to do.
    bool takes_points() const {
        return format_ == print_format::json
                   ? stream_.output.points
                   : format_ == print_format::csv ||
                         (stream_.live && format_ == print_format::summary);
    }

    /// Prints or keeps the point for this subgroup. If it has no label, its index serves.
    void add(const ec::raw_point& p, const raw_subgroup& subgroup) {
        const std::string position = std::to_string(p.index);
        const std::string& label = subgroup.label.empty() ? position : subgroup.label;
        if (format_ == print_format::summary)
            return print((name_.empty() ? "Subgroup " : printable(name_) + ", subgroup ") +
                         position +
                         (subgroup.title().empty() || subgroup.title() == position
                              ? ""
                              : " " + in_quotes(subgroup.title())) +
                         ": " + ec::summary(run_, p) + "\n");
        if (format_ == print_format::csv) {
            ((line_ = position) += ',') += csv_field(label);
            ec::for_each_field(run_, p, subgroup, [this](ec::field_name, auto value) {
                std::array<char, 32> text{','};
                const char* const end =
                    std::to_chars(&text[1], text.data() + text.size(), +value).ptr;
                line_.append(text.cbegin(), std::isfinite(+value) ? end : &text[1]);
            });
            return print((line_ += csv_name_) += '\n');
        }
        json one{{"index", p.index}, {"label", label}};
        if (stream_.timed) one["time"] = subgroup.time;
        ec::for_each_field(run_, p, subgroup, [&](ec::field_name field, auto value) {
            one[field.text()] =
                std::isinf(+value) ? json_number(static_cast<double>(value)) : json(value);
        });
        (points_ += points_.empty() ? "\n    " : ",\n    ") += json_text(one);
    }

    /// Prints `values` with the keys for points and signals added, and no line end.
    void print_json(json values) const {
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

private:
    const point_stream& stream_;
    print_format format_ = stream_.output.format;
    std::string name_;
    std::string csv_name_ = name_.empty() ? "" : "," + csv_field(name_);
    std::string line_;  // kept for its memory
    const ec::chart_run& run_;
    std::string points_;  // as JSON, one a line
};

}  // namespace cli
