// What must be known of a whole sheet before its first row can be given.
#pragma once

#include "input/workbook_index.hpp"

#include <map>

namespace cli {

/// The column, from 1, of a reference such as "AB12"; 0 if it has no letters.
std::size_t column_in(std::string_view reference);

struct sheet_survey {
    /// The last row of each merged range, by its first row and column.
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> merged;
    /// Whether each column has a formula with a result. A writer that does not calculate stores 0
    /// for all, and asks for the workbook to be calculated when it is opened.
    std::map<std::size_t, bool> calculated;

    /// `open` gives the sheet from its start. It is parsed only if it may have something to tell.
    sheet_survey(const workbook_index& book,
                 const std::function<std::unique_ptr<byte_source>()>& open);
};

}  // namespace cli
