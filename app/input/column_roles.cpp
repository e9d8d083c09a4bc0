#include "input/column_roles.hpp"

#include "input/numbers.hpp"
#include "input/time_shapes.hpp"
#include "input/times.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <span>
#include <unordered_set>

namespace cli {
namespace {

/// The cell as a whole number, which a spreadsheet may have written as 12.0.
std::optional<std::size_t> whole_number(const std::string& cell) {
    const bool padded = cell.ends_with(".0") || cell.ends_with(",0");
    return column_number(cell.substr(0, cell.size() - (padded ? 2 : 0)));
}

bool has_word(const std::string& name, std::initializer_list<std::string_view> words) {
    std::string spaced = " " + lower_case(name) + " ";
    std::ranges::replace_if(spaced, [](char c) { return c >= 0 && c < 'a'; }, ' ');
    return std::ranges::any_of(words, [&](std::string_view word) {
        return spaced.find(" " + std::string(word) + " ") != std::string::npos;
    });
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

bool counts_down(const std::vector<const std::string*>& cells, std::size_t rows) {
    const auto breaks_off = [](const std::string* one, const std::string* next) {
        const auto lower = whole_number(*next);
        return !lower || *lower + 1 != whole_number(*one);
    };
    constexpr std::size_t fewest = 5;  // fewer counts may fall by one by chance
    return rows >= fewest && cells.size() == rows &&
           std::ranges::adjacent_find(cells, breaks_off) == cells.end();
}

/// Whether the cells are Unix times that only rise or only fall, and if so whether they keep a
/// beat. Numbers of that size that keep none may be serial numbers, or a meter's readings.
std::pair<bool, bool> as_unix_times(const std::vector<const std::string*>& cells) {
    constexpr double least = 6e8;  // in 1989
    constexpr std::size_t fewest = 5;
    std::map<double, std::size_t> steps;
    double last = std::nan("");
    for (const std::string* cell : cells) {
        const double value = cell->front() == '1' ? rough_value(*cell).value_or(0) : 0;
        if (value < least || !date_of_number(value)) return {};
        if (!std::isnan(last) && value != last) ++steps[value - last];
        last = value;
    }
    if (cells.size() < fewest || steps.empty() || steps.begin()->first * steps.rbegin()->first < 0)
        return {};
    const auto [step, times] =
        *std::ranges::max_element(steps, {}, [](auto one) { return one.second; });
    return {true, 2 * times >= cells.size() && std::abs(step) > 1};
}

/// Notes cells that are not read as times but look like them, and whether they seem to run
/// backwards.
void find_unread_times(const std::vector<const std::string*>& cells, bool called_date,
                       column_profile& found) {
    constexpr std::size_t enough = 50;  // cells to judge the shape by
    constexpr int fewest_steps = 3;     // back, beyond those forward
    const std::span some(cells.data(), std::min(cells.size(), enough));
    const auto timely =
        std::ranges::count_if(some, [](const std::string* cell) { return looks_like_time(*cell); });
    found.seems_time = !cells.empty() && (called_date || as_unix_times(cells).first ||
                                          (found.is_text && 2 * timely > std::ssize(some)));
    std::map<int, int> steps;
    for (std::size_t i = 1; found.seems_time && i < cells.size(); ++i)
        ++steps[direction_between(*cells[i - 1], *cells[i])];
    found.counts_down = found.counts_down || steps[-1] >= fewest_steps * (steps[1] + 1);
}

/// Finds whether the cells are dates or times. Plain numbers count as dates only if the column's
/// name says so, or they are Unix times with a beat.
void find_times(const std::vector<const std::string*>& cells, const std::string& name,
                const std::string& format, column_profile& found) {
    constexpr std::size_t one_in = 10;  // cells may be unreadable
    const auto [unix_times, regular] = as_unix_times(cells);
    const bool called_date =
        format.empty() && (names_dates(name) || has_word(name, {"day"}) || regular ||
                           (unix_times && has_word(name, {"time", "ts", "t", "epoch", "unix"})));
    std::size_t others = 0;
    for (const std::string* cell : cells) {
        const auto one = read_time(*cell, format);
        const bool serial = !one && called_date && date_of_number(rough_value(*cell).value_or(0));
        found.is_dated = found.is_dated || serial || (one && one->dated);
        if (!one && !serial && one_in * ++others > cells.size())
            return find_unread_times(cells, names_dates(name), found);
    }
    // Durations are written as times of day are, so only the name tells them apart.
    found.is_time = !cells.empty() &&
                    (found.is_dated || !has_word(name, {"duration", "elapsed", "wait", "waiting",
                                                        "cycle", "lead", "dauer"}));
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
    found.counts_down = counts_down(cells, table.sample.size());
    found.is_text = 2 * numbers <= cells.size();
    find_times(cells, column < table.names.size() ? table.names[column] : "", how.time_format,
               found);
    const bool in_runs = found.runs >= 2 && found.comes_in_runs() && distinct.size() == found.runs;
    if (in_runs && (rising || found.is_time || 2 * numbers < cells.size()))
        found.role = found.runs >= fewest_runs || rising ? column_role::labels : column_role::other;
    else if (found.is_time || 2 * (numbers + spoilt) <= cells.size())
        found.role = column_role::other;
    else if (found.is_text)
        found.role = column_role::unreadable;
    else if (rising && found.runs >= 2 && found.runs == table.sample.size() &&
             whole_number(*cells.back()) ==
                 whole_number(*cells.front()).value_or(0) + found.runs - 1)
        found.role = column_role::counter;
    else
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

bool names_characteristics(const std::string& name) {
    return has_word(
        name, {"feature", "characteristic", "parameter", "variable", "analyte", "tag", "sensor"});
}

bool names_dates(const std::string& name) {
    return has_word(name, {"date", "datetime", "timestamp", "datum"});
}

bool names_stages(const std::string& name) {
    return has_word(name, {"stage", "phase"});
}

bool names_an_identifier(const std::string& name) {
    const std::initializer_list<std::string_view> things{
        "sample", "subgroup", "lot",  "batch",  "part", "serial", "run",  "operator",
        "shift",  "machine",  "line", "cavity", "year", "month",  "week", "day"};
    return has_word(name, {"id"}) ||
           std::ranges::any_of(things, [lower = lower_case(name)](std::string_view thing) {
               return lower == thing ||
                      (lower.starts_with(thing) && has_word(lower, {"no", "nr", "number"}));
           });
}

}  // namespace cli
