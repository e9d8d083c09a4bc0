// Finds the table in a file's first lines: its delimiter, its header and its first row.
#pragma once

#include "input/byte_source.hpp"
#include "input/ledger.hpp"
#include "input/line_reader.hpp"
#include "input/read_options.hpp"

#include <memory>

namespace cli {

/// The layout and the columns are judged from this many lines at the top of a file.
inline constexpr std::size_t sampled_lines = 1000;

/// What the user has said about the file.
struct layout_hints {
    const read_options* options;
    char delimiter = 0;  ///< 0: find it
    std::optional<bool> header{};
    std::size_t skip = 0;               ///< lines to pass over first
    std::vector<std::string> wanted{};  ///< column names or numbers that will be asked for
    line_range rows{};                  ///< of --rows
    bool skips_hidden = false;

    /// Why a line below the header is left out unread, if it is.
    std::optional<fate> leaves_out(const line_reader& lines, std::size_t line) const {
        if (!rows.holds(line)) return fate::outside;
        return skips_hidden && lines.source().is_hidden(line) ? std::optional(fate::hidden)
                                                              : std::nullopt;
    }
};

/// The options must outlive the hints.
layout_hints hints_of(const read_options& options);

struct layout {
    char delimiter = 0;
    std::size_t width = 0;
    std::vector<std::string> names{};                ///< empty if there is no header
    std::vector<std::vector<std::string>> sample{};  ///< the first rows
    std::vector<std::string> notes{};
    bool partial = false;        ///< the sample is what a live stream had given so far
    std::vector<bool> hidden{};  ///< whether a workbook hides each column, from 1
    std::string first_line{};
    /// The rows above the data, which may come again.
    std::vector<std::vector<std::string>> headers{};
    ledger top{};  ///< the lines above the data

    std::string name_of(std::size_t column) const {
        return column < names.size() ? names[column] : "";
    }

    bool hides(std::size_t column) const {
        return column + 1 < hidden.size() && hidden[column + 1];
    }

    /// The column's cell in each row of the sample.
    std::vector<std::string> cells_in(std::size_t column) const {
        std::vector<std::string> cells;
        cells.reserve(sample.size());
        for (const auto& row : sample) cells.push_back(column < row.size() ? row[column] : "");
        return cells;
    }

    /// Whether the file seems to have ended within the sample. A tenth of the sampled lines may
    /// have been titles or blank.
    bool is_sampled_whole() const { return sample.size() < sampled_lines * 9 / 10; }
};

/// Leaves the reader at the table's first row. On a live stream it decides from the lines that have
/// come, as soon as they hold a row of data.
layout find_layout(line_reader& lines, const layout_hints& hints);

/// The 1-based column number that a name stands for, if it is one.
std::optional<std::size_t> column_number(const std::string& name);

/// Reads all of the source, less the lines of --skip. Each of its columns becomes a line.
std::unique_ptr<byte_source> transposed(byte_source& source, const read_options& options);

}  // namespace cli
