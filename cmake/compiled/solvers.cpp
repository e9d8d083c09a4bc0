// The compiled target: each instance that a header names with EWMACHART_DETAIL_PRECOMPILED.
#define EWMACHART_DETAIL_SOURCE
#include <ewmachart/ewmachart.hpp>
