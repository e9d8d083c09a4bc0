#include "input/subgroup_reader.hpp"

namespace cli {
namespace {

void set_label(std::string& label, std::string_view cell) {
    if (label.size() != cell.size()) label.resize(cell.size());
    cell.copy(label.data(), cell.size());
}

/// Whether the cell holds this label. If they differ in their kind of spaces, they differ in
/// length.
[[gnu::always_inline]] inline bool is_label(std::string_view cell, const std::string& label) {
    if (cell.size() != label.size())
        return !(is_ascii(cell) && is_ascii(label)) && plain_label(cell) == plain_label(label);
    return cell.empty() || same_bytes(cell.data(), label.data(), cell.size());
}

/// Where the value columns leave the decimal mark open, a decimal comma in another settles it.
char mark_shown_by(const layout& table) {
    const read_options none;
    number_reader all(none);
    for (const auto& row : table.sample)
        for (const auto& field : row)
            if (all.mark() == 0) all.learn(field);
    return all.mark() == ',' ? ',' : 0;
}

}  // namespace

subgroup_reader::subgroup_reader(byte_source& source, const read_options& options)
    : options_(options),
      rows_(source, options_),
      likely_mark_(options.from_workbook ? '.' : mark_shown_by(rows_.table())),
      denominators_(options.has_denominators() && !columns().values.empty() ? 1 : 0),
      slots_each_(options.how.each ? columns().values.size() - denominators_ : 1),
      values_each_(
          (columns().values.size() == 1 || options.how.has_variables() ? options.size : 1) *
          (options.how.multivariate     ? columns().values.size()
           : options.how.events.empty() ? 1
                                        : 2)),
      by_labels_(columns().by.size()),
      watch_(columns()) {
    options_.how.total_denominators = columns().reading.total_denominators;
    if (columns().time) times_.emplace(rows_, options_);
}

void subgroup_reader::start() {
    started_ = true;
    if (columns().reversed)
        rows_.sort_by([this] { return -static_cast<double>(rows_.line()); });
    else if (times_ && options_.how.row_order == "time")
        times_->sort(rows_);
    // Each label's rows come together, in the order in which the labels first come.
    if (std::unordered_map<std::string, double> ranks; columns().group && options_.how.gather)
        rows_.sort_by([&] {
            return ranks.emplace(rows_.cell(*columns().group), rows_.line()).first->second;
        });
    if (options_.how.by.empty() && options_.how.stage.empty()) add_lane("", "");
    only_groups_ = columns().group && !options_.is_set() && !times_ && !watch_.is_needed() &&
                   !options_.lists_lines && !covariates_.is_needed();
    only_columns_ = options_.how.each && values_each_ == 1 && denominators_ == 0 &&
                    slots_each_ > 1 && !columns().group && columns().by.empty() &&
                    !columns().stage && !options_.lists_lines && options_.how.period == 0 &&
                    !covariates_.is_needed();
}

[[gnu::always_inline]] inline bool subgroup_reader::next_row() {
    if (ended_ || !rows_.next()) return false;
    kept_rows_ = true;
    new_stage_ = false;
    if (!columns().by.empty() || columns().stage) enter_lane();
    const bool same_time = times_ && !times_->take(rows_, lanes_[lane_].times);

    if (watch_.is_needed()) watch_.check(rows_, same_time);
    cursor_ = lanes_[lane_].first_slot;
    last_ = cursor_ + slots_each_;
    return true;
}

void subgroup_reader::find_lane(std::string_view stage) {
    std::string name = joined(by_labels_, " / ");
    auto known = is_ascii(name) ? lane_places_.find(name) : lane_places_.find(plain_label(name));
    if (known == lane_places_.end() && options_.how.letter_case != "keep") {
        const auto [first, last] = spellings_.equal_range(lower_case(plain_label(name)));
        if (first != last && std::none_of(first, last, [&](const auto& one) {
                return is_label(name, one.second);
            })) {
            if (options_.how.letter_case.empty())
                rows_.refuse_letter_case(columns().by.back(), name, first->second);
            known = lane_places_.find(plain_label(name = first->second));
        }
    }
    lane_ = known != lane_places_.end() ? known->second : lanes_.size();
    if (known == lane_places_.end()) add_lane(name, stage);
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
    if (moved) find_lane(stage);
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
    lane& added = lanes_.emplace_back(lane{name, slots_.size(), std::string(stage)});
    expect_label(name);
    for (const ec::present_stage& one : earlier_stages)
        if (is_label(one.characteristic, name)) added.stage = one.stage;
    for (std::size_t k = 0; k < slots_each_; ++k) {
        std::vector<std::size_t> own =
            options_.how.each ? std::vector{columns().values[k]} : columns().values;
        if (options_.how.each && denominators_ > 0) own.push_back(columns().values.back());
        slots_.push_back(
            {.lane = lanes_.size() - 1, .values = {rows_, std::move(own), options_, likely_mark_}});
        begin_series(slots_.size() - 1, std::nullopt);
    }
    if (times_ && slots_each_ > 0) times_->resume(lanes_.back().times, series_.back().last_time);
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
    own.delivered = false;
    series& added = series_.emplace_back(series{joined(parts, " / "), rows.stage, follows, at});
    if (on_series) on_series(own.current.series, added);
    if (added.unit) own.values.expect_unit(*added.unit);
    if (added.totals.size() == own.values.totals.size()) own.values.totals = added.totals;
    if (options_.how.each && columns().faults.contains(columns().values[at - rows.first_slot]))
        added.fault = columns().faults.at(columns().values[at - rows.first_slot]);
}

/// Whether the present row belongs to the open subgroup. A blank label does, because merged cells
/// leave it blank on all but the first row.
[[gnu::always_inline]] inline bool subgroup_reader::continues_group(
    const raw_subgroup& open) const {
    const std::string_view label = rows_.cell(*columns().group);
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
    if (times_) times_->stamp(rows_, times, current);
    if (const auto column = columns().group ? columns().group : columns().label)
        set_label(current.label, rows_.cell(*column));
    else if (times_)
        current.label = current.time;
    const bool begins_turn = !columns().by.empty() && cursor_ == lanes_[own.lane].first_slot;
    if (begins_turn) ++turns;
    current.turn = turns;
    if (!std::exchange(own.fresh, false)) return;
    const series& earlier = series_[current.series];
    if (times_ && !earlier.last_time.empty())
        times_->check_follows(rows_, times, earlier.last_time);
    current.continued =
        earlier.open && (columns().group ? continues_group(*earlier.open)
                                         : earlier.open->values.size() < values_each_);
    if (!current.continued) return;
    if (begins_turn) --turns;
    current.values = earlier.open->values;
    static_cast<ec::point_label&>(current) = *earlier.open;
    current.at = earlier.open->at;
}

void subgroup_reader::add_fault(slot& own, const failure& fault) {
    if (!options_.is_set()) throw failure(fault);
    series& one = series_[own.current.series];
    if (!one.fault.empty()) return;
    one.fault = fault.what();
    one.fault_line = rows_.line();
}

/// In a set, a bad cell is a fault of its own chart.
[[gnu::always_inline]] inline void subgroup_reader::take_cells(slot& own, raw_subgroup& into) {
    const std::size_t before = into.values.size();
    try {
        own.values.take(rows_, into);
    } catch (const failure& fault) {
        add_fault(own, fault);
        ++series_[own.current.series].bad_cells;
        into.values.resize(before);
        own.values.take_instead(std::bit_cast<double>(unreadable_bits), into);
    }
}

/// Makes a subgroup of the next period before the present row that has no row, if there is one.
bool subgroup_reader::takes_absent(slot& own) {
    const std::vector<double>& absent = lanes_[own.lane].times.absent;
    // An increase over several periods is not that of one.
    if (options_.how.absent != "zero") std::ranges::fill(own.values.totals, std::nan(""));
    const auto text_of = [](double time) { return iso_text({{time, time}}); };
    if (options_.how.absent.empty() && !options_.how.increments)
        add_fault(own, failure(rows_.name() + ", line " + std::to_string(rows_.line()) +
                                   ": there is no row for " + count_of(absent.size(), "period") +
                                   " from " + text_of(absent[0]),
                               {{"take such periods as missing", "--absent missing"},
                                {"count them as zero", "--absent zero"}}));
    if (options_.how.absent.empty() || own.filled == absent.size()) {
        own.filled = 0;
        return false;
    }
    own.current.lines.clear();
    own.current.line = rows_.line();
    own.current.at = {absent[own.filled]};
    own.current.clock = absent[own.filled] - lanes_[own.lane].times.now.value().offset;
    own.current.label = own.current.time = text_of(absent[own.filled++]);
    own.values.take_instead(options_.how.absent == "zero" ? 0 : std::nan(""), own.current);
    return own.delivered = true;
}

[[gnu::always_inline]] inline void subgroup_reader::take_row(slot& own) {
    if (own.current.values.empty()) begin_subgroup(own);
    if (own.current.values.size() >= largest_subgroup)
        rows_.refuse(own.current.line,
                     ": the subgroup that begins here has more than the limit of " +
                         count_of(largest_subgroup, "value"));
    if (options_.lists_lines) extend(own.current.lines, rows_.lines());
    if (covariates_.is_needed())
        covariates_.take(
            rows_,
            own.current.values.size() / (options_.how.each             ? 1 + denominators_
                                         : options_.how.events.empty() ? columns().values.size()
                                                                       : 2),
            own.current.at.given);
    if (times_ && options_.how.intervals)
        own.values.event_time = times_->seconds_of(rows_, lanes_[own.lane].times);
    if (!options_.is_set()) return own.values.take(rows_, own.current);
    if (slots_each_ == 1)
        series_[own.current.series].lines += rows_.lines().last + 1 - rows_.line();
    take_cells(own, own.current);
}

/// Takes the rows that merely add to the subgroup in hand, and leaves the first other one to
/// `next`.
[[gnu::flatten]] void subgroup_reader::take_rest(slot& own) {
    while (!ended_ && own.current.values.size() < largest_subgroup) {
        if (!rows_.next_alike()) {
            if (!rows_.next()) return stop();
            if (!continues_group(own.current)) {
                cursor_ = 0;
                return;
            }
        }
        own.values.take(rows_, own.current);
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
            if (times_ && !lanes_[lane_].times.absent.empty() && takes_absent(own))
                return &own.current;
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

std::string subgroup_reader::last_time(std::size_t one) const {
    const slot& own = slots_[series_[one].slot];
    return own.fresh && own.current.series == one ? series_[one].last_time
                                                  : lanes_[own.lane].times.cell;
}

}  // namespace cli
