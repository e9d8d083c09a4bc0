#include "input/fields.hpp"

namespace cli {
namespace {

bool is_graphic(char c) {
    return c > ' ' && c < '\x7F';
}

}  // namespace

std::string_view trimmed(std::string_view text) {
    if (text.empty() || (is_graphic(text.front()) && is_graphic(text.back()))) return text;
    for (std::size_t before = 0; before != text.size();) {
        before = text.size();
        for (const std::string_view space :
             {" ", "\t", "\f", "\x1A", "\xC2\xA0", "\xEF\xBB\xBF", "\xE2\x80\x8B"}) {
            if (text.starts_with(space)) text.remove_prefix(space.size());
            if (text.ends_with(space)) text.remove_suffix(space.size());
        }
    }
    return text;
}

bool is_decoration(std::string_view line) {
    line = trimmed(line);
    if (line.starts_with("```")) return true;
    const bool rule =
        line.find("---") != std::string_view::npos || line.find("===") != std::string_view::npos;
    return rule && line.size() > 3 && line.find_first_not_of("-=+|: \t") == std::string_view::npos;
}

field_splitter::outcome field_splitter::split_any(std::string_view line) {
    count_ = 0;
    if (fields_.size() <= line.size()) fields_.resize(std::min(line.size(), most_columns) + 1);
    unquoted_.clear();
    const bool collapse = delimiter_ == blanks;
    plain_below_ = collapse ? 0 : std::min(fields_.size(), most_columns);
    for (std::size_t at = 0; count_ <= most_columns; ++at) {
        while (at < line.size() && (line[at] == ' ' || (collapse && line[at] == '\t'))) ++at;
        if (collapse && at == line.size()) return outcome::complete;
        if (at < line.size() && line[at] == '"') {
            if (!read_quoted(line, at)) return outcome::open_quote;
        } else {
            const std::size_t first = at;
            while (at < line.size() && !ends_field(line[at])) ++at;
            add(trimmed({line.data() + first, at - first}));
        }
        if (at == line.size())
            return count_ <= most_columns ? outcome::complete : outcome::too_wide;
    }
    return outcome::too_wide;
}

field_splitter::outcome field_splitter::split_lines(
    std::string& record, const std::function<bool(std::string_view&)>& more) {
    outcome found = split(record);
    std::string_view line;
    for (std::size_t lines = 1;
         found == outcome::open_quote && lines < most_lines_in_row && more(line); ++lines)
        found = split((record += ' ') += line);
    return found;
}

bool field_splitter::read_quoted(std::string_view line, std::size_t& at) {
    unquoted_.reserve(line.size());  // so that earlier fields never move
    const std::size_t first = unquoted_.size();
    for (++at;; ++at) {
        if (at == line.size()) return false;
        if (line[at] == '"' && (++at == line.size() || line[at] != '"')) break;
        unquoted_ += line[at];
    }
    for (; at < line.size() && !ends_field(line[at]); ++at) unquoted_ += line[at];
    add(trimmed(std::string_view(unquoted_).substr(first)));
    return true;
}

}  // namespace cli
