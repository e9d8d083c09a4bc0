// The library's settings, worded as the program's flags.
#pragma once

#include <ewmachart/ewmachart.hpp>

namespace cli {

inline std::string as_flag(const ewmachart::remedy& one) {
    static const std::map<std::string, std::string> phrases{{"individuals", "leave out --group"},
                                                            {"listing", "--json"},
                                                            {"setting", "flag"},
                                                            {"and", " "}};
    if (phrases.contains(one.name)) return phrases.at(one.name);
    return "--" + one.name + (one.value.empty() ? "" : " " + one.value);
}

/// A refusal of several variables ends with its remedy in C++, which becomes a flag here.
inline std::string in_flags(std::string_view message) {
    const std::string in_cpp = ewmachart::in_cpp({"each"});
    if (!message.ends_with(in_cpp)) return std::string(message);
    return std::string(message.substr(0, message.size() - in_cpp.size())) + as_flag({"each"});
}

}  // namespace cli
