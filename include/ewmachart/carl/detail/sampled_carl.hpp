// The distribution of CARL over simulated baselines.
#pragma once

#include <ewmachart/carl/detail/carl_method.hpp>
#include <ewmachart/carl/detail/carl_table.hpp>

#include <algorithm>
#include <vector>

namespace ewmachart::detail {

template <std::floating_point W>
class sampled_carl final : public carl_method<W> {
public:
    /// A CARL for each of the law's draws.
    sampled_carl(std::vector<W> carls, W limit_in_sds, baseline_law law)
        : carls_(std::move(carls)), limit_in_sds_(limit_in_sds), law_(std::move(law)) {}

    carl_odds<W> odds(W excess) const override {
        const auto above = static_cast<W>(
            std::count_if(carls_.begin(), carls_.end(), [excess](W x) { return x > 1 + excess; }));
        const auto all = static_cast<W>(carls_.size());
        return {(all - above) / all, above / all};
    }

    W quantile(W below, W /*above*/) const override { return quantile_at(below).value; }
    W mean() const override { return average().value; }
    std::size_t draws() const override { return carls_.size(); }
    W quantile_error(W below) const override { return quantile_at(below).standard_error; }
    W mean_error() const override { return average().standard_error; }

private:
    simulated_value average() const {
        return reliable_mean("mean", carls_, limit_in_sds_, law_.draws());
    }

    simulated_value quantile_at(W below) const {
        return sample_quantile("quantile", carls_, static_cast<double>(below));
    }

    std::vector<W> carls_;
    W limit_in_sds_;
    baseline_law law_;
};

EWMACHART_DETAIL_PRECOMPILED(class sampled_carl<double>);

}  // namespace ewmachart::detail
