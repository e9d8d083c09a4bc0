// Chart files and state files: versioned JSON with a checksum. docs/chart-file.md has the format.
#pragma once

#include "chart_record.hpp"
#include "input/byte_source.hpp"

#include <string>

namespace cli {

/// Raise it when the keys change; then add a migration to `read_document` and a fixture to
/// tests/cli/fixtures.
inline constexpr int format_version = 1;

std::string chart_text(const chart_record& record);
std::string state_text(const saved_run& run);

/// These refuse a damaged file, and one from a newer release.
chart_record read_chart(byte_source& source);
saved_run read_state(byte_source& source);

}  // namespace cli
