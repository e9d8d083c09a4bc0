#include "input/column_roles.hpp"

#include "input/numbers.hpp"
#include "input/times.hpp"
#include "support/text.hpp"

#include <unordered_set>

namespace cli {
namespace {

/// The cell as a whole number, which a spreadsheet may have written as 12.0.
std::optional<std::size_t> whole_number(const std::string& cell) {
    const bool padded = cell.ends_with(".0") || cell.ends_with(",0");
    return column_number(cell.substr(0, cell.size() - (padded ? 2 : 0)));
}

/// Whether text is nearly a number, such as "12.5*" or "~40".
bool looks_numeric(const std::string& cell) {
    if (looks_like_time(cell)) return false;
    const std::size_t digit = cell.find_first_of("0123456789");
    if (digit > 1 || (digit == 1 && std::isalpha(static_cast<unsigned char>(cell[0])) != 0))
        return false;
    const std::size_t end = cell.find_first_not_of("0123456789", digit);
    return digit == 1 ? cell[0] != '#'
                      : end != std::string::npos &&
                            std::string_view(".,% ").find(cell[end]) != std::string_view::npos;
}

/// The numbers in a cell. A month's name is one, and 202412 is a number of months.
std::vector<std::size_t> ordinals_of(const std::string& cell) {
    if (const int month = month_named(cell); month > 0) return {static_cast<std::size_t>(month)};
    std::vector<std::size_t> numbers;
    for (const std::string_view run : numbers_in(cell)) {
        const std::size_t whole = column_number(std::string(run)).value_or(0);
        const bool packed = whole >= 190'001 && whole <= 210'012 && (whole - 1) % 100 < 12;
        numbers.push_back(packed ? whole / 100 * 12 + whole % 100 : whole);
    }
    return numbers;
}

/// Whether the cells count down. In any way of writing, that shows where some of their numbers fall
/// and none rises. Times may fall by any step and begin again, but other numbers fall only by one,
/// and never rise.
bool counts_down(const std::vector<const std::string*>& cells, bool of_times) {
    constexpr std::size_t fewest_falls = 3;  // for each rise; fewer may come by chance
    std::size_t falls = 0;
    std::size_t others = 0;
    for (std::size_t i = 1; i < cells.size(); ++i) {
        const auto one = ordinals_of(*cells[i - 1]);
        const auto next = ordinals_of(*cells[i]);
        if (!of_times && next > one) return false;
        if (one == next || one.size() != next.size()) continue;
        const bool fell = std::ranges::equal(one, next, std::greater_equal());
        if (fell || std::ranges::equal(one, next, std::less_equal()))
            ++(fell && (of_times || one[0] == next[0] + 1) ? falls : others);
    }
    const bool years = falls > 0 && others == 0 &&
                       whole_number(*cells[0]).value_or(SIZE_MAX) <= 2100 &&
                       whole_number(*cells.back()) >= 1900U;
    return years || falls > fewest_falls * (others + 1);
}

/// Whether the cells are Unix times. A meter's readings may be of that size too, so the column must
/// have a name for times or none at all, or keep a clock's beat.
bool are_unix_times(const std::vector<const std::string*>& cells, const std::string& name) {
    constexpr double least = 6e8, minute = 60;  // the first is in 1989
    constexpr std::size_t fewest = 5;
    std::map<double, std::size_t> steps;
    double last = std::nan("");
    for (const std::string* cell : cells) {
        const double value = cell->front() == '1' ? rough_value(*cell).value_or(0) : 0;
        if (value < least || !date_of_number(value)) return false;
        if (!std::isnan(last) && value != last) ++steps[value - last];
        last = value;
    }
    if (cells.size() < fewest || steps.empty()) return false;
    if (has_word(name, "time ts t epoch unix when at created updated stamp zeit")) return true;
    const auto [step, times] =
        *std::ranges::max_element(steps, {}, [](auto one) { return one.second; });
    const bool beats = 2 * times >= cells.size() && std::abs(step) > 1 &&
                       (std::fmod(step, minute) == 0 || std::fmod(minute * 1000, step) == 0);
    return steps.begin()->first * steps.rbegin()->first > 0 && (beats || name.empty());
}

/// Finds whether the cells are dates or times. Plain numbers count as dates only if the column's
/// name says so, or they are Unix times.
void find_times(const std::vector<const std::string*>& cells, const std::string& name,
                const std::string& format, column_profile& found) {
    constexpr std::size_t one_in = 10;  // cells may be unreadable
    const bool called_date =
        format.empty() &&
        (has_word(name, date_words) || has_word(name, "day") || are_unix_times(cells, name));
    std::size_t others = 0;
    for (const std::string* cell : cells) {
        const auto one = read_time(*cell, format);
        const bool serial = !one && called_date && date_of_number(rough_value(*cell).value_or(0));
        found.is_dated = found.is_dated || serial || (one && one->dated);
        if (one || serial || one_in * ++others <= cells.size()) continue;
        found.seems_time = has_word(name, date_words) ||
                           (found.is_text && looks_like_time(*cells[0]) && looks_like_time(*cell));
        return;
    }
    // Durations are written as times of day are, so only the name tells them apart.
    found.is_time =
        !cells.empty() &&
        (found.is_dated || !has_word(name, "duration elapsed wait waiting cycle lead dauer"));
}

}  // namespace

column_profile profile_of(const layout& table, std::size_t column, const ec::file_reading& how) {
    column_profile found;
    std::vector<const std::string*> cells;
    std::unordered_set<std::string_view> distinct;
    std::size_t numbers = 0;
    std::size_t spoilt = 0;
    bool rising = found.is_whole = true;
    for (const auto& row : table.sample) {
        const cell_kind kind =
            column < row.size() ? kind_of(row[column], how.missing) : cell_kind::missing;
        if (kind == cell_kind::missing) continue;
        const std::string& cell = row[column];
        numbers += kind == cell_kind::number ? 1 : 0;
        spoilt += kind == cell_kind::text && looks_numeric(cell) ? 1U : 0U;
        found.is_whole = found.is_whole && whole_number(cell);
        rising = rising && found.is_whole &&
                 (cells.empty() || whole_number(cell) >= whole_number(*cells.back()));
        found.runs += cells.empty() || cell != *cells.back() ? 1U : 0U;
        distinct.insert(cell);
        cells.push_back(&cell);
    }
    found.cells = cells.size();
    found.distinct = distinct.size();

    found.is_text = 2 * numbers <= cells.size();
    find_times(cells, table.name_of(column), how.time_format, found);
    const bool of_times = found.seems_time || has_word(table.name_of(column), period_words);
    found.counts_down =
        !found.is_time && (of_times || found.is_whole) && counts_down(cells, of_times);
    const bool is_counter =
        rising && found.runs >= 2 && found.runs == table.sample.size() &&
        whole_number(*cells.back()) == whole_number(*cells[0]).value_or(0) + found.runs - 1;
    const bool in_runs = found.runs >= 2 && found.comes_in_runs() && distinct.size() == found.runs;
    if (in_runs && (rising || found.is_time || 2 * numbers < cells.size()))
        found.role = found.runs >= fewest_runs || rising ? column_role::labels : column_role::other;
    else if (!found.is_time && !is_counter && 2 * (numbers + spoilt) > cells.size())
        found.role = column_role::measurement;
    return found;
}

std::vector<std::size_t> numbered_series(const layout& table) {
    std::map<std::string, std::size_t> positions;
    for (std::size_t j = 0; j < table.names.size(); ++j)
        positions.emplace(lower_case(table.names[j]), j);
    std::vector<std::size_t> longest;
    for (const auto& entry : positions) {
        if (!entry.first.ends_with('1')) continue;
        const std::string stem = entry.first.substr(0, entry.first.size() - 1);
        std::vector<std::size_t> series;
        while (positions.contains(stem + std::to_string(series.size() + 1)))
            series.push_back(positions[stem + std::to_string(series.size() + 1)]);
        if (series.size() >= 2 && series.size() > longest.size()) longest = series;
    }
    return longest;
}

bool names_an_identifier(const std::string& name) {
    constexpr std::string_view things =
        "sample subgroup lot batch part serial run operator shift machine line cavity year month "
        "week day";
    return has_word(name, "id") || is_among(lower_case(name), things) ||
           (has_word(name, things) && has_word(name, "no nr number"));
}

}  // namespace cli
