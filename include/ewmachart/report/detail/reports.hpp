// Puts sections and figures together.
#pragma once

#include <ewmachart/monitoring/assess.hpp>
#include <ewmachart/report/detail/brief.hpp>
#include <ewmachart/report/detail/curves.hpp>
#include <ewmachart/report/detail/layout.hpp>
#include <ewmachart/report/detail/set_sections.hpp>
#include <ewmachart/report/detail/trace_figure.hpp>

namespace ewmachart::detail {

inline control_chart assessed(const control_chart& fitted) {
    return fitted.is_assessed() ? fitted : assess(fitted);
}

/// The words for an assessed chart, and for its run if it has one.
inline report words_about(const control_chart& fitted, const chart_run* run,
                          const report_options& options) {
    report result;
    const bool monitored = run != nullptr && options.monitored;
    const amount_style shown(fitted, options);
    if (monitored) result.verdict = verdict_on(*run, fitted, shown);
    if (run != nullptr && !options.details) result.brief = brief_of(fitted, *run, options);
    if (monitored && run->watched() > 0) {
        result.sections.push_back(signal_section(*run));
        add_incident_table({{"", run}}, options, result);
        if (const auto causes = cause_section(*run)) result.sections.push_back(*causes);
        add_run_sections({{"", run}}, result);
    }
    if (const std::optional<capability> found = run != nullptr ? run->capability() : std::nullopt)
        result.sections.push_back({"Capability", capability_words(*found) +
                                                     " The indices rest on " +
                                                     count_of(found->readings, "reading") +
                                                     ", and their bounds have 95% confidence."});
    if (run != nullptr && !fitted.is_plain() && log_of(*run).variables.empty() &&
        fitted.watched != watch::spread)
        result.sections.push_back(limits_in_brief(fitted, log_of(*run).view, shown));
    for (section& one : describe(fitted, options)) result.sections.push_back(std::move(one));
    add_design_sections(fitted, options, result.sections);
    for (const baseline_warning& one : fitted.warnings) result.warnings.push_back(one.message);
    if (const std::string lapse = monitored ? lapse_of(*run) : ""; !lapse.empty())
        result.warnings.push_back(
            std::string("the chart is not watching") +
            (partial_lapse(log_of(*run)) != nullptr ? " every variable: " : ": ") + lapse);
    return result;
}

inline std::vector<section> verdict_and_sections(const report& result) {
    std::vector<section> all = result.sections;
    if (!result.verdict.empty()) all.insert(all.begin(), {"Verdict", result.verdict});
    return all;
}

inline void set_figures(report& result, const std::vector<figure>& figures) {
    result.svg = svg_document(figures);
    result.figures = as_html(figures);
}

/// A member with the stages before it.
inline std::vector<figure> member_figures(const chart_set& set, const set_member& last,
                                          report_options options) {
    std::vector<std::pair<const chart_run*, std::string>> stages;
    for (const set_member* one = &last; one != nullptr;
         one = one->follows ? &set.members[*one->follows] : nullptr)
        if (one->run) stages.emplace(stages.begin(), &*one->run, one->stage);
    options.quantity = last.name.empty() || !last.stage.empty() ? last.quantity : last.name;
    options.unit = last.unit;
    std::vector<figure> all = run_figures(stages, options);
    if (stages.size() == 1) add_cause_figures(*stages[0].first, all);
    return all;
}

/// A small picture of each member, four to a row, and on a page a link to the member in full.
struct overview {
    static constexpr std::size_t across = 4;
    static constexpr std::size_t cell_height = thumbnail_height + 48;
    std::size_t count = 0;
    std::string svg{};
    std::string html{};

    void add(const std::string& name, const std::string& verdict, const std::string& thumbnail,
             bool linked) {
        svg += "<g transform=\"translate(" +
               std::to_string(10 + count % across * (figure_width / across)) + "," +
               std::to_string(24 + count / across * cell_height) +
               R"svg()"><text y="-5" font-weight="bold">)svg" + markup(clipped(name, 23)) +
               "</text>" + thumbnail +
               R"(<rect width="196" height="64" fill="none" stroke="#ccc"/><text y="78">)" +
               markup(clipped(verdict, 30)) + "</text></g>\n";
        const std::string card =
            "<b>" + markup(name) + "</b>" +
            (thumbnail.empty() ? "" : R"(<svg viewBox="0 0 196 64">)" + thumbnail + "</svg>") +
            markup(verdict);
        ++count;
        html += linked ? "<a href=\"#chart-" + std::to_string(count) + "\">" + card + "</a>\n"
                       : "<div>" + card + "</div>\n";
    }

    std::size_t height() const {
        return max_of<std::size_t>((count + across - 1) / across, 1) * cell_height + 8;
    }
};

inline const char* caption_without_chart(const set_member& one) {
    if (!one.collected) return "not charted";
    return one.has_stopped ? "not watching: no data" : "collecting its baseline";
}

