// Run by `./dev lint` with the newest Eigen and Boost: every kind of chart, header-only.
#include <ewmachart/ewmachart.hpp>

#include <iostream>

int main() {
    namespace ec = ewmachart;
    ec::random_engine engine(1);
    std::vector<std::vector<double>> rows(120, std::vector<double>(3));
    for (auto& row : rows)
        for (double& value : row) value = boost::random::normal_distribution<>()(engine);
    std::vector<double> events;
    for (const auto& row : rows) events.push_back(std::round(25 + 5 * row[0]));
    std::vector<std::vector<double>> gaps = rows;
    gaps[7][1] = std::nan("");

    // The ARL is that of Lucas and Saccucci (1990), by quadrature and by the Markov chain.
    bool agrees =
        std::abs(mean(ec::run_length({0.1, 2.814}, {1})) - 10.3307) < 1e-4 &&
        std::abs(mean(ec::run_length({0.1, 2.814}, ec::normal_shift{1}, ec::markov_chain{})) -
                 10.3307) < 1e-2;
    for (const ec::control_chart& fitted :
         {ec::fit(rows), ec::fit(rows, ec::normal{}), ec::fit(rows, ec::serial{.ranked = true}),
          ec::fit(rows, ec::gauged{{-1, 0, 1}, ec::gauge_scoring::unbiased}),
          ec::fit(events, ec::counts{}), ec::fit(gaps, ec::multivariate{})}) {
        const double delay = mean(ec::run_length(fitted, {.mean = 3}));
        std::cout << delay << '\n';
        agrees = agrees && delay > 1.5 && delay < 8;
    }
    return agrees ? 0 : 1;
}
