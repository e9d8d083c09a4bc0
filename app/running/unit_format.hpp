// How a file's numbers make units. This is known before any estimate is.
#pragma once

#include "input/raw_subgroup.hpp"
#include "request/request.hpp"

#include <ewmachart/io/saved_run.hpp>
#include <ewmachart/kinds/fitted.hpp>

namespace cli {

struct unit_format {
    std::size_t readings = 1;  ///< consecutive ones that make a unit
    ec::input_form input;

    /// `saved` is the chart or charts that the file is for, or null.
    unit_format(const chart_request& asked, const file_job& job, const ec::saved_set* saved);

    bool holds(ec::gauge_input form) const { return input.gauge == form; }

    /// The flags, and for the rest what the saved charts remember.
    read_options reading(const chart_request& asked, const file_job& job,
                         const ec::saved_set* saved) const;

    /// The units that a subgroup would hold if none were missing.
    std::size_t full_size(const raw_subgroup& subgroup) const;

    /// As the library takes a baseline's subgroup.
    void add_to(ec::subgroups& units, const raw_subgroup& subgroup) const;
};

}  // namespace cli
