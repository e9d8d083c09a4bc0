// The flags as they were typed. Only the parser sees them.
#pragma once

#include "request/request.hpp"

#include <algorithm>
#include <map>
#include <string>
#include <vector>

namespace cli {

using word_list = std::vector<std::string>;

inline const word_list instrument_flags{"--intercept", "--slope", "--error-variance",
                                        "--variance-slope", "--repeats"};

/// With the instrument's, these make sense only for the papers' chart, and so select it.
inline const word_list paper_flags{
    "--location", "--scale", "--screen-values", "--mean",     "--sigma",
    "--rate",     "--limit", "--spread-limit",  "--shewhart", "--distribution"};

/// Most flags set a part of the request itself. The rest are here until `request_from`.
struct flags {
    std::string command;
    std::map<std::string, std::string> given;  ///< with their values

    chart_request chart;
    output_request output;
    file_job file;
    arl_job arl;

    ec::instrument instrument;
    ec::gauged gauge;
    std::vector<std::string> count{""};
    std::string denominator;
    double rate = 0;
    bool serial = false;
    bool automatic = false;  ///< by its flag
    std::size_t order = 0;
    std::size_t variables = 0;
    double shift_sigmas = 0;
    double delay = 0;
    std::size_t groups = 0;
    bool place_by_delay = false;
    std::vector<double> cusum;

    bool has(const std::string& flag) const { return given.contains(flag); }
    bool has_any(const word_list& names) const {
        return std::ranges::any_of(names, [this](const std::string& flag) { return has(flag); });
    }
    /// Whether the fit is to choose its model from the baseline.
    bool chooses_model() const {
        return automatic || (reads_file() && !has("--model") && !has_any(paper_flags) &&
                             !has_any(instrument_flags) &&
                             chart.design.criterion == ec::criterion_kind::guaranteed);
    }
    /// Whether it does so for measurements of one variable.
    bool has_default_chart() const {
        return chooses_model() && !counts() && !has_variables() && !has("--gauge");
    }
    /// The paper on step gauges takes the estimates as exact.
    bool has_paper_gauge() const {
        return has("--gauge") && has("--model") && !automatic && !has("--criterion");
    }
    bool forecasts() const { return serial || (automatic && has_default_chart()); }
    /// Of a chart that forecasts.
    std::string model() const { return automatic ? "auto" : "serial"; }
    bool has_variables() const { return has("--multivariate") || has("--variables"); }
    bool ranks() const { return chart.process.distribution == "any"; }
    /// Whether a file's chart has all its parameters given.
    bool all_known() const {
        return counts() ? has("--mean") || has("--rate") : has("--mean") && has("--sigma");
    }
    bool counts() const {
        return has("--count") || has("--exposure") || has("--trials") || has("--event");
    }
    bool watches(ec::watch which) const {
        return chart.charts.watched == which || chart.charts.watched == ec::watch::both;
    }
    bool reads_file() const {
        return command == "fit" || command == "monitor" || command == "read";
    }
};

inline const word_list spread_words{"--spread-lambda", "--spread-sides", "--spread-limit",
                                    "--spread-lower-limit", "--spread-share"};

/// Refuses flags that contradict one another, and outputs that would overwrite an input.
void check_conflicts(const flags& o);

request request_from(const flags& o);

}  // namespace cli
