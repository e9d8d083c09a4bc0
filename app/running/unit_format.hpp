// How a file's numbers make up the sampled units: repeated readings, gauge groups or counts. This
// is known before the chart is fitted.
#pragma once

#include "input/raw_subgroup.hpp"
#include "request/request.hpp"

namespace cli {

struct unit_format {
    std::size_t readings = 1;  ///< consecutive ones that make a unit
    ec::input_form input;
    bool variables = false;  ///< a unit is a row of several

    /// `saved` is the chart or charts that the file is for, or null.
    unit_format(const chart_request& asked, const file_job& job, const ec::saved_set* saved);

    bool holds(ec::gauge_input form) const { return input.gauge == form; }

    /// The options for reading the file: those of the flags, and for the rest what the saved charts
    /// remember.
    read_options reading(const chart_request& asked, const file_job& job,
                         const ec::saved_set* saved) const;

    /// The units that a subgroup would hold if none were missing.
    std::size_t full_size(const raw_subgroup& subgroup) const;

    /// Adds a subgroup to a baseline, with missing values left out and repeated readings averaged.
    void add_to(ec::subgroups& units, const raw_subgroup& subgroup) const;
};

}  // namespace cli
