// fit and monitor. A fit is a monitor that stops after the baseline.
#include "chart_file.hpp"
#include "charted_file.hpp"
#include "commands/commands.hpp"
#include "failure.hpp"
#include "output/curves.hpp"
#include "output/files.hpp"
#include "output/point_log.hpp"
#include "text.hpp"

#include <filesystem>

namespace cli {
namespace {

/// A long Phase I chart would swell the file, and is of use only in a report.
chart_record for_saving(chart_record record) {
    if (record.baseline && record.baseline->screening_chart.size() > 2000)
        record.baseline->screening_chart = {};
    return record;
}

std::optional<saved_run> earlier_run(const options& o) {
    std::error_code ignored;
    if (!o.has("--state") || !std::filesystem::exists(o.state_path, ignored)) return std::nullopt;
    file_source source(o.state_path);
    return read_state(source);
}

std::optional<chart_record> saved_chart(const options& o, const std::optional<saved_run>& earlier) {
    if (!o.has("--chart")) return earlier ? std::optional(earlier->record) : std::nullopt;
    file_source source(o.chart_path);
    return read_chart(source);
}

class monitoring {
public:
    explicit monitoring(const options& o)
        : o_(o),
          earlier_(earlier_run(o)),
          file_(o, saved_chart(o, earlier_)),
          record_(file_.designed.record),
          restart_(o.has("--restart") || (earlier_ && earlier_->restart)),
          monitor_(record_, restart_ ? ec::after_signal::restart : ec::after_signal::carry_on),
          log_(o, record_.process),
          retrospective_(file_.baseline.count() > 0 && !o.has("--baseline")) {
        if (o.has("--output")) replace_file(o.output_path, chart_text(for_saving(record_)));
        if (earlier_) resume(*earlier_);
        chart_baseline(o.command == "fit" || retrospective_ || o.has("--include-baseline"));
    }

    void chart_the_rest() {
        const bool keeps_state = o_.has("--state");
        // A live stream may go quiet for hours, and be killed meanwhile.
        file_.source.before_read = [this, keeps_state] {
            flush_output();
            if (keeps_state && monitor_.state().count != saved_count_ && !file_.source.ready(50))
                save_state();
        };
        while (const raw_subgroup* subgroup = file_.next()) {
            const auto [mean, size] = file_.values.plotted(*subgroup);
            if (keeps_state) hold(subgroup->unfinished ? subgroup : nullptr);
            log_.add(monitor_.update(mean, size), subgroup->label);
        }
    }

    int finish() {
        const bool monitors = o_.command == "monitor";
        results answer = describe_run(monitors);
        write_pictures(o_, answer);
        if (o_.has("--csv") || (monitors && o_.has("--json"))) {
            for (const auto& warning : answer.warnings) warn("warning: " + warning);
            answer.values["warnings"] = answer.warnings;
            if (o_.has("--json")) log_.print_json(answer.values);
            if (o_.has("--csv") && !file_.reader.notes().empty())
                warn("read " + answer.sections[0].text);
        } else {
            print_results(o_, answer);
        }
        // The run moves on only once its points have been delivered.
        flush_output();
        if (o_.has("--state")) save_state();
        return o_.has("--fail-on-signal") && log_.signals() > 0 ? 1 : 0;
    }

private:
    void resume(const saved_run& run) {
        if (run.record.chart != record_.chart || run.record.process != record_.process ||
            run.restart != restart_)
            throw failure(o_.state_path +
                          " holds a run of another chart, or one without --restart. Use the same "
                          "chart and flags, or a new --state file");
        monitor_.restore(run.state);
        if (run.unfinished) {
            // It was reported then. It is reported again only if this input adds to it.
            hold(&*run.unfinished);
            if (!file_.reader.resume(*run.unfinished)) {
                const auto [mean, size] = file_.values.plotted(*held_);
                monitor_.update(mean, size);
            }
        }
        saved_count_ = monitor_.state().count;
    }

