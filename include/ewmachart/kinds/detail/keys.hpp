// How a kind of chart names its keys in a chart file.
#pragma once

#include <boost/preprocessor/seq/for_each.hpp>
#include <boost/preprocessor/stringize.hpp>
#include <boost/preprocessor/variadic/to_seq.hpp>

#include <concepts>

// Hands the visitor `f` these members of a record, each under its own name as its key.
#define EWMACHART_DETAIL_KEY(unused, record, member) f(BOOST_PP_STRINGIZE(member), (record).member);
#define EWMACHART_DETAIL_KEYS(record, ...)                                                     \
    BOOST_PP_SEQ_FOR_EACH(EWMACHART_DETAIL_KEY, record, BOOST_PP_VARIADIC_TO_SEQ(__VA_ARGS__)) \
    static_assert(true)

// Defines `fields` for a type whose keys are all of that form.
#define EWMACHART_DETAIL_RECORD(type, ...)             \
    void fields(field_visitor auto& f, type& record) { \
        EWMACHART_DETAIL_KEYS(record, __VA_ARGS__);    \
    }                                                  \
    static_assert(true)

namespace ewmachart::detail {

/// Called with each key and the member that it stands for.
template <class Visit>
concept field_visitor = std::invocable<Visit&, const char*, double&>;

/// The key that holds a kind, and is null in the files of other kinds.
struct saved_place {
    const char* key = nullptr;  ///< null for a kind with nothing to save
    bool in_model = false;      ///< it lies under "model", and not at the top of the file
};

template <std::semiregular Kind>
inline constexpr saved_place saved_under{};

}  // namespace ewmachart::detail
