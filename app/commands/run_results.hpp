// What `fit` and `monitor` have to say of a file, whether it has one chart or several.
#pragma once

#include "charting/series_run.hpp"
#include "output/results.hpp"

#include <deque>
#include <string>
#include <vector>

namespace cli {

/// A file that has been read.
struct file_account {
    const run_context& context;
    std::deque<series_run>& runs;
    std::string description;
    std::vector<std::string> notes;
    std::vector<std::string> warnings;
    bool resumed;
    std::string fault;  ///< of the input as a whole, and so of each chart
};

/// Refuses if there are charts, but none could be made.
results describe_file(const file_account& file);

void print_file(const file_account& file, results& answer);

}  // namespace cli
