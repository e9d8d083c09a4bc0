#include "input/layout.hpp"

#include "input/fields.hpp"
#include "input/table_guess.hpp"
#include "input/times.hpp"
#include "support/text.hpp"

#include <chrono>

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

/// The delimiter that Excel's "sep=" line names; 0 for any other line.
char stated_delimiter(std::string_view line) {
    if (line.starts_with('"')) line.remove_prefix(1);
    return line.size() > 4 && lower_case(line.substr(0, 4)) == "sep=" ? line[4] : '\0';
}

class layout_finder {
public:
    layout_finder(line_reader& lines, layout_hints hints)
        : lines_(lines), hints_(std::move(hints)) {}

    layout find() {
        read_sample();
        const auto guesses = ranked_guesses(shown_, hints_);
        const table_guess& guess = settled_guess(guesses);
        if (guess.too_wide ||
            (!guess.plausible && std::ranges::any_of(guesses, &table_guess::too_wide)))
            throw failure(lines_.name() + " has more than the limit of " +
                          count_of(most_columns, "column"));
        std::size_t first = guess.first;
        while (first < guess.rows.size() && hints_.leaves_out(lines_, line_of(guess.rows[first])))
            ++first;

        found_.delimiter = guess.delimiter;
        found_.hidden = lines_.source().hidden_columns;
        if (guess.header) check_decoded(guess.rows[*guess.header]);
        found_.names = guess.header ? guess.rows[*guess.header].cells : lines_.source().names;
        found_.width = found_.names.size();
        if (options_.saved && (guess.rows.empty() || (guess.named && first >= guess.rows.size()))) {
            account_for_top(guess, lines_.number() + 1);
            return found_;
        }
        if (first >= guess.rows.size() || !(guess.plausible || guess.named)) refuse_empty(guess);
        check_first_row(guess, first);
        take_rows(guess, first);
        return found_;
    }

private:
    std::size_t line_of(const sample_row& row) const { return numbers_[row.line]; }

    void check_decoded(const sample_row& row) const {
        for (const std::string& cell : row.cells) lines_.check_decoded(line_of(row), cell);
    }

    void read_sample() {
        using clock = std::chrono::steady_clock;
        // A live feed gets this long for its first burst of lines, if they come this close
        // together.
        constexpr std::chrono::milliseconds burst(200);
        constexpr int pause = 50;
        constexpr std::size_t fewest =
            4;  // however long they are: a header, its units and two rows
        std::optional<clock::time_point> deadline;
        std::size_t bytes = 0;
        std::string_view line;
        for (std::size_t count = 0;
             count < sampled_lines && (bytes < longest_line || count < fewest);) {
            found_.partial = deadline && !lines_.ready(clock::now() < *deadline ? pause : 0) &&
                             ranked_guesses(shown_, hints_).front().plausible;
            if (found_.partial || !lines_.next(line)) break;
            if (!deadline) deadline = clock::now() + burst;
            if (lines_.number() == 1 && hints_.skip > 0 && options_.skip_is_remembered)
                refuse_if_data(line);
            if (lines_.number() <= hints_.skip || !add_to_sample(line)) continue;
            bytes += line.size();
            ++count;
        }
    }

    /// Returns whether the line counts towards the sample's length, as those above --rows do not.
    bool add_to_sample(std::string_view line) {
        const bool above = lines_.number() < hints_.rows.first;
        if (above && text_.size() == sampled_lines) return false;
        const char stated = text_.empty() ? stated_delimiter(line) : '\0';
        if (hints_.delimiter == 0) hints_.delimiter = stated;
        // The header has fewer digits than other text.
        const bool may_be_header =
            text_.empty() ||
            (above && 3 * std::ranges::count_if(line, is_digit) < std::ssize(line));
        shown_.emplace_back(
            stated == 0 && (may_be_header || !hints_.leaves_out(lines_, lines_.number())) ? line
                                                                                          : "");
        text_.emplace_back(line);
        numbers_.push_back(lines_.number());
        return !above;
    }

