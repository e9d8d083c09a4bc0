// Makes the charts of one file. Those of equal shape share a design.
#pragma once

#include "request/request.hpp"

#include <ewmachart/phase1/subgroups.hpp>

#include <map>

namespace cli {

class chart_maker {
public:
    /// Of `several` charts, only a few need their figures and advice unless the output is
    /// `detailed`.
    chart_maker(const chart_request& asked, bool several, bool detailed)
        : asked_(asked), several_(several), detailed_(detailed) {}

    /// For parameters that are given, and subgroups of `size` units.
    ec::control_chart known(std::size_t size);

    /// `size` is that of the subgroups to be monitored, or 0.
    ec::control_chart fit(const ec::subgroups& units, std::size_t size);

    /// A chart that the library saved has no figures yet.
    ec::control_chart loaded(ec::control_chart saved) const;

private:
    ec::control_chart fit_sharing(const ec::subgroups& units, std::size_t size);

    const chart_request& asked_;
    bool several_;
    bool detailed_;
    std::map<std::vector<std::size_t>, ec::control_chart>
        designs_;  // by their baselines' sizes, and then their own
    std::map<ec::concern, int> advised_;
};

}  // namespace cli
