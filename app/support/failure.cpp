#include "support/failure.hpp"

#include "support/text.hpp"

#include <cctype>

namespace cli {

std::string advising(const std::string& cause, const std::vector<way_out>& ways) {
    std::string text = cause;
    for (const auto& [purpose, flags] : ways)
        text +=
            joined({text.size() == cause.size() ? ". To " : "; to ", purpose, ", add ", flags}, "");
    return text;
}

std::string flag_with(const std::string& flag, std::string_view value) {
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

std::string flag_with_list(const std::string& flag, const std::vector<std::string>& items) {
    std::vector<std::string> fields;
    for (const std::string& item : items) {
        if (item.find_first_of(",\"") == std::string::npos)
            fields.push_back(item);
        else
            append_quoted(fields.emplace_back(), item);
    }
    return flag_with(flag, joined(fields, ","));
}

}  // namespace cli
