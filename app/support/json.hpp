// JSON as the program writes it.
#pragma once

#include <nlohmann/json.hpp>

#include <cmath>
#include <string>

namespace cli {

using json = nlohmann::json;

/// Infinity is the string "inf". NaN, for a missing value, is written as null.
inline json json_number(double value) {
    return std::isinf(value) ? json(value > 0 ? "inf" : "-inf") : json(value);
}

/// In ASCII, so that no label can reach a terminal as a control character.
inline std::string json_text(const json& value, int indent = -1) {
    return value.dump(indent, ' ', true, json::error_handler_t::replace);
}

}  // namespace cli
