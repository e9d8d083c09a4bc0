// The compiled target's chart files and JSON results. It has them if nlohmann/json was found.
#include <ewmachart/ewmachart.hpp>

#undef EWMACHART_DEFINITIONS
#define EWMACHART_DEFINITIONS 1
#include <ewmachart/io/chart_file.hpp>
#include <ewmachart/io/results.hpp>
