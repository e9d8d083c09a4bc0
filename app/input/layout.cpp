#include "input/layout.hpp"

#include "input/fields.hpp"
#include "input/table_guess.hpp"
#include "input/times.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <charconv>
#include <chrono>
#include <tuple>

namespace cli {
namespace {

/// The guesses under each delimiter, the best first. Among equals the rarer character wins, since
/// commas and spaces also occur inside fields.
std::vector<table_guess> ranked_guesses(const std::vector<std::string>& lines,
                                        const layout_hints& hints) {
    std::vector<table_guess> guesses;
    for (const char delimiter : {'\t', ';', '|', ',', blanks, single_column}) {
        const bool occurs = std::any_of(lines.begin(), lines.end(), [delimiter](const auto& line) {
            return line.find(delimiter) != std::string::npos;
        });
        const bool allowed =
            hints.delimiter == 0 ? occurs || delimiter == blanks : delimiter == hints.delimiter;
        if (allowed || delimiter == single_column) guesses.emplace_back(lines, delimiter, hints);
    }
    const auto rank = [](const table_guess& g) {
        return std::tuple(g.plausible, g.named, g.header.has_value());
    };
    std::stable_sort(guesses.begin(), guesses.end(),
                     [&](const auto& a, const auto& b) { return rank(a) > rank(b); });
    return guesses;
}

/// Whether every comma in the rows lies inside a number.
bool commas_are_decimal(const table_guess& guess) {
    for (std::size_t i = guess.first; i < guess.rows.size(); ++i)
        for (std::size_t j = 0; j < guess.rows[i].cells.size(); ++j)
            if (guess.rows[i].cells[j].find(',') != std::string::npos &&
                guess.rows[i].kinds[j] != cell_kind::number)
                return false;
    return guess.plausible;
}

/// Chooses among the guesses. Without a header, "32,56" can be one number or two, and is refused
/// unless a flag settles it.
const table_guess& settled_guess(const std::vector<table_guess>& guesses, const layout_hints& hints,
                                 const line_reader& lines) {
    const table_guess& best = guesses.front();
    if (!best.plausible || best.delimiter != ',' || hints.delimiter != 0 || hints.decimal == '.')
        return best;
    if (best.header && hints.decimal == 0) return best;
    for (const auto& other : guesses) {
        if ((other.delimiter != blanks && other.delimiter != single_column) ||
            !commas_are_decimal(other))
            continue;
        if (hints.decimal == ',') return other;
        lines.refuse(hints.skip + best.rows[best.first].line + 1,
                     " is ambiguous: its commas may separate columns or be decimal marks. Add "
                     "--delimiter comma or --decimal comma");
    }
    return best;
}

void refuse_if_data(const line_reader& lines, std::string_view line, const layout_hints& hints) {
    const table_guess guess = ranked_guesses({std::string(line)}, hints).front();
    if (guess.plausible && std::ranges::count(guess.rows[0].kinds, cell_kind::text) <= 1)
        lines.refuse(1, " looks like data, but the chart's own file had " +
                            count_of(hints.skip, "line") +
                            " to skip. Add --skip 0, or that number");
}

/// Refuses a supposed header that may be a row with a faulty value, such as "A,ERR" above "A,10.1".
void refuse_spoilt_first_row(const table_guess& guess, const layout_hints& hints,
                             const line_reader& lines) {
    if (!guess.header || guess.named || hints.header || guess.first >= guess.rows.size()) return;
    const sample_row& top = guess.rows[*guess.header];
    const sample_row& below = guess.rows[guess.first];
    for (std::size_t j = 0; j < std::min(top.cells.size(), below.cells.size()); ++j) {
        const std::string& cell = top.cells[j];
        const bool is_label =
            below.kinds[j] == cell_kind::text &&
            (cell == below.cells[j] || (read_time(cell) && read_time(below.cells[j])));
        if (is_label || (below.kinds[j] == cell_kind::number && is_fault_word(cell)))
            lines.refuse(hints.skip + top.line + 1,
                         " is ambiguous: with " + in_quotes(cell) +
                             " it may be a header, or a row with a faulty value. Add --header yes "
                             "or --header no");
    }
}

/// Reads the first lines. Excel's "sep=" line names the delimiter, and is blanked.
std::vector<std::string> sample_lines(line_reader& lines, layout_hints& hints, bool& partial) {
    using clock = std::chrono::steady_clock;
    std::vector<std::string> sample;
    std::optional<clock::time_point> deadline;
    std::size_t bytes = 0;
    for (std::string_view line;
         sample.size() < sampled_lines && (bytes < longest_line || sample.size() < 4);) {
        partial = deadline && !lines.ready(clock::now() < *deadline ? 50 : 0) &&
                  ranked_guesses(sample, hints).front().plausible;
        if (partial) break;
        if (!lines.next(line)) break;
        if (!deadline) deadline = clock::now() + std::chrono::milliseconds(200);
        if (lines.number() == 1 && hints.skip > 0 && hints.skip_is_remembered)
            refuse_if_data(lines, line, hints);
        if (lines.number() <= hints.skip) continue;
        const std::string_view bare = line.starts_with('"') ? line.substr(1) : line;
        if (sample.empty() && bare.size() >= 5 && lower_case(bare.substr(0, 4)) == "sep=") {
            if (hints.delimiter == 0) hints.delimiter = bare[4];
            line = {};
        }
        sample.emplace_back(line);
        bytes += line.size();
    }
    return sample;
}

/// Whether the line looks like a code page that is not Western European. Western words seldom have
/// three bytes above ASCII in a row, and most words in other scripts do.
bool is_in_other_code_page(const std::string& line) {
    const auto is_high = [](char c, char /*unused*/) {
        return static_cast<unsigned char>(c) >= 0x80;
    };
    return !is_utf8(line) &&
           std::search_n(line.begin(), line.end(), 3, '\0', is_high) != line.end();
}

void check_code_page(const std::vector<std::string>& sample, layout& found) {
    if (std::ranges::any_of(sample, is_in_other_code_page))
        found.warnings.emplace_back(
            "the text is not UTF-8 and does not look Western European, so names and labels may be "
            "garbled. Save the file as UTF-8");
}

void describe_preamble(const table_guess& guess, std::size_t skip, layout& found) {
    const std::size_t top = guess.header.value_or(guess.first);
    const std::string line = std::to_string(skip + guess.rows[top].line + 1);
    if (guess.rival_header)
        found.warnings.push_back(
            "line " + line + " (" + in_quotes(joined(found.names)) +
            ") was taken as the header, and the text above it skipped. If that "
            "is wrong, name the column with --value");
    else if (top > 0)
        found.notes.push_back(std::string(guess.header ? "the header is" : "the data begin") +
                              " at line " + line);
    if (guess.units_row) found.notes.emplace_back("a row of units skipped");
}

}  // namespace

std::optional<std::size_t> column_number(const std::string& name) {
    std::size_t value = 0;
    const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), value);
    if (error != std::errc{} || end != name.data() + name.size()) return std::nullopt;
    return value;
}

