// A sheet of an .xlsx workbook, as lines of text: a row a line, with tabs between its cells.
#pragma once

#include "input/byte_source.hpp"

#include <memory>

namespace cli {

/// Limits on the unpacked size of a workbook's parts. The sheet is streamed, but shared strings are
/// held in memory.
inline constexpr std::size_t largest_sheet = std::size_t{2} << 30U;
inline constexpr std::size_t largest_other_part = std::size_t{256} << 20U;

/// Opens a part of a workbook by its path in the archive; null if there is none.
using part_opener = std::function<std::unique_ptr<byte_source>(const std::string&)>;

/// Opens the sheet with this name or number. If `sheet` is empty, there must be just one visible
/// sheet that has cells.
std::unique_ptr<byte_source> sheet_source(const std::string& name, const part_opener& open,
                                          const std::string& sheet);

/// Null unless the path is a file that begins as a zip archive does.
part_opener archive_at(const std::string& path);

}  // namespace cli
