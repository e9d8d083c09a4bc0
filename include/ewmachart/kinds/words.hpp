// The words for the library's choices: in chart files, on the command line and in messages. Scripts
// and saved charts rely on the first two, so none of those is ever reworded.
#pragma once

#include <ewmachart/chart/range_limits.hpp>
#include <ewmachart/design/criteria.hpp>
#include <ewmachart/phase1/estimator.hpp>

#include <boost/preprocessor/seq/for_each.hpp>
#include <boost/preprocessor/stringize.hpp>
#include <boost/preprocessor/variadic/to_seq.hpp>

namespace ewmachart::detail {

template <class Choice>
    requires std::is_enum_v<Choice>
inline constexpr const char* word_list = nullptr;

template <>
inline constexpr const char* word_list<limit_shape> = "asymptotic varying";
template <>
inline constexpr const char* word_list<sidedness> = "two upper lower";
template <>
inline constexpr const char* word_list<watch> = "mean spread both";
template <>
inline constexpr const char* word_list<range_of> = "readings means widths moves";
template <>
inline constexpr const char* word_list<location> = "mean median changepoint screened";
template <>
inline constexpr const char* word_list<scale> =
    "auto pooled pooled-unbiased range sbar biweight moving-range sd moving-means";
template <>
inline constexpr const char* word_list<variation> = "within batch";
template <>
inline constexpr const char* word_list<changepoint_rate> = "subgroups baselines";
template <>
inline constexpr const char* word_list<exclusion_cause> =
    "above-limit below-limit other-level outlying-values chosen";
template <>
inline constexpr const char* word_list<criterion_kind> = "guaranteed average known given";
template <>
inline constexpr const char* word_list<concern> =
    "outlying-subgroup outlying-value step-change autocorrelation "
    "between-subgroup-variation unequal-batches non-normal short-baseline wandering other "
    "unsteady-variance slow-variation blind short-for-cycle";

}  // namespace ewmachart::detail

namespace ewmachart {

/// An enumeration whose values have words.
template <class T>
concept worded = std::is_enum_v<T> && (detail::word_list<T> != nullptr);

/// All of them, in the enumeration's order.
template <worded T>
std::vector<std::string> words_for() {
    const std::string_view list = detail::word_list<T>;
    std::vector<std::string> all(1);
    for (const char c : list) c == ' ' ? void(all.emplace_back()) : all.back().push_back(c);
    return all;
}

/// Such as "moving-range" for `scale::moving_range`.
template <worded T>
std::string word_for(T value) {
    return words_for<T>().at(static_cast<std::size_t>(value));
}

/// A setting that a user could ask for, as advice and messages name it.
struct remedy {
    /// A name from `settings_table`, such as "location". A few messages also need a front end's
    /// words for "baseline", "count", "each", "individuals", "listing", "setting" and "and".
    std::string name{};
    std::string value{};  ///< such as "screened"; empty if the setting takes none

    /// Compares every member.
    friend bool operator==(const remedy&, const remedy&) = default;
};

/// A remedy in the terms of this library, such as "location::screened".
inline std::string in_cpp(const remedy& setting) {
    // An entry is for a name, a space and its value or none, or else for a name that any value may
    // follow.
    static const std::map<std::string, std::string> spellings{
        {"model serial", "serial{}"},
        {"model auto", "automatic{}"},
        {"model", "variation::"},
        {"order", "serial::order = "},
        {"distribution any", "ranks (any_distribution{}, or serial::ranked)"},
        {"location ", "estimator::location"},
        {"location", "location::"},
        {"recursive", "changepoint_rule::recursive"},
        {"scale ", "estimator::scale"},
        {"scale", "scale::"},
        {"screen-values", "estimator::screen_values"},
        {"criterion ", "the criterion"},
        {"criterion", "the criterion "},
        {"watch", "watch::"},
        {"shewhart", "a Shewhart limit"},
        {"mean", "a given mean"},
        {"sigma", "a given sigma"},
        {"arl0", "arl"},
        {"cycle", "a cycle"},
        {"trend", "a trend"},
        {"rate", "a given rate"},
        {"gauge", "gauged{}"},
        {"count", "counts{}"},
        {"multivariate", "multivariate{}"},
        {"together", "fit_together"},
        {"each", "fit_together"},
        {"baseline", "a baseline"},
        {"individuals", "give them as a flat range"},
        {"listing", "chart_set::members"},
        {"setting", "option"},
        {"and", " and "}};
    if (const auto whole = spellings.find(setting.name + " " + setting.value);
        whole != spellings.end())
        return whole->second;
    std::string value = setting.value;
    std::replace(value.begin(), value.end(), '-', '_');
    return (spellings.contains(setting.name) ? spellings.at(setting.name) : setting.name) + value;
}

/// How messages name a remedy: `in_cpp`, or the terms of a program that uses the library.
using wording = std::string (*)(const remedy&);

}  // namespace ewmachart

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
