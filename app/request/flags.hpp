// The flags as they were typed. Only the parser sees them.
#pragma once

#include "request/request.hpp"

namespace cli {

using word_list = std::vector<std::string>;

/// Most flags set a part of the request itself. The rest are here until `request_from`, and the
/// library reads a chart's settings from `given`.
struct flags {
    std::string command;
    std::map<std::string, std::string> given;  ///< with their values

    chart_request chart;
    output_request output;
    file_job file;
    arl_job arl;

    std::vector<std::string> count{""};
    std::string denominator;
    double shift_sigmas = 0;
    double delay = 0;
    std::size_t groups = 0;
    std::string placement;
    std::vector<double> cusum;

    bool has(const std::string& flag) const { return given.contains(flag); }
    bool counts() const {
        return has("--count") || has("--exposure") || has("--trials") || has("--event");
    }
    bool reads_file() const {
        return command == "fit" || command == "monitor" || command == "read";
    }
};

/// Refuses outputs that would overwrite an input, or one another.
void check_paths(const flags& o);

/// Refuses a flag of the program's own that contradicts another, or the `chart` that is asked for.
void check_conflicts(const flags& o, const chart_request& chart);

request request_from(const flags& o);

}  // namespace cli
