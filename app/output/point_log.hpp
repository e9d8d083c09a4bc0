// Prints each monitored point as it comes, or keeps it for --json.
#pragma once

#include "input/raw_subgroup.hpp"
#include "request/request.hpp"
#include "support/json.hpp"
#include "support/text.hpp"

namespace cli {

/// What the logs of one file's charts share.
struct point_stream {
    const output_request& output;
    bool live;  ///< the input is live, so each subgroup gets a line before the summary
    bool several;
    bool timed;
    bool has_header = false;  ///< the CSV header has been printed

    /// Options with which a run keeps only what will be shown.
    ec::run_options options() const;
};

class point_log {
public:
    point_log(point_stream& stream, std::string name, const ec::chart_run& run);

    /// Whether `add` has anything to do.
    bool takes_points() const {
        return format_ == print_format::json ? stream_.output.points
                                             : format_ == print_format::csv || stream_.live;
    }

    /// Prints or keeps the point for this subgroup. If it has no label, its index serves.
    void add(const ec::raw_point& p, const raw_subgroup& subgroup);

    /// Prints `values` with the keys for points and signals added, and no line end.
    void print_json(json values) const;

private:
    const point_stream& stream_;
    print_format format_ = stream_.output.format;
    std::string name_;
    std::string csv_name_ = csv_field(name_);
    std::string line_;  // kept for its memory
    const ec::chart_run& run_;
    std::string points_;  // as JSON, one a line
};

}  // namespace cli
