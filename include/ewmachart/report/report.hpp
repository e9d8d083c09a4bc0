// Summaries, SVG pictures and HTML reports of a chart, a run or a set of runs.
#pragma once

#include <ewmachart/monitoring/chart_set.hpp>

#include <ostream>

namespace ewmachart {

/// How much of a report is drawn. A page's curves take far longer than its words.
enum class drawing {
    nothing,  ///< only the words
    picture,  ///< the words and the SVG
    page,     ///< those and the rest of the HTML page
};

/// What a report says, and in which words.
struct report_options {
    drawing draws = drawing::page;   ///< how much is drawn
    std::string quantity = "Value";  ///< the readings' name, for pictures
    bool in_units = true;            ///< the mean and sigma are a real process's, not stand-ins
    bool monitored = true;      ///< if not, a run is only of its baseline, and signals are left out
    normal_shift carl_shift{};  ///< at which the distribution of CARL is drawn
    std::size_t threads = 0;    ///< for the simulations behind curves; 0: one a core
    wording words = in_cpp;     ///< how remedies are named
    bool details = false;  ///< whether the `summary` of a run or a set is to have every section
    std::string unit{};    ///< of the readings, if the chart does not know it
    /// Rates are shown per so many units of exposure; 0: a power of ten that suits.
    double per = 0;
};

/// What `report_of` gives. Its title, sections and warnings may be edited before it is written.
struct report {
    std::string title = "EWMA chart";  ///< the page's heading
    std::vector<section> sections{};   ///< its paragraphs and tables, in order
    /// Shown above the figures, but not in the `summary`.
    std::vector<std::string> warnings{};
    std::string svg{};       ///< a whole document
    std::string overview{};  ///< HTML before the warnings: the small pictures of a set
    std::string figures{};   ///< HTML between the warnings and the sections
    std::string appendix{};  ///< HTML after the sections
    /// Whether the process is stable, and what to do; empty if nothing was monitored. It comes
    /// first.
    std::string verdict{};
    /// What an operator needs, in plain words. If it has any, a `summary` shows these in place of
    /// the `sections`.
    std::vector<section> brief{};
};

/// The baseline, the model and the chart's constants, with none of the figures that `assess` adds.
EWMACHART_API std::vector<section> describe(const control_chart& fitted,
                                            const report_options& options = {});

/// The report of a chart: its constants, what its limits achieve, and curves of CARL and the delay.
/// A chart that has not been assessed is assessed first.
EWMACHART_API report report_of(const control_chart& fitted, const report_options& options = {});

/// The report of a run: that of its chart, with its signals and its picture.
/// @throws std::domain_error if a run that keeps no pictures is to be drawn.
EWMACHART_API report report_of(const chart_run& run, const report_options& options = {});

/// A table of the set's charts, the worst first, with an overview and each chart in full.
EWMACHART_API report report_of(const chart_set& set, const report_options& options = {});

/// The verdict and the sections, in lines of 80 columns. With a `brief`, there are at most 15.
EWMACHART_API std::string summary(const report& result);

/// A point as one line, such as "mean 20.01, EWMA 20.003, limits 19.99 to 20.01".
EWMACHART_API std::string summary(const chart_run& run, const raw_point& p);

/// One HTML page, with no scripts and nothing fetched, for the screen and for paper.
EWMACHART_API void write_report(std::ostream& stream, const report& result);

/// A fitted chart, a `chart_run` or a `chart_set`.
template <class Subject>
concept reportable = requires(const Subject& subject) { report_of(subject); };

/// The summary of a fitted chart, a run or a set, in lines of 80 columns.
std::string summary(const reportable auto& subject) {
    return summary(report_of(subject, {drawing::nothing}));
}

/// Writes the picture of a fitted chart, a run or a set, as an SVG document.
void write_svg(std::ostream& stream, const reportable auto& subject) {
    stream << report_of(subject, {drawing::picture}).svg;
}

/// Writes the report of a fitted chart, a run or a set, as one HTML page.
void write_report(std::ostream& stream, const reportable auto& subject) {
    write_report(stream, report_of(subject));
}

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/report/detail/reports.hpp>
#endif
