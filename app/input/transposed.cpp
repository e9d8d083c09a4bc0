#include "input/fields.hpp"
#include "input/layout.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

/// The first delimiter, of those that a file may have, that splits most of the lines.
char delimiter_of(const std::vector<std::string>& lines) {
    for (const char delimiter : {'\t', ';', '|', ','}) {
        field_splitter splitter(delimiter);
        const auto is_split = [&](const std::string& line) {
            splitter.split(line);
            return splitter.fields().size() > 1;
        };
        if (2 * std::ranges::count_if(lines, is_split) >= std::ssize(lines)) return delimiter;
    }
    return blanks;
}

}  // namespace

std::unique_ptr<byte_source> transposed(byte_source& source, const read_options& options) {
    constexpr std::size_t most_cells = 10'000'000;
    read_options upright = options;
    upright.how.transpose = false;
    const layout_hints hints = hints_of(upright);
    line_reader reader(source, upright.encoding());
    std::vector<std::string> lines;
    std::vector<bool> hidden{false};  // as the columns that the lines become, from 1
    std::size_t bytes = 0;
    for (std::string_view line; reader.next(line); bytes += line.size()) {
        const bool is_hidden = source.is_hidden(reader.number());
        if (reader.number() <= hints.skip || (is_hidden && hints.skips_hidden) ||
            trimmed(line).empty() || is_decoration(line) || line.starts_with("# "))
            continue;
        lines.emplace_back(line);
        hidden.push_back(is_hidden);
        if (lines.size() > most_columns || bytes > 10 * most_cells)
            throw failure(source.name() +
                          " is too large for --transpose: the limits are 16,384 lines and 100 MB");
    }
    const char delimiter = hints.delimiter != 0 ? hints.delimiter : delimiter_of(lines);
    const char between = delimiter == blanks ? '\t' : delimiter;
    field_splitter splitter(delimiter);
    std::vector<std::string> turned;
    for (std::size_t i = 0, rows = 0; i < lines.size(); ++i, ++rows) {
        const auto more = [&](std::string_view& next) {
            if (i + 1 < lines.size()) next = lines[i + 1];
            return ++i < lines.size();
        };
        if (splitter.split_lines(lines[i], more) != field_splitter::outcome::complete)
            throw failure(source.name() +
                          " has an open quotation mark, or more than the limit of " +
                          count_of(most_columns, "column"));
        const auto fields = splitter.fields();
        if (fields.size() * lines.size() > most_cells)
            throw failure(source.name() +
                          " is too large for --transpose: the limit is 10 million cells");
        turned.resize(std::max(turned.size(), fields.size()), std::string(rows, between));
        for (std::size_t j = 0; j < turned.size(); ++j) {
            if (j < fields.size()) append_quoted(turned[j], fields[j]);
            turned[j] += i + 1 == lines.size() ? '\n' : between;
        }
    }
    auto down = std::make_unique<memory_source>(joined(turned, ""), SIZE_MAX,
                                                source.name() + ", transposed");
    down->hidden_rows = source.hidden_columns;
    down->hidden_columns = hidden;
    return down;
}

}  // namespace cli
