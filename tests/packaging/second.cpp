#include <ewmachart/ewmachart.hpp>

double second_unit_arl() {
    return mean(ewmachart::run_length({.lambda = 0.1, .limit = 2.814}, {.mean = 1}));
}
