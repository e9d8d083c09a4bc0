// The compiled target's kinds of chart, and their settings.
#include "solvers.hpp"

#undef EWMACHART_DEFINITIONS
#define EWMACHART_DEFINITIONS 1
#include "kinds.hpp"
