// The compiled target's runs, sets and reports.
#include "kinds.hpp"
#include "solvers.hpp"

#undef EWMACHART_DEFINITIONS
#define EWMACHART_DEFINITIONS 1
#include <ewmachart/ewmachart.hpp>
