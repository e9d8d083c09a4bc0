// What `fit`, `monitor` and `read` have to say of a file: what was read, and what its charts show.
#pragma once

#include "charting/series_run.hpp"
#include "output/results.hpp"
#include "running/input_file.hpp"

namespace cli {

/// The file's name, and the columns that were charted.
std::string description_of(const input_file& input);

/// What was found out about the file, and what was passed over.
std::vector<std::string> notes_on(const input_file& input);

/// The faults and the gaps in one series' values.
std::vector<std::string> warnings_on(const subgroup_reader& reader, std::size_t one);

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
