// fit and monitor. A fit is a monitor that stops after the baseline.
#include "charting/run_set.hpp"
#include "charting/sets_to_save.hpp"
#include "commands/commands.hpp"
#include "commands/run_results.hpp"
#include "output/progress.hpp"
#include "running/guards.hpp"

#include <chrono>

namespace cli {
namespace {

using run_clock = std::chrono::steady_clock;

class monitoring {
public:
    monitoring(const file_job& job, const request& asked)
        : lock_(job.state),
          saved_(job),
          asked_(saved_.resumed(asked)),
          format_(asked_.chart, job_, saved_.charts()),
          input_(job.file, reading(), saved_.input(), [this] { before_read(); }),
          reader_(input_.reader()),
          context_{asked_,
                   job_,
                   format_,
                   reader_,
                   charts_,
                   {charts_, asked_.chart, asked_.chart.size.value_or(0) / format_.readings,
                    input_.options().how, is_detailed()},
                   {asked.output, job.monitors && input_.is_live(), input_.options().is_set(),
                    reader_.columns().time.has_value()},
                   saved_.charts() != nullptr && !job_.has_baseline(),
                   job.follows || saved_.runs() != nullptr || input_.is_live() ||
                       input_.options().is_set()},
          set_(may_reorder()) {
        // A stage begins where the one before it ends, and an instrument's charts share no design.
        context_.fits_at_once =
            may_reorder() && !reader_.columns().stage && !asked_.chart.process.instrument;
        check_match();
        check_replaced(asked.output, input_.options().is_set());
        if (!job_.state.empty()) context_.room = {saved_.runs(), asked_.chart.refits};
        for (const std::string& name : saved_.characteristics()) reader_.expect_label(name);
        context_.maker.name_variables(reader_.columns().names.values);
        if (saved_.runs() != nullptr)
            for (const ec::saved_run& one : saved_.runs()->runs) context_.maker.resume(one.fitted);
        // A file may bring a new label in its last rows, but a live feed cannot be waited for.
        if (context_.maker.awaits_set() && !input_.is_live() && !input_.options().how.by.empty())
            context_.spool.emplace();
        reader_.on_series = [this](std::size_t number, series& one) { add_run(number, one); };
        if (const ec::saved_set* earlier = saved_.runs())
            std::tie(reader_.earlier_stages, reader_.turns) =
                std::tie(earlier->stages, earlier->turns);
        if ((job.fail_on_signal || job.fail_on_fault) && !input_.is_live()) outlive_closed_pipe();
        if (!job.state.empty() || !asked.output.chart.empty() || asked.output.draws())
            need_whole_output();
        const ec::file_reading& how = input_.options().how;
        if (job.monitors && (input_.is_live() || !job.state.empty()) && how.row_order != "time" &&
            !how.gather)
            defer_stop_signals();
        if (!job_.renewed.empty() && !job_.baseline)
            throw failure(
                "--new-baseline needs a run that began with a --baseline of so many subgroups");
        for (const ec::alert& one : saved_.closed()) context_.points.announce({one}, one.chart);
        open_ = true;
    }

    int run() {
        try {
            chart_all();
            finish();
        } catch (const closed_pipe&) {
            return status();
        } catch (const failure&) {
            // A live feed cannot be read again, as a corrected file can, so its progress is saved.
            if (reports_as_it_goes()) save_so_far();
            throw;
        }
        if (stop_signal != 0) throw stopped{stop_signal};
        return status();
    }

private:
    /// Whether the order in which a set's points are charted is never seen.
    bool may_reorder() const {
        return input_.options().is_set() && !input_.is_live() &&
               asked_.output.format != print_format::csv &&
               asked_.output.format != print_format::alerts;
    }

    bool is_detailed() const {
        const output_request& output = asked_.output;
        return output.format == print_format::json || !output.report.empty() ||
               !output.chart.empty() || !job_.state.empty();
    }

