// Makes the charts of one file, with as many figures and as much advice as will be shown.
#pragma once

#include "request/request.hpp"

#include <ewmachart/monitoring/chart_set.hpp>

#include <map>

namespace cli {

class chart_maker {
public:
    /// Of `several` charts, only a few need their figures and advice unless the output is
    /// `detailed`. `size` is that of the subgroups to be monitored, in units, or 0.
    chart_maker(const chart_request& asked, std::size_t size, bool several, bool detailed)
        : asked_(asked),
          how_{asked.kind,
               asked.charts,
               asked.goal,
               {asked.options.estimator, size, asked.options.simulation, asked.options.mean,
                asked.options.sigma}},
          several_(several),
          detailed_(detailed) {}

    /// For parameters that are given, and subgroups of `size` units.
    ec::control_chart known(std::size_t size);

    ec::control_chart fit(const ec::subgroups& units);

    /// A chart that the library saved may have no figures yet.
    ec::control_chart loaded(ec::control_chart saved) const;

private:
    const chart_request& asked_;
    ec::recipe how_;
    ec::chart_fitter fitter_{how_};
    bool several_;
    bool detailed_;
    std::map<std::size_t, ec::control_chart> known_;
    std::map<ec::concern, int> advised_;
};

}  // namespace cli
