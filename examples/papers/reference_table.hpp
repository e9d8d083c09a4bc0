// Reads the CSV files in tests/reference.
#pragma once

#include <cstddef>
#include <fstream>
#include <map>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace papers {

struct reference_row {
    std::map<std::string, std::string> cells;

    const std::string& text(const std::string& column) const { return cells.at(column); }
    double operator[](const std::string& column) const { return std::stod(text(column)); }
    std::size_t count(const std::string& column) const { return std::stoul(text(column)); }

    /// "name value" for each of the columns.
    std::string describe(const std::vector<std::string>& columns) const {
        std::string words;
        for (const auto& column : columns)
            words += (words.empty() ? "" : ", ") + column + " " + text(column);
        return words;
    }
};

inline std::vector<reference_row> reference_table(const std::string& name) {
    const std::string path = std::string(EWMACHART_REFERENCE_FOLDER) + "/" + name + ".csv";
    std::ifstream file(path);
    std::vector<std::string> columns;
    std::vector<reference_row> rows;
    for (std::string line; std::getline(file, line);) {
        if (line.ends_with('\r')) line.pop_back();
        std::istringstream stream(line + ",");
        std::vector<std::string> cells;
        for (std::string cell; std::getline(stream, cell, ',');) cells.push_back(cell);
        if (columns.empty()) {
            columns = cells;
            continue;
        }
        auto& row = rows.emplace_back();
        for (std::size_t j = 0; j < columns.size(); ++j) row.cells[columns[j]] = cells.at(j);
    }
    if (rows.empty()) throw std::runtime_error("cannot read " + path);
    return rows;
}

}  // namespace papers
