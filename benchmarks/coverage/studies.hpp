// The studies beside those of one chart's coverage.
#pragma once

#include <string>

namespace coverage {

/// How well the start and the level of a change are estimated.
void print_changes();

/// The rows for sets and multivariate charts whose names hold `word`. Returns whether all are in
/// range.
bool print_plants(const std::string& word);

}  // namespace coverage
