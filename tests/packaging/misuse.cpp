// Typical misuses of `fit`. With MISUSE defined, each must give one short message: see
// check_misuse.cmake.
#include <ewmachart/kinds/any_kind.hpp>

int main() {
    namespace ec = ewmachart;
    const std::vector<double> values{1, 3, 2, 4};
#if MISUSE == 1
    ec::fit(values, 370);
#elif MISUSE == 2
    ec::fit("baseline.csv");
#elif MISUSE == 3
    ec::fit(values, ec::recipe{}, ec::known{});
#endif
    return ec::fit(values, ec::known{}).warnings.empty() ? 0 : 1;
}
