// The ledger of a file's lines, in words and as JSON.
#pragma once

#include "input/ledger.hpp"
#include "support/json.hpp"
#include "support/text.hpp"

namespace cli {

/// A fate's key in JSON, and its words after a number of lines.
inline std::pair<const char*, const char*> names_of(const ledger& lines, const ledger::part& one) {
    constexpr std::array<std::pair<const char*, const char*>, 13> names{
        {{"charted", "charted"},
         {"header", "of the header"},
         {"above", "above the table"},
         {"blank", "blank"},
         {"comment", "of comment"},
         {"unlike", "unlike the table"},
         {"filtered", "left out by --where"},
         {"outside", "outside --rows"},
         {"hidden", "hidden"},
         {"earlier", "read by an earlier run"},
         {"collecting", "kept for a baseline"},
         {"no_chart", "with no chart"},
         {"unread", "not read"}}};
    return names.at(static_cast<std::size_t>(&one - lines.parts().data()));
}

/// Such as "2-4 9", with this between the ranges.
inline std::string listing_of(const std::vector<line_range>& ranges, const char* between) {
    std::vector<std::string> each;
    for (const auto& [first, last] : ranges)
        each.push_back(std::to_string(first) + (last > first ? "-" + std::to_string(last) : ""));
    return joined(each, between);
}

/// Such as "3 blank (lines 2-3, 9)", with at most this many ranges.
inline std::string phrase_for(const ledger& lines, const ledger::part& one,
                              std::size_t most_ranges) {
    const auto& [count, ranges] = one;
    const std::vector<line_range> shown(ranges.data(),
                                        ranges.data() + std::min(ranges.size(), most_ranges));
    std::size_t unlisted = count;
    for (const auto& [first, last] : shown) unlisted -= last + 1 - first;
    return std::to_string(count) + " " + names_of(lines, one).second +
           (shown.empty() ? ""
                          : (count == 1 ? " (line " : " (lines ") + listing_of(shown, ", ") +
                                (unlisted > 0 ? ", ...)" : ")"));
}

/// One sentence on all the lines. It is empty if there are only the header and charted rows.
inline std::string account_of(const ledger& lines) {
    constexpr std::size_t most_ranges = 3;  // `ewmachart read` lists more
    if (lines.total ==
        lines[fate::charted].count + std::min<std::size_t>(lines[fate::header].count, 1))
        return "";
    std::vector<std::string> phrases;
    for (const ledger::part& one : lines.parts())
        if (one.count > 0) phrases.push_back(phrase_for(lines, one, most_ranges));
    return std::to_string(lines.total) + " in all: " + joined(phrases) + ".";
}

/// The total, and its parts.
inline json line_counts(const ledger& lines) {
    json counts{{"total", lines.total}};
    for (const ledger::part& one : lines.parts()) counts[names_of(lines, one).first] = one.count;
    return counts;
}

/// The first and last line of each range that was not charted, by its part.
inline json lines_left_out(const ledger& lines) {
    json all = json::object();
    for (const ledger::part& one : lines.parts())
        for (const auto& [first, last] : one.ranges)
            all[names_of(lines, one).first].push_back({first, last});
    return all;
}

}  // namespace cli
