// Advice, which ends with flags that can be pasted into a shell. All quoting for the shell is here.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cli {

/// One way to settle a doubt. Its `purpose` follows the word "to".
struct way_out {
    std::string purpose;
    std::string flags;
};

/// The cause, and then the flags for each way out. Give the likeliest last.
std::string advising(const std::string& cause, const std::vector<way_out>& ways);

/// A flag with its value, which a shell passes on unchanged.
std::string flag_with(const std::string& flag, std::string_view value);

/// The same, for a flag that takes a list.
std::string flag_with_list(const std::string& flag, const std::vector<std::string>& items);

}  // namespace cli
