// A limit on single plotted values. It has no memory.
#pragma once

#include <ewmachart/chart/detail/detector.hpp>

#include <memory>

namespace ewmachart::detail {

class shewhart_detector final : public detector {
public:
    /// `limit` is K, and `sides` are those of the EWMA beside it.
    shewhart_detector(double limit, sidedness sides, const process& plotted)
        : limit_(limit), sides_(sides), plotted_(plotted) {
        require_positive("monitor", "the Shewhart limit", limit);
    }

    std::unique_ptr<detector> copy() const override {
        return std::make_unique<shewhart_detector>(*this);
    }

    /// Each subgroup has the limits for its own size, and an empty one those for the design size.
    void update(const plotted_subgroup& subgroup, raw_point& p) override {
        process own = plotted_;
        if (subgroup.size > 0) own.size = subgroup.size;
        const double width = limit_ * own.standard_error();
        const double value = subgroup.size > 0 ? subgroup.mean : own.mean;
        const bool above = sides_ != sidedness::lower && value - own.mean > width;
        const bool below = sides_ != sidedness::upper && own.mean - value > width;
        p.shewhart = {p.index,
                      subgroup.size,
                      value,
                      value,
                      sides_ == sidedness::upper ? -endless<double>() : own.mean - width,
                      sides_ == sidedness::lower ? endless<double>() : own.mean + width,
                      above || below};
        p.signal = p.signal || above || below;
    }

private:
    double limit_;
    sidedness sides_;
    process plotted_;
};

}  // namespace ewmachart::detail
