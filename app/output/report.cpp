#include "output/report.hpp"

#include "support/text.hpp"

#include <filesystem>

namespace cli {
namespace {

constexpr const char* page_head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; max-width: 860px;
       margin: 2em auto; padding: 0 1em; }
h1 { font-size: 1.5em; overflow-wrap: anywhere; }
figure { margin: 1.2em 0; break-inside: avoid; }
svg { width: 100%; height: auto; }
section { display: grid; grid-template-columns: 7em 1fr; padding: .4em 0; border-top: 1px solid #ddd;
          break-inside: avoid; }
h2 { font-size: 1em; margin: 0; }
section div { min-width: 0; overflow-x: auto; }
p { margin: 0; overflow-wrap: anywhere; }
table { border-collapse: collapse; margin-top: .3em; font-variant-numeric: tabular-nums; }
th { text-align: left; font-weight: normal; padding-right: 1em; }
td { text-align: right; padding: 0 .7em; }
tr:first-child { border-bottom: 1px solid #999; }
.warning { border-left: 4px solid #b35900; padding: .3em .7em; margin: .6em 0; }
nav { display: grid; grid-template-columns: repeat(auto-fill, minmax(150px, 1fr)); gap: .8em; margin: 1em 0; }
nav > * { min-width: 0; color: inherit; text-decoration: none; font-size: .85em; overflow-wrap: anywhere;
          break-inside: avoid; }
nav b { display: block; }
nav svg { border: 1px solid #ccc; box-sizing: border-box; }
article { margin-top: 2.5em; }
article > h2 { font-size: 1.25em; overflow-wrap: anywhere; }
@media (max-width: 560px) { section { grid-template-columns: minmax(0, 1fr); } }
@page { margin: 15mm; }
@media print { body { margin: 0; font-size: 10pt; } }
</style>
)";

std::string as_html(const summary& sections) {
    std::string html;
    for (const auto& part : sections) {
        html += "<section><h2>" + markup(part.title) + "</h2><div><p>" + markup(part.text) + "</p>";
        if (!part.table.empty()) html += "<table>";
        for (const auto& row : part.table) {
            html += "<tr><th scope=\"row\">" + markup(row[0]) + "</th>";
            for (std::size_t j = 1; j < row.size(); ++j) html += "<td>" + markup(row[j]) + "</td>";
            html += "</tr>\n";
        }
        html += part.table.empty() ? "</div></section>\n" : "</table></div></section>\n";
    }
    return html;
}

std::string as_html(const std::vector<figure>& figures) {
    std::string html;
    for (const auto& one : figures) html += "<figure>\n" + svg_document({one}) + "</figure>\n";
    return html;
}

std::string box_of(const chart_entry& entry) {
    return "viewBox=\"0 0 " + std::to_string(chart_entry::width) + " " +
           std::to_string(chart_entry::height) + "\">" + entry.thumbnail + "</svg>";
}

std::string overview_html(const std::vector<chart_entry>& entries) {
    std::string html;
    for (std::size_t i = 0; i < entries.size(); ++i) {
        const chart_entry& one = entries[i];
        const std::string card = "<b>" + markup(one.name) + "</b>" +
                                 (one.thumbnail.empty() ? "" : "<svg " + box_of(one)) +
                                 markup(one.verdict);
        html += one.sections.empty()
                    ? "<div>" + card + "</div>\n"
                    : "<a href=\"#chart-" + std::to_string(i + 1) + "\">" + card + "</a>\n";
    }
    return html.empty() ? "" : "<nav>\n" + html + "</nav>\n";
}

std::string as_html(const std::vector<chart_entry>& entries) {
    std::string html;
    for (std::size_t i = 0; i < entries.size(); ++i)
        if (!entries[i].sections.empty())
            html += "<article id=\"chart-" + std::to_string(i + 1) + "\"><h2>" +
                    markup(entries[i].name) + "</h2>\n" + as_html(entries[i].plot) +
                    as_html(entries[i].sections) + "</article>\n";
    return html;
}

}  // namespace

std::string overview_picture(const std::vector<chart_entry>& entries) {
    constexpr std::size_t across = 4;
    constexpr std::size_t cell_width = figure::width / across;
    constexpr std::size_t cell_height = chart_entry::height + 48;
    const std::string size = std::to_string(
        std::max<std::size_t>((entries.size() + across - 1) / across, 1) * cell_height + 8);
    std::string svg = R"(<svg xmlns="http://www.w3.org/2000/svg" role="img" width="860" height=")" +
                      size + R"(" font-family="sans-serif" font-size="12" fill="#222">)" +
                      "\n<title>EWMA charts, the worst first</title>\n" +
                      R"(<rect width="100%" height="100%" fill="#fff"/>)" + "\n";
    for (std::size_t i = 0; i < entries.size(); ++i)
        svg += "<g transform=\"translate(" + std::to_string(10 + i % across * cell_width) + "," +
               std::to_string(24 + i / across * cell_height) +
               R"svg()"><text y="-5" font-weight="bold">)svg" +
               markup(shortened(entries[i].name, 23)) + "</text>" + entries[i].thumbnail +
               R"(<rect width="196" height="64" fill="none" stroke="#ccc"/><text y="78">)" +
               markup(shortened(entries[i].verdict, 30)) + "</text></g>\n";
    return svg + "</svg>\n";
}

std::string report_page(const std::string& file, const results& answer) {
    const std::string title = markup(
        file.empty() ? "EWMA chart"
                     : "EWMA monitoring of " + std::filesystem::path(file).filename().string());
    std::string page =
        page_head + ("<title>" + title) + "</title>\n</head>\n<body>\n<h1>" + title + "</h1>\n";
    page += answer.plot.empty() ? overview_html(answer.entries) : "";
    for (const auto& warning : answer.warnings)
        page += "<p class=\"warning\"><strong>Warning:</strong> " + markup(warning) + ".</p>\n";
    return page + as_html(answer.plot) + as_html(answer.sections) + as_html(answer.report_only) +
           as_html(answer.appendix) + as_html(answer.entries) + "</body>\n</html>\n";
}

}  // namespace cli
