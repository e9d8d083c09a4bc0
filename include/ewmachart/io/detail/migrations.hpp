// Documents of every released format version, brought up to date.
#pragma once

#include <nlohmann/json.hpp>

#include <cstddef>
#include <string>
#include <utility>

namespace ewmachart::detail {

/// Version 1 kept only a warning's words.
inline const char* concern_in(const nlohmann::json& warning) {
    const std::string message = warning.is_string() ? warning.get<std::string>() : "";
    for (const auto& [words, kind] :
         {std::pair{" lies far from the others", "outlying-subgroup"},
          {" holds a value far from", "outlying-value"},
          {"its mean changes after", "step-change"},
          {"looks autocorrelated", "autocorrelation"},
          {"varies more between subgroups", "between-subgroup-variation"},
          {"batch sizes run from", "unequal-batches"}})
        if (message.find(words) != std::string::npos) return kind;
    return "other";
}

/// Later versions only add keys, which the reader leaves at their defaults where a file is older.
inline void migrate(nlohmann::json& document, std::size_t version) {
    if (version >= 2) return;
    nlohmann::json concerns = nlohmann::json::array();
    for (const auto& warning : document["warnings"]) concerns.push_back(concern_in(warning));
    document["concerns"] = concerns;
}

}  // namespace ewmachart::detail
