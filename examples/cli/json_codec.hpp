// Records to JSON and back, by the keys in chart_schema.hpp.
#pragma once

#include "chart_schema.hpp"
#include "failure.hpp"
#include "json.hpp"

#include <concepts>
#include <limits>
#include <string>

namespace cli {

template <class T>
concept optional_like = requires(T value) {
    value.has_value();
};

template <class T>
concept vector_like = !std::same_as<T, std::string> && requires(T value) {
    value.emplace_back();
};

template <std::semiregular T>
json encoded(T value) {
    if constexpr (std::floating_point<T>) {
        return json_number(value);
    } else if constexpr (worded<T>) {
        return word_for(value);
    } else if constexpr (std::integral<T> || std::same_as<T, std::string>) {
        return value;
    } else if constexpr (optional_like<T>) {
        return value ? encoded(*value) : json();
    } else if constexpr (vector_like<T>) {
        json items = json::array();
        for (const auto& item : value) items.push_back(encoded(item));
        return items;
    } else {
        json object;
        const auto write = [&object](const char* key, const auto& member) {
            object[key] = encoded(member);
        };
        fields(write, value);
        return object;
    }
}

inline void expect_json(bool holds, const std::string& path, const char* what) {
    if (!holds) throw failure(path.substr(1) + " must be " + what);
}

inline double decoded_number(const json& from, const std::string& path) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    if (from == "inf" || from == "-inf") return from == "inf" ? infinity : -infinity;
    // Only among a subgroup's values can one be missing.
    if (from.is_null() && path.ends_with(".values")) return std::nan("");
    expect_json(from.is_number(), path, "a number");
    return from.get<double>();
}

/// `path` names the place in messages.
template <std::semiregular T>
void decode(const json& from, T& value, const std::string& path) {
    if constexpr (std::floating_point<T>) {
        value = decoded_number(from, path);
    } else if constexpr (worded<T>) {
        const auto found = from.is_string() ? from_word<T>(from.get<std::string>()) : std::nullopt;
        expect_json(found.has_value(), path, "one of the documented words");
        value = *found;
    } else if constexpr (std::same_as<T, bool>) {
        expect_json(from.is_boolean(), path, "true or false");
        from.get_to(value);
    } else if constexpr (std::integral<T>) {
        expect_json(from.is_number_unsigned(), path, "a whole number");
        from.get_to(value);
    } else if constexpr (std::same_as<T, std::string>) {
        expect_json(from.is_string(), path, "text");
        from.get_to(value);
    } else if constexpr (optional_like<T>) {
        if (!from.is_null()) decode(from, *(value = typename T::value_type{}), path);
    } else if constexpr (vector_like<T>) {
        expect_json(from.is_array(), path, "a list");
        for (const auto& item : from) decode(item, value.emplace_back(), path);
    } else {
        const auto read = [&](const char* key, auto& member) {
            expect_json(from.contains(key), path + "." + key, "present");
            decode(from.at(key), member, path + "." + key);
        };
        fields(read, value);
    }
}

}  // namespace cli
