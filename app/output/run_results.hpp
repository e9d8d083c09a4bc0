// What `fit` and `monitor` have to say of a file, whether it has one chart or several.
#pragma once

#include "charting/chart_run.hpp"
#include "output/results.hpp"

namespace cli {

/// A file that has been read.
struct file_account {
    const file_job& job;
    const request& asked;
    const subgroup_reader& reader;
    std::vector<std::string> notes;
    std::vector<std::string> warnings;
    bool resumed;

    /// `one` is its only chart, or null.
    section data_section(const chart_run* one) const;
    json keys() const;

    /// For the axis of a picture.
    std::string quantity(const chart_run& one) const;

    /// A day with no new rows is no occasion for mail from cron.
    bool is_quiet() const { return job.monitors && !reader.has_kept_rows(); }
    /// Standard output is for the points, so what else the user must know goes to standard error.
    void warn_beside_points(results& answer) const;
};

/// The sections, keys and warnings of one chart, whether alone or in a set.
results describe_chart_of(const file_account& file, chart_run& one, bool in_words);

results describe_run(const file_account& file, chart_run& one);
void print_run(const file_account& file, const chart_run& one, results& answer);

/// Refuses if there are charts, but none could be made.
results describe_set(const file_account& file, std::deque<chart_run>& runs);
void print_set(const file_account& file, std::deque<chart_run>& runs, results& answer);

}  // namespace cli
