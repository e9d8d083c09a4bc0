// The library's remedies, worded as the program's flags.
#pragma once

#include <ewmachart/kinds/remedy.hpp>

#include <array>
#include <string>

namespace cli {

inline std::string as_flag(const ewmachart::remedy& one) {
    constexpr std::array flags{"--model serial", "--order ",    "--model ",   "--distribution any",
                               "--location ",    "--recursive", "--scale ",   "--screen-values",
                               "--criterion ",   "--arl0",      "--baseline", "leave out --group",
                               "--json",         "flag",        " ",          "--model auto",
                               "--count"};
    return flags.at(static_cast<std::size_t>(one.what)) + one.value_word();
}

}  // namespace cli
