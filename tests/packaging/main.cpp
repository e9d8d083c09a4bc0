#include <ewmachart/ewmachart.hpp>

double second_unit_arl();

int main() {
    const bool signals = ewmachart::monitor({}, {}).update(9.0).signal;
    return signals && std::abs(second_unit_arl() - 10.3307) < 1e-4 ? 0 : 1;
}
