// Prints the seconds that a default fit takes: default_fit SUBGROUPS SIZE
#include <ewmachart/design/fit.hpp>

#include <chrono>
#include <iostream>
#include <random>

int main(int count, char** arguments) {
    if (count != 3) return 2;
    const std::size_t size = std::stoul(arguments[2]);
    std::vector<double> values(std::stoul(arguments[1]) * size);
    std::mt19937 engine;
    for (double& value : values) value = std::normal_distribution<>()(engine);
    const ewmachart::subgroups baseline(values, size);

    const auto start = std::chrono::steady_clock::now();
    std::chrono::duration<double> taken{};
    double calls = 0;
    for (; taken.count() < 0.3; taken = std::chrono::steady_clock::now() - start)
        if (ewmachart::fit(baseline, {}, ewmachart::guaranteed{370 + 1e-4 * ++calls}).chart.limit <
            3)
            return 1;
    std::cout << taken.count() / calls << '\n';
    return 0;
}
