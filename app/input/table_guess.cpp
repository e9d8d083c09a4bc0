#include "input/table_guess.hpp"

#include "input/fields.hpp"
#include "input/times.hpp"
#include "support/text.hpp"

#include <set>

namespace cli {
namespace {

bool has_number(const sample_row& row) {
    return std::find(row.kinds.begin(), row.kinds.end(), cell_kind::number) != row.kinds.end();
}

/// Whether the cell is a negative amount in brackets, such as "(1.5)". A small whole number is not:
/// "(1)" may be a unit, and "(3)" may number its column.
bool is_bracketed_amount(const std::string& cell, std::size_t width) {
    if (!cell.starts_with('(') || !cell.ends_with(')')) return false;
    const std::string inside = cell.substr(1, cell.size() - 2);
    return rough_value(inside) &&
           lower_case(inside).find_first_of("abcdefghijklmnopqrstuvwxyz%") == std::string::npos &&
           column_number(inside).value_or(width + 1) > width;
}

bool is_unit(const std::string& cell) {
    return cell.empty() || cell.starts_with('(') || cell.starts_with('[') ||
           (is_known_unit(cell) && !is_among(cell, "A B d day hour")) ||
           is_among(lower_case(cell), "- n mm mpa v mv unit units");
}

/// Whether the cell is far more likely a faulty value than a column's name, as "#DIV/0!" and "about
/// 4.5" are.
bool is_spoilt_number(const std::string& cell) {
    for (std::size_t i = 1; i + 1 < cell.size(); ++i)
        if ((cell[i] == '.' || cell[i] == ',') && is_digit(cell[i - 1]) && is_digit(cell[i + 1]))
            return true;
    return (cell.size() > 1 && cell[0] == '#') || is_fault_word(cell);
}

}  // namespace

bool is_fault_word(std::string_view cell) {
    return (cell.starts_with('#') && (cell.ends_with('!') || cell.ends_with('?'))) ||
           cell == "ERROR" || cell == "Bad Input" || (!has_digit(cell) && undress(cell)) ||
           is_among(lower_case(cell),
                    "inf -inf infinity err bad fail failed invalid overflow timeout ovl nil");
}

table_guess::table_guess(const std::vector<std::string>& lines, char separator,
                         const layout_hints& hints)
    : delimiter(separator) {
    split(lines, hints.options->how);
    measure();
    const auto whole = std::find_if(rows.begin(), rows.end(), [this](const sample_row& row) {
        return row.cells.size() == width && is_data(row);
    });
    first = static_cast<std::size_t>(whole - rows.begin());

    if (hints.header.value_or(true)) header = row_naming(hints.wanted);
    named = header.has_value();
    if (!header && hints.header.value_or(false) && !rows.empty()) header = 0;
    if (!header && !hints.header && whole != rows.end()) find_header(first);

    if (header) {
        align_header(lines[rows[*header].line]);
        first = *header + 1;
        // Under a single column, a lone dash is a missing value.
        units_row = first < rows.size() && (width > 1 || count(rows[first], cell_kind::text) > 0) &&
                    std::ranges::all_of(
                        rows[first].cells,
                        [this](const std::string& cell) {
                            return is_unit(cell) && !is_bracketed_amount(cell, width);
                        });
        first += units_row ? 1 : 0;
    } else if (hints.header) {
        first = 0;
    } else {
        while (first > 0 && is_data(rows[first - 1])) --first;
        unclear_first =
            first > 0 && rows[first - 1].cells.size() == width && has_number(rows[first - 1]);
    }

    // Most of what follows must look like this table.
    std::size_t fitting = 0;
    for (std::size_t i = first; i < rows.size(); ++i) {
        const bool fits = delimiter == single_column ? !hints.options->how.events.empty() ||
                                                           rows[i].kinds[0] != cell_kind::text
                                                     : rows[i].cells.size() >= 2;
        fitting += fits ? 1 : 0;
    }
    plausible = fitting > 0 && 2 * fitting >= rows.size() - first && (named || whole != rows.end());
}

void table_guess::split(const std::vector<std::string>& lines, const ec::file_reading& how) {
    field_splitter splitter(delimiter);
    for (std::size_t i = 0; i < lines.size(); ++i) {
        // A comment mark may stand before a header, as NumPy writes it.
        const bool remark = lines[i].starts_with("# ") || lines[i] == "#";
        if (is_decoration(lines[i])) continue;
        const std::size_t line = i;
        std::string record = lines[i].substr(remark ? 1 : 0);
        const auto outcome = splitter.split_lines(record, [&](std::string_view& next) {
            if (remark || i + 1 == lines.size()) return false;
            next = lines[++i];
            return true;
        });
        if (outcome != field_splitter::outcome::complete) i = line;
        too_wide = too_wide || outcome == field_splitter::outcome::too_wide;
        if (outcome != field_splitter::outcome::complete) continue;

        sample_row row{line, i, {}, {}, remark};
        for (const auto field : splitter.fields()) {
            row.cells.emplace_back(field);
            row.kinds.push_back(how.intervals && read_time(field, how.time_format)
                                    ? cell_kind::number
                                    : kind_of(field, how.missing));
        }
        if (remark && has_number(row)) continue;
        if (std::any_of(row.cells.begin(), row.cells.end(),
                        [](const auto& c) { return !c.empty(); }))
            rows.push_back(std::move(row));
    }
}

void table_guess::measure() {
    std::map<std::size_t, std::size_t> frequency;
    for (const auto& row : rows)
        if (has_number(row) && ++frequency[row.cells.size()] >= frequency[width])
            width = row.cells.size();
    numeric_.resize(width);
    for (std::size_t j = 0; j < width; ++j) {
        std::array<std::size_t, 3> kinds{};
        for (const auto& row : rows)
            if (row.cells.size() == width && has_number(row))
                ++kinds.at(static_cast<std::size_t>(row.kinds[j]));
        const auto [numbers, missing, texts] = kinds;
        numeric_[j] = numbers > 0 && numbers >= texts;
    }
}

std::size_t table_guess::count(const sample_row& row, cell_kind kind) const {
    std::size_t found = 0;
    for (std::size_t j = 0; j < row.kinds.size(); ++j)
        found += is_number_column(j) && row.kinds[j] == kind ? 1U : 0U;
    return found;
}

bool table_guess::is_data(const sample_row& row) const {
    const bool any_text =
        std::find(row.kinds.begin(), row.kinds.end(), cell_kind::text) != row.kinds.end();
    return count(row, cell_kind::text) == 0 && (count(row, cell_kind::number) > 0 || !any_text);
}

bool table_guess::is_header(const sample_row& row) const {
    if (count(row, cell_kind::number) > 0) return false;
    if (row.cells.size() + 1 == width && has_row_names()) return true;
    const auto columns =
        static_cast<std::size_t>(std::count(numeric_.begin(), numeric_.end(), true));
    const std::size_t unnamed_index = is_number_column(0) && row.cells[0].empty() ? 1 : 0;
    const bool trailing_delimiter =
        row.cells.size() + 1 == width && !is_number_column(width - 1) && delimiter != blanks;
    return (row.cells.size() >= width || trailing_delimiter) &&
           2 * count(row, cell_kind::text) + unnamed_index > columns;
}

/// Whether the row is a header of column numbers, such as "sample, 1, 2, 3", over values that are
/// not all whole.
bool table_guess::counts_up(std::size_t row) const {
    const auto& cells = rows[row].cells;
    const std::size_t skipped = rows[row].kinds[0] == cell_kind::number ? 0 : 1;
    if (cells.size() < skipped + 2 || row + 1 >= rows.size()) return false;
    for (std::size_t j = skipped; j < cells.size(); ++j)
        if (cells[j] != std::to_string(j + 1 - skipped)) return false;
    const auto& next = rows[row + 1].cells;
    return (skipped == 1 && is_number_column(0)) ||
           std::any_of(next.begin() + 1, next.end(),
                       [](const auto& c) { return c.find_first_of(".,") != std::string::npos; });
}

/// R numbers its rows in a first column that has no name in the header.
bool table_guess::has_row_names() const {
    std::size_t expected = 0;
    for (const auto& row : rows)
        if (row.cells.size() == width && has_number(row) &&
            row.cells[0] != std::to_string(++expected))
            return false;
    return delimiter != ',' || width > 2;  // "1,5" under "value" is a decimal
}

std::optional<std::size_t> table_guess::row_naming(const std::vector<std::string>& wanted) const {
    std::set<std::string> names;
    for (const auto& name : wanted)
        if (!column_number(name)) names.insert(lower_case(name));
    if (names.empty()) return std::nullopt;
    std::optional<std::size_t> best;
    std::size_t most = 0;
    for (std::size_t i = 0; i < rows.size(); ++i) {
        if (best && is_data(rows[i]) && rows[i].cells.size() == width) break;
        if (rows[i].cells.size() < width && !is_header(rows[i])) continue;
        std::set<std::string> seen;
        for (const auto& cell : rows[i].cells)
            if (std::string lower = lower_case(cell); names.contains(lower))
                seen.insert(std::move(lower));
        const std::size_t found = seen.size();
        if (found == 0 || found < most ||
            (best && rows[i].cells == rows[*best].cells && width == 0))
            continue;
        most = found;
        best = i;
    }
    return best;
}

void table_guess::find_header(std::size_t first_whole) {
    for (std::size_t i = first_whole; i-- > 0 && !header;)
        if (is_header(rows[i]) && (!rows[i].remark || rows[i].cells.size() == width)) header = i;
    // A logger's rows of units and statistics have gaps, where the row of names above them has
    // none.
    const auto has_gaps = [](const sample_row& row) {
        return std::find(row.cells.begin(), row.cells.end(), "") != row.cells.end();
    };
    if (header && *header > 1 && has_gaps(rows[*header]) && is_header(rows[*header - 1]) &&
        is_header(rows[*header - 2]) && !has_gaps(rows[*header - 2]))
        *header -= 2;
    if (!header) {
        if (first_whole > 0 && counts_up(first_whole - 1)) header = first_whole - 1;
        if (counts_up(first_whole)) header = first_whole;
        return;
    }
    if (*header == 0 || rows[*header - 1].line + 1 != rows[*header].line ||
        !is_header(rows[*header - 1]))
        return;
    const auto& cells = rows[*header].cells;
    if (std::all_of(cells.begin(), cells.end(), is_unit) ||
        std::any_of(cells.begin(), cells.end(), is_spoilt_number))
        --*header;
}

void table_guess::align_header(const std::string& line) {
    auto& cells = rows[*header].cells;
    if (cells.size() + 1 == width && has_row_names() && is_number_column(width - 1))
        cells.insert(cells.begin(), "");
    if (delimiter != blanks || cells.size() <= width) return;
    // The header has too many words, so try names that hold single spaces and are set apart by
    // more.
    std::vector<std::string> names;
    for (std::string_view rest = trimmed(line); !rest.empty();) {
        const std::size_t gap = std::min({rest.find("  "), rest.find('\t'), rest.size()});
        names.emplace_back(rest.substr(0, gap));
        rest = trimmed(rest.substr(gap));
    }
    if (names.size() == width) cells = names;
}

}  // namespace cli
