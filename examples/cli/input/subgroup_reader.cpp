#include "input/subgroup_reader.hpp"

#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace cli {
namespace {

layout_hints hints_of(const read_options& options) {
    layout_hints hints = options.hints;
    hints.wanted = options.columns.values;
    for (const auto* name : {&options.columns.group, &options.columns.label})
        if (!name->empty()) hints.wanted.push_back(*name);
    return hints;
}

bool names_a_total(std::string_view cell) {
    constexpr std::array<std::string_view, 9> words{
        "total", "totals", "sum", "subtotal", "grand total", "mean", "average", "avg", "stdev"};
    if (cell.size() > 12) return false;
    if (cell.ends_with(':')) cell.remove_suffix(1);
    return std::find(words.begin(), words.end(), lower_case(cell)) != words.end();
}

}  // namespace

subgroup_reader::subgroup_reader(byte_source& source, const read_options& options)
    : lines_(source),
      layout_(find_layout(lines_, hints_of(options))),
      columns_(choose_columns(layout_, source.name(), options.columns, options.remembered,
                              options.size_is_given)),
      splitter_(layout_.delimiter),
      numbers_(options.hints.decimal, layout_.delimiter == ';'),
      whole_numbers_(options.whole_numbers),
      counts_(options.counts),
      rows_each_(columns_.values.size() == 1 ? options.size : 1) {
    for (const auto& row : layout_.sample)
        for (const std::size_t column : columns_.values)
            if (column < row.size()) numbers_.learn(row[column]);
    // Where the value columns leave the decimal mark open, a decimal comma in another settles it.
    number_reader others(0, false);
    for (const auto& row : layout_.sample)
        for (const auto& field : row)
            if (numbers_.mark() == 0) others.learn(field);
    if (others.mark() == ',') numbers_.learn("0,5");
}

bool subgroup_reader::resume(const raw_subgroup& unfinished) {
    row_waits_ = next_row();
    current_ = unfinished;
    current_.line = row_line_;

    resumed_ =
        row_waits_ && (columns_.group ? continues_group() : current_.values.size() < rows_each_);
    if (!resumed_) current_ = {};
    return resumed_;
}

const raw_subgroup* subgroup_reader::next() {
    if (!std::exchange(resumed_, false)) current_.values.clear();
    current_.unfinished = false;
    while (std::exchange(row_waits_, false) || next_row()) {
        if (current_.values.empty()) {
            current_.line = row_line_;
            if (const auto column = columns_.group ? columns_.group : columns_.label) {
                current_.label.assign(cell(*column).data(), cell(*column).size());
                if (!is_utf8(current_.label)) current_.label = to_utf8(current_.label);
            }
        } else if (columns_.group && !continues_group()) {
            row_waits_ = true;
            return &current_;
        }
        take_values();
        if (!columns_.group && current_.values.size() >= rows_each_) return &current_;
    }
    current_.unfinished = true;
    return current_.values.empty() ? nullptr : &current_;
}

/// A spreadsheet's merged cells leave the label blank on all but a subgroup's first row.
bool subgroup_reader::continues_group() {
    const std::string_view label = cell(*columns_.group);
    blank_labels_ += label.empty() ? 1U : 0U;
    return label.empty() || label == current_.label ||
           (!is_utf8(label) && to_utf8(label) == current_.label);
}

bool subgroup_reader::next_row() {
    std::size_t blanks_passed = 0;
    for (std::string_view line; lines_.next(line);) {
        row_line_ = lines_.number();
        const bool may_decorate = !line.empty() && (line[0] == '#' || line[0] == '`' ||
                                                    line.back() == '-' || line.back() == '=');
        if (may_decorate && is_decoration(line)) {
            // "# 7,1.5" may as well be a row with a label.
            const bool fits =
                layout_.width > 1 && splitter_.split(line) == field_splitter::outcome::complete &&
                splitter_.fields().size() == layout_.width && columns_.values[0] > 0 &&
                kind_of(cell(columns_.values[0])) == cell_kind::number;
            comments_ += fits ? 0 : 1;
            if (!fits) continue;
        }
        split_row(line);
        if (is_blank_row()) {
            ++blanks_passed;
            continue;
        }
        blank_rows_ += blanks_passed;
        check_row();
        return true;
    }
    return false;
}

