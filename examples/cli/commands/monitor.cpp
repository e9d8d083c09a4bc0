// fit and monitor. A fit is a monitor that stops after the baseline.
#include "charting/assessment.hpp"
#include "charting/charted_file.hpp"
#include "commands/commands.hpp"
#include "output/curves.hpp"
#include "output/files.hpp"
#include "output/point_log.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <ewmachart/io/chart_file.hpp>

#include <filesystem>
#include <iostream>

namespace cli {
namespace {

std::optional<ec::saved_run> earlier_run(const file_job& job) {
    std::error_code ignored;
    if (job.state.empty() || !std::filesystem::exists(job.state, ignored)) return std::nullopt;
    return ec::load_run(job.state);
}

std::optional<ec::control_chart> saved_chart(const file_job& job,
                                             const std::optional<ec::saved_run>& earlier) {
    if (job.saved_chart.empty()) return earlier ? std::optional(earlier->whole) : std::nullopt;
    return job.saved_chart == "-" ? ec::load_chart(std::cin, "standard input")
                                  : ec::load_chart(job.saved_chart);
}

/// What is computed afresh from the same flags may differ in its last digits between builds.
bool same_chart(const ec::control_chart& a, const ec::control_chart& b) {
    const auto agree = [](const ec::process& x, const ec::process& y) {
        return x.size == y.size &&
               std::hypot(x.mean - y.mean, x.sigma - y.sigma, x.between_sigma - y.between_sigma) <=
                   1e-9 * x.standard_error();
    };
    ec::chart form = a.chart;
    form.limit = b.chart.limit;
    ec::spread_chart spread = a.spread;
    spread.limit = b.spread.limit;
    spread.lower_limit = b.spread.lower_limit;
    const bool same_spread =
        spread == b.spread && std::hypot(a.spread.limit - spread.limit,
                                         a.spread.lower_limit - spread.lower_limit) <= 1e-6;
    return a.watched == b.watched && (a.watched == ec::watch::mean || same_spread) &&
           form == b.chart && std::abs(a.chart.limit - b.chart.limit) <= 1e-9 &&
           a.model.kind.index() == b.model.kind.index() && agree(a.process, b.process) &&
           agree(a.model.measured, b.model.measured);
}

class monitoring {
public:
    monitoring(const file_job& job, const request& asked)
        : job_(job),
          asked_(asked),
          earlier_(earlier_run(job)),
          file_(asked.chart, job, saved_chart(job, earlier_)),
          record_(file_.record),
          monitor_(file_.monitor(job.restart ? ec::after_signal::restart
                                 : earlier_  ? earlier_->policy
                                             : ec::after_signal::carry_on)),
          log_(asked.output, job.monitors && job.file == "-", record_),
          retrospective_(!file_.baseline.empty() && !job.baseline) {
        if (!asked.output.chart.empty()) ec::save(record_, asked.output.chart);
        if (earlier_) resume(*earlier_);
        if (!file_.baseline.empty())
            chart_baseline(!job.monitors || retrospective_ || job.include_baseline);
    }

    void chart_the_rest() {
        const bool keeps_state = !job_.state.empty();
        // A live stream may go quiet for hours, and be killed meanwhile.
        file_.source.before_read = [this, keeps_state] {
            flush_output();
            if (keeps_state && monitor_.count() != saved_count_ && !file_.source.ready(50))
                save_state();
        };
        while (const raw_subgroup* subgroup = file_.next()) {
            if (keeps_state) hold(*subgroup);
            log_.add(monitor_.update_sample(*subgroup), *subgroup);
        }
    }

    int finish() {
        const print_format format = asked_.output.format;
        results answer = describe_run();
        write_pictures(asked_.output, answer, job_.file == "-" ? "" : job_.file);
        if (format == print_format::csv || (job_.monitors && format == print_format::json)) {
            print_warnings(answer);
            if (format == print_format::json)
                log_.print_json(answer.values);
            else if (!file_.reader.notes().empty())
                warn("read " + answer.sections[0].text);
        } else {
            print_results(asked_.output, answer);
        }
        // The run moves on only once its points have been delivered.
        flush_output();
        if (!job_.state.empty()) save_state();
        return job_.fail_on_signal && log_.signals().count() > 0 ? 1 : 0;
    }

private:
    void resume(const ec::saved_run& run) {
        if (!same_chart(run.whole, record_) || run.policy != monitor_.policy())
            throw failure(job_.state +
                          " holds a run of another chart, or one without --restart. Use the same "
                          "chart and flags, or a new --state file");
        monitor_.restore(run.state);
        before_held_ = run.state;
        if ((held_ = run.unfinished)) {
            // It was reported then. It is reported again only if this input adds to it.
            const raw_subgroup open{{.values = held_->values, .unfinished = true}, held_->label};
            const bool continued = file_.reader.resume(open);
            if (continued && held_->in_baseline)
                throw failure(file_.reader.name() +
                              " adds to the last subgroup of the baseline, which was "
                              "fitted without these rows. Fit the whole baseline again, with a new "
                              "--state file");
            if (!continued && !held_->in_baseline) monitor_.update_sample(open);
        }
        saved_count_ = monitor_.count();
    }

