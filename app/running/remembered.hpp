// What a saved chart remembers of how its file was read, and how that serves for the next file.
#pragma once

#include "input/subgroup_reader.hpp"

namespace cli {

/// For this series, or for the whole file if no series is given.
ec::column_names names_for(const subgroup_reader& reader, std::optional<std::size_t> one = {});
ec::file_reading reading_for(const subgroup_reader& reader, std::optional<std::size_t> one = {});

/// Fills in, from a saved chart, each part that no flag gave.
void remember(read_options& options, const ec::column_names& columns, const ec::file_reading& how);

}  // namespace cli
