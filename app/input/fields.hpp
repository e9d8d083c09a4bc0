// Splits a line into fields.
#pragma once

#include "input/byte_marks.hpp"

#include <algorithm>
#include <bit>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cli {

inline constexpr std::size_t most_columns = 16'384;

/// A quoted field may hold line ends, but one stray quote must not swallow the rows after it.
inline constexpr std::size_t most_lines_in_row = 20;

/// Two special delimiters: any run of spaces and tabs, and none at all.
inline constexpr char blanks = ' ';
inline constexpr char single_column = '\n';

/// The text without spaces at either end, including no-break spaces and stray byte-order marks.
std::string_view trimmed(std::string_view text);

/// Whether the line is a rule of dashes or a Markdown fence.
bool is_decoration(std::string_view line);

inline bool has_comment_mark(std::string_view line) {
    return line.starts_with('#') || line.starts_with("//");
}

class field_splitter {
public:
    enum class outcome { complete, open_quote, too_wide };

    explicit field_splitter(char delimiter) : delimiter_(delimiter) {}

    /// The fields, trimmed and unquoted, stay valid while the line does and until the next call.
    [[gnu::always_inline]] outcome split(std::string_view line) {
        plain_ = split_plain(line);
        return plain_ ? outcome::complete : split_any(line);
    }

    /// Splits a row that may span lines, which `more` gives and `record` gathers.
    outcome split_lines(std::string& record, const std::function<bool(std::string_view&)>& more);

    std::span<const std::string_view> fields() const { return {fields_.data(), count_}; }

    /// Whether the last line was split without removing any quotes or spaces.
    bool is_plain() const { return plain_; }

    /// Adds blank fields to a short line.
    void widen(std::size_t width) {
        if (fields_.size() < width) fields_.resize(width);
        while (count_ < width) add({});
    }
    void replace(std::size_t column, std::string_view field) { fields_[column] = field; }

private:
    bool ends_field(char c) const { return c == delimiter_ || (c == '\t' && delimiter_ == blanks); }

    /// The common case: no quotes, and no spaces to trim. False if it is not that.
    [[gnu::always_inline]] bool split_plain(std::string_view line) {
        if (line.size() >= plain_below_) return false;
        std::string_view* field = fields_.data();
        const char* first = line.data();
        const char* const last = first + line.size();
        for (const char* at = first; at != last;) {
            const std::size_t count =
                std::min(static_cast<std::size_t>(last - at), byte_marks::most);
            const byte_marks marks(at, count, delimiter_);
            if (!marks.plain) return false;
            for (unsigned ends = marks.delimiters; ends != 0; ends &= ends - 1) {
                const char* const end = at + std::countr_zero(ends);
                *field++ = {first, end};
                first = end + 1;
            }
            at += count;
        }
        *field++ = {first, last};
        count_ = static_cast<std::size_t>(field - fields_.data());
        return true;
    }

    outcome split_any(std::string_view line);
    void add(std::string_view field) { fields_[count_++] = field; }
    bool read_quoted(std::string_view line, std::size_t& at);

    char delimiter_;
    std::vector<std::string_view> fields_;  // with room for those of any line so far
    std::size_t count_ = 0;
    bool plain_ = false;
    std::size_t plain_below_ = 0;  // the length of line from which `split_plain` is not tried
    std::string unquoted_;
};

}  // namespace cli
