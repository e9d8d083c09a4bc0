// The main job, from the one header that the papers' chart needs.
#include <ewmachart/design/fit.hpp>

int main() {
    const ewmachart::subgroups baseline{{9.9, 10.2, 10.0}, {10.1, 9.8, 10.1}, {10.0, 10.3, 9.9}};
    ewmachart::monitor monitor{ewmachart::fit(baseline, {.lambda = 0.2})};
    return !monitor.update({10.0, 10.1, 9.9}).signal && monitor.update({19.9, 20.2, 20.0}).signal
               ? 0
               : 1;
}
