#include "charting/series_run.hpp"

#include "request/request.hpp"
#include "running/saved_charts.hpp"

namespace cli {
namespace {

/// A limit in a column is that of the chart's first row.
ec::specification specification_in(const subgroup_reader& reader) {
    const row_reader& rows = reader.rows();
    const auto limit_in = [&](const std::string& text) -> std::optional<double> {
        if (text.empty()) return std::nullopt;
        if (rough_value(text)) return ec::setting_text{"--spec", text}.number();
        if (rows.table().sample.empty()) return std::nullopt;
        const std::size_t column =
            column_finder(rows.table(), rows.name(), reader.options().how).find(text);
        const std::string cell = reader.has_kept_rows() ? std::string(rows.cell(column))
                                                        : rows.table().cells_in(column).at(0);
        number_reader numbers(reader.options(), rows.table().delimiter == ';');
        numbers.learn(cell);
        double value = 0;
        if (!numbers.read(cell, value))
            throw failure("--spec: in column " + in_quotes(text) + ", " + numbers.problem());
        return std::isnan(value) ? std::nullopt : std::optional(value);
    };
    const std::vector<std::string>& spec = reader.options().how.spec;
    return spec.size() != 2 ? ec::specification{}
                            : ec::specification{limit_in(spec[0]), limit_in(spec[1])};
}

}  // namespace

series_run::series_run(run_context& context, std::size_t series, const series_history& history,
                       std::uint64_t before)
    : context_(context),
      series_(series),
      member_(context.set.members.emplace_back(ec::set_member{
          .name = source().name, .stage = source().stage, .follows = source().follows})),
      saved_(history.chart),
      earlier_(history.run),
      collected_(history.collected),
      range_(context.job.baseline),
      before_(collected_ != nullptr ? collected_->before : before),
      position_(before_ + (collected_ != nullptr ? collected_->subgroups.size() : 0)) {
    if (collected_ != nullptr) {
        context.maker.keep_place(source().slot, collected_->together);
        member_.baseline = {.together = collected_->together, .incidents = collected_->incidents};
    }
    member_.baseline.before = before_;
    spec_ = specification_in(context.reader);
    if (earlier_ == nullptr && collected_ == nullptr) guarded([&] { context.room.add_chart(); });
    has_room_ = error().empty();
    if (has_room_) begin(saved_);
}

void series_run::begin(const ec::control_chart* saved) {
    run_context& context = context_;
    const chart_request& asked = context.asked.chart;
    const bool given_rate = asked.rate && !context.job.has_baseline();
    if (asked.known ||
        (context.format.input.whole_numbers && !asked.process.distribution.empty())) {
        origin_ = origin::known;
        const std::size_t size = asked.size         ? *asked.size / context.format.readings
                                 : saved != nullptr ? saved->model.measured.size
                                                    : 0;
        if (size > 0) start(context.maker.known(size));
    } else if (saved != nullptr) {
        if (given_rate && *asked.rate != saved->process.mean)
            throw failure(context.job.state + " holds a run of another chart, with another --rate");
        origin_ = origin::saved;
        context.maker.keep_place(source().slot, saved->together);
        const auto resume = [&] { start(context.maker.loaded(*saved)); };
        earlier_ != nullptr ? resume() : guarded(resume);
    } else if (given_rate) {
        origin_ = origin::known_rate;
    } else if (context.all_saved) {
        member_.fault =
            "no chart was saved under this name. Fit one, from a file that has a baseline for it";
    }
}

std::string series_run::place() const {
    const auto& values = names_for(context_.reader, series_).values;
    return context_.reader.rows().name() +
           (values.size() == 1
                ? ", column " + (column_number(values[0]) ? values[0] : in_quotes(values[0]))
                : "");
}

void series_run::guarded(const std::function<void()>& work) {
    if (!error().empty()) return;
    try {
        work();
    } catch (const failure& fault) {
        if (!context_.points.several) throw;
        member_.fault = fault.what();
    } catch (const std::logic_error& fault) {
        if (!context_.points.several) throw;
        member_.fault = in_flags(without_function(fault));
    }
    plain_ = plain_ && error().empty();
}

void series_run::take_with_care(const raw_subgroup& subgroup) {
    guarded([&] {
        check(subgroup);
        take_collected(&subgroup);
        if (!has_chart() && context_.job.monitors && context_.job.has_baseline()) {
            member_.baseline.end_silence(subgroup, subgroup);
            announce(member_.baseline.incidents.alerts);
        }
        has_chart() ? chart(subgroup) : take_early(subgroup);
    });
}

/// Takes the subgroups that earlier runs have collected, before the `next` one, if there is one.
void series_run::take_collected(const raw_subgroup* next) {
    if (collected_ == nullptr) return;
    std::exchange(collected_, nullptr)
        ->subgroups.for_each<raw_subgroup>([&](raw_subgroup& one, std::size_t) {
            if (one.unfinished && next != nullptr && next->continued) return;
            one.series = series_;
            one.unfinished = one.unfinished && next == nullptr && !followed_;
            // A file before format version 12 has only the time's text.
            if (!one.clock && !one.time.empty())
                one.clock = clock_of(read_time(one.time), context_.reader.options().how);
            has_chart() ? chart(one) : take_early(one);
        });
}

ec::collected_baseline series_run::collected() const {
    if (collected_ != nullptr && !tries_again_) return *collected_;
    ec::collected_baseline all = member_.baseline;
    all.name = source().name;
    all.last_time = context_.reader.last_time(series_);
    all.unit = reading_for(context_.reader, series_).unit;
    all.totals = context_.reader.values(series_).totals;
    return all;
}

bool series_run::is_past_period(const raw_subgroup& subgroup) {
    const time_column* times = context_.reader.times();
    const auto found =
        timing_of(subgroup.time, *context_.job.period,
                  times != nullptr ? times->readings()
                                   : date_readings(context_.reader.columns().reading.date_order));
    if (!found && early_.size() == 0)
        context_.reader.rows().refuse(
            subgroup.line,
            ": " + in_quotes(subgroup.time) +
                " is no date, which a baseline by dates needs. See --time and --time-format");
    // A subgroup with no time goes with the one before it.
    if (found == timing::before || (!found && before_period_ == early_.size()))
        before_period_ = early_.size() + 1;
    return found == timing::after;
}

/// Only the last subgroup may stop in the middle of a unit.
void series_run::check(const raw_subgroup& subgroup) const {
    const std::size_t readings = context_.format.readings;
    if (readings > 1 && !subgroup.summary && !subgroup.unfinished &&
        subgroup.values.size() % readings != 0)
        context_.reader.rows().refuse(
            subgroup.line,
            ": a subgroup of " + count_of(subgroup.values.size(), "value") +
                " is no whole number of units with --repeats " + std::to_string(readings),
            {{"take each value as a unit's mean", "--averaged"}});
}

void series_run::take_early(const raw_subgroup& subgroup) {
    if (origin_ != origin::fitted) {
        start_known(subgroup);
        return chart(subgroup);
    }
    if (!is_waiting() && context_.job.period && is_past_period(subgroup)) fit();
    if (is_waiting()) {
        if (context_.spool) context_.spool->add(subgroup);
        // Until it is overdue, a state file may have to hold these too.
        if (!context_.spool || !is_overdue()) member_.baseline.add(subgroup, subgroup);
        return;
    }
    if (has_chart()) return chart(subgroup);
    if (subgroup.summary && !subgroup.sd && subgroup.plotted().size > 1 &&
        context_.reader.columns().values.size() == 3)
        context_.reader.rows().refuse(subgroup.line,
                                      ": a baseline subgroup of " +
                                          count_of(subgroup.plotted().size, "value") +
                                          " has no standard deviation");
    // A baseline without the readings that could not be read would give wrong limits.
    if (!source().fault.empty() && source().fault_line < subgroup.line + subgroup.values.size() &&
        !is_excluded(early_.size() + 1) && (!range_ || range_->holds(early_.size() + 1)) &&
        (source().bad_cells == 0 ||
         std::ranges::any_of(subgroup.values, [](double x) { return std::isnan(x); })))
        throw failure(source().fault);
    member_.baseline.add(subgroup, subgroup);
    if (!range_ || early_.size() != range_->last) return;
    const bool may_grow = subgroup.unfinished && context_.continued && may_collect();
    // A subgroup that is cut by its size is known to be short, but one with a label may be whole.
    provisional_ = may_grow && context_.reader.columns().group;
    if (!may_grow || provisional_) fit();
}

/// The first subgroup gives the size, or the denominator, to design for.
void series_run::start_known(const raw_subgroup& first) {
    const auto refuse = [&](const std::string& cause) {
        context_.reader.rows().refuse(
            first.line, ": " + cause,
            {origin_ == origin::known
                 ? way_out{"give the size, for example",
                           "--size " +
                               std::to_string(std::max<std::size_t>(first.values.size(), 1))}
                 : way_out{"take it from a baseline, for example", "--baseline 20"}});
    };
    if (first.unfinished && !context_.job.state.empty())
        refuse("the first subgroup may not be whole, so the size to design for is unknown");
    if (origin_ == origin::known) {
        if (context_.format.full_size(first) == 0)
            refuse("the first subgroup is empty, so the size to design for is unknown");
        return start(context_.maker.known(context_.format.full_size(first)));
    }
    ec::subgroups period;
    if (first.plotted().size > 0)
        ec::add_sample(period, first, context_.format.input, context_.format.readings);
    else if (context_.reader.columns().values.size() == 1)
        period.add({0});
    else
        refuse("the first period has no denominator to design for");
    context_.maker.refuse_named_law();
    start(context_.maker.fit(period, source().slot));
}

void series_run::start(ec::control_chart record) {
    const std::size_t baseline = member_.baseline.length;
    const file_job& job = context_.job;
    if (earlier_ != nullptr) record = in_force(std::move(record));
    record.refits = merged(record.refits, context_.asked.chart.refits);
    if (earlier_ == nullptr) context_.room.add_refits(record);
    if (job.gauge_input) record = ec::with_input(std::move(record), *job.gauge_input);
    ec::run_options options = context_.points.options();
    options.threads = context_.asked.chart.options.simulation.threads;
    if (job.restart || (earlier_ != nullptr && earlier_->policy == ec::after_signal::restart))
        options.policy = ec::after_signal::restart;
    options.spec = spec_;
    options.before = before_;
    options.baseline = baseline;
    options.baseline_start = range_ ? range_->first : 1;
    options.include_baseline = baseline > 0 && (!job.monitors || !range_ || job.include_baseline);
    baseline_repeats_ = record.repeats;
    // A saved chart's turns were counted in another file.
    record.repeats.last_turn = 0;
    if (record.repeats.by_turns)
        record.repeats.last_time = before_ > 0 ? std::nullopt : std::optional(0.0);
    if (earlier_ != nullptr) record.repeats = earlier_->fitted.repeats;
    ec::chart_run begun(record, options);
    earlier_ != nullptr ? resume(*earlier_, begun) : begun.inherit(member_.baseline.incidents);
    run_ = &member_.run.emplace(std::move(begun));
    prints_ = log_.emplace(context_.points, source().name, *run_).takes_points();
}

/// The chart that was given, as the earlier runs have left it.
ec::control_chart series_run::in_force(ec::control_chart given) const {
    const std::vector<double>& first = earlier_->refitting.first_chart;
    if (!first.empty() && first == ec::refit_state::constants_of(given))
        return context_.maker.loaded(earlier_->fitted);
    given.refits = merged(given.refits, earlier_->fitted.refits);
    return given;
}

void series_run::resume(const ec::saved_run& run, ec::chart_run& begun) {
    const ec::raw_monitor& monitor = begun.monitor();
    if (!same_chart(ec::monitor_for(run.fitted), monitor) || run.policy != monitor.policy())
        throw failure(context_.job.state +
                      " holds a run of another chart, or one without --restart. Use the same chart "
                      "and flags, or a new --state file");
    begun.restore(run.state, run.refitting, run.incidents);
    before_held_ = {
        .fitted = {.repeats = run.fitted.repeats}, .state = run.state, .incidents = run.incidents};
    held_ = run.unfinished;
    held_is_earlier_ = held_.has_value();
    position_ = monitor.count() + (held_ && !held_->in_baseline ? 1 : 0);
    resumed_at_ = position_ + 1;
}

void series_run::chart(const raw_subgroup& subgroup) {
    if (held_is_earlier_) {
        // The earlier run has reported its unfinished last subgroup. That is reported again only
        // if this input adds to it.
        if (subgroup.continued && held_->in_baseline)
            throw failure(
                context_.reader.rows().name() +
                " adds to the last subgroup of the baseline, which was fitted without these "
                "rows. Fit the whole baseline again, with a new --state file");
        if (!subgroup.continued && !held_->in_baseline) {
            run_->recall(held_->as_read());
            if (!may_alert(held_->as_read())) announce(run_->alerts());
        }
        held_is_earlier_ = false;
    }
    hold(subgroup);
    if (context_.job.monitors) update(subgroup);
    position_ = run_->monitor().count();
    plain_ = context_.job.monitors && context_.format.readings == 1;
}

void series_run::hold(const raw_subgroup& subgroup, bool in_baseline) {
    held_.reset();
    if (!subgroup.unfinished || context_.job.state.empty()) return;
    held_ = {subgroup.label, subgroup.values, in_baseline,  subgroup.time,
             subgroup.at,    subgroup.clock,  subgroup.turn};
    before_held_ = {.fitted = {.repeats = run_->repeats()},
                    .state = run_->monitor().state(),
                    .incidents = run_->incident_state()};
}

void series_run::end(bool followed) {
    if (std::exchange(ended_, true)) return;
    followed_ = followed;
    if (followed && has_chart()) context_.room.remove_refits(run_->fitted());
    guarded([&] {
        take_collected(nullptr);
        if (has_chart() || is_waiting() || may_collect()) return;
        short_ = origin_ == origin::fitted && range_ && early_.size() < range_->last && !followed;
        origin_ == origin::known ? start(context_.maker.known(1)) : fit();
    });
}

void series_run::conclude(std::optional<double> latest) {
    if (is_collecting()) {
        member_.has_stopped = member_.baseline.check_feed(latest, context_.reader.turns);
        announce(member_.baseline.incidents.alerts);
    }
    if (!has_chart()) {
        if (error().empty()) return;
        tries_again_ = may_collect() && has_room_;
        member_.baseline.abandon(position_);
        return announce(member_.baseline.incidents.alerts);
    }
    // With no new rows, the last subgroup of the earlier run still counts as it stands.
    if (held_is_earlier_ && !held_->in_baseline) run_->recall(held_->as_read());
    if (is_collecting()) return;
    const std::vector<ec::alert> of_held = run_->alerts();
    followed_ ? run_->close_incidents() : run_->check_feed(latest, context_.reader.turns);
    // No later input adds to the last subgroup of a feed that has stopped.
    if (held_ && !followed_ && !run_->alerts().empty()) {
        const ec::named_subgroup last = std::exchange(held_, {})->as_read();
        if (!may_alert(last)) announce(of_held);
        if (held_point_) run_->finish(last, *held_point_);
    }
    announce(run_->alerts());
}

/// A short subgroup that the next input may add to is likely to change, so its alerts wait for
/// that.
bool series_run::may_alert(const ec::sample& subgroup) const {
    return !subgroup.unfinished || context_.job.state.empty() ||
           subgroup.values.size() >= run_->fitted().model.measured.size * context_.format.readings;
}

/// `place` is in this chart's baseline, from 1. --exclude gives positions in the whole file.
bool series_run::is_excluded(std::size_t place) const {
    return std::ranges::any_of(context_.job.excluded, [&](const position_range& range) {
        return range.holds(before_ + place);
    });
}

/// The baseline as the library takes it. Subgroups before its start, and excluded ones, are left
/// empty, so that the rest keep their positions.
ec::subgroups series_run::baseline_units() {
    const file_job& job = context_.job;
    if (job.baseline && early_.size() < job.baseline->last)
        throw failure("--baseline " +
                      (job.baseline->first > 1 ? std::to_string(job.baseline->first) + "-" : "") +
                      std::to_string(job.baseline->last) + " asks for more than the " +
                      count_of(early_.size(), "subgroup") + " in " + context_.reader.rows().name());
    for (const position_range& range : job.excluded)
        if (range.last > early_.size() && !context_.reader.columns().stage)
            throw failure("--exclude " + std::to_string(range.last) + " is beyond the " +
                          count_of(early_.size(), "subgroup") + " of the baseline");
    const ec::subgroups units = member_.baseline.complete(
        early_.size(), context_.format.input, context_.format.readings,
        context_.asked.chart.crosses_breaks(), [this](std::size_t place) {
            return is_excluded(place) || (range_ && !range_->holds(place));
        });
    if (const std::size_t filled = units.shape().subgroups; filled < 2)
        throw failure(place() + ": the baseline has " +
                      (filled == 0 ? "no values" : "values in only one subgroup") +
                      ". A chart needs at least 2 subgroups, and 20 or more to be of use");
    return units;
}

void series_run::stop_waiting(ec::fit_outcome found, const ec::subgroups& units) {
    guarded([&] {
        if (!found.chart) throw failure(in_flags(found.fault));
        begin_with(context_.maker.finished(*std::move(found.chart), units));
    });
}

void series_run::take_spooled(const raw_subgroup& subgroup) {
    if (!plain_ || subgroup.unfinished) return guarded([&] { chart(subgroup); });
    ++position_;
    update(subgroup);
}

void series_run::fit() {
    if (context_.job.period) range_ = {before_period_ + 1, early_.size()};
    context_.maker.refuse_named_law();
    ec::subgroups units = baseline_units();
    if (context_.fits_at_once || context_.maker.awaits_set())
        return context_.set.await_fit(series_, std::move(units), source().slot);
    begin_with(context_.maker.fit(units, source().slot));
}

void series_run::begin_with(ec::control_chart fitted) {
    const file_job& job = context_.job;
    const std::size_t length = member_.baseline.length;
    if (fitted.baseline) {
        std::vector<ec::exclusion>& excluded = fitted.baseline->excluded;
        for (std::size_t place = 1; place <= length && !job.excluded.empty(); ++place)
            if (is_excluded(place)) excluded.push_back({place - 1, ec::exclusion_cause::chosen});
        std::ranges::sort(excluded, {}, &ec::exclusion::subgroup);
        for (ec::exclusion& one : excluded) one.subgroup += before_;
        for (ec::value_position& one : fitted.baseline->excluded_values) one.subgroup += before_;
        for (ec::point& one : fitted.baseline->screening_chart) one.index += before_;
        fitted.baseline->subgroups -= range_ ? range_->first - 1 : 0;
    }
    fitted.repeats.pace.interval = member_.baseline.interval;
    start(std::move(fitted));
    retrospective_ = !range_;
    early_.for_each<raw_subgroup>([&](const raw_subgroup& subgroup, std::size_t place) {
        if (place > length) return context_.spool ? void() : chart(subgroup);
        hold(subgroup);
        update(subgroup);
        if (place == length) end_baseline(subgroup);
    });
    member_.baseline.length = 0;
    if (!provisional_) early_ = {};
}

void series_run::end_baseline(const raw_subgroup& last) {
    baseline_repeats_ = run_->repeats();
    if (!run_->monitors(run_->monitor().count())) hold(last, true);
    if (held_ && held_->in_baseline && !context_.reader.columns().group)
        throw failure(
            context_.reader.rows().name() +
            " ends inside the last subgroup of the baseline, so later files would be out of "
            "step. Wait for the rest of it, or use a shorter --baseline");
}

const ec::control_chart& series_run::assessed() const {
    if (run_->refits().empty()) return run_->fitted();
    if (const std::uint64_t from = run_->refits().back().index;
        !assessed_ || assessed_->first != from)
        assessed_.emplace(from, context_.maker.loaded(run_->fitted()));
    return assessed_->second;
}

ec::control_chart series_run::chart_to_save() const {
    // --gauge-input is for this file alone, and leaves a saved chart as it was.
    ec::control_chart whole = assessed();
    if (origin_ == origin::saved && context_.job.gauge_input)
        whole = ec::with_input(std::move(whole), ec::input_of(saved_->model).gauge.value());
    if (earlier_ != nullptr && origin_ != origin::saved) whole.notes = earlier_->fitted.notes;
    ec::chart_notes& notes = ec::notes_to_edit(whole);
    if (notes.columns.values.empty()) {
        notes.columns = names_for(context_.reader, series_);
        notes.reading = reading_for(context_.reader, series_);
    }
    notes.reading.month_first = context_.reader.options().how.month_first;
    notes.reading.latest.clear();
    whole.repeats = baseline_repeats_;
    return whole;
}

ec::saved_run series_run::state() const {
    ec::saved_run now{chart_to_save(),
                      run_->monitor().policy(),
                      held_ ? before_held_.state : run_->monitor().state(),
                      held_,
                      source().name,
                      context_.reader.last_time(series_)};
    if (followed_) {
        now.fitted.refits = {};  // a stage that has ended needs none of its data
        now.fitted.source.baseline = {};
    } else {
        now.refitting = run_->refitting();
    }
    ec::notes_to_edit(now.fitted).reading.totals = context_.reader.values(series_).totals;
    now.fitted.repeats = held_ ? before_held_.fitted.repeats : run_->repeats();
    now.incidents = held_ ? before_held_.incidents : run_->incident_state();
    return now;
}

}  // namespace cli
