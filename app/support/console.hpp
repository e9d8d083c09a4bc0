// Standard output and standard error, and which paths are one file.
#pragma once

#include <string>
#include <string_view>

namespace cli {

/// Prints to standard output, through a buffer. A failed write throws `closed_pipe` if the reader
/// has gone, and otherwise `output_failure`.
void print(std::string_view text);
void flush_output();

/// From now on a closed pipe only discards what is printed; `output_was_lost` then says so.
void outlive_closed_pipe();
bool output_was_lost();

/// Prints a message to standard error.
void warn(std::string_view message);

/// A line on a terminal that the next output replaces. Any thread may call it.
void show_status(std::string_view status);

/// Whether two paths name one file, which need not exist yet. "-" is standard input.
bool same_file(const std::string& a, const std::string& b);

}  // namespace cli
