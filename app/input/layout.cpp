#include "input/layout.hpp"

#include "input/cells.hpp"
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

/// The first lines, after those of --skip.
struct line_sample {
    std::vector<std::string> text;
    std::vector<std::string> shown;    ///< the same, but blank for rows that are to be left out
    std::vector<std::size_t> numbers;  ///< of the lines
    bool partial = false;

    std::size_t line_of(const sample_row& row) const { return numbers[row.line]; }
};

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
                                 const line_reader& lines, const line_sample& sample) {
    const table_guess& best = guesses.front();
    if (!best.plausible || best.delimiter != ',' || hints.delimiter != 0 || hints.decimal == '.')
        return best;
    if (best.header && hints.decimal == 0) return best;
    for (const auto& other : guesses) {
        if ((other.delimiter != blanks && other.delimiter != single_column) ||
            !commas_are_decimal(other))
            continue;
        if (hints.decimal == ',') return other;
        lines.refuse(sample.line_of(best.rows[best.first]),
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
                             const line_reader& lines, const line_sample& sample) {
    if (!guess.header || guess.named || hints.header || guess.first >= guess.rows.size()) return;
    const sample_row& top = guess.rows[*guess.header];
    const sample_row& below = guess.rows[guess.first];
    for (std::size_t j = 0; j < std::min(top.cells.size(), below.cells.size()); ++j) {
        const std::string& cell = top.cells[j];
        const bool is_label =
            below.kinds[j] == cell_kind::text &&
            (cell == below.cells[j] || (read_time(cell) && read_time(below.cells[j])));
        if (is_label || (below.kinds[j] == cell_kind::number && is_fault_word(cell)))
            lines.refuse(sample.line_of(top),
                         " is ambiguous: with " + in_quotes(cell) +
                             " it may be a header, or a row with a faulty value. Add --header yes "
                             "or --header no");
    }
}

/// Whether a line above those of --rows may be the header: it has fewer digits than other text.
bool may_be_header(std::string_view line) {
    return 3 * std::ranges::count_if(line, [](char c) { return c >= '0' && c <= '9'; }) <
           std::ssize(line);
}

/// The delimiter that Excel's "sep=" line names; 0 for any other line.
char stated_delimiter(std::string_view line) {
    if (line.starts_with('"')) line.remove_prefix(1);
    return line.size() > 4 && lower_case(line.substr(0, 4)) == "sep=" ? line[4] : '\0';
}

/// Reads the first lines.
line_sample sample_lines(line_reader& lines, layout_hints& hints) {
    using clock = std::chrono::steady_clock;
    // A live feed gets this long for its first burst of lines, if they come this close together.
    constexpr std::chrono::milliseconds burst(200);
    constexpr int pause = 50;
    constexpr std::size_t fewest = 4;  // however long they are: a header, its units and two rows
    line_sample sample;
    std::optional<clock::time_point> deadline;
    std::size_t bytes = 0;
    std::size_t count = 0;
    for (std::string_view line;
         count < sampled_lines && (bytes < longest_line || count < fewest);) {
        sample.partial = deadline && !lines.ready(clock::now() < *deadline ? pause : 0) &&
                         ranked_guesses(sample.shown, hints).front().plausible;
        if (sample.partial || !lines.next(line)) break;
        if (!deadline) deadline = clock::now() + burst;
        const std::size_t number = lines.number();
        if (number == 1 && hints.skip > 0 && hints.skip_is_remembered)
            refuse_if_data(lines, line, hints);
        const bool above = number < hints.rows.first;
        if (number <= hints.skip || (above && sample.text.size() == sampled_lines)) continue;
        const bool first = sample.text.empty();
        const char stated = first ? stated_delimiter(line) : '\0';
        if (hints.delimiter == 0) hints.delimiter = stated;
        const bool shown = stated == 0 && (!hints.leaves_out(lines, number) || first ||
                                           (above && may_be_header(line)));
        sample.text.emplace_back(line);
        sample.shown.emplace_back(shown ? line : "");
        sample.numbers.push_back(number);
        if (above) continue;
        bytes += line.size();
        ++count;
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

void describe_preamble(const table_guess& guess, const line_sample& sample, layout& found) {
    const std::size_t top = guess.header.value_or(guess.first);
    const std::string line = std::to_string(sample.line_of(guess.rows[top]));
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

/// Enters the lines before this one in the ledger.
void account_for_top(const table_guess& guess, const line_sample& sample, const layout_hints& hints,
                     std::size_t end, layout& found) {
    const std::size_t header = guess.header ? sample.line_of(guess.rows[*guess.header]) : end;
    const std::size_t units =
        guess.units_row ? sample.line_of(guess.rows[*guess.header + 1]) : header;
    const auto fate_of = [&](std::size_t i) {
        const bool chosen = hints.rows.holds(sample.numbers[i]);
        if (sample.text[i].find_first_not_of(" \t,;") == std::string::npos) return fate::blank;
        if (sample.numbers[i] < header && (guess.header || chosen)) return fate::above;
        if (!chosen) return fate::outside;
        if (sample.shown[i].empty()) return fate::hidden;
        return is_decoration(sample.text[i]) ? fate::comment : fate::header;
    };
    found.top.add(fate::above, {1, std::min(hints.skip, end - 1)});
    std::size_t line = hints.skip + 1;
    for (std::size_t i = 0; line < end && i < sample.text.size() && sample.numbers[i] == line;
         ++i, ++line) {
        found.blank_rows += line > units && trimmed(sample.text[i]).empty() ? 1U : 0U;
        found.top.add(line == header || line == units ? fate::header : fate_of(i), {line, line});
    }
    found.top.add(fate::outside, {line, end - 1});
}

[[noreturn]] void refuse_empty(const table_guess& guess, const line_sample& sample,
                               const line_reader& lines, const layout_hints& hints) {
    if (joined(sample.text).find(not_calculated) != std::string::npos)
        throw failure(lines.name() + " has formulas with no results. " + recalculate);
    if (hints.rows.first > 1 || hints.rows.last < SIZE_MAX)
        throw failure(lines.name() + " has no rows of numbers among the lines of --rows");
    throw failure(
        lines.name() +
        (guess.named ? " has no rows of numbers under its header"
         : guess.rows.empty()
             ? " is empty"
             : " has no rows of numbers in its first " + count_of(sample.text.size(), "line") +
                   ". If the table begins later or has an unusual form, "
                   "see --skip and --delimiter; if its rows pass or fail, --count and --event"));
}

}  // namespace

layout_hints hints_of(const read_options& options) {
    const ec::file_reading& how = options.how;
    layout_hints hints;
    for (const auto& [word, mark] : {std::pair{"comma", ','},
                                     {"semicolon", ';'},
                                     {"tab", '\t'},
                                     {"space", ' '},
                                     {"pipe", '|'},
                                     {"point", '.'}}) {
        if (how.delimiter == word) hints.delimiter = mark;
        if (how.decimal == word) hints.decimal = mark;
    }
    if (options.from_workbook) hints.delimiter = '\t';
    if (!how.header.empty()) hints.header = how.header == "yes";
    hints.skip = how.transpose ? 0 : how.skip.value_or(0);
    if (how.transpose && hints.delimiter == blanks) hints.delimiter = '\t';
    hints.skip_is_remembered = options.skip_is_remembered;
    hints.missing = how.missing;
    hints.may_be_empty = options.saved;
    hints.wanted = options.columns.values;
    hints.wanted.insert(hints.wanted.end(), how.by.begin(), how.by.end());
    for (const auto* name : {&options.columns.group, &options.columns.label, &how.time, &how.stage})
        if (!name->empty()) hints.wanted.push_back(*name);
    for (const ec::found_column& one : how.found)
        if (!one.title.empty()) hints.wanted.push_back(one.title);
    for (const std::string& whole : {options.whole_values, options.whole_by})
        if (!whole.empty()) hints.wanted.push_back(whole);
    hints.of_words = !how.events.empty();
    hints.skips_hidden = how.hidden_rows == "skip";
    const std::size_t dash = how.rows.find('-');
    hints.rows = {column_number(how.rows.substr(0, dash)).value_or(1),
                  column_number(how.rows.substr(dash + 1)).value_or(SIZE_MAX)};
    return hints;
}

std::optional<std::size_t> column_number(const std::string& name) {
    std::size_t value = 0;
    const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), value);
    if (error != std::errc{} || end != name.data() + name.size()) return std::nullopt;
    return value;
}

layout find_layout(line_reader& lines, const layout_hints& given) {
    layout_hints hints = given;
    const line_sample sample = sample_lines(lines, hints);
    const auto guesses = ranked_guesses(sample.shown, hints);
    const table_guess& guess = settled_guess(guesses, hints, lines, sample);
    const auto is_too_wide = [&](const auto& g) {
        return g.too_wide && (&g == &guess || !guess.plausible);
    };
    if (std::any_of(guesses.begin(), guesses.end(), is_too_wide))
        throw failure(lines.name() + " has more than the limit of " +
                      count_of(most_columns, "column"));
    std::size_t first = guess.first;
    while (first < guess.rows.size() && hints.leaves_out(lines, sample.line_of(guess.rows[first])))
        ++first;

    layout found{guess.delimiter, 0, {}, {}, {}, {}, 0, sample.partial};
    if (guess.header) found.names = guess.rows[*guess.header].cells;
    found.width = found.names.size();
    if (hints.may_be_empty && (guess.rows.empty() || (guess.named && first >= guess.rows.size()))) {
        account_for_top(guess, sample, hints, lines.number() + 1, found);
        return found;
    }
    if (first >= guess.rows.size() || !(guess.plausible || guess.named))
        refuse_empty(guess, sample, lines, hints);
    if (guess.unclear_first && first == guess.first)
        lines.refuse(
            sample.line_of(guess.rows[first - 1]),
            " is ambiguous: it holds both text and numbers, so it may be a header, a title or "
            "data. Add --header yes, --skip or --header no");
    refuse_spoilt_first_row(guess, hints, lines, sample);

    constexpr std::size_t most_titles = 8;  // each odd row is compared with them all
    for (std::size_t i = guess.header ? *guess.header + (guess.units_row ? 2 : 1) : 0;
         i-- > 0 && found.headers.size() < most_titles;)
        found.headers.push_back(guess.rows[i].cells);
    for (std::size_t i = first; i < guess.rows.size(); ++i) {
        if (guess.rows[i].remark) continue;
        found.sample.push_back(guess.rows[i].cells);
        found.sample_lines.push_back(sample.line_of(guess.rows[i]));
        if (!guess.header) found.width = std::max(found.width, guess.rows[i].cells.size());
    }
    describe_preamble(guess, sample, found);
    check_code_page(sample.shown, found);
    account_for_top(guess, sample, hints, sample.line_of(guess.rows[first]), found);
    found.first_line = sample.shown.front();
    std::string rest;
    for (std::size_t i = guess.rows[first].line; i < sample.text.size(); ++i)
        (rest += sample.text[i]) += '\n';
    lines.unread(rest, sample.line_of(guess.rows[first]) - 1);
    return found;
}

}  // namespace cli
