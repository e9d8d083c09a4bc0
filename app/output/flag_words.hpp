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
                               "--count",        "--together",  "--each"};
    static_assert(flags.size() == ewmachart::setting_count);
    return flags.at(static_cast<std::size_t>(one.what)) + one.value_word();
}

/// A refusal of several variables ends with its remedy in C++, which becomes a flag here.
inline std::string in_flags(std::string_view message) {
    const ewmachart::remedy remedy{ewmachart::setting::each_together};
    if (!message.ends_with(in_cpp(remedy))) return std::string(message);
    return std::string(message.substr(0, message.size() - in_cpp(remedy).size())) + as_flag(remedy);
}

}  // namespace cli
