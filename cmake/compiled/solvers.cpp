// The compiled target's first file: each instance that a header names with
// EWMACHART_DETAIL_PRECOMPILED.
#define EWMACHART_DETAIL_SOURCE
#include <ewmachart/ewmachart.hpp>
