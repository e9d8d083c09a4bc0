#include "input/subgroup_reader.hpp"

#include "input/cells.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <numeric>

namespace cli {
namespace {

void set_label(std::string& label, std::string_view cell) {
    if (label.size() != cell.size()) label.resize(cell.size());
    cell.copy(label.data(), cell.size());
    if (!is_utf8(label)) label = to_utf8(label);
}

/// Whether the cell holds this label. If they differ in their encoding or their kind of spaces,
/// they differ in length.
[[gnu::always_inline]] inline bool is_label(std::string_view cell, const std::string& label) {
    if (cell.size() != label.size())
        return !(is_ascii(cell) && is_ascii(label)) && plain_label(cell) == plain_label(label);
    return cell.empty() || same_bytes(cell.data(), label.data(), cell.size());
}

/// Where the value columns leave the decimal mark open, a decimal comma in another settles it.
char mark_shown_by(const layout& table) {
    number_reader all({});
    for (const auto& row : table.sample)
        for (const auto& field : row)
            if (all.mark() == 0) all.learn(field);
    return all.mark() == ',' ? ',' : 0;
}

}  // namespace

subgroup_reader::subgroup_reader(byte_source& source, const read_options& options)
    : options_(options),
      rows_(source, options),
      rules_{options.how.decimal.empty()      ? '\0'
             : options.how.decimal == "comma" ? ','
                                              : '.',
             rows_.table().delimiter == ';',
             options.how.missing,
             options.how.censored,
             {},
             options.from_workbook,
             options.from_workbook && !options.how.percent_as_shown},
      likely_mark_(options.from_workbook ? '.' : mark_shown_by(rows_.table())),
      denominators_(options.has_denominators() && !columns().values.empty() ? 1 : 0),
      slots_each_(options.how.each ? columns().values.size() - denominators_ : 1),
      values_each_(
          (columns().values.size() == 1 || options.how.has_variables() ? options.size : 1) *
          (options.how.multivariate     ? columns().values.size()
           : options.how.events.empty() ? 1
                                        : 2)),
      by_labels_(columns().by.size()),
      undecided_labels_(columns().undecided.size()) {
    if (columns().time) times_.emplace(rows_, options);
}

void subgroup_reader::start() {
    started_ = true;
    if (times_ && options_.how.row_order == "time") times_->sort(rows_);
    if (columns().group && options_.how.gather) gather();
    if (options_.how.by.empty() && options_.how.stage.empty()) add_lane("", "");
    only_groups_ = columns().group && !options_.is_set() && !times_ && undecided_labels_.empty() &&
                   !columns().sole_label && !options_.lists_lines && options_.how.events.empty() &&
                   !options_.how.multivariate;
    only_columns_ = options_.how.each && values_each_ == 1 && denominators_ == 0 &&
                    slots_each_ > 1 && !columns().group && columns().by.empty() &&
                    !columns().stage && !options_.lists_lines;
}

[[gnu::always_inline]] inline bool subgroup_reader::next_row() {
    if (ended_ || !rows_.next()) return false;
    kept_rows_ = true;
    if (!undecided_labels_.empty()) check_undecided();
    if (const auto column = columns().sole_label; column && !label_warning_)
        check_sole_label(*column);
    new_stage_ = false;
    if (!columns().by.empty() || columns().stage) enter_lane();
    if (times_) times_->take(rows_, lanes_[lane_].times);
    cursor_ = lanes_[lane_].first_slot;
    last_ = cursor_ + slots_each_;
    return true;
}

/// Reorders the rows so that each label's are together, in the order in which the labels first
/// come.
void subgroup_reader::gather() {
    std::unordered_map<std::string, std::size_t> ranks;
    std::vector<std::size_t> rank_of_row;
    const auto seen = [&] {
        rank_of_row.push_back(
            ranks.emplace(rows_.cell(*columns().group), ranks.size()).first->second);
    };
    rows_.reorder(seen, [&] {
        std::vector<std::size_t> order(rank_of_row.size());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::stable_sort(order, {}, [&](std::size_t i) { return rank_of_row[i]; });
        return order;
    });
}

void subgroup_reader::check_undecided() {
    for (std::size_t k = 0; k < undecided_labels_.size() && rows_.count() <= sampled_lines; ++k) {
        const std::size_t column = columns().undecided[k];
        const bool repeats =
            !undecided_labels_[k].empty() && rows_.cell(column) == undecided_labels_[k];
        // A label that never changes forms no subgroups, so only one that has changed counts.
        if (repeats &&
            rows_.cell(column) !=
                rows_.table().sample[0][std::min(column, rows_.table().sample[0].size() - 1)])
            rows_.refuse_cell(
                column,
                in_quotes(undecided_labels_[k]) +
                    " repeats, so the rows may form subgroups, though the first ones were "
                    "charted as individuals. Add --value NAME, and --group NAME if they do");
        undecided_labels_[k] = rows_.cell(column);
    }
}

void subgroup_reader::check_sole_label(std::size_t column) {
    const std::string_view cell = rows_.cell(column);
    if (sole_label_.empty()) sole_label_ = cell;
    if (cell.empty() || cell == sole_label_) return;
    const std::string doubt = in_quotes(cell) + " follows " + in_quotes(sole_label_) +
                              ", so the rows may be of several characteristics. --by " +
                              printable(rows_.table().names[column]) + " gives each its own chart";
    if (columns().automatic) rows_.refuse_cell(column, doubt + ", and --value charts them as one");
    label_warning_ = "at line " + std::to_string(rows_.line()) + ", " + doubt;
}

/// Finds the lane and the stage of the present row. A blank stage is that of the row above.
void subgroup_reader::enter_lane() {
    bool moved = lanes_.empty();
    for (std::size_t k = 0; k < by_labels_.size(); ++k) {
        const std::string_view cell = rows_.cell(columns().by[k]);
        if (cell.empty())
            rows_.refuse_cell(columns().by[k], "the first row has no label to tell its chart by");
        if (is_label(cell, by_labels_[k])) continue;
        set_label(by_labels_[k], cell);
        moved = true;
    }
    const std::string_view stage = columns().stage ? rows_.cell(*columns().stage) : "";
    if (moved) {
        const std::string name = joined(by_labels_, " / ");
        const auto known =
            is_ascii(name) ? lane_places_.find(name) : lane_places_.find(plain_label(name));
        lane_ = known != lane_places_.end() ? known->second : lanes_.size();
        if (known == lane_places_.end()) add_lane(name, stage);
    }
    new_stage_ = !stage.empty() && !is_label(stage, lanes_[lane_].stage);
    if (new_stage_) set_label(lanes_[lane_].stage, stage);
}

void subgroup_reader::add_absent(const std::string& characteristic) {
    if (lane_places_.contains(plain_label(characteristic))) return;
    add_lane(characteristic, "");
    for (std::size_t k = 1; k <= slots_each_; ++k) series_[series_.size() - k].absent = true;
}

std::vector<ec::present_stage> subgroup_reader::stages() const {
    std::vector<ec::present_stage> all;
    for (const ec::present_stage& one : earlier_stages)
        if (!lane_places_.contains(plain_label(one.characteristic))) all.push_back(one);
    for (const lane& one : lanes_)
        if (columns().stage) all.push_back({one.name, one.stage});
    return all;
}

/// A lane that an earlier input had begins in the stage that it had come to.
void subgroup_reader::add_lane(const std::string& name, std::string_view stage) {
    lane_places_.emplace(plain_label(name), lanes_.size());
    lane& added = lanes_.emplace_back(lane{name, slots_.size(), to_utf8(stage)});
    for (const ec::present_stage& one : earlier_stages)
        if (is_label(one.characteristic, name)) added.stage = one.stage;
    for (std::size_t k = 0; k < slots_each_; ++k) {
        std::vector<std::size_t> own =
            options_.how.each ? std::vector{columns().values[k]} : columns().values;
        if (options_.how.each && denominators_ > 0) own.push_back(columns().values.back());
        slots_.push_back({.lane = lanes_.size() - 1,
                          .values = {rows_, std::move(own), options_, rules_, likely_mark_}});
        begin_series(slots_.size() - 1, std::nullopt);
    }
}

void subgroup_reader::begin_series(std::size_t at, std::optional<std::size_t> follows) {
    if (series_.size() == options_.chart_limit)
        throw failure(rows_.name() + " holds more than the limit of " +
                      count_of(options_.chart_limit, "chart") +
                      (options_.chart_limit < most_charts ? " that one file can save" : "") +
                      ". Choose some with --where or --value");
    slot& own = slots_[at];
    const lane& rows = lanes_[own.lane];
    std::vector<std::string> parts{
        rows.name, options_.how.each ? columns().names.values[at - rows.first_slot] : "",
        rows.stage};
    std::erase(parts, "");
    own.current = {};
    own.current.series = series_.size();
    own.fresh = true;
    own.lapsed = own.delivered = false;
    series& added = series_.emplace_back(series{joined(parts, " / "), rows.stage, follows, at});
    if (on_series) on_series(own.current.series, added);
    if (added.unit) own.values.expect_unit(*added.unit);
}

/// Whether the present row belongs to the open subgroup. A blank label does, because merged cells
/// leave it blank on all but the first row.
[[gnu::always_inline]] inline bool subgroup_reader::continues_group(const raw_subgroup& open) {
    const std::string_view label = rows_.cell(*columns().group);
    blank_labels_ += label.empty() && cursor_ + 1 == last_ ? 1U : 0U;
    return label.empty() || is_label(label, open.label);
}

/// Whether the subgroup in hand is complete, now that this row has come.
[[gnu::always_inline]] inline bool subgroup_reader::ends_before_row(slot& own) {
    raw_subgroup& current = own.current;
    if (std::exchange(own.delivered, false)) {
        current.values.clear();
        current.continued = false;
    }
    own.delivered =
        !current.values.empty() && (new_stage_ || (columns().group && !continues_group(current)));
    return own.delivered;
}

void subgroup_reader::begin_subgroup(slot& own) {
    raw_subgroup& current = own.current;
    current.line = rows_.line();
    if (options_.lists_lines) current.lines.clear();
    const time_column::track& times = lanes_[own.lane].times;
    if (times_) current.time = times.text;
    if (const auto column = columns().group ? columns().group : columns().label)
        set_label(current.label, rows_.cell(*column));
    else if (times_)
        current.label = current.time;
    if (!std::exchange(own.fresh, false)) return;
    const series& earlier = series_[current.series];
    if (times_ && !earlier.last_time.empty())
        times_->check_follows(rows_, times, earlier.last_time);
    current.continued =
        earlier.open && (columns().group ? continues_group(*earlier.open)
                                         : earlier.open->values.size() < values_each_);
    if (!current.continued) return;
    current.values = earlier.open->values;
    current.label = earlier.open->label;
    current.time = earlier.open->time;
}

/// In a set, a bad cell costs only that cell.
[[gnu::always_inline]] inline void subgroup_reader::take_cells(slot& own, raw_subgroup& into) {
    const std::size_t before = into.values.size();
    try {
        own.values.take(rows_, into);
        if (own.lapsed && !std::isnan(into.values.back())) {
            own.lapsed = false;
            series_[own.current.series].lapse.clear();
        }
    } catch (const failure& fault) {
        series& one = series_[own.current.series];
        one.lapse = fault.what();
        if (one.bad_cells++ == 0) one.first_fault = one.lapse;
        own.lapsed = true;
        own.values.take_as_missing(rows_, into, before);
    }
}

[[gnu::always_inline]] inline void subgroup_reader::take_row(slot& own) {
    if (own.current.values.empty()) begin_subgroup(own);
    if (own.current.values.size() >= largest_subgroup)
        rows_.refuse(own.current.line,
                     ": the subgroup that begins here has more than the limit of " +
                         count_of(largest_subgroup, "value"));
    if (options_.lists_lines) extend(own.current.lines, rows_.lines());
    if (!options_.is_set()) return own.values.take(rows_, own.current);
    if (slots_each_ == 1)
        series_[own.current.series].lines += rows_.lines().last + 1 - rows_.line();
    take_cells(own, own.current);
}

/// Takes the rows that merely add to the subgroup in hand, and leaves the first other one to
/// `next`.
[[gnu::flatten]] void subgroup_reader::take_rest(slot& own) {
    const std::size_t column = *columns().group;
    if (rows_.cell(column).empty()) return;  // `next` counts blank labels
    while (!ended_ && own.current.values.size() < largest_subgroup) {
        if (!rows_.next_alike()) {
            if (!rows_.next()) return stop();
            if (!is_label(rows_.cell(column), own.current.label)) {
                cursor_ = 0;
                return;
            }
        }
        own.values.take_numbers(rows_, own.current);
    }
}

bool subgroup_reader::read_block(row_block& block) {
    block.rows.clear();
    block.values.resize(slots_.size() * row_block::most_rows);
    while (block.rows.size() < row_block::most_rows && !ended_) {
        if (!next_row()) {
            stop();
            break;
        }
        cursor_ = last_;
        begin_subgroup(slots_[0]);
        double* value = block.values.data() + block.rows.size();
        raw_subgroup& row = block.rows.emplace_back(slots_[0].current);
        row.continued = false;
        for (slot& own : slots_) {
            row.values.clear();
            take_cells(own, row);
            *value = row.values[0];
            if (&own != &slots_.back()) value += row_block::most_rows;
        }
    }
    return !block.rows.empty();
}

const raw_subgroup* subgroup_reader::next() {
    if (!started_) start();
    while (!closing_) {
        if (cursor_ == last_ && !next_row()) break;
        for (; cursor_ < last_; ++cursor_) {
            slot& own = slots_[cursor_];
            // With --each, a slot has left the cache since the last row.
            constexpr std::size_t ahead = 4;
            if (cursor_ + ahead < last_)
                __builtin_prefetch(slots_[cursor_ + ahead].current.values.data(), 1);
            if (ends_before_row(own)) return &own.current;
            if (new_stage_) begin_series(cursor_, own.current.series);

            take_row(own);
            if (columns().group || own.current.values.size() < values_each_) continue;
            own.delivered = true;
            return &slots_[cursor_++].current;
        }
        if (only_groups_) take_rest(slots_[0]);
    }
    return next_at_end();
}

void subgroup_reader::close(bool used) {
    // A subgroup with a label is known to be complete only once the next one's first row is read.
    const std::size_t pending = !closing_ && cursor_ < last_ ? 1 : 0;
    const std::size_t width =
        options_.how.events.empty() ? std::max<std::size_t>(columns().values.size(), 1) : 2;
    rows_.close(pending +
                (used ? 0 : std::max<std::size_t>(slots_[0].current.values.size() / width, 1)));
}

const raw_subgroup* subgroup_reader::next_at_end() {
    if (!std::exchange(closing_, true)) {
        cursor_ = 0;
        for (const lane& rows : lanes_)
            if (const auto warning = times_ ? times_->finish(rows_, rows.times) : std::nullopt;
                !order_warning_)
                order_warning_ = warning;
    }
    while (cursor_ < slots_.size()) {
        slot& own = slots_[cursor_++];
        own.current.unfinished = true;
        if (!own.delivered && !own.current.values.empty()) return &own.current;
    }
    return nullptr;
}

ec::column_names subgroup_reader::names_for(std::optional<std::size_t> one) const {
    if (!one || !options_.how.each) return columns().names;
    const ec::column_names& all = columns().names;
    ec::column_names own{{all.values[series_[*one].slot % slots_each_]}, all.group, all.label};
    if (denominators_ > 0) own.values.push_back(all.values.back());
    return own;
}

ec::file_reading subgroup_reader::reading_for(std::optional<std::size_t> one) const {
    if (one && options_.is_set())
        return {.unit = slots_[series_[*one].slot].values.unit(),
                .percent_as_shown = options_.how.percent_as_shown};
    ec::file_reading how = columns().reading;
    if (how.decimal.empty() && rows_.table().delimiter == ',' && likely_mark_ == 0)
        how.decimal = "point";
    for (const slot& own : slots_) {
        const number_reader& numbers = own.values.numbers();
        if (numbers.is_settled() && numbers.mark() != 0 && !options_.from_workbook)
            how.decimal = numbers.mark() == ',' ? "comma" : "point";
        if (!options_.is_set()) how.unit = own.values.unit();
    }
    return how;
}

std::string subgroup_reader::last_time(std::size_t one) const {
    const slot& own = slots_[series_[one].slot];
    return own.fresh && own.current.series == one ? series_[one].last_time
                                                  : to_utf8(lanes_[own.lane].times.cell);
}

std::vector<std::string> subgroup_reader::notes() const {
    std::vector<std::string> notes = rows_.notes();
    if (std::ranges::any_of(slots_,
                            [](const slot& own) { return own.values.numbers().mark() == ','; }))
        notes.emplace_back("decimal commas");
    if (std::ranges::any_of(slots_,
                            [](const slot& own) { return own.values.numbers().converted() > 0; }))
        notes.emplace_back("units converted");
    if (const auto unit = slots_.size() == 1 ? slots_[0].values.numbers().unit() : std::nullopt;
        unit && !unit->empty())
        notes.push_back(*unit == duration_unit ? "durations, in their smallest unit"
                                               : "values in " + printable(*unit));
    return notes;
}

std::vector<std::string> subgroup_reader::warnings(std::size_t one) const {
    const slot& own = slots_[series_[one].slot];
    // The last stage reports the missing values of all stages.
    std::vector<std::string> warnings =
        own.current.series == one ? own.values.warnings() : std::vector<std::string>();
    if (const series& bad = series_[one]; bad.bad_cells > 0)
        warnings.insert(warnings.begin(),
                        (bad.bad_cells == 1 ? "a cell was taken as missing: "
                                            : std::to_string(bad.bad_cells) +
                                                  " cells were taken as missing, the first at ") +
                            bad.first_fault);
    return warnings;
}

std::vector<std::string> subgroup_reader::warnings() const {
    std::vector<std::string> warnings = rows_.warnings();
    if (label_warning_) warnings.push_back(*label_warning_);
    if (order_warning_) warnings.push_back(*order_warning_);
    if (const std::size_t blank = std::max(blank_labels_, rows_.blank_labels()); blank > 0)
        warnings.push_back(count_of(blank, "row") +
                           " without a label joined to the subgroup above");
    if (rows_.blank_rows() > 0 && rows_.table().width == 1 && options_.size > 1 && !columns().group)
        warnings.push_back(count_of(rows_.blank_rows(), "blank row") +
                           " skipped. If a blank stands for a missing value, write NA there, or "
                           "later subgroups are out of step");
    return warnings;
}

}  // namespace cli
