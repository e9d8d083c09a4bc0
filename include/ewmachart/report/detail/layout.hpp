// Sections as lines for a terminal, and sections and figures as HTML.
#pragma once

#include <ewmachart/kinds/detail/view.hpp>
#include <ewmachart/report/detail/figure.hpp>

#include <sstream>

namespace ewmachart::detail {

/// The first column is set to the left, and the rest to the right.
inline std::string as_columns(const std::vector<std::vector<std::string>>& table) {
    const auto width_of = [](const std::string& cell) {
        return static_cast<std::size_t>(std::count_if(cell.begin(), cell.end(), [](char c) {
            return (static_cast<unsigned char>(c) & 0xC0U) != 0x80;
        }));
    };
    std::vector<std::size_t> widths(table.at(0).size());
    for (const auto& row : table)
        for (std::size_t j = 0; j < row.size(); ++j)
            widths[j] = max_of(widths[j], width_of(printable(row[j])));
    std::string text;
    for (const auto& row : table) {
        for (std::size_t j = 0; j < row.size(); ++j) {
            const std::string cell = printable(row[j]);
            const std::string gap(widths[j] - width_of(cell), ' ');
            ((text += "  ") += j == 0 ? cell : gap) += j == 0 ? gap : cell;
        }
        text.erase(text.find_last_not_of(' ') + 1) += '\n';
    }
    return text;
}

/// In lines of 80 columns.
inline std::string as_text(const std::vector<section>& sections) {
    constexpr std::size_t margin = 11;
    const auto padded = [](std::string text, std::size_t width) {
        text.resize(max_of(width, text.size()), ' ');
        return text;
    };
    std::string text;
    for (const auto& part : sections) {
        std::string line = padded(part.title, margin - 1);
        std::istringstream words(printable(part.text));
        for (std::string word; words >> word; (line += ' ') += word)
            if (line.size() >= margin && line.size() + 1 + word.size() > 80)
                text += std::exchange(line, padded("", margin - 1)) + '\n';
        text += line + '\n';
        if (part.wide) text += as_columns(part.table);
        for (const auto& row : part.wide ? decltype(part.table)() : part.table) {
            text += padded("", margin) + padded(row[0], 24);
            for (std::size_t j = 1; j < row.size(); ++j)
                text +=
                    padded(" ", (row.size() > 6 ? 7 : 9) - min_of<std::size_t>(row[j].size(), 7)) +
                    row[j];
            text += '\n';
        }
    }
    return text;
}

/// Cuts the sections down to so many lines. A table loses its last rows down to a few, and then the
/// longest section loses its last sentence, and at worst the last sections go.
inline std::vector<section> shortened(std::vector<section> all, std::size_t most_lines) {
    constexpr std::size_t fewest_rows = 5;
    const auto lines_in = [](const std::vector<section>& some) {
        const std::string text = as_text(some);
        return static_cast<std::size_t>(std::count(text.begin(), text.end(), '\n'));
    };
    for (section& one : all)
        if (const std::size_t rows = one.table.size(), lines = lines_in(all);
            rows > fewest_rows && lines > most_lines) {
            one.table.resize(max_of(rows - min_of(rows, lines - most_lines + 1), fewest_rows - 1));
            one.table.emplace_back(one.table[0].size()).front() = "and more";
        }
    const auto spare = [](const section& one) {
        return one.text.find(". ") == std::string::npos ? 0 : one.text.size();
    };
    while (lines_in(all) > most_lines && all.size() > 1) {
        section& longest = *std::max_element(
            all.begin(), all.end(),
            [&](const section& a, const section& b) { return spare(a) < spare(b); });
        spare(longest) > 0 ? longest.text.resize(longest.text.rfind(". ") + 1) : all.pop_back();
    }
    return all;
}

/// The page has no scripts and fetches nothing.
inline constexpr const char* page_head = R"(<!DOCTYPE html>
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
h2 { font-size: 1em; margin: 0; break-after: avoid; }
section div { min-width: 0; overflow-x: auto; }
p { margin: 0; overflow-wrap: anywhere; }
table { border-collapse: collapse; margin-top: .3em; font-variant-numeric: tabular-nums; }
th { text-align: left; font-weight: normal; padding-right: 1em; }
td { text-align: right; padding: 0 .7em; white-space: nowrap; }
tr:first-child { border-bottom: 1px solid #999; }
.verdict { font-size: 1.1em; font-weight: 600; margin: .8em 0; }
.warning { border-left: 4px solid #b35900; padding: .3em .7em; margin: .6em 0; }
nav { display: grid; grid-template-columns: repeat(auto-fill, minmax(150px, 1fr)); gap: .8em; margin: 1em 0; }
nav > * { min-width: 0; color: inherit; text-decoration: none; font-size: .85em; overflow-wrap: anywhere;
          break-inside: avoid; }
nav b { display: block; }
nav svg { border: 1px solid #ccc; box-sizing: border-box; }
article { margin-top: 2.5em; }
article > h2 { font-size: 1.25em; overflow-wrap: anywhere; }
@media (max-width: 560px) { section { grid-template-columns: minmax(0, 1fr); } figure { margin: 0 -1em; } }
@page { margin: 15mm; }
@media print { body { margin: 0; font-size: 10pt; } article { break-before: page; } .stable { display: none; }
               section { display: block; break-inside: avoid; } tr { break-inside: avoid; }
               section div { overflow: visible; } table { font-size: 8.5pt; } }
</style>
)";

inline std::string as_html(const std::vector<section>& sections) {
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

inline std::string as_html(const std::vector<figure>& figures) {
    std::string html;
    for (const auto& one : figures) html += "<figure>\n" + svg_document({one}) + "</figure>\n";
    return html;
}

}  // namespace ewmachart::detail
