// Times in forms that cannot be read, known by their shape alone.
#pragma once

#include <string>
#include <string_view>

namespace cli {

/// Whether the field is a date or a time, or has the shape of one in a form that cannot be read.
bool looks_like_time(const std::string& field, const std::string& format = "");

/// 1 if the second field seems to be the later, and -1 if the earlier. In any form of writing, that
/// shows where they differ in just one number; otherwise this is 0.
int direction_between(std::string_view one, std::string_view next);

}  // namespace cli
