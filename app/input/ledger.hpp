// What became of each line of a file.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace cli {

enum class fate {
    charted,  ///< the baseline's rows are among these
    header,   ///< with any rows of units under it, and its repeats
    above,    ///< titles and the like, before the table
    blank,
    comment,
    unlike,      ///< it is unlike the table's other rows
    filtered,    ///< by --where
    outside,     ///< of --rows
    hidden,      ///< in a workbook
    earlier,     ///< an earlier run has had it
    collecting,  ///< it is in a baseline that is not complete
    no_chart,    ///< its chart could not be made
    unread,      ///< it is half written, or the run ended before it
};

/// Lines of a file by their numbers, from 1. Both ends are included.
struct line_range {
    std::size_t first = 1;
    std::size_t last = SIZE_MAX;

    bool holds(std::size_t line) const { return line >= first && line <= last; }
};

/// Adds lines to ascending ranges.
inline void extend(std::vector<line_range>& ranges, line_range lines) {
    if (ranges.empty() || ranges.back().last + 1 != lines.first) return ranges.push_back(lines);
    ranges.back().last = lines.last;
}

class ledger {
public:
    struct part {
        std::size_t count = 0;
        std::vector<line_range> ranges{};  ///< the first ones; none for lines that were charted
    };

    void add(fate what, line_range lines) {
        constexpr std::size_t most_ranges = 1000;  // so that memory does not grow with the file
        if (lines.last < lines.first) return;
        part& own = parts_.at(static_cast<std::size_t>(what));
        own.count += lines.last + 1 - lines.first;
        if (own.ranges.size() < most_ranges) extend(own.ranges, lines);
    }
    void add_charted(std::size_t lines) { parts_[0].count += lines; }

    /// Gives another fate to lines that were counted as charted.
    void withdraw(fate what, std::size_t lines) {
        parts_[0].count -= lines;
        parts_.at(static_cast<std::size_t>(what)).count += lines;
    }

    const part& operator[](fate what) const { return parts_.at(static_cast<std::size_t>(what)); }
    const auto& parts() const { return parts_; }

    std::size_t total = 0;  ///< as the lines were numbered, and not the sum of the parts

private:
    std::array<part, static_cast<std::size_t>(fate::unread) + 1> parts_{};
};

}  // namespace cli
