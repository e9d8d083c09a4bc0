// A chart in plain words, for the terminal and for the report.
#pragma once

#include "request/request.hpp"

#include <string>
#include <vector>

namespace cli {

struct section {
    std::string title;
    std::string text;
    std::vector<std::vector<std::string>> table{};  ///< each row begins with its heading
    bool wide = false;                              ///< its columns need the whole line
};
using summary = std::vector<section>;

/// How sigma is estimated, once the scale has been settled.
std::string scale_phrase(const ec::estimator& e);

/// Of one value, or of one batch mean.
double sigma_of(const ec::control_chart& record);

/// The standard error of the true subgroup mean.
double shift_unit(const ec::control_chart& record);

/// Which chart of a pair a delay is for, as words that follow "caught". `own` is "mean" or
/// "spread".
std::string by_which_chart(const ec::control_chart& record, const std::string& own);

/// The baseline, the model and the chart. `in_units` says that the mean and sigma are a real
/// process's, not stand-ins.
summary describe_chart(const ec::control_chart& record, bool in_units);

/// The same, with what the limit achieves, what the textbook one would, and how soon shifts are
/// caught.
summary describe(const ec::control_chart& record, bool in_units);

/// In lines of 80 columns.
std::string as_text(const summary& sections);

}  // namespace cli
