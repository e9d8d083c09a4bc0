// Rows that are each one trial, with a word for its outcome.
#pragma once

#include "input/numbers.hpp"
#include "support/text.hpp"

#include <cmath>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace cli {

class trial_words {
public:
    trial_words(std::vector<std::string> events, std::vector<std::string> missing)
        : events_(std::move(events)), missing_(std::move(missing)) {}

    /// Appends the trial's events and its denominator, and returns whether it has an outcome.
    bool take(std::string_view cell, std::vector<double>& values) {
        constexpr std::size_t most_named = 5;
        const bool event = std::ranges::any_of(
            events_, [&](const std::string& word) { return same_words(cell, word); });
        const bool present = event || kind_of(cell, missing_) != cell_kind::missing;
        values.insert(values.end(), {!present ? std::nan("")
                                     : event  ? 1
                                              : 0,
                                     present ? 1 : std::nan("")});
        has_event_ = has_event_ || event;
        if (!event && present && others_.size() < most_named)
            others_.insert(in_quotes(lower_case(to_utf8(cell))));
        return present;
    }

    /// A warning if several words were taken for no event, since one may be misspelt or unforeseen.
    std::optional<std::string> doubt() const {
        if (others_.size() < 2) return std::nullopt;
        return std::string(has_event_ ? "" : "no row has the word of --event, and ") +
               "none of these was counted as an event: " +
               joined({others_.begin(), others_.end()}) + ". See --event and --missing";
    }

private:
    std::vector<std::string> events_;
    std::vector<std::string> missing_;
    std::set<std::string> others_;  // the first few
    bool has_event_ = false;
};

}  // namespace cli
