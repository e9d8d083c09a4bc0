// The search for a minimum. Users of the compiled target are spared its header from Boost.
#pragma once

#include <ewmachart/detail/check.hpp>

#if EWMACHART_DETAIL_DEFINES_ALL
#include <boost/math/tools/minima.hpp>
#endif

#include <functional>

namespace ewmachart::detail {

/// Where on [low, high] a function with one valley is least, to `bits` binary digits (Brent).
template <std::floating_point W>
W find_minimum(const char* caller, const std::function<W(W)>& function, W low, W high, int bits);

#if EWMACHART_DETAIL_DEFINES_ALL
template <std::floating_point W>
W find_minimum(const char* caller, const std::function<W(W)>& function, W low, W high, int bits) {
    constexpr std::uintmax_t allowed = 200;
    std::uintmax_t used = allowed;
    const W x = boost::math::tools::brent_find_minima(function, low, high, bits, used).first;
    if (used >= allowed) fail(caller, "the search for a minimum did not converge");
    return x;
}
#endif

EWMACHART_DETAIL_PRECOMPILED(double find_minimum(const char*, const std::function<double(double)>&,
                                                 double, double, int));
EWMACHART_DETAIL_PRECOMPILED(long double find_minimum(
    const char*, const std::function<long double(long double)>&, long double, long double, int));

}  // namespace ewmachart::detail
