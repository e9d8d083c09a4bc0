// The ways in which a command ends early, and advice, which ends with flags that can be pasted into
// a shell. All quoting for the shell is here.
#pragma once

#include "support/text.hpp"

#include <ewmachart/detail/check.hpp>

#include <cctype>
#include <vector>

namespace cli {

/// One way to settle a doubt. Its `purpose` follows the word "to".
struct way_out {
    std::string purpose;
    std::string flags;
};

/// The cause, and then the flags for each way out. Give the likeliest last.
inline std::string advising(const std::string& cause, const std::vector<way_out>& ways) {
    std::string text = cause;
    for (const auto& [purpose, flags] : ways)
        text +=
            joined({text.size() == cause.size() ? ". To " : "; to ", purpose, ", add ", flags}, "");
    return text;
}

/// A flag with its value, which a shell passes on unchanged.
inline std::string flag_with(const std::string& flag, std::string_view value) {
    const auto is_inert = [](char c) {
        return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
               std::string_view("_-+.,/:").find(c) != std::string_view::npos;
    };
    const std::string start = flag + (value.starts_with("--") ? "=" : " ");
    if (!value.empty() && std::ranges::all_of(value, is_inert)) return start + std::string(value);
    std::string quoted = "'";
    for (const char c : value) quoted += c == '\'' ? R"('\'')" : std::string(1, c);
    return start + quoted + "'";
}

/// The same, for a flag that takes a list.
inline std::string flag_with_list(const std::string& flag, const std::vector<std::string>& items) {
    std::vector<std::string> fields;
    for (const std::string& item : items) {
        if (item.find_first_of(",\"") == std::string::npos)
            fields.push_back(item);
        else
            append_quoted(fields.emplace_back(), item);
    }
    return flag_with(flag, joined(fields, ","));
}

/// Bad input or usage: its message goes to standard error, and the exit status is 2.
struct failure : std::runtime_error {
    explicit failure(const std::string& cause, const std::vector<way_out>& ways = {})
        : std::runtime_error(advising(cause, ways)) {}
};

/// Standard output cannot be written, which ends every chart.
struct output_failure : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// A signal has asked the program to end, and all that should be saved has been.
struct stopped {
    int signal;
};

/// Whoever was reading standard output has stopped. That is no fault.
struct closed_pipe {};

/// The library's messages begin with a function's name, which means nothing on the command line.
inline std::string_view without_function(const std::exception& error) {
    const auto* from_library = dynamic_cast<const std::logic_error*>(&error);
    return from_library != nullptr ? ewmachart::detail::without_function(*from_library)
                                   : error.what();
}

}  // namespace cli
