// The studies beside those of one chart's coverage.
#pragma once

#include "coverage.hpp"

#include <array>
#include <cstdio>
#include <functional>
#include <string>
#include <vector>

namespace coverage {

struct finding {
    std::string text;
    bool in_range;
};

/// It is measured from a seed.
struct study_row {
    std::string name;
    std::function<finding(std::uint64_t)> measure;
};

/// For a coverage that should lie from `low` to `high`, give or take two standard errors.
finding coverage_of(const result& found, double low, double high = 1);

/// The row that has that finding.
study_row coverage_row(const std::string& name, double low, double high,
                       const std::function<result(std::uint64_t)>& measure);

/// The rows for sets and multivariate charts.
void add_plants(std::vector<study_row>& rows);

/// Those for charts that fit themselves again.
void add_refits(std::vector<study_row>& rows);

/// Those for the default chart, with its detection beside its coverage.
void add_defaults(std::vector<study_row>& rows);

/// Those for cycles, covariates and a trend.
void add_cycles(std::vector<study_row>& rows);

/// Those for how well incidents tell of a change.
void add_incidents(std::vector<study_row>& rows);

/// `printf`, to a string.
std::string formatted(const char* form, std::floating_point auto... values) {
    std::array<char, 200> text{};
    std::snprintf(text.data(), text.size(), form, values...);
    return text.data();
}

/// Prints the rows whose names match the regular expression `word`, and returns whether all are in
/// range.
bool print_rows(const std::string& word, const std::vector<study_row>& more);

}  // namespace coverage
