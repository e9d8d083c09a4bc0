// Where each monitored point goes. Only --json keeps them all.
#pragma once

#include "kinds/kinds.hpp"
#include "output/results.hpp"
#include "output/trace.hpp"
#include "request/request.hpp"

#include <ewmachart/chart/monitor.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace cli {

class point_log {
public:
    /// A `live` input gets a line a subgroup before the summary.
    point_log(const output_request& output, bool live, const ec::control_chart& record);

    /// The point for this subgroup. An empty label stands for the index.
    void add(const ec::point& p, const raw_subgroup& subgroup, bool excluded = false) {
        if (count_++ == 0) first_ = p.index;
        if (p.signal) add_signal(p, subgroup.label);
        if (each_point_) record(p, subgroup, excluded);
    }

    /// A baseline subgroup that the statistic does not run over.
    void add_unmonitored(const ec::point& p, const raw_subgroup& subgroup, bool excluded);

    std::uint64_t signals() const { return signals_; }

    /// The chart, under the readings where it plots something else. `name` is the readings'.
    std::vector<figure> pictures(const std::string& title, const std::string& name,
                                 std::uint64_t baseline) const;

    section outcome() const;
    /// The first runs of signals, with their labels.
    summary signal_table() const;

    /// Prints `values` with the keys for points and signals added.
    void print_json(json values) const;

private:
    struct logged_point {
        ec::point point;
        std::string label;
        double reading;
    };

    struct signal_run {
        ec::point first;
        std::uint64_t last;
        std::string label;
    };

    void add_signal(const ec::point& p, const std::string& label);
    void record(const ec::point& p, const raw_subgroup& subgroup, bool excluded);

    bool shows_readings() const { return !view_.point_name.empty(); }
    std::string value_name() const { return shows_readings() ? view_.point_name : "mean"; }

    kind_view view_;
    double resolution_;
    bool csv_;
    bool json_;
    bool keeps_points_;
    bool live_;  // a line a subgroup, before the summary
    bool each_point_;
    std::optional<trace> picture_;
    std::optional<trace> readings_;
    std::vector<logged_point> points_;
    std::vector<std::uint64_t> signalled_;  // for JSON
    std::vector<signal_run> runs_;
    std::uint64_t first_ = 0;
    std::uint64_t count_ = 0;
    std::uint64_t signals_ = 0;
};

}  // namespace cli
