// The ways in which a command ends early.
#pragma once

#include "support/advice.hpp"

#include <ewmachart/detail/check.hpp>

#include <stdexcept>
#include <string_view>

namespace cli {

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
