// The running chart of counts. Its statistic is the EWMA of events less those expected.
#pragma once

#include <ewmachart/chart/detail/count_checks.hpp>
#include <ewmachart/chart/detail/skewed_statistic.hpp>

#include <algorithm>
#include <cstdint>

namespace ewmachart::detail {

struct count_watch {
    denominator per;
    double rate;
    double lambda;
    double typical;
    skewed_statistic statistic;
    double smoothed = typical;  ///< the EWMA of the denominators

    count_watch(const chart& c, const counted& kind)
        : per((check("monitor", c, kind), kind.per)),
          rate(kind.rate),
          lambda(c.lambda),
          typical(typical_denominator(kind)),
          statistic(c, count_limit(c, kind, -1), count_limit(c, kind, 1), count_sd(kind)) {}

    /// A limit that does not exist is at the end of the rates that are possible.
    point update(std::uint64_t position, const period& now) {
        int side = 0;
        if (now.rows > 0) {
            side =
                statistic.advance(now.events - rate * now.denominator, now.denominator / typical);
            smoothed = (1 - lambda) * smoothed + lambda * now.denominator;
        }
        const auto as_rate = [this](double excess) {
            return std::clamp(rate + excess / smoothed, 0.0,
                              per == denominator::trials ? 1 : endless<double>());
        };
        return {position,
                now.rows,
                now.rows > 0 ? now.events / now.denominator : rate,
                as_rate(statistic.deviation()),
                as_rate(-statistic.below()),
                as_rate(statistic.above()),
                side != 0};
    }

    void restart() {
        statistic.restart();
        smoothed = typical;
    }
};

}  // namespace ewmachart::detail
