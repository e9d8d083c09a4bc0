// The law of forecast errors after a step in the process, which fades in them.
#pragma once

#include <ewmachart/model/changing_law.hpp>
#include <ewmachart/model/rank_law.hpp>
#include <ewmachart/model/serial.hpp>

namespace ewmachart {

/// The process that the limits are drawn for: the errors, or their scores.
inline process plotted_process(const forecast& kind) {
    const autoregression& series = kind.series;
    if (kind.ranks) return plotted_process(ranked{*kind.ranks, true}, series.size);
    return series.size > 1 ? process{0, 0, series.size, series.error_sigma}
                           : process{0, series.error_sigma};
}

/// The laws of the forecast errors after a step of `change.mean` standard deviations of the series.
/// The first error holds all of it; each later forecast takes one more coefficient's share. An sd
/// ratio is that of the errors.
/// @throws std::domain_error unless the series is stationary.
inline changing_law<normal_shift> error_law(const autoregression& series,
                                            const normal_shift& change = {}) {
    detail::check("error_law", change);
    const double step = change.mean * series.sigma() / series.error_sigma;
    changing_law<normal_shift> law{{{step, change.sd_ratio}}};
    for (const double coefficient : series.coefficients)
        law.laws.push_back({law.laws.back().mean - coefficient * step, change.sd_ratio});
    return law;
}

/// The laws of the errors' rank scores after such a step, where `errors` is the table of the
/// baseline's errors.
inline changing_law<discrete_law> ranked_error_law(const autoregression& series,
                                                   const rank_table& errors,
                                                   const normal_shift& change = {}) {
    changing_law<discrete_law> law;
    for (const normal_shift& shift : error_law(series, change).laws)
        law.laws.push_back(plotted_law_of(ranked{errors, true}, {0, series.error_sigma}, shift));
    return law;
}

}  // namespace ewmachart
