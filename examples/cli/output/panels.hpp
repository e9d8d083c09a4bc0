// The pictures of a run: the readings if something else is plotted, the mean, and the spread.
#pragma once

#include "kinds/kinds.hpp"
#include "output/trace.hpp"

namespace cli {

class panels {
public:
    explicit panels(const ec::control_chart& record);

    /// A point that is not `monitored` is of the baseline, and has no statistic.
    void add(const ec::raw_point& p, double reading, bool excluded, bool monitored);

    /// All share their first axis. `name` is the readings'.
    std::vector<figure> draw(const std::string& name, std::uint64_t baseline) const;

private:
    kind_view view_;
    std::string mean_title_;
    std::string spread_title_;
    bool within_;  // the spread is that within subgroups
    std::optional<trace> readings_;
    std::optional<trace> mean_;
    std::optional<trace> spread_;
};

}  // namespace cli
