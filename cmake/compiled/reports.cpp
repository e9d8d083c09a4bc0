// The compiled target's second file: each function that is marked EWMACHART_DETAIL_ENTRY. A program
// that calls none of them does not link it.
#define EWMACHART_DETAIL_DEFINES_ENTRIES 1
#include <ewmachart/ewmachart.hpp>
