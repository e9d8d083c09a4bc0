// What became of each line of a file.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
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

/// Such as "2-4 9", with this between the ranges.
std::string listing_of(const std::vector<line_range>& ranges, const char* between);

/// Adds lines to ascending ranges.
void extend(std::vector<line_range>& ranges, line_range lines);

class ledger {
public:
    struct part {
        const char* key;    ///< in JSON
        const char* words;  ///< after a number of lines
        std::size_t count = 0;
        std::vector<line_range> ranges{};  ///< the first ones; none for lines that were charted

        void add(line_range lines);

        /// Such as "3 blank (lines 2-3, 9)", with at most this many ranges.
        std::string phrase(std::size_t most_ranges) const;
    };

    void add(fate what, line_range lines) { parts_.at(static_cast<std::size_t>(what)).add(lines); }
    void add_charted(std::size_t lines) { parts_[0].count += lines; }

    /// Gives another fate to lines that were counted as charted.
    void withdraw(fate what, std::size_t lines);

    const part& operator[](fate what) const { return parts_.at(static_cast<std::size_t>(what)); }
    const auto& parts() const { return parts_; }

    /// One sentence on all the lines. It is empty if there are only the header and charted rows.
    std::string account() const;

    std::size_t total = 0;  ///< as the lines were numbered, and not the sum of the parts

private:
    std::array<part, 13> parts_{{{"charted", "charted"},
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
};

}  // namespace cli
