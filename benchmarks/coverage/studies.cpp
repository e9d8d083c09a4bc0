#include "studies.hpp"

#include <ewmachart/detail/parallel.hpp>

#include <chrono>
#include <cstdio>
#include <regex>

namespace coverage {

finding coverage_of(const result& found, double low, double high) {
    const double slack = 2 * found.standard_error();
    return {formatted("%.3f ± %.3f, %.1f%% refused, %.1f%% in doubt", found.share(),
                      found.standard_error(), 100 * found.refused / (found.refused + found.charts),
                      100 * found.doubted / found.charts) +
                (found.caught ? formatted(" | %.2f caught", *found.caught / found.charts) : ""),
            found.share() >= low - slack && found.share() <= high + slack};
}

study_row coverage_row(const std::string& name, double low, double high,
                       const std::function<result(std::uint64_t)>& measure) {
    return {name, [=](std::uint64_t seed) { return coverage_of(measure(seed), low, high); }};
}

bool print_rows(const std::string& word, const std::vector<study_row>& more) {
    std::vector<study_row> rows;
    add_plants(rows);
    add_refits(rows);
    add_defaults(rows);
    add_cycles(rows);
    add_incidents(rows);
    rows.insert(rows.end(), more.begin(), more.end());
    std::vector<int> missed(rows.size());
    ec::detail::parallel_for(rows.size(), 0, [&](std::size_t i) {
        if (!std::regex_search(rows[i].name, std::regex(word))) return;
        const auto began = std::chrono::steady_clock::now();
        const finding found = rows[i].measure(i + 1);
        missed[i] = found.in_range ? 0 : 1;
        std::printf(
            "| %s | %s%s | %.0f s |\n", rows[i].name.c_str(), found.text.c_str(),
            found.in_range ? "" : " **missed**",
            std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count());
        std::fflush(stdout);
    });
    return std::ranges::count(missed, 1) == 0;
}

}  // namespace coverage