    read_options reading() const {
        read_options read = format_.reading(asked_.chart, job_, saved_.charts());
        // Once a state has begun, a label that is one too many must not stop the others.
        if (saved_.runs() == nullptr && (!job_.state.empty() || !asked_.output.chart.empty()))
            read.chart_limit = most_saved_charts;
        return read;
    }

    void check_match() const {
        const std::size_t columns = reader_.columns().values.size();
        if (format_.holds(ec::gauge_input::counts) && columns > 0 &&
            columns != format_.input.groups)
            throw failure("the gauge has " + count_of(format_.input.groups, "group") +
                          ", so --value must name as many columns of counts, not " +
                          std::to_string(columns));
        if (job_.needs_set && !context_.maker.shares_guarantee())
            throw failure("--together needs a set of charts: add --by or --each");
        if (const auto &own = format_.input.variables, &given = reader_.columns().names.values;
            model_in(saved_.charts()) != nullptr && !own.empty() && columns > 0 && own != given &&
            (own.size() != columns || std::ranges::is_permutation(own, given)))
            throw failure("the saved chart needs its " + count_of(own.size(), "column") +
                          " in this order: " + printable(joined(own)));
        if (saved_.runs() != nullptr &&
            (saved_.run_named("") != nullptr || saved_.collected_named("") != nullptr) ==
                input_.options().is_set())
            throw failure(job_.state + " holds " +
                          (input_.options().is_set() ? "the run of one chart"
                                                     : "the runs of several charts") +
                          ". Use the same --by, --each and --stage, or a new --state file");
    }

    /// A stage that begins in this input has no run yet, even if its label has been used before.
    series_history history_of(const series& one) const {
        const bool begins =
            one.follows && (saved_.runs() == nullptr || !saved_.runs()->stages.empty());
        if (begins) return {job_.has_baseline() ? nullptr : saved_.chart_named(one.name)};
        if (const auto* collected = saved_.collected_named(one.name))
            return {.collected = collected};
        return {saved_.chart_named(one.name), saved_.run_named(one.name)};
    }

    void add_run(std::size_t number, series& one) {
        if (one.follows) set_.catch_up(*one.follows).end(true);
        const series_history history = history_of(one);
        // A stage that has no chart yet takes the part of the guarantee that earlier stages had.
        if (!one.stage.empty() && history.chart == nullptr && saved_.runs() != nullptr)
            for (const ec::saved_run& earlier : saved_.runs()->runs)
                if (earlier.name.starts_with(
                        one.name.substr(0, one.name.size() - one.stage.size())))
                    context_.maker.keep_place(one.slot, earlier.fitted.together);
        if (history.chart != nullptr || history.collected != nullptr)
            one.unit = saved_.unit_of(one.name);
        one.totals = saved_.totals_of(one.name);
        if (history.run != nullptr) one.last_time = history.run->last_time;
        if (const auto open = history.run != nullptr ? history.run->unfinished : std::nullopt)
            one.open = raw_subgroup{open->as_read()};
        if (const ec::collected_baseline* collected = history.collected) {
            one.last_time = collected->last_time;
            collected->subgroups.for_each<raw_subgroup>([&](const raw_subgroup& held, std::size_t) {
                if (held.unfinished) one.open = held;
            });
        }
        const series_run& added =
            set_.add(context_, number, history, one.follows ? runs_[*one.follows].position() : 0);
        if (number == 0 && saved_.input().interrupted && added.resumed_at())
            warn("the last run was cut short. This one resumes at subgroup " +
                 std::to_string(*added.resumed_at()) +
                 (one.name.empty() ? "" : " of " + in_quotes(one.name)));
    }

