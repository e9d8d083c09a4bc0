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

}  // namespace

std::string report_page(const std::string& file, const results& answer) {
    const std::string title =
        markup(file.empty() ? "EWMA chart"
                            : "EWMA chart of " + std::filesystem::path(file).filename().string());
    std::string page =
        page_head + ("<title>" + title) + "</title>\n</head>\n<body>\n<h1>" + title + "</h1>\n";
    for (const auto& warning : answer.warnings)
        page += "<p class=\"warning\"><strong>Warning:</strong> " + markup(warning) + ".</p>\n";
    return page + as_html(answer.plot) + as_html(answer.sections) + as_html(answer.report_only) +
           as_html(answer.appendix) + "</body>\n</html>\n";
}

}  // namespace cli