    /// Remembers the state before a subgroup that the next input may add to.
    void hold(const raw_subgroup* unfinished) {
        held_.reset();
        if (unfinished == nullptr) return;
        held_ = *unfinished;
        held_->unfinished = true;
        before_held_ = monitor_.state();
    }

    void chart_baseline(bool runs_over_it) {
        const std::size_t count = file_.baseline.count();
        if (count == 0) return;
        std::vector<bool> excluded(count);
        for (const auto& gone : record_.baseline->excluded) excluded[gone.subgroup] = true;
        for (std::size_t i = 0; i < count; ++i) {
            const auto [mean, size] = file_.values.plotted(file_.baseline, i);
            if (runs_over_it && i + 1 == count && file_.last_of_baseline)
                hold(&*file_.last_of_baseline);
            if (runs_over_it)
                log_.add(monitor_.update(mean, size), file_.labels[i], excluded[i]);
            else if (log_.picture())
                log_.picture()->add_mean(i + 1, mean, size, excluded[i]);
        }
        ec::monitor_state state = monitor_.state();
        state.count = count;
        monitor_.restore(state);
    }

    void save_state() {
        replace_file(o_.state_path, state_text({for_saving(record_), restart_,
                                                held_ ? before_held_ : monitor_.state(), held_}));
        saved_count_ = monitor_.state().count;
    }

    section input_section(bool monitors) const {
        const auto notes = file_.reader.notes();
        std::string text = file_.reader.description() +
                           (notes.empty() ? "" : " (" + joined(notes, "; ") + ")") + ".";
        if (o_.has("--chart")) text += " The chart is from " + o_.chart_path + ".";
        if (earlier_) text += " The run resumes from " + o_.state_path + ".";
        if (monitors && retrospective_)
            text +=
                " The whole file is the baseline and is charted retrospectively; the limits' "
                "promise is for new data (see --baseline).";
        return {"Data", text};
    }

    results describe_run(bool monitors) {
        results answer;
        answer.sections = describe(record_, true);
        answer.sections.insert(answer.sections.begin(), input_section(monitors));
        if (monitors) answer.sections.push_back(log_.outcome());
        if (o_.has("--output")) answer.sections.push_back({"Saved", o_.output_path});
        answer.values = fitted_json(record_);
        answer.values.update({{"input", file_.reader.description()},
                              {"notes", file_.reader.notes()},
                              {"missing", file_.reader.missing()}});
        if (monitors) answer.values["retrospective"] = retrospective_;

        if (log_.picture()) {
            const auto& names = file_.reader.columns().names.values;
            const bool named =
                names.size() == 1 && !column_number(names[0]) && names[0].size() <= 36;
            const std::string quantity = record_.model.gauge ? "Mean score"
                                         : named             ? names[0]
                                                             : "Value";
            const std::string title = "EWMA chart: lambda " + number(record_.chart.lambda, 4) +
                                      ", L = " + number(record_.chart.limit, 4);
            answer.plot = screening_figure(record_, quantity);
            answer.plot.insert(answer.plot.begin(),
                               log_.picture()->draw(title, quantity, file_.baseline.count()));
            if (o_.has("--report")) answer.report_only = design_curves(file_.designed, o_.threads);
            answer.appendix = log_.signal_table();
        }
        answer.warnings = file_.warnings();
        return answer;
    }

    const options& o_;
    std::optional<saved_run> earlier_;
    charted_file file_;
    const chart_record& record_;
    bool restart_;
    ec::monitor monitor_;
    point_log log_;
    bool retrospective_;
    std::optional<raw_subgroup> held_;
    ec::monitor_state before_held_;
    std::uint64_t saved_count_ = 0;
};

}  // namespace

int run_fit(const options& o) {
    return monitoring(o).finish();
}

int run_monitor(const options& o) {
    monitoring run(o);
    run.chart_the_rest();
    return run.finish();
}

}  // namespace cli
