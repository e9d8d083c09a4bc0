// Where each monitored point goes. Only --json keeps them all.
#pragma once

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
    point_log(const output_request& output, bool live, const ec::process& in_control);

    /// An empty label stands for the index.
    void add(const ec::point& p, const std::string& label, bool excluded = false) {
        if (count_++ == 0) first_ = p.index;
        if (p.signal) add_signal(p, label);
        if (each_point_) record(p, label, excluded);
    }

    std::uint64_t signals() const { return signals_; }

    /// Present if a picture was asked for.
    std::optional<trace>& picture() { return picture_; }

    section outcome() const;
    /// The first runs of signals, with their labels.
    summary signal_table() const;

    /// Prints `values` with the keys "points" and "signals" added.
    void print_json(json values) const;

private:
    struct signal_run {
        ec::point first;
        std::uint64_t last;
        std::string label;
    };

    void add_signal(const ec::point& p, const std::string& label);
    void record(const ec::point& p, const std::string& label, bool excluded);

    double resolution_;
    bool csv_;
    bool json_;
    bool live_;  // a line a subgroup, before the summary
    bool each_point_;
    std::optional<trace> picture_;
    std::vector<std::pair<ec::point, std::string>> points_;
    std::vector<signal_run> runs_;
    std::uint64_t first_ = 0;
    std::uint64_t count_ = 0;
    std::uint64_t signals_ = 0;
};

}  // namespace cli