layout find_layout(line_reader& lines, const layout_hints& given) {
    layout_hints hints = given;
    bool partial = false;
    const auto sample = sample_lines(lines, hints, partial);
    const auto guesses = ranked_guesses(sample, hints);
    const table_guess& guess = settled_guess(guesses, hints, lines);
    const auto is_too_wide = [&](const auto& g) {
        return g.too_wide && (&g == &guess || !guess.plausible);
    };
    if (std::any_of(guesses.begin(), guesses.end(), is_too_wide))
        throw failure(lines.name() + " has more than the limit of " +
                      count_of(most_columns, "column"));
    if (hints.may_be_empty &&
        (guess.rows.empty() || (guess.named && guess.first >= guess.rows.size())))
        return {guess.delimiter,
                guess.named ? guess.rows[*guess.header].cells.size() : 0,
                guess.named ? guess.rows[*guess.header].cells : std::vector<std::string>(),
                {},
                {},
                {}};
    if (guess.named && guess.first >= guess.rows.size())
        throw failure(lines.name() + " has no rows of numbers under its header");
    if (guess.first >= guess.rows.size() || !(guess.plausible || guess.named))
        throw failure(lines.name() + (guess.rows.empty()
                                          ? " is empty"
                                          : " has no rows of numbers in its first " +
                                                count_of(sample.size(), "line") +
                                                ". If the table begins later or has an unusual "
                                                "form, see --skip and --delimiter"));
    if (guess.unclear_first)
        lines.refuse(
            hints.skip + guess.rows[guess.first - 1].line + 1,
            " is ambiguous: it holds both text and numbers, so it may be a header, a title or "
            "data. Add --header yes, --skip or --header no");

    refuse_spoilt_first_row(guess, hints, lines);
    layout found{guess.delimiter, 0, {}, {}, {}, {}, 0, partial};
    if (guess.header) found.names = guess.rows[*guess.header].cells;
    found.width = found.names.size();
    for (std::size_t i = guess.first; i < guess.rows.size(); ++i) {
        if (guess.rows[i].remark) continue;
        found.sample.push_back(guess.rows[i].cells);
        if (!guess.header) found.width = std::max(found.width, guess.rows[i].cells.size());
    }
    describe_preamble(guess, hints.skip, found);
    check_code_page(sample, found);

    const std::size_t first_line = guess.rows[guess.first].line;
    for (std::size_t i = guess.header ? guess.rows[guess.first - 1].line + 1 : first_line;
         i < first_line; ++i)
        found.blank_rows += trimmed(sample[i]).empty() ? 1U : 0U;
    found.first_line = sample.front();
    std::string rest;
    for (std::size_t i = first_line; i < sample.size(); ++i) (rest += sample[i]) += '\n';
    lines.unread(rest, hints.skip + first_line);
    return found;
}

}  // namespace cli