    /// Remembers the state before a subgroup that the next input may add to.
    void hold(const raw_subgroup& subgroup, bool in_baseline = false) {
        held_.reset();
        if (!subgroup.unfinished) return;
        held_ = {subgroup.label, subgroup.values, in_baseline};
        before_held_ = monitor_.state();
    }

    void chart_baseline(bool runs_over_it) {
        std::vector<bool> excluded(file_.baseline.size());
        if (record_.baseline)
            for (const auto& gone : record_.baseline->excluded) excluded[gone.subgroup] = true;
        // The steps, which were fitted to the baseline, begin again before it.
        ec::raw_monitor_state start{monitor_.state().statistic};
        monitor_.restore(start);
        for (std::size_t i = 0; i < excluded.size(); ++i) {
            const raw_subgroup& subgroup = file_.baseline[i];
            hold(subgroup);
            const ec::raw_point p = monitor_.update_sample(subgroup);
            if (runs_over_it)
                log_.add(p, subgroup, excluded[i]);
            else
                log_.add_unmonitored(p, subgroup, excluded[i]);
        }
        if (runs_over_it) return;
        start.statistic.count = excluded.size();
        monitor_.restore({start.statistic, monitor_.state().memory});
        hold(file_.baseline.back(), true);
        if (held_ && !job_.state.empty() && !file_.reader.columns().group)
            throw failure(
                file_.reader.name() +
                " ends inside the last subgroup of the baseline, so later files "
                "would be out of step. Wait for the rest of it, or use a shorter --baseline");
    }

    void save_state() {
        const ec::raw_monitor_state now = monitor_.state();
        ec::save({record_, monitor_.policy(), held_ ? before_held_ : now, held_}, job_.state);
        saved_count_ = now.statistic.count;
    }

    section input_section() const {
        const auto notes = file_.reader.notes();
        std::string text = file_.reader.description() +
                           (notes.empty() ? "" : " (" + joined(notes, "; ") + ")") + ".";
        if (!job_.saved_chart.empty()) text += " The chart is from " + job_.saved_chart + ".";
        if (earlier_) text += " The run resumes from " + job_.state + ".";
        if (job_.monitors && retrospective_)
            text +=
                " The whole file is the baseline and is charted retrospectively; the limits' "
                "promise is for new data (see --baseline).";
        return {"Data", text};
    }

    void draw(results& answer) {
        const auto& names = file_.reader.columns().names.values;
        const bool named = (names.size() == 1 || file_.reader.columns().summaries) &&
                           !column_number(names[0]) && names[0].size() <= 36;
        const std::string quantity = named ? names[0] : "Value";
        answer.plot = log_.pictures().draw(quantity, file_.baseline.size());
        for (figure& more : screening_figure(record_, quantity))
            answer.plot.push_back(std::move(more));
        if (!asked_.output.report.empty())
            answer.report_only = design_curves(record_, asked_.chart.simulation.threads);
        answer.appendix = log_.signals().table(log_.value_name());
    }

    results describe_run() {
        results answer;
        answer.sections = describe(record_, true);
        if (asked_.output.format == print_format::summary || !asked_.output.report.empty())
            add_gauge_risk(record_, answer.sections);
        answer.sections.insert(answer.sections.begin(), input_section());
        if (job_.monitors)
            std::ranges::copy(log_.signals().outcome(), std::back_inserter(answer.sections));
        if (!asked_.output.chart.empty()) answer.sections.push_back({"Saved", asked_.output.chart});
        answer.values = fitted_json(record_);
        answer.values.update({{"input", file_.reader.description()},
                              {"notes", file_.reader.notes()},
                              {"missing", file_.reader.missing()}});
        if (job_.monitors) answer.values["retrospective"] = retrospective_;
        if (asked_.output.draws()) draw(answer);
        answer.warnings = file_.warnings();
        return answer;
    }

    const file_job& job_;
    const request& asked_;
    std::optional<ec::saved_run> earlier_;
    charted_file file_;
    ec::control_chart& record_;
    ec::raw_monitor monitor_;
    point_log log_;
    bool retrospective_;
    std::optional<ec::open_subgroup> held_;
    ec::raw_monitor_state before_held_;
    std::uint64_t saved_count_ = 0;
};

}  // namespace

int run(const file_job& job, const request& asked) {
    monitoring running(job, asked);
    if (job.monitors) running.chart_the_rest();
    return running.finish();
}

}  // namespace cli
