// A file of measurements together with the chart for it: saved, known, or fitted to its first part.
#pragma once

#include "input/byte_source.hpp"
#include "request/request.hpp"

#include <deque>
#include <optional>
#include <string>
#include <vector>

namespace cli {

/// How the file's numbers make units; known before any estimate is.
struct unit_format {
    std::size_t readings = 1;  ///< consecutive ones that make a unit
    std::optional<ec::gauged> gauge;

    bool holds(ec::gauge_input input) const { return gauge && gauge->input == input; }
};

class charted_file {
public:
    /// Reads the baseline, if there is one, and no further. With known parameters, a `saved` chart
    /// gives only the subgroup size.
    charted_file(const chart_request& asked, const file_job& job,
                 const std::optional<ec::control_chart>& saved);

    /// The next subgroup after the baseline; null at the end.
    const raw_subgroup* next() {
        return peeked_ != nullptr ? std::exchange(peeked_, nullptr) : read();
    }

    /// For the subgroups as this file holds them.
    ec::raw_monitor monitor(ec::after_signal policy) const;

    /// About the chart and about the file, so far.
    std::vector<std::string> warnings() const;

private:
    unit_format format_;  // before the reader, which is made from it

public:
    file_source source;
    subgroup_reader reader;
    ec::control_chart record;
    std::deque<raw_subgroup> baseline;  ///< empty unless the chart was fitted here

private:
    const raw_subgroup* read();
    std::size_t full_size(const raw_subgroup& subgroup) const;
    ec::subgroups read_baseline(std::optional<std::size_t> count);
    void fit(const chart_request& asked, const ec::subgroups& units, std::size_t size);

    const raw_subgroup* peeked_ = nullptr;
};

}  // namespace cli
