// What the user has asked for. Beyond the parser, nothing knows which flags were typed.
#pragma once
#include "input/read_options.hpp"
#include "input/times.hpp"

#include <ewmachart/ewmachart.hpp>
#include <ewmachart/io/chart_file.hpp>

namespace cli {

/// The chart to make.
struct chart_request : ec::chart_request {
    std::optional<std::size_t> size;  ///< in a file, of readings; elsewhere, of units
    std::optional<double> best_for_shift;
    bool paper_search = false;
    std::vector<std::string> simulation_flags;  ///< for a note, if nothing is simulated
};

enum class print_format { summary, json, csv, alerts };

/// A path that is empty is not written.
struct output_request {
    print_format format = print_format::summary;
    bool details = false;  ///< in the summary
    double per = 0;
    bool points = true;  ///< in JSON
    std::string plot;
    std::string report;
    std::string chart;
    bool overwrites = false;  ///< a file of another kind

    bool draws() const { return !plot.empty() || !report.empty(); }
};

// The commands, and the questions that each can be asked.

struct arl_job {
    ec::normal_shift shift;
    double quantile = 0.5;
    std::optional<double> survival;
    bool steady_state = false;
    std::optional<std::size_t> states;
    bool rounding_chain = false;
};

struct cusum_job {
    ec::normal_shift shift;
    double k = 0;
    double h = 0;
};

struct carl_job {
    std::optional<ec::normal_shift> shift;
    double quantile = 0.1;
};

struct design_job {
    std::optional<double> shift;
};

struct plan_baseline_job {};

/// The shift to catch, in the unit in which it was given.
struct planned_shift {
    double size = 0;
    bool in_sigmas = true;  ///< of one value; else in standard errors
};

struct plan_delay_job {
    planned_shift shift;
    double delay = 0;
};

struct plan_gauge_job {
    std::size_t groups = 0;
    std::optional<planned_shift> fastest_for;  ///< else the most informative
};

/// A range of subgroups, by their positions from 1. Both ends are included.
struct position_range {
    std::size_t first = 1;
    std::size_t last = 1;

    bool holds(std::size_t position) const { return position >= first && position <= last; }
    friend bool operator==(const position_range&, const position_range&) = default;
};

/// Both ends are included, and a date stands for its whole day.
struct time_period {
    std::optional<moment> first;
    moment last;
};

/// `fit`, `monitor` and `read`.
struct file_job {
    std::string file;
    bool monitors = false;  ///< goes on after the baseline
    bool only_reads = false;
    read_options read;
    std::optional<ec::gauge_input> gauge_input;  ///< for a saved chart, in place of its own
    std::optional<position_range> baseline;
    std::optional<time_period> period;  ///< of the baseline, in place of its positions
    std::vector<position_range> excluded;
    bool follows = false;
    bool include_baseline = false;
    bool restart = false;
    bool fail_on_signal = false;
    std::string saved_chart;
    std::string state;
    bool fail_on_fault = false;
    std::vector<std::string> renewed;    ///< the charts that are to collect a new baseline
    bool needs_set = false;              ///< a flag that is only for several charts was given
    std::vector<std::string> fit_flags;  ///< those that a state file keeps, each as --flag=value

    bool has_baseline() const { return baseline || period; }
};

struct request {
    std::variant<arl_job, cusum_job, carl_job, design_job, plan_baseline_job, plan_delay_job,
                 plan_gauge_job, file_job>
        job;
    chart_request chart;
    output_request output;
};

/// A saved policy, with whatever the flags add to it.
inline ec::refit_policy merged(ec::refit_policy saved, const ec::refit_policy& asked) {
    return {saved.learn || asked.learn, asked.rebaseline > 0 ? asked.rebaseline : saved.rebaseline};
}

/// Returns nothing if help or the version was asked for, and has been printed.
std::optional<request> parse_arguments(int count, const char* const* arguments);

/// The request for a run that a state file holds, whose last `input` has its `fit_flags`. It is
/// refused if its own flags ask for another chart.
request as_resumed(request asked, const ec::input_record& input);

/// Whether a flag, with or without its value, is one that a saved chart has settled.
bool fixes_chart(const std::string& flag);

/// Whether it is such a flag, or another that a fit depends on.
bool is_fit_flag(const std::string& flag);

/// One of the library's settings, worded as a flag.
inline std::string as_flag(const ec::remedy& one) {
    static const std::map<std::string, std::string> phrases{{"individuals", "leave out --group"},
                                                            {"listing", "--json"},
                                                            {"setting", "flag"},
                                                            {"and", " "}};
    if (phrases.contains(one.name)) return phrases.at(one.name);
    return "--" + one.name + (one.value.empty() ? "" : " " + one.value);
}

/// A refusal of several variables ends with its remedy in C++, which becomes a flag here.
inline std::string in_flags(std::string_view message) {
    const std::string in_cpp = ewmachart::in_cpp({"each"});
    if (!message.ends_with(in_cpp)) return std::string(message);
    return std::string(message.substr(0, message.size() - in_cpp.size())) + as_flag({"each"});
}

}  // namespace cli
