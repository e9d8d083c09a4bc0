// A table that runs across the columns, turned so that it runs down.
#pragma once

#include "input/byte_source.hpp"
#include "input/read_options.hpp"

#include <memory>

namespace cli {

/// Reads all of the source, less the lines of --skip. Each of its columns becomes a line.
std::unique_ptr<byte_source> transposed(byte_source& source, const read_options& options);

}  // namespace cli
