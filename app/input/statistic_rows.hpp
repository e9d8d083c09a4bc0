// Where the labels are words, their shape says little. But rows of statistics show by their
// arithmetic, or as several strange labels at one end of the table.
#pragma once

#include <set>
#include <string>
#include <vector>

namespace cli {

/// The places of such rows. Say whether the other labels are `recurring`, and whether these are the
/// `whole` table.
std::set<std::size_t> statistic_rows(const std::vector<std::string>& labels,
                                     const std::vector<std::string>& values, bool recurring,
                                     bool whole);

}  // namespace cli
