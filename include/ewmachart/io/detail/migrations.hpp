// Documents of every released format version, brought up to date.
#pragma once

#include <nlohmann/json.hpp>

#include <cstddef>
#include <string>
#include <vector>

namespace ewmachart::detail {

/// Raise it when a release's keys change; then add a migration here and fixtures to
/// tests/cli/fixtures.
inline constexpr std::size_t format_version = 2;

/// Version 1 did not say what its warnings were about, and no step had a memory.
inline void migrate_from_1(nlohmann::json& document) {
    document["concerns"] = std::vector<std::string>(document["warnings"].size(), "other");
    document["memory"] = nlohmann::json::array();
    if (document["unfinished"].is_object()) document["unfinished"]["in_baseline"] = false;
}

inline void migrate(nlohmann::json& document, std::size_t version) {
    if (version < 2) migrate_from_1(document);
}

}  // namespace ewmachart::detail
