// Saving and loading charts and runs, in the files that the program reads and writes. This header
// needs nlohmann/json. docs/chart-file.md has the format.
#pragma once

#include <ewmachart/io/detail/document.hpp>
#include <ewmachart/io/replace_file.hpp>
#include <ewmachart/io/saved_run.hpp>

#include <filesystem>
#include <istream>
#include <optional>
#include <string>

namespace ewmachart {

/// The keys of a chart file, less those that seal it.
inline nlohmann::json json_of(const control_chart& whole) {
    return detail::encoded(detail::for_saving(whole));
}

/// The text of a chart file. A chart that could not be loaded again is an error.
inline std::string file_text(const control_chart& whole) {
    detail::check_loadable(whole);
    return detail::sealed(json_of(whole), detail::chart_format);
}

/// The text of a state file.
inline std::string file_text(saved_run run) {
    detail::check_loadable(run);
    run.whole = detail::for_saving(std::move(run.whole));
    return detail::sealed(detail::encoded(std::move(run)), detail::state_format);
}

/// The text of a file of several charts.
inline std::string file_text(std::same_as<saved_set> auto set) {
    detail::check_loadable(set);
    for (saved_run& run : set.runs) run.whole = detail::for_saving(std::move(run.whole));
    return detail::sealed(detail::encoded(std::move(set)), detail::set_format);
}

/// Writes a chart file, as `replace_file` does.
/// @throws file_error if the file cannot be written.
inline void save(const control_chart& whole, const std::filesystem::path& path) {
    replace_file(path, file_text(whole));
}

/// Writes a chart file for the result of a plain `fit`.
template <std::floating_point Real>
void save(const basic_fitted_chart<Real>& fitted, const std::filesystem::path& path) {
    save(control_chart_of(fitted), path);
}

/// Writes a state file.
inline void save(const saved_run& run, const std::filesystem::path& path) {
    replace_file(path, file_text(run));
}

/// Writes a state file for a monitor that `monitor_for` made from this chart.
/// @throws std::domain_error for any other monitor.
/// @throws file_error if the file cannot be written.
inline void save(const control_chart& whole, const raw_monitor& running,
                 const std::filesystem::path& path) {
    if (!same_chart(monitor_for(whole), running))
        detail::fail(
            "save",
            "the monitor must be one that monitor_for made from this chart, but it runs another");
    save(saved_run{whole, running.policy(), running.state()}, path);
}

/// Writes a state file for the result of a plain `fit`, and its monitor.
template <std::floating_point Real>
void save(const basic_fitted_chart<Real>& fitted, const raw_monitor& running,
          const std::filesystem::path& path) {
    save(control_chart_of(fitted), running, path);
}

/// Reads a chart file of any release up to this one. `name` is for messages.
/// @throws file_error if it is damaged, holds several charts, or is from a newer release.
inline control_chart load_chart(std::istream& text, const std::string& name) {
    return detail::read_document<control_chart>(text, name, detail::chart_format);
}

/// Reads the chart file at this path.
inline control_chart load_chart(const std::filesystem::path& path) {
    auto file = detail::opened(path);
    return load_chart(file, path.string());
}

/// Reads a state file. `monitor_for` continues it.
inline saved_run load_run(std::istream& text, const std::string& name) {
    return detail::read_document<saved_run>(text, name, detail::state_format);
}

/// Reads the state file at this path.
inline saved_run load_run(const std::filesystem::path& path) {
    auto file = detail::opened(path);
    return load_run(file, path.string());
}

/// Reads a chart file of several charts, or of one, which then has no name.
inline saved_set load_charts(std::istream& text, const std::string& name) {
    std::optional<saved_set> set;
    const auto one = detail::read_document<control_chart>(text, name, detail::chart_format, &set);
    return set ? *std::move(set) : saved_set{{{one}}, false, one.columns, one.reading};
}

/// Reads the chart file of one or several charts at this path.
inline saved_set load_charts(const std::filesystem::path& path) {
    auto file = detail::opened(path);
    return load_charts(file, path.string());
}

/// Reads a state file of several runs, or of one.
inline saved_set load_runs(std::istream& text, const std::string& name) {
    std::optional<saved_set> set;
    const auto one = detail::read_document<saved_run>(text, name, detail::state_format, &set);
    return set ? *std::move(set) : saved_set{{one}, true, one.whole.columns, one.whole.reading};
}

/// Reads the state file of one or several runs at this path.
inline saved_set load_runs(const std::filesystem::path& path) {
    auto file = detail::opened(path);
    return load_runs(file, path.string());
}

}  // namespace ewmachart
