#pragma once

#if EWMACHART_CATCH_VERSION >= 3
#include <catch2/catch_all.hpp>
#else
#include <catch2/catch.hpp>
#endif

#include <ewmachart/ewmachart.hpp>
#include <ewmachart/phase1/detail/data.hpp>

#include <boost/random/normal_distribution.hpp>
#include <boost/random/uniform_real_distribution.hpp>

#include <cmath>
#include <functional>
#include <string>
#include <vector>

namespace ec = ewmachart;

using Catch::Matchers::WithinAbs;
using Catch::Matchers::WithinRel;

/// The message of the exception that a call throws, or a note that it threw none.
inline std::string error_of(const std::function<void()>& call) {
    try {
        call();
    } catch (const std::exception& error) {
        return error.what();
    }
    return "(no error)";
}

inline auto mentions(const std::string& words) {
    return Catch::Matchers::Predicate<std::string>(
        [words](const std::string& text) { return text.find(words) != std::string::npos; },
        "mentions \"" + words + "\"");
}

#define CHECK_ERROR(words, ...) CHECK_THAT(error_of([&] { __VA_ARGS__; }), mentions(words))

/// Within four standard errors of a simulated figure.
inline auto agrees_with(const ec::simulated_value& simulated) {
    return WithinAbs(simulated.value, 4 * simulated.standard_error);
}

/// Seeded test data, the same with every standard library.
struct random_source {
    ec::random_engine engine{20190501};

    double normal() { return boost::random::normal_distribution<double>()(engine); }
    double uniform(double low, double high) {
        return boost::random::uniform_real_distribution<double>(low, high)(engine);
    }

    std::vector<std::vector<double>> rows(std::size_t count, std::size_t size) {
        std::vector<std::vector<double>> all(count, std::vector<double>(size));
        for (auto& row : all)
            for (double& value : row) value = normal();
        return all;
    }
};

inline std::vector<std::vector<double>> rescaled(std::vector<std::vector<double>> rows,
                                                 double offset, double factor) {
    for (auto& row : rows)
        for (double& value : row) value = offset + factor * value;
    return rows;
}

inline double upper_tail(double x) {
    return std::erfc(x / std::sqrt(2.0)) / 2;
}

inline bool only_ranks(const ec::control_chart& fitted) {
    const auto* kind = std::get_if<ec::score_pipeline>(&fitted.model.kind);
    return kind != nullptr && !kind->series;
}
