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
    outcome split(std::string_view line) {
        return split_plain(line) ? outcome::complete : split_any(line);
    }
    const std::vector<std::string_view>& fields() const { return fields_; }

private:
    bool ends_field(char c) const { return c == delimiter_ || (c == '\t' && delimiter_ == blanks); }
    /// The common case, in one pass: no quotes, and no spaces to trim. False if it is not that.
    bool split_plain(std::string_view line) {
        const char delimiter = delimiter_;
        if (delimiter == blanks || line.size() >= most_columns) return false;
        fields_.clear();
        const char* first = line.data();
        const char* const end = first + line.size();
        for (const char* at = first; at != end; ++at) {
            if (*at == delimiter) {
                fields_.emplace_back(first, static_cast<std::size_t>(at - first));
                first = at + 1;
            } else if (static_cast<unsigned char>(*at - '#') > '~' - '#') {
                return false;
            }
        }
        fields_.emplace_back(first, static_cast<std::size_t>(end - first));
        return true;
    }

    outcome split_any(std::string_view line);
    bool read_quoted(std::string_view line, std::size_t& at);

    char delimiter_;
    std::vector<std::string_view> fields_;
    std::string unquoted_;
};

}  // namespace cli
