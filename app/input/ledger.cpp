#include "input/ledger.hpp"

#include "support/text.hpp"

#include <algorithm>

namespace cli {

std::string listing_of(const std::vector<line_range>& ranges, const char* between) {
    std::vector<std::string> each;
    for (const auto& [first, last] : ranges)
        each.push_back(std::to_string(first) + (last > first ? "-" + std::to_string(last) : ""));
    return joined(each, between);
}

void extend(std::vector<line_range>& ranges, line_range lines) {
    if (ranges.empty() || ranges.back().last + 1 != lines.first) return ranges.push_back(lines);
    ranges.back().last = lines.last;
}

std::string ledger::part::phrase(std::size_t most_ranges) const {
    const std::vector<line_range> shown(ranges.data(),
                                        ranges.data() + std::min(ranges.size(), most_ranges));
    std::size_t unlisted = count;
    for (const auto& [first, last] : shown) unlisted -= last + 1 - first;
    return std::to_string(count) + " " + words +
           (shown.empty() ? ""
                          : (count == 1 ? " (line " : " (lines ") + listing_of(shown, ", ") +
                                (unlisted > 0 ? ", ...)" : ")"));
}

void ledger::part::add(line_range lines) {
    constexpr std::size_t most_ranges = 1000;  // so that memory does not grow with the file
    if (lines.last < lines.first) return;
    count += lines.last + 1 - lines.first;
    if (ranges.size() < most_ranges) extend(ranges, lines);
}

void ledger::withdraw(fate what, std::size_t lines) {
    parts_[0].count -= lines;
    parts_.at(static_cast<std::size_t>(what)).count += lines;
}

std::string ledger::account() const {
    constexpr std::size_t most_ranges = 3;  // `ewmachart read` lists more
    if (total ==
        (*this)[fate::charted].count + std::min<std::size_t>((*this)[fate::header].count, 1))
        return "";
    std::vector<std::string> phrases;
    for (const part& one : parts_)
        if (one.count > 0) phrases.push_back(one.phrase(most_ranges));
    return std::to_string(total) + " in all: " + joined(phrases) + ".";
}

}  // namespace cli
