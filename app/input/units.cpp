#include "input/units.hpp"

#include <array>
#include <utility>

namespace cli {
namespace {

using scaled_name = std::pair<std::string_view, double>;

constexpr std::array<scaled_name, 16> prefixes{{{"", 1},
                                                {"p", 1e-12},
                                                {"n", 1e-9},
                                                {"u", 1e-6},
                                                {"\xC2\xB5", 1e-6},
                                                {"\xCE\xBC", 1e-6},
                                                {"m", 1e-3},
                                                {"c", 1e-2},
                                                {"h", 1e2},
                                                {"k", 1e3},
                                                {"M", 1e6},
                                                {"G", 1e9},
                                                {"T", 1e12},
                                                {"Ki", 0x1p10},
                                                {"Mi", 0x1p20},
                                                {"Gi", 0x1p30}}};

/// The unit as a multiple of the second, if it is one of time that has no prefix; else as it is.
scaled_name in_seconds(std::string_view unit) {
    for (const auto& [name, seconds] : {scaled_name{"sec", 1},
                                        {"min", 60},
                                        {"mins", 60},
                                        {"h", 3600},
                                        {"hr", 3600},
                                        {"hrs", 3600},
                                        {"hour", 3600},
                                        {"hours", 3600},
                                        {"d", 86'400},
                                        {"day", 86'400},
                                        {"days", 86'400}})
        if (unit == name) return {"s", seconds};
    return {unit, 1};
}

}  // namespace

std::optional<double> unit_factor(std::string_view from, std::string_view to) {
    const auto [one, one_size] = in_seconds(from);
    const auto [other, other_size] = in_seconds(to);
    for (const auto& [own, own_size] : prefixes) {
        if (!one.starts_with(own) || one == own) continue;
        const std::string_view base = one.substr(own.size());
        // The prefix of a square or a cube is raised to that power, which is not worth the risk.
        if (base.substr(0, base.find('/')).find_first_of("23^\xB2\xB3") != std::string_view::npos)
            continue;
        for (const auto& [theirs, their_size] : prefixes)
            if (other.starts_with(theirs) && other.substr(theirs.size()) == base)
                return one_size * own_size / (other_size * their_size);
    }
    return std::nullopt;
}

}  // namespace cli
