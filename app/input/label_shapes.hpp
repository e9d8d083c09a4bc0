// What a label's own letters and digits say about it.
#pragma once

#include "support/text.hpp"

#include <string>
#include <string_view>

namespace cli {

/// By how many the cell's letters outnumber its digits.
inline std::ptrdiff_t excess_letters(std::string_view cell) {
    std::ptrdiff_t balance = 0;
    for (const char c : cell) {
        const auto byte = static_cast<unsigned char>(c);
        const bool letter = byte >= 0xC0 || ((byte | 0x20U) >= 'a' && (byte | 0x20U) <= 'z');
        balance += letter ? 1 : c >= '0' && c <= '9' ? -1 : 0;
    }
    return balance;
}

/// Whether the cell is words, and not a number, a date or a code.
inline bool is_wordy(std::string_view cell) {
    return excess_letters(cell) > 0;
}

inline bool has_digit(std::string_view cell) {
    return cell.find_first_of("0123456789") != std::string_view::npos;
}

inline bool is_phrase(std::string_view cell) {
    return cell.find(' ') != std::string_view::npos && excess_letters(cell) >= 0;
}

/// Where every row is labelled by a word, or has a date, a row of totals has their shape, and only
/// its label gives it away.
inline bool is_word_for_total(std::string_view cell) {
    constexpr std::string_view words =
        "|total|totals|subtotal|subtotals|sub-total|sub total|grand total|sum|mean|grand "
        "mean|average|avg"
        "|stdev|stddev|std dev|st dev|standard "
        "deviation|variance|median|minimum|maximum|overall|summe"
        "|zwischensumme|gesamt|gesamtergebnis|ergebnis|mittelwert|somme|moyenne|totale|totaal"
        "|\xE5\x90\x88\xE8\xA8\x88|\xE5\x90\x88\xE8\xAE\xA1|";
    if (cell.size() > words.size() || has_digit(cell)) return false;
    std::string text = lower_case(cell);
    std::erase_if(text, [](char c) { return c == ':' || c == '.' || c == '*' || c == '|'; });
    return words.find("|" + text + "|") != std::string_view::npos;
}

/// Whether the cell is this label with a word added, as "A Total" is under the rows of A.
inline bool extends(std::string_view cell, const std::string& label) {
    if (label.empty() || cell.size() <= label.size() + 1) return false;
    const std::size_t added = cell.size() - label.size() - 1;
    return (cell.starts_with(label) && cell[label.size()] == ' ' &&
            is_wordy(cell.substr(label.size()))) ||
           (cell.ends_with(label) && cell[added] == ' ' && is_wordy(cell.substr(0, added)));
}

}  // namespace cli