    void chart_all() {
        try {
            row_block block;
            while (const raw_subgroup* subgroup = reader_.next()) {
                set_.take(*subgroup);
                unsaved_ = true;
                if (charts_.is_waiting() && has_waited_enough(runs_[subgroup->series]))
                    fit_waiting();
                while (may_reorder() && reader_.next_block(block)) {
                    set_.take(block);
                    if (charts_.is_waiting() &&
                        std::ranges::any_of(runs_, [this](const series_run& one) {
                            return has_waited_enough(one);
                        }))
                        fit_waiting();
                }
                if (!job_.monitors && !context_.points.several && runs_[0].has_chart())
                    return reader_.close(runs_[0].length() ==
                                         runs_[0].baseline_range().value_or(position_range{}).last);
            }
        } catch (const stopped&) {
            if (!input_.is_live()) throw;
            interrupted_ = true;
        }
        set_.catch_up();
        if (interrupted_ && !has_progress()) throw stopped{stop_signal};
        if (interrupted_ && std::ranges::any_of(runs_, &series_run::is_overdue)) fit_waiting();
        if (interrupted_) return reader_.close(true);
        input_.check_end();
        if (!reader_.has_kept_rows() && saved_.charts() == nullptr &&
            !reader_.columns().where.empty())
            throw failure(reader_.rows().name() + " has no row with " +
                          printable(joined(reader_.columns().reading.where, " or ")));
        // A saved chart that has had no rows is no less a part of the set, unless a filter left it
        // out.
        if (job_.monitors && job_.read.how.where.empty() && !input_.options().how.by.empty())
            for (const std::string& name : saved_.characteristics()) reader_.add_absent(name);
        for (series_run& one : runs_) one.end();
        // With a state, the next input may complete the baselines that are lacking.
        if (charts_.is_waiting() &&
            (job_.state.empty() || !context_.maker.awaits_set() || charts_.is_complete() ||
             std::ranges::any_of(runs_, &series_run::is_overdue) || !job_.has_baseline()))
            fit_waiting();
        conclude();
    }

    /// A label has stopped if its last time is long before that of the others.
    void conclude() {
        std::optional<double> latest;
        for (const ec::set_member& one : charts_.members)
            latest = std::max(
                latest, one.run ? one.run->repeats().last_time : one.baseline.signs.ties.last_time);
        if (job_.monitors)
            for (series_run& one : runs_) one.conclude(latest);
    }

    /// Whether the baselines that wait are to be fitted before the input ends.
    bool has_waited_enough(const series_run& latest) {
        if (context_.spool) return false;
        const std::size_t earlier = saved_.runs() != nullptr ? saved_.runs()->collecting.size() : 0;
        return (runs_.size() >= earlier && charts_.is_complete()) || latest.is_overdue();
    }

    void fit_waiting() {
        charts_.fit_waiting(
            [this](std::size_t place, ec::fit_outcome found, const ec::subgroups& units) {
                runs_[place].stop_waiting(std::move(found), units);
            });
        if (auto spool = std::exchange(context_.spool, std::nullopt))
            std::move(*spool).drain(
                [&](const raw_subgroup& one) { runs_[one.series].take_spooled(one); });
    }

    bool has_progress() const {
        return std::ranges::any_of(runs_, [](const series_run& one) {
            return one.has_chart() || (one.is_collecting() && one.length() > 0);
        });
    }

    bool reports_as_it_goes() const {
        return open_ && input_.is_live() && asked_.output.format != print_format::json;
    }

    /// Called before each wait for input, when every complete subgroup has been charted. A live
    /// input may go quiet for hours and the run be killed meanwhile, so the state is saved here.
    void before_read() {
        if (!open_ || input_.is_live()) progress::waiting();
        if (!open_) return;
        flush_output();
        if (stop_signal != 0) {
            // A file that is still in a baseline has nothing to resume from, and is left to be run
            // again.
            const auto is_in_baseline = [](const series_run& one) {
                return !one.has_chart() && one.error().empty() && !one.is_collecting();
            };
            if (input_.is_live() || std::ranges::any_of(runs_, is_in_baseline))
                throw stopped{stop_signal};
            interrupted_ = true;
            reader_.stop();
        }
        if (reports_as_it_goes() && unsaved_ &&
            (run_clock::now() > next_save_ || !input_.source().ready(50)))
            save_so_far();
    }

