// Picks the columns that no flag named, and checks those that one did.
#pragma once

#include "input/columns.hpp"

namespace cli {

/// What the program picks must be beyond doubt, or it is refused. A user's own choice is only
/// warned of.
void pick_columns(const layout& table, const std::string& file, const read_options& options,
                  column_choice& choice);

}  // namespace cli
