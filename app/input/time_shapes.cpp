#include "input/time_shapes.hpp"

#include "input/times.hpp"

#include <vector>

namespace cli {
namespace {

/// The runs of digits in a field, and what lies between them.
std::vector<std::string_view> pieces_of(std::string_view field) {
    std::vector<std::string_view> pieces;
    for (bool digits = false; !field.empty(); digits = !digits) {
        pieces.push_back(field.substr(
            0, digits ? field.find_first_not_of("0123456789") : field.find_first_of("0123456789")));
        field.remove_prefix(pieces.back().size());
    }
    return pieces;
}

}  // namespace

bool looks_like_time(const std::string& field, const std::string& format) {
    if (read_time(field, format)) return true;
    const std::vector<std::string_view> pieces = pieces_of(field);
    std::size_t short_numbers = 0;
    bool year = false;
    bool word = false;
    for (std::size_t i = 0; i < pieces.size(); ++i) {
        const std::string_view one = pieces[i];
        const bool between = i > 0 && i + 1 < pieces.size();
        if (i % 2 == 0 && between && one == ":" && pieces[i + 1].size() == 2) return true;
        if (i % 2 == 0) word = word || (one.size() > 3 && (between || pieces.size() <= 4));
        if (i % 2 == 0) continue;
        const bool may_be_year = one.starts_with("19") || one.starts_with("20");
        // A date may be written as one number, with or without its time.
        if (may_be_year && one.size() >= 8 && pieces.size() > 2 &&
            date_of_number(std::stod(std::string(one.substr(0, 8)))))
            return true;
        year = year || (may_be_year && one.size() == 4);
        short_numbers += one.size() <= 2 ? 1U : 0U;
    }
    // A word may be the month, as it is in "3 avril 25" but not in "Page 3 of 25".
    return short_numbers + (year ? 1 : 0) + (word && (year || pieces[0].empty()) ? 1 : 0) >= 3 ||
           (year && word && short_numbers + 2 == pieces.size());
}

int direction_between(std::string_view one, std::string_view next) {
    const auto before = pieces_of(one);
    const auto after = pieces_of(next);
    if (before.size() != after.size()) return 0;
    int direction = 0;
    for (std::size_t i = 0; i < before.size(); ++i) {
        if (before[i] == after[i]) continue;
        if (i % 2 == 0 || direction != 0) return 0;
        direction =
            std::pair(before[i].size(), before[i]) < std::pair(after[i].size(), after[i]) ? 1 : -1;
    }
    return direction;
}

}  // namespace cli