    /// The state moves on only once its points have been delivered.
    void save_so_far() {
        flush_output();
        if (job_.state.empty() || !has_progress()) return;
        const auto began = run_clock::now();
        limit_collecting();
        ec::pending_files file(sources());
        file.add(job_.state, state_text(true));
        file.commit();
        unsaved_ = false;
        // Saving a large set must not take most of the time.
        next_save_ =
            run_clock::now() + std::max<run_clock::duration>(std::chrono::milliseconds(400),
                                                             2 * (run_clock::now() - began));
    }

    void limit_collecting() {
        context_.room.clear_baselines();
        for (series_run& one : runs_) one.keep_collected();
    }

    /// The files whose readings the outputs may hold.
    std::vector<std::filesystem::path> sources() const {
        return {job_.file == "-" ? "/dev/stdin" : job_.file, job_.saved_chart, job_.state};
    }

    std::string state_text(bool interrupted) const {
        ec::input_record record = input_.record(interrupted);
        record.flags = job_.fit_flags;
        record.automatic_defaults = true;
        return saved_text(set_to_save(saved_, input_, runs_, &record));
    }

    void finish() {
        limit_collecting();
        std::vector<std::string> notes = notes_on(input_);
        std::uint64_t breaks = 0;
        for (const ec::set_member& one : charts_.members)
            breaks = std::max(breaks, one.run ? one.run->breaks() : 0);
        if (breaks > 0)
            notes.push_back(count_of(breaks, "break") + " in time crossed as missing values");
        const file_account account{context_,
                                   runs_,
                                   description_of(input_),
                                   notes,
                                   input_.warnings(),
                                   saved_.runs() != nullptr,
                                   input_.fault()};
        results answer = describe_file(account);
        const std::vector<std::string> paths{job_.file, job_.saved_chart, job_.state,
                                             asked_.output.chart};
        ec::pending_files files(sources());
        if (!asked_.output.chart.empty() &&
            (runs_.empty() || !std::ranges::all_of(runs_, &series_run::is_short)))
            files.add(asked_.output.chart, saved_text(set_to_save(saved_, input_, runs_, nullptr)));
        add_pictures(files, asked_.output, answer, paths);
        if (!job_.state.empty() && (saved_.runs() != nullptr || !runs_.empty()))
            files.add(job_.state, state_text(interrupted_));
        print_file(account, answer);
        flush_output();
        files.commit();
    }

    int status() const {
        const auto has_signalled = [](const series_run& one) {
            return one.has_chart() && one.run().signal_count() > 0;
        };
        const bool is_news = asked_.output.format == print_format::alerts
                                 ? context_.points.has_opened
                                 : std::ranges::any_of(runs_, has_signalled);
        if (job_.fail_on_signal && is_news) return 1;
        const auto is_watching = [this](const ec::set_member* one) {
            return one->status() < ec::chart_status::no_data ||
                   (one->status() == ec::chart_status::no_data && is_quiet(*one));
        };
        return job_.fail_on_fault && !std::ranges::all_of(charts_.present(), is_watching) ? 3 : 0;
    }

    /// Whether the input merely has no new rows yet. A log that has not grown for ten of a chart's
    /// usual intervals has stopped.
    bool is_quiet(const ec::set_member& one) const {
        constexpr double missed_turns = 10;
        const double interval = one.run ? one.run->fitted().repeats.pace.interval : 0;
        return !reader_.has_kept_rows() &&
               (interval == 0 || input_.idle_seconds() <= missed_turns * interval);
    }

    bool open_ = false;  // the constructor has finished
    state_lock lock_;
    saved_charts saved_;
    const request asked_;
    const file_job& job_ = std::get<file_job>(asked_.job);
    unit_format format_;
    input_file input_;
    subgroup_reader& reader_;
    ec::chart_set charts_;
    run_context context_;
    run_set set_;
    std::deque<series_run>& runs_ = set_.all();
    bool unsaved_ = false;
    bool interrupted_ = false;
    run_clock::time_point next_save_;
};

}  // namespace

int run(const file_job& job, const request& asked) {
    return job.only_reads ? show_reading(asked) : monitoring(job, asked).run();
}

}  // namespace cli