void subgroup_reader::split_row(std::string_view line) {
    auto outcome = splitter_.split(line);
    if (outcome == field_splitter::outcome::open_quote) record_ = line;
    // A quoted field may hold line ends, but one stray quote must not swallow the rows after it.
    for (int more = 0; outcome == field_splitter::outcome::open_quote; ++more) {
        if (more == 19 || !lines_.next(line) || record_.size() > longest_line)
            lines_.refuse(row_line_, ": a quotation mark is opened and not closed within 20 lines");
        outcome = splitter_.split((record_ += ' ') += line);
    }
    if (outcome == field_splitter::outcome::too_wide)
        lines_.refuse(row_line_, ": more than the limit of " + counted(most_columns, "column"));
}

bool subgroup_reader::is_blank_row() const {
    for (const auto field : splitter_.fields())
        if (!field.empty()) return false;
    return true;
}

void subgroup_reader::check_row() const {
    const auto& fields = splitter_.fields();
    const bool may_be_word = !fields[0].empty() && fields[0].back() >= ':';
    if (may_be_word && names_a_total(fields[0]) && !layout_.sample.empty() &&
        !names_a_total(layout_.sample[0][0]))
        refuse_cell(0, in_quotes(fields[0]) +
                           " looks like a row of totals, not of measurements. Remove the row");
    if (fields.size() != layout_.width) check_ragged_row();
}

void subgroup_reader::check_ragged_row() const {
    const auto& fields = splitter_.fields();

    const auto mismatch = [&] {
        return ": " + counted(fields.size(), "field") + " where the table has " +
               std::to_string(layout_.width);
    };
    for (std::size_t j = layout_.width; j < fields.size(); ++j)
        if (!fields[j].empty())
            lines_.refuse(
                row_line_,
                mismatch() +
                    ". Is a delimiter or a decimal comma unquoted? See --delimiter and --decimal");
    // Between spaces an empty cell leaves no trace, so which one is missing cannot be told. That is
    // harmless only among the values of one subgroup.
    const std::size_t first_value =
        *std::min_element(columns_.values.begin(), columns_.values.end());
    if (fields.size() == 1 && kind_of(fields[0]) == cell_kind::text && !layout_.sample.empty() &&
        kind_of(layout_.sample[0][0]) == cell_kind::number)
        refuse_cell(0, in_quotes(fields[0]) +
                           " is no row of the table. Remove it, or begin it with \"# \"");
    const bool only_values_follow = columns_.values.size() > 1 && !columns_.summaries &&
                                    first_value + columns_.values.size() == layout_.width &&
                                    fields.size() >= first_value;
    if (layout_.delimiter == blanks && fields.size() < layout_.width && !only_values_follow)
        lines_.refuse(row_line_, mismatch() +
                                     ", and between spaces it is unclear which is missing. Write "
                                     "NA for it, or see --delimiter");
}

void subgroup_reader::take_values() {
    if (current_.values.size() >= largest_subgroup)
        refuse(current_, "the subgroup that begins here has more than the limit of " +
                             counted(largest_subgroup, "value"));
    for (std::size_t place = 0; place < columns_.values.size(); ++place) {
        double& value = current_.values.emplace_back();
        if (!numbers_.read(cell(columns_.values[place]), value))
            refuse_cell(columns_.values[place], numbers_.problem());
        if (std::isnan(value))
            ++missing_;
        else if (whole_numbers_ || columns_.summaries || std::abs(value) > 1e150)
            check_value(value, place);
    }
    if (counts_) check_period();
    if (!columns_.summaries) return;
    const double size = current_.values.back();
    current_.counts.assign(1, std::isnan(size) ? 0 : static_cast<std::size_t>(size));
    const bool has_sd = current_.values.size() == 3 && !std::isnan(current_.values[1]);
    current_.sd = has_sd ? std::optional(current_.values[1]) : std::nullopt;
    current_.values.resize(1);
    current_.summary = true;
}

