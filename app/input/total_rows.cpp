#include "input/total_rows.hpp"

#include "input/fields.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <map>

namespace cli {
namespace {

// clang-format off
constexpr std::array<std::string_view, 34> sure_words{
    "total", "totals", "subtotal", "subtotals", "sub-total", "sub total", "grand total", "sum",
    "mean", "grand mean", "average", "avg", "stdev", "stddev", "std dev", "st dev",
    "standard deviation", "variance", "median", "minimum", "maximum", "overall", "summe",
    "zwischensumme", "gesamt", "gesamtergebnis", "ergebnis", "mittelwert", "somme", "moyenne",
    "totale", "totaal", "\xE5\x90\x88\xE8\xA8\x88", "\xE5\x90\x88\xE8\xAE\xA1"};
// clang-format on

/// Words that often label a total, but may also be a person's name or a grade.
constexpr std::array<std::string_view, 7> likely_words{"min", "max", "count", "range",
                                                       "sd",  "std", "all"};

/// Whether the column's labels repeat, but the last row has one of `likely_words` that no other row
/// has.
bool ends_in_lone_word(const layout& table, std::size_t column) {
    std::map<std::string, std::size_t> uses;
    for (const auto& row : table.sample)
        if (column < row.size()) ++uses[lower_case(row[column])];
    const auto& last = table.sample.back();
    return column < last.size() && uses[lower_case(last[column])] == 1 &&
           uses.size() < table.sample.size() &&
           std::ranges::count(likely_words, lower_case(last[column])) > 0;
}

}  // namespace

total_watch::total_watch(const layout& table, std::size_t column, bool sorts)
    : column_(column), sorts_(sorts) {
    if (table.sample.empty() || column >= table.sample[0].size()) return;
    const std::string& first = table.sample[0][column];
    has_digits_ = first.find_first_of("0123456789") != std::string::npos;
    is_own_label_ = judge(first);
    ends_in_word_ = ends_in_lone_word(table, column);
    last_.clear();
}

bool total_watch::judge(std::string_view cell) {
    const std::string before = lower_case(std::exchange(last_, cell));
    if (is_own_label_ || cell.size() > 80 || cell.size() < 2) return false;
    std::string text = lower_case(cell);
    std::erase_if(text, [](char c) { return c == ':' || c == '.' || c == '*'; });
    const std::string_view words = trimmed(text);
    if (sorts_) return words == "grand total";
    const auto is_total = [&](std::string_view word) {
        if (!words.starts_with(word) && !words.ends_with(word)) return false;
        if (words == word) return true;
        // A word with more text is a total if it names the label above, as "A Total" under the
        // rows of A does, or if the column's usual labels hold digits.
        const bool leads = words.starts_with(std::string(word) + " ");
        if (!leads && !words.ends_with(" " + std::string(word))) return false;
        const std::string_view rest = trimmed(leads ? words.substr(word.size())
                                                    : words.substr(0, words.size() - word.size()));
        const bool names_label =
            !before.empty() && (rest == before || rest.ends_with(" " + before));
        return names_label || word.starts_with("sub") || (has_digits_ && rest.size() <= 24);
    };
    return std::ranges::any_of(sure_words, is_total) ||
           std::ranges::any_of(likely_words, [&](std::string_view word) {
               return (has_digits_ || ends_in_word_ || words != word) && is_total(word);
           });
}

}  // namespace cli