    void refuse_if_data(std::string_view line) const {
        const table_guess guess = ranked_guesses({std::string(line)}, hints_).front();
        if (guess.plausible && std::ranges::count(guess.rows[0].kinds, cell_kind::text) <= 1)
            lines_.refuse(1, " looks like data, but the chart's own file had lines to skip",
                          {{"skip as many", "--skip " + std::to_string(hints_.skip)},
                           {"skip none", "--skip 0"}});
    }

    /// Without a header, "32,56" can be one number or two, and is refused unless a flag settles it.
    const table_guess& settled_guess(const std::vector<table_guess>& guesses) const {
        const table_guess& best = guesses.front();
        const std::string& decimal = options_.how.decimal;
        if (!best.plausible || best.delimiter != ',' || hints_.delimiter != 0 ||
            decimal == "point" || (best.header && decimal.empty()))
            return best;
        for (const auto& other : guesses) {
            if ((other.delimiter != blanks && other.delimiter != single_column) ||
                !commas_are_decimal(other))
                continue;
            if (decimal == "comma") return other;
            lines_.refuse(
                line_of(best.rows[best.first]),
                " is ambiguous: its commas may separate columns or be decimal marks",
                {{"split at them", "--delimiter comma"}, {"read decimals", "--decimal comma"}});
        }
        return best;
    }

    [[noreturn]] void refuse_empty(const table_guess& guess) const {
        const std::string& name = lines_.name();
        if (joined(text_).find(not_calculated) != std::string::npos)
            throw failure(name + " has formulas with no results. " + recalculate);
        for (const sample_row& row : guess.rows) check_decoded(row);
        if (!options_.how.rows.empty())
            throw failure(name + " has no rows of numbers among the lines that were asked for",
                          {{"read them all", "--rows 1-"}});
        if (guess.rows.empty()) throw failure(name + " is empty");
        if (guess.named) throw failure(name + " has no rows of numbers under its header");
        throw failure(name + " has no rows of numbers in its first " +
                      count_of(text_.size(), "line") +
                      ". If the table begins later or has an unusual form, see --skip and "
                      "--delimiter; if its rows pass or fail, --count and --event");
    }

    /// Refuses a row above the data that may be of the data, such as "A,ERR" above "A,10.1".
    void check_first_row(const table_guess& guess, std::size_t first) const {
        const auto refuse = [&](const sample_row& row, const std::string& why) {
            const std::string skip = "--skip " + std::to_string(line_of(row) - 1);
            lines_.refuse(line_of(row),
                          " is ambiguous: it may be a header, a title or data, since " + why,
                          {{"read it as a row", skip + " --header no"},
                           {"pass over it", "--header no --skip " + std::to_string(line_of(row))},
                           {"take it as the header", skip + " --header yes"}});
        };
        if (guess.unclear_first && first == guess.first)
            refuse(guess.rows[first - 1], "it holds both text and numbers");
        if (!guess.header || guess.named || hints_.header) return;
        const sample_row& top = guess.rows[*guess.header];
        const sample_row& below = guess.rows[guess.first];
        std::string faulty;
        bool names = false;  // a word stands above a date, a code or a number
        for (std::size_t j = 0; j < std::min(top.cells.size(), below.cells.size()); ++j) {
            const std::string& cell = top.cells[j];
            if (below.kinds[j] == cell_kind::text &&
                (cell == below.cells[j] || (read_time(cell) && read_time(below.cells[j]))))
                refuse(top, in_quotes(cell) + " is like the label below it");
            if (below.kinds[j] == cell_kind::number && is_fault_word(cell))
                faulty = cell;
            else
                names = names || (kind_of(cell) == cell_kind::text && !has_digit(cell) &&
                                  has_digit(below.cells[j]));
        }
        if (!faulty.empty() && !names) refuse(top, in_quotes(faulty) + " may be a failed reading");
    }

