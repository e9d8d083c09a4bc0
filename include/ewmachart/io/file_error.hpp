// What goes wrong with files.
#pragma once

#include <stdexcept>
namespace ewmachart {

/// A file that cannot be read or written, is damaged, or is from a newer release. The message names
/// it.
struct file_error : std::runtime_error {
    using std::runtime_error::runtime_error;
};

}  // namespace ewmachart
