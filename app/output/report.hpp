// One HTML page, with no scripts and nothing fetched, for the screen and for paper.
#pragma once

#include "output/results.hpp"

#include <string>

namespace cli {

/// `file` names the measurements, if there are any.
std::string report_page(const std::string& file, const results& answer);

/// The small pictures of several charts, as one SVG file.
std::string overview_picture(const std::vector<chart_entry>& entries);

}  // namespace cli