    /// Takes the sample's rows, and puts their lines back to be read.
    void take_rows(const table_guess& guess, std::size_t first) {
        constexpr std::size_t most_titles = 8;  // each odd row is compared with them all
        for (std::size_t i = guess.header ? guess.first : 0;
             i-- > 0 && found_.headers.size() < most_titles;)
            found_.headers.push_back(guess.rows[i].cells);
        for (const sample_row& row : std::span(guess.rows).subspan(first)) {
            if (row.remark) continue;
            found_.sample.push_back(row.cells);
            if (options_.columns.values.empty()) check_decoded(row);  // any column may be picked
            if (!guess.header) found_.width = std::max(found_.width, row.cells.size());
        }
        if (const std::size_t top = guess.header.value_or(guess.first); top > 0)
            found_.notes.push_back(
                (guess.header ? "the header is at line " : "the data begin at line ") +
                std::to_string(line_of(guess.rows[top])));
        if (guess.units_row) found_.notes.emplace_back("a row of units skipped");
        // All that follows the header is judged row by row, since a comment there may be a reading.
        const bool has_gap = numbers_.back() - numbers_[0] >= numbers_.size();
        std::size_t start = guess.rows[first].line;
        if (guess.header && !has_gap) start = guess.rows[guess.first - 1].last_line + 1;
        while (!guess.header && !has_gap && start > 0 && has_comment_mark(text_[start - 1]))
            --start;
        account_for_top(guess, numbers_[start]);
        found_.first_line = shown_.front();
        lines_.unread(
            joined({text_.begin() + static_cast<std::ptrdiff_t>(start), text_.end()}, "\n") + '\n',
            numbers_[start] - 1);
    }

    /// Enters the lines before this one in the ledger.
    void account_for_top(const table_guess& guess, std::size_t end) {
        const line_range header{guess.header ? line_of(guess.rows[*guess.header]) : end,
                                guess.header ? numbers_[guess.rows[guess.first - 1].last_line] : 0};
        found_.top.add(fate::above, {1, std::min(hints_.skip, end - 1)});
        std::size_t line = hints_.skip + 1;
        for (std::size_t i = 0; line < end && i < text_.size() && numbers_[i] == line;
             ++i, ++line) {
            const fate own = header.holds(line) ? fate::header
                             : guess.header && line < header.first
                                 ? fate::above
                                 : hints_.leaves_out(lines_, line)
                                       .value_or(guess.header ? fate::comment : fate::above);
            found_.top.add(
                text_[i].find_first_not_of(" \t,;") == std::string::npos ? fate::blank : own,
                {line, line});
        }
        found_.top.add(fate::outside, {line, end - 1});
    }

    line_reader& lines_;
    layout_hints hints_;
    const read_options& options_ = *hints_.options;
    std::vector<std::string> text_;     // the first lines, after those of --skip
    std::vector<std::string> shown_;    // the same, but blank for rows that are to be left out
    std::vector<std::size_t> numbers_;  // of those lines
    layout found_;
};

}  // namespace

layout_hints hints_of(const read_options& options) {
    const ec::file_reading& how = options.how;
    layout_hints hints{&options};
    for (const auto& [word, mark] : {std::pair{"comma", ','},
                                     {"semicolon", ';'},
                                     {"tab", '\t'},
                                     {"space", ' '},
                                     {"pipe", '|'}})
        if (how.delimiter == word) hints.delimiter = mark;
    if (options.from_workbook || options.from_json) hints.delimiter = '\t';
    if (!how.header.empty()) hints.header = how.header == "yes";
    if (options.from_json) hints.header = false;
    hints.skip = how.transpose ? 0 : how.skip.value_or(0);
    if (how.transpose && hints.delimiter == blanks) hints.delimiter = '\t';
    hints.wanted = options.columns.values;
    hints.wanted.insert(hints.wanted.end(), how.by.begin(), how.by.end());
    for (const auto* name : {&options.columns.group, &options.columns.label, &how.time, &how.stage})
        if (!name->empty()) hints.wanted.push_back(*name);
    for (const ec::found_column& one : how.found)
        if (!one.title.empty()) hints.wanted.push_back(one.title);
    for (const std::string& whole : {options.whole_values, options.whole_by})
        if (!whole.empty()) hints.wanted.push_back(whole);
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

layout find_layout(line_reader& lines, const layout_hints& hints) {
    return layout_finder(lines, hints).find();
}

}  // namespace cli
