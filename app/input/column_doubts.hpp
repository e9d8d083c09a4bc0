// Signs, in a file's first rows, that the chosen columns would chart the wrong thing.
#pragma once

#include "input/column_survey.hpp"

namespace cli {

/// Adds warnings and notes to the choice. An automatic one that mixes characteristics is refused.
void check_choice(const column_survey& survey, const read_options& options, column_choice& choice);

}  // namespace cli
