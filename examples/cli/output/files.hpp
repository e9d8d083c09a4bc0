// Standard output and standard error, and which paths are one file.
#pragma once

#include <string>
#include <string_view>

namespace cli {

/// Buffered. A failed write throws: `closed_pipe` if the reader has gone, else `failure`.
void print(std::string_view text);
void flush_output();

/// To standard error.
void warn(std::string_view message);

/// Whether two paths name one file, which need not exist yet. "-" is standard input.
bool same_file(const std::string& a, const std::string& b);

}  // namespace cli
