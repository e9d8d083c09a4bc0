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

/// Before version 9, learned limits took the whole risk, and such a chart goes on learning so. A
/// new baseline was collected in `since_signal`, with no provisional limits. Those are then fitted
/// at the next subgroup.
inline void migrate_refits(nlohmann::json& run) {
    if (run.contains("source")) run["source"]["learning_risk"] = 1;
    if (!run.contains("refitting") || run["refitting"]["collecting"] != true) return;
    nlohmann::json& state = run["refitting"];
    state["waiting"] = state["since_signal"];
    state["collection"] = {{"start", state["start"]}, {"start_names", state["start_names"]}};
    state.erase("since_signal");
    state.erase("due");
}

/// A key that is merely new needs no step here: the reader leaves it at its default.
inline void migrate(nlohmann::json& document, std::size_t version) {
    if (version < 2) {
        nlohmann::json concerns = nlohmann::json::array();
        for (const auto& warning : document["warnings"]) concerns.push_back(concern_in(warning));
        document["concerns"] = concerns;
    }
    if (version >= 9) return;
    migrate_refits(document);
    if (document.contains("runs"))
        for (nlohmann::json& run : document["runs"]) migrate_refits(run);
}

}  // namespace ewmachart::detail
