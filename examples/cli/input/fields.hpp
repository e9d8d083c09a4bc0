// line -> fields.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace cli {

inline constexpr std::size_t most_columns = 16'384;

/// As delimiters: any run of blanks, and none at all.
inline constexpr char blanks = ' ';
inline constexpr char single_column = '\n';

/// Without spaces at either end, no-break ones and stray byte-order marks included.
std::string_view trimmed(std::string_view text);

/// A rule of dashes, a Markdown fence, or a comment, which begins "# ".
bool is_decoration(std::string_view line);

class field_splitter {
public:
    enum class outcome { complete, open_quote, too_wide };

    explicit field_splitter(char delimiter) : delimiter_(delimiter) {}

    /// The fields, trimmed and unquoted, stay valid while the line does and until the next call.
    outcome split(std::string_view line);
    const std::vector<std::string_view>& fields() const { return fields_; }

private:
    bool ends_field(char c) const { return c == delimiter_ || (c == '\t' && delimiter_ == blanks); }
    bool read_quoted(std::string_view line, std::size_t& at);

    char delimiter_;
    std::vector<std::string_view> fields_;
    std::string unquoted_;
};

}  // namespace cli
