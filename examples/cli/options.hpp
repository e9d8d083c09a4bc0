// The command line, parsed.
#pragma once

#include "input/subgroup_reader.hpp"
#include "names.hpp"

#include <ewmachart/chart/chart.hpp>
#include <ewmachart/model/instrument.hpp>
#include <ewmachart/model/normal_shift.hpp>
#include <ewmachart/phase1/estimator.hpp>

#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace cli {

struct options {
    std::string command;
    std::set<std::string> given;  ///< the flags that were typed

    bool has(const std::string& flag) const { return given.contains(flag); }

    bool has_instrument() const {
        return has("--intercept") || has("--slope") || has("--error-variance") ||
               has("--variance-slope") || has("--repeats");
    }

    ec::chart chart;
    criterion_kind criterion = criterion_kind::guaranteed;
    double arl0 = 370;
    double risk = 0.1;
    double tolerance = 0;

    std::size_t subgroups = 0;
    std::size_t size = 1;
    ec::estimator estimator;
    std::size_t seed = 1;
    std::size_t replications = 0;
    std::size_t threads = 0;

    double mean = 0;
    double sigma = 1;
    ec::instrument instrument;
    std::vector<double> gauge;
    std::string scores = "midpoint";
    double score_shift = 0.5;
    gauge_centre centre = gauge_centre::scores;
    gauge_input input = gauge_input::values;
    std::string distribution;

    ec::normal_shift shift;
    double shift_sigmas = 0;
    double quantile = 0.5;
    double survival = 0;
    double delay = 0;
    double best_for_shift = 0;
    std::size_t states = 0;
    std::size_t groups = 0;
    placement place_by = placement::information;
    std::vector<double> cusum;

    std::string file;
    read_options read;
    std::size_t baseline = 0;
    std::string chart_path;
    std::string output_path;
    std::string state_path;
    std::string plot_path;
    std::string report_path;
};

/// Nothing if help or the version was asked for, and has been printed.
std::optional<options> parse_arguments(int count, const char* const* arguments);

/// Refuses flags that contradict one another, and outputs that would overwrite an input.
void check_conflicts(const options& o);

/// A list such as "-1,0,1".
std::vector<double> number_list(const std::string& flag, const std::string& text);

}  // namespace cli
