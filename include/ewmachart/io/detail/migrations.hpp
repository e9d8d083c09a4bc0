// Documents of every released format version, brought up to date.
#pragma once

#include <nlohmann/json.hpp>

#include <cstddef>
#include <string>
#include <utility>

namespace ewmachart::detail {

/// Raise it when a release's keys change; then add a migration here and fixtures to
/// tests/cli/fixtures.
inline constexpr std::size_t format_version = 3;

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

inline void migrate_from_1(nlohmann::json& document) {
    nlohmann::json concerns = nlohmann::json::array();
    for (const auto& warning : document["warnings"]) concerns.push_back(concern_in(warning));
    document["concerns"] = concerns;
    document["forecast"] = document["ranked"] = document["lag1_correlation"] = nullptr;
    document["advice"] = nlohmann::json::array();
    document["memory"] = nlohmann::json::array();
    if (document["unfinished"].is_object()) document["unfinished"]["in_baseline"] = false;
}

inline void migrate_from_2(nlohmann::json& document) {
    document.update(nlohmann::json::parse(R"({
        "watch": "mean", "counted": null, "denominator": 0,
        "spread": {"lambda": 0.2, "limit": 3, "size": 1, "sides": "upper", "lower_limit": 0},
        "spread_design": {"limit_error": 0, "textbook_limit": null, "textbook_lower_limit": null, "delays": []},
        "mean_given": false, "sigma_given": false,
        "reading": {"delimiter": "", "decimal": "", "header": "", "skip": null, "sheet": "",
            "missing": [], "censored": "", "time": "", "row_order": "", "date_order": "",
            "where": [], "by": [], "stage": "", "each": false, "gather": false, "width": 0,
            "found": [], "unit": null},
        "name": "", "last_time": "",
        "input": {"rows": 0, "digest": "", "opening": "", "open_row": "",
            "interrupted": false},
        "spread_state": null, "recent": [], "recent_spread": []})"));
    if (document["unfinished"].is_object()) document["unfinished"]["time"] = "";
}

inline void migrate(nlohmann::json& document, std::size_t version) {
    if (version < 2) migrate_from_1(document);
    if (version < 3) migrate_from_2(document);
}

}  // namespace ewmachart::detail
