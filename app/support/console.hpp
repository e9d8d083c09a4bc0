// Standard output and standard error, and which paths are one file.
#pragma once

#include <string>
#include <string_view>

namespace cli {

/// Prints to standard output, through a buffer. A failed write throws `closed_pipe` if the reader
/// has gone, and otherwise `output_failure`.
void print(std::string_view text);
void flush_output();

/// From now on a closed pipe only discards what is printed.
void outlive_closed_pipe();

/// From now on a closed pipe is a failure, since the files that were asked for are then not
/// written.
void need_whole_output();

/// Prints a message to standard error.
void warn(std::string_view message);

/// A line on a terminal that the next output replaces. Any thread may call it.
void show_status(std::string_view status);

/// Whether two paths name one file, which need not exist yet. "-" is standard input.
bool same_file(const std::string& a, const std::string& b);

}  // namespace cli
