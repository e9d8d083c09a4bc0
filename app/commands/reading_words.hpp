// What was read, and how, in words.
#pragma once

#include "running/input_file.hpp"

namespace cli {

/// The file's name, and the columns that were charted.
std::string description_of(const input_file& input);

/// What was found out about the file, and what was passed over.
std::vector<std::string> notes_on(const input_file& input);

/// The faults and the gaps in one series' values.
std::vector<std::string> warnings_on(const subgroup_reader& reader, std::size_t one);

}  // namespace cli
