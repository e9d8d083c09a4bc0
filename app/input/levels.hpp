// Whether the values in a file's first rows lie at levels so far apart that they may be of several
// characteristics.
#pragma once

#include "input/layout.hpp"

namespace cli {

/// Whether these columns differ in level from one another.
bool differ_in_level(const layout& table, const std::vector<std::size_t>& columns);

/// A column of values, or of events if there is one of their denominators.
struct quantity_columns {
    std::size_t value;
    std::optional<std::size_t> per{};
};

/// Whether the quantity's level differs between the rows' labels. A row with an empty label is left
/// out.
bool differs_with(const layout& table, const quantity_columns& quantity,
                  const std::vector<std::string>& labels);

/// Each row's place in its run of one label.
std::vector<std::string> places_among(std::vector<std::string> labels);

}  // namespace cli