/// A row with no count, or with nothing counted of nothing, is left missing as a whole.
void subgroup_reader::check_period() {
    const std::span<double> row = std::span(current_.values).last(columns_.values.size());
    const auto refuse_if = [&](bool fault, std::size_t place, const std::string& cause) {
        if (fault)
            refuse_cell(columns_.values[place], in_quotes(cell(columns_.values[place])) + cause);
    };
    const auto is_whole = [](double x) {
        return std::isnan(x) || (x >= 0 && x <= 1e15 && x == std::floor(x));
    };
    refuse_if(!is_whole(row[0]), 0,
              " is a count, and must be a whole number, neither negative nor fractional");
    if (row.size() == 1) return;
    const bool trials = counts_ == ec::denominator::trials;
    refuse_if(
        trials && !is_whole(row[1]), 1,
        " is a number of trials, and must be a whole number, neither negative nor fractional");
    refuse_if(row[1] < 0, 1, " is an exposure, and must not be negative");
    refuse_if(row[0] > 0 && !(row[1] > 0), 0,
              trials ? " events have no trials" : " events have no exposure");
    refuse_if(
        trials && row[0] > row[1], 0,
        " events are more than the " + number(row[1], 16) + " trials. Are the columns swapped?");
    if (std::isnan(row[0]) || !(row[1] > 0)) row[0] = row[1] = std::nan("");
}

void subgroup_reader::check_value(double value, std::size_t place) const {
    const std::size_t column = columns_.values[place];
    const auto range = columns_.summaries && place + 1 == columns_.values.size()
                           ? std::pair(0.0, 1e6)
                           : whole_numbers_;
    if (range && (value != std::floor(value) || value < range->first || value > range->second))
        refuse_cell(column, in_quotes(cell(column)) + " must be a whole number from " +
                                number(range->first, 12) + " to " + number(range->second, 12) +
                                ", neither negative nor fractional");
    if (columns_.summaries && place == 1 && value < 0)
        refuse_cell(column,
                    in_quotes(cell(column)) + " is a standard deviation, and must not be negative");
    if (std::abs(value) > 1e150)
        refuse_cell(column, in_quotes(cell(column)) + " is beyond the limit of 1e150");
}

void subgroup_reader::refuse_cell(std::size_t column, const std::string& cause) const {
    const std::string position = std::to_string(column + 1);
    const std::string title = column_title(layout_, column);
    lines_.refuse(row_line_, ", column " + position +
                                 (title == position ? "" : " (" + title + ")") + ": " + cause);
}

std::string subgroup_reader::description() const {
    std::string text = name() + ": " + columns_.description;
    if (columns_.group || columns_.summaries) return text;
    if (counts_)
        return text +
               (counts_ == ec::denominator::none
                    ? " as counts"
                    : " as events and " +
                          std::string(counts_ == ec::denominator::trials ? "trials" : "exposure"));
    if (columns_.values.size() > 1) return text + ", a subgroup a row";
    return text + (rows_each_ > 1 ? ", " + counted(rows_each_, "row") + " a subgroup"
                                  : ", as individuals");
}

std::vector<std::string> subgroup_reader::notes() const {
    std::vector<std::string> notes = layout_.notes;
    notes.insert(notes.end(), columns_.notes.begin(), columns_.notes.end());
    if (numbers_.mark() == ',') notes.emplace_back("decimal commas");
    if (blank_rows_ > 0) notes.push_back(counted(blank_rows_, "blank row") + " skipped");
    if (comments_ > 0) notes.push_back(counted(comments_, "comment line") + " skipped");
    return notes;
}

std::vector<std::string> subgroup_reader::warnings() const {
    std::vector<std::string> warnings = layout_.warnings;
    if (missing_ > 0) warnings.push_back(counted(missing_, "missing value") + " left out");
    if (blank_labels_ > 0)
        warnings.push_back(counted(blank_labels_, "row") +
                           " without a label joined to the subgroup above");
    if (blank_rows_ > 0 && layout_.width == 1 && rows_each_ > 1 && !columns_.group)
        warnings.push_back(
            counted(blank_rows_, "blank row") +
            " skipped. If a blank stands for a missing value, write NA there, or later "
            "subgroups are out of step");
    return warnings;
}

}  // namespace cli