/// The stages of `one_characteristic` are drawn as one picture, in place of the overview.
inline void draw_set(const chart_set& set, const std::vector<const set_member*>& order,
                     bool one_characteristic, const report_options& options, report& result) {
    constexpr std::size_t most_in_full = 100;
    // The last stage that has a chart draws them all.
    std::set<const set_member*> drawn_later;
    for (const set_member* one : order)
        while (one->follows && drawn_later.insert(&set.members[*one->follows]).second)
            one = &set.members[*one->follows];
    overview cards;
    for (const set_member* one : order) {
        const bool in_full = options.draws == drawing::page && cards.count < most_in_full;
        const bool draws = !drawn_later.contains(one);
        cards.add(one->name, caption_of(*one, options), thumbnail_of(*one->run), in_full);
        if (draws && one_characteristic) set_figures(result, member_figures(set, *one, options));
        if (in_full)
            result.appendix +=
                "<article id=\"chart-" + std::to_string(cards.count) +
                (options.monitored && one->status() == chart_status::stable ? "\" class=\"stable"
                                                                            : "") +
                "\"><h2>" + markup(one->name) + "</h2>\n" +
                (draws && !one_characteristic ? as_html(member_figures(set, *one, options)) : "") +
                as_html(verdict_and_sections(
                    words_about(assessed(one->run->fitted()), &*one->run, options))) +
                "</article>\n";
    }
    if (!result.svg.empty()) return;
    for (const set_member& one : set.members)
        if (!one.run) cards.add(one.name, caption_without_chart(one), "", false);
    result.svg = svg_document("EWMA charts, the worst first", cards.height(), cards.svg);
    if (cards.count > 0) result.overview = "<nav>\n" + cards.html + "</nav>\n";
}

}  // namespace ewmachart::detail

namespace ewmachart {

EWMACHART_API report report_of(const control_chart& fitted, const report_options& options) {
    const control_chart figures = detail::assessed(fitted);
    report result = detail::words_about(figures, nullptr, options);
    if (options.draws != drawing::nothing && !figures.is_exact())
        detail::set_figures(result, detail::design_curves(figures, options, result.warnings));
    return result;
}

EWMACHART_API report report_of(const chart_run& run, const report_options& options) {
    using namespace detail;
    const control_chart fitted = assessed(run.fitted());
    report result = words_about(fitted, &run, options);
    if (options.draws == drawing::nothing) return result;
    std::vector<figure> figures = run_figures({{&run, ""}}, options);
    add_cause_figures(run, figures);
    if (const auto screening = screening_figure(fitted, options.quantity))
        figures.push_back(*screening);
    set_figures(result, figures);
    if (options.draws == drawing::page && !fitted.is_exact())
        result.appendix = as_html(design_curves(fitted, options, result.warnings));
    return result;
}

EWMACHART_API report report_of(const chart_set& set, const report_options& options) {
    using namespace detail;
    bool staged = false;
    std::size_t characteristics = 0;
    for (std::size_t i = 0; i < set.members.size(); ++i) {
        const set_member& one = set.members[i];
        if (one.follows)
            require(*one.follows < i, "report_of", "follows", *one.follows,
                    "be the place of an earlier member");
        staged = staged || one.follows || !one.stage.empty();
        characteristics += one.follows ? 0U : 1U;
    }
    const std::vector<const set_member*> order = worst_first(set, options, staged);
    report result{"EWMA charts"};
    if (!order.empty()) result.sections.push_back(table_of(order, options, staged));
    add_alarm_section(set, options, result);
    if (options.monitored) {
        result.verdict = verdict_on(set, options);
        add_lapses(set, result);
        named_runs runs;
        for (const set_member& one : set.members)
            if (one.run) runs.emplace_back(one.name, &*one.run);
        add_incident_table(runs, options, result);
        add_run_sections(runs, result);
    }
    add_doubts(set, result);
    add_faults(set, options.words, result);
    if (!options.details)
        result.brief = order.empty() ? result.sections : set_in_brief(set, result.sections);
    if (options.draws != drawing::nothing)
        draw_set(set, order, staged && characteristics == 1, options, result);
    return result;
}

EWMACHART_API std::string summary(const report& result) {
    if (result.brief.empty()) return detail::as_text(detail::verdict_and_sections(result));
    constexpr std::size_t most_lines = 15;
    return detail::as_text(detail::shortened(
        detail::verdict_and_sections({.sections = result.brief, .verdict = result.verdict}),
        most_lines));
}

EWMACHART_API std::string summary(const chart_run& run, const raw_point& p) {
    using namespace detail;
    std::string text = point_words(run, p);
    if (!run.setbacks().empty() && run.setbacks().back().index == p.index)
        text += "; " + run.setbacks().back().message;
    if (!run.refits().empty() && run.refits().back().index == p.index + 1)
        text += "; new limits from " + count_of(run.refits().back().subgroups, "subgroup") + ": " +
                refit_words(run, run.refits().back());
    return text;
}

EWMACHART_API void write_report(std::ostream& stream, const report& result) {
    const std::string title = detail::markup(result.title);
    stream << detail::page_head << "<title>" << title << "</title>\n</head>\n<body>\n<h1>" << title
           << "</h1>\n";
    if (!result.verdict.empty())
        stream << "<p class=\"verdict\">" << detail::markup(result.verdict) << "</p>\n";
    stream << result.overview;
    for (const std::string& warning : result.warnings)
        stream << "<p class=\"warning\"><strong>Warning:</strong> " << detail::markup(warning)
               << ".</p>\n";
    stream << result.figures << detail::as_html(result.sections) << result.appendix
           << "</body>\n</html>\n";
}

}  // namespace ewmachart
