// Records to JSON and back, by the keys in schema.hpp.
#pragma once

#include <ewmachart/io/detail/schema.hpp>
#include <ewmachart/io/file_error.hpp>
#include <ewmachart/io/words.hpp>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <string>
#include <variant>

namespace ewmachart::detail {

using nlohmann::json;

template <class T>
concept optional_like = requires(T value) { value.has_value(); };

template <class T>
concept vector_like = !std::same_as<T, std::string> && requires(T value) { value.emplace_back(); };

template <class T>
concept alternative_like = requires { typename T::type; };

template <class T>
concept column_like = requires(T value) { value.member; };

/// Infinity is the string "inf", and a missing value is null.
template <std::copy_constructible T>
json encoded(T value) {
    if constexpr (std::floating_point<T>) {
        if (is_finite(value)) return value;
        return is_nan(value) ? json() : json(value > 0 ? "inf" : "-inf");
    } else if constexpr (alternative_like<T>) {
        const auto* kind = std::get_if<typename T::type>(&value.kind);
        return kind != nullptr ? encoded(*kind) : json();
    } else if constexpr (column_like<T>) {
        json items = json::array();
        for (const auto& item : value.items) items.push_back(encoded(item.*value.member));
        return items;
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
    if (!holds) throw file_error(path.substr(1) + " must be " + what);
}

inline double decoded_number(const json& from, const std::string& path) {
    if (from == "inf" || from == "-inf")
        return from == "inf" ? endless<double>() : -endless<double>();
    // Only among a subgroup's values can one be missing.
    if (from.is_null() && path.ends_with(".values")) return std::nan("");
    expect_json(from.is_number(), path, "a number");
    return from.get<double>();
}

/// `path` names the place in messages. A document of an `older` version may lack keys.
template <std::copy_constructible T>
void decode(const json& from, T& value, const std::string& path, bool older) {
    if constexpr (std::floating_point<T>) {
        value = decoded_number(from, path);
    } else if constexpr (alternative_like<T>) {
        if (from.is_null()) return;
        expect_json(value.kind.index() == 0, path, "null, since a chart is of one kind");
        decode(from, value.kind.template emplace<typename T::type>(), path, older);
    } else if constexpr (column_like<T>) {
        expect_json(from.is_array() && (value.items.empty() || value.items.size() == from.size()),
                    path, "a list, with an item for each warning");
        value.items.resize(from.size());
        for (std::size_t i = 0; i < from.size(); ++i)
            decode(from[i], value.items[i].*value.member, path, older);
    } else if constexpr (worded<T>) {
        const auto all = words_for<T>();
        const auto found =
            std::find(all.begin(), all.end(), from.is_string() ? from.get<std::string>() : "");
        expect_json(found != all.end(), path, "one of the documented words");
        value = static_cast<T>(found - all.begin());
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
        if (!from.is_null()) decode(from, *(value = typename T::value_type{}), path, older);
    } else if constexpr (vector_like<T>) {
        expect_json(from.is_array(), path, "a list");
        value.clear();
        for (const auto& item : from) decode(item, value.emplace_back(), path, older);
    } else {
        expect_json(from.is_object(), path.empty() ? ".the file" : path, "an object");
        const auto read = [&](const char* key, auto&& member) {
            if (older && !from.contains(key)) return;
            expect_json(from.contains(key), path + "." + key, "present");
            decode(from.at(key), member, path + "." + key, older);
        };
        fields(read, value);
    }
}

}  // namespace ewmachart::detail
