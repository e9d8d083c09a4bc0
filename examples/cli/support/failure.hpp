// The ways in which a command ends early.
#pragma once

#include <stdexcept>

namespace cli {

/// Bad input or usage: its message goes to standard error, and the exit status is 2.
struct failure : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// Whoever was reading standard output has stopped. That is no fault.
struct closed_pipe {};

}  // namespace cli
