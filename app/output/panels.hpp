// The pictures of a run: the readings if something else is plotted, the mean, and the spread.
#pragma once

#include "input/raw_subgroup.hpp"
#include "kinds/kinds.hpp"
#include "output/trace.hpp"

namespace cli {

class panels {
public:
    explicit panels(const ec::control_chart& record);

    /// A point that is not `monitored` is of the baseline, and has no statistic.
    void add(const ec::raw_point& p, const raw_subgroup& subgroup, bool excluded, bool monitored);

    void mark_baseline(std::uint64_t first, std::uint64_t last);

    /// Of one chart, or of consecutive stages with their names. All the figures share their first
    /// axis. `name` is the readings'.
    static std::vector<figure> draw(
        const std::vector<std::pair<const panels*, std::string>>& stages, const std::string& name);

    /// Of the mean's chart, unless only the spread's has signalled.
    std::string thumbnail(double width, double height) const;

private:
    kind_view view_;
    std::string mean_title_;
    std::string spread_title_;
    bool within_;  // the spread is that within subgroups
    bool mean_signalled_ = false;
    bool spread_signalled_ = false;
    std::optional<trace> readings_;
    std::optional<trace> mean_;
    std::optional<trace> spread_;
};

}  // namespace cli
