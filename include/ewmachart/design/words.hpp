// The words for the library's choices, in chart files and on the command line. Scripts and saved
// charts rely on them, so none is ever reworded.
#pragma once

#include <ewmachart/design/detail/word_lists.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace ewmachart {

/// An enumeration whose values have words.
template <class T>
concept worded = std::is_enum_v<T> && (detail::word_list<T> != nullptr);

/// All of them, in the enumeration's order.
template <worded T>
std::vector<std::string> words_for() {
    const std::string_view list = detail::word_list<T>;
    std::vector<std::string> all(1);
    for (const char c : list) c == ' ' ? void(all.emplace_back()) : all.back().push_back(c);
    return all;
}

/// Such as "moving-range" for `scale::moving_range`.
template <worded T>
std::string word_for(T value) {
    return words_for<T>().at(static_cast<std::size_t>(value));
}

}  // namespace ewmachart
