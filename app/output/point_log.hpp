// Where each monitored point goes. Only --json keeps them all.
#pragma once

#include "output/panels.hpp"
#include "output/results.hpp"
#include "output/signal_log.hpp"
#include "request/request.hpp"

namespace cli {

/// What the logs of one file's charts share.
struct point_stream {
    const output_request& output;
    bool live;  ///< the input is, so a summary has a line a subgroup before it
    bool several;
    bool timed;
    bool has_header = false;  ///< the CSV's has been printed
};

class point_log {
public:
    point_log(point_stream& stream, std::string name, const ec::control_chart& record);

    /// The point for this subgroup. An empty label stands for the index.
    void add(const ec::raw_point& p, const raw_subgroup& subgroup, bool excluded = false) {
        signals_.add(p, subgroup);
        if (each_point_) record(p, subgroup, excluded);
    }

    /// A baseline subgroup that the statistic does not run over.
    void add_unmonitored(const ec::raw_point& p, const raw_subgroup& subgroup, bool excluded);

    /// For the pictures.
    void mark_baseline(std::uint64_t first, std::uint64_t last);

    const signal_log& signals() const { return signals_; }
    const panels& pictures() const { return pictures_.value(); }
    std::string value_name() const {
        return view_.point_name.empty() ? view_.level_name : view_.point_name;
    }

    /// Prints `values` with the keys for points and signals added, and no line end.
    void print_json(json values) const;

private:
    /// A column after the index and the label. NaN is a value that does not exist.
    struct point_field {
        const char* name;
        double value;
        enum { real, whole, truth } form = real;
    };

    std::vector<point_field> fields_of(const ec::raw_point& p, const raw_subgroup& subgroup) const;
    std::string live_words(const ec::raw_point& p) const;
    void record(const ec::raw_point& p, const raw_subgroup& subgroup, bool excluded);

    std::string name_;
    bool timed_;
    kind_view view_;
    ec::watch watched_;
    bool has_denominators_;
    double resolution_;
    bool csv_;
    bool keeps_points_;
    bool live_;  // a line a subgroup, before the summary
    bool each_point_;
    signal_log signals_;
    std::optional<panels> pictures_;
    std::string points_;  // as JSON, one a line
};

}  // namespace cli
