// The ways in which a command ends early, and advice, which ends with flags that can be pasted into
// a shell. All quoting for the shell is here.
#pragma once

#include <ewmachart/detail/check.hpp>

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

/// Bad input or usage: its message goes to standard error, and the exit status is 2.
struct failure : std::runtime_error {
    explicit failure(const std::string& cause, const std::vector<way_out>& ways = {})
        : std::runtime_error(advising(cause, ways)) {}
};

/// Standard output cannot be written, which ends every chart.
struct output_failure : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// A signal has asked the program to end, and all that should be saved has been.
struct stopped {
    int signal;
};

/// Whoever was reading standard output has stopped. That is no fault.
struct closed_pipe {};

/// The library's messages begin with a function's name, which means nothing on the command line.
inline std::string_view without_function(const std::exception& error) {
    const auto* from_library = dynamic_cast<const std::logic_error*>(&error);
    return from_library != nullptr ? ewmachart::detail::without_function(*from_library)
                                   : error.what();
}

}  // namespace cli
