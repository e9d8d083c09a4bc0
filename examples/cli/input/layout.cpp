#include "input/layout.hpp"

#include "input/fields.hpp"
#include "input/table_guess.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <charconv>
#include <chrono>
#include <tuple>

namespace cli {
namespace {

constexpr std::size_t sampled_lines = 1000;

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

/// Without a header, "32,56" can be one number or two.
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

/// Reads the first lines. Excel's "sep=" line names the delimiter, and is blanked.
std::vector<std::string> sample_lines(line_reader& lines, layout_hints& hints) {
    using clock = std::chrono::steady_clock;
    std::vector<std::string> sample;
    std::optional<clock::time_point> deadline;
    std::size_t bytes = 0;
    for (std::string_view line;
         sample.size() < sampled_lines && (bytes < longest_line || sample.size() < 4);) {
        if (deadline && !lines.ready(clock::now() < *deadline ? 50 : 0) &&
            ranked_guesses(sample, hints).front().plausible)
            break;
        if (!lines.next(line)) break;
        if (!deadline) deadline = clock::now() + std::chrono::milliseconds(200);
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
    const auto sample = sample_lines(lines, hints);
    const auto guesses = ranked_guesses(sample, hints);
    const table_guess& guess = settled_guess(guesses, hints, lines);
    const auto is_too_wide = [&](const auto& g) {
        return g.too_wide && (&g == &guess || !guess.plausible);
    };
    if (std::any_of(guesses.begin(), guesses.end(), is_too_wide))
        throw failure(lines.name() + " has more than the limit of " +
                      counted(most_columns, "column"));
    if (guess.first >= guess.rows.size() || !(guess.plausible || guess.named))
        throw failure(lines.name() + (guess.rows.empty()
                                          ? " is empty"
                                          : " has no rows of numbers in its first " +
                                                counted(sample.size(), "line") +
                                                ". If the table begins later or has an unusual "
                                                "form, see --skip and --delimiter"));
    if (guess.unclear_first)
        lines.refuse(
            hints.skip + guess.rows[guess.first - 1].line + 1,
            " is ambiguous: it holds both text and numbers, so it may be a header, a title or "
            "data. Add --header yes, --skip or --header no");

    layout found{guess.delimiter, 0, {}, {}, {}, {}};
    if (guess.header) found.names = guess.rows[*guess.header].cells;
    found.width = found.names.size();
    for (std::size_t i = guess.first; i < guess.rows.size(); ++i) {
        if (guess.rows[i].remark) continue;
        found.sample.push_back(guess.rows[i].cells);
        if (!guess.header) found.width = std::max(found.width, guess.rows[i].cells.size());
    }
    describe_preamble(guess, hints.skip, found);

    const std::size_t first_line = guess.rows[guess.first].line;
    std::string rest;
    for (std::size_t i = first_line; i < sample.size(); ++i) (rest += sample[i]) += '\n';
    lines.unread(rest, hints.skip + first_line);
    return found;
}

}  // namespace cli
