// A chart's settings by name, for front ends such as the program and the Python package. Their
// flags, keywords and help come from one table, and their refusals from one set of rules.
#pragma once

#include <ewmachart/design/fit.hpp>
#include <ewmachart/kinds/any_kind.hpp>

#include <sstream>

namespace ewmachart {

/// A setting's value as the user typed it. Each reader throws `std::invalid_argument`, with the
/// name, the text and the rule.
struct setting_text {
    std::string name;  ///< in the front end's own words
    std::string text;  ///< the items of a list are separated by commas

    /// Throws for this value, which must follow the `rule`.
    [[noreturn]] void refuse(const std::string& rule) const {
        throw std::invalid_argument(name + " " + detail::in_quotes(text) + " must " + rule);
    }

    /// The items of a list.
    std::vector<setting_text> items() const {
        std::vector<setting_text> all;
        std::istringstream list(text + ",");
        for (std::string item; std::getline(list, item, ',');) all.push_back({name, item});
        return all;
    }

    /// A list of finite numbers.
    std::vector<double> numbers() const {
        std::vector<double> all;
        for (const setting_text& item : items()) {
            std::istringstream digits(item.text);
            digits.imbue(std::locale::classic());
            if (!(digits >> all.emplace_back()) || !(digits >> std::ws).eof() ||
                !detail::is_finite(all.back()))
                item.refuse("be a finite number");
        }
        return all;
    }

    /// One finite number.
    double number() const {
        if (text.find(',') != std::string::npos) refuse("be one number, with a decimal point");
        return numbers().at(0);
    }

    /// A whole number from `least` to 1e15.
    std::size_t whole(std::size_t least = 1) const {
        const std::vector<double> all = numbers();
        if (all.size() != 1 || all[0] != std::floor(all[0]) ||
            all[0] < static_cast<double>(least) || all[0] > 1e15)
            refuse("be a whole number, at least " + std::to_string(least));
        return static_cast<std::size_t>(all[0]);
    }

    /// Reads it into a value of any of those types, or into text. `least` is for a whole number.
    template <std::semiregular Value>
    void read(Value& value, std::size_t least = 1) const {
        if constexpr (requires { value.has_value(); })
            read(value.emplace(), least);
        else if constexpr (std::same_as<Value, bool>)
            value = true;
        else if constexpr (std::integral<Value>)
            value = whole(least);
        else if constexpr (std::same_as<Value, std::string>)
            value = text;
        else if constexpr (std::same_as<Value, double>)
            value = number();
        else
            value = numbers();
    }

    /// Its place among the words that are `allowed`.
    std::size_t choice(const std::vector<std::string>& allowed) const {
        const auto found = std::find(allowed.begin(), allowed.end(), text);
        if (found == allowed.end()) refuse("be one of " + detail::joined(allowed));
        return static_cast<std::size_t>(found - allowed.begin());
    }
};

/// The recipe that some settings ask for, and what else a front end needs to know of them.
struct chart_request : recipe {
    design_record design{criterion_kind::guaranteed};  ///< the criterion, as its settings gave it
    given_process process{};        ///< for `design`; a fit takes only the instrument from it
    bool known = false;             ///< the process's mean and sigma are given, and not stand-ins
    std::optional<double> rate{};   ///< of counts, if that is given
    std::optional<gauged> gauge{};  ///< the kind, if it is a step gauge
    std::optional<multivariate> variables{};  ///< the kind, if it is multivariate
    bool shares_guarantee = false;  ///< if there are several charts, the criterion is for the set

    bool is_default = false;  ///< it is the default chart of measurements
    bool intervals =
        false;  ///< the data are the times of events, and the days between them are to be charted

    /// Whether breaks in the subgroups' times are crossed as missing values.
    bool crosses_breaks() const { return !intervals && has_memory(*this); }

    /// What the chart will take.
    input_form input() const {
        if (process.distribution.empty()) return input_for(*this);
        return input_of({.kind = gauge ? chart_kind(*gauge) : chart_kind(),
                         .distribution = process.distribution});
    }
};

/// What the settings are for, which decides those that can have an effect.
enum class purpose {
    fit,            ///< a chart from data
    design,         ///< a chart without data
    carl,           ///< the distribution of such a chart's ARL
    plan_baseline,  ///< the length of a baseline
    plan_known,     ///< any other plan, for which the parameters are known
};

/// The settings that a user has given. The front end adds what it knows of the data.
struct chart_settings {
    purpose wanted = purpose::fit;        ///< what they are for
    wording words = in_cpp;               ///< how messages name them
    std::optional<denominator> counts{};  ///< the data are counts, with this denominator
    bool is_multivariate = false;         ///< the data's columns are the variables of one chart
    std::vector<std::string> names{};     ///< of those variables, if they are known yet
    bool only_means = false;              ///< subgroups come as a mean and a size, with no s
    std::map<std::string, std::string> given{};  ///< the text of each setting, by its name

    /// The request that they make. A setting that could have no effect is refused, never ignored.
    /// @throws std::logic_error naming the setting, and its rule or the other setting.
    EWMACHART_API chart_request request() const;
};

/// One row of the table of settings.
struct setting {
    /// The properties that rules and front ends ask about.
    enum trait : unsigned {
        for_papers = 1U,     ///< it makes sense only for the papers' chart, and so selects that
        of_estimation = 2U,  ///< it needs a baseline
        of_instrument = 4U,  ///< it describes an instrument
        of_spread = 8U,      ///< it needs the spread to be watched
        with_data = 16U,     ///< it is only for a fit
        without_data = 32U,  ///< it is only for a design
        changeable = 64U,    ///< a saved chart does not settle it
    };

    std::string name;     ///< such as "spread-lambda"
    std::string heading;  ///< of its group in the help
    std::string value;    ///< a placeholder, or its words between bars; empty if it takes none
    std::string help;     ///< another setting is named in braces, as `with_words` takes them
    unsigned traits;      ///< any of `trait`
    /// Stores the value in a request.
    std::function<void(chart_request&, const setting_text&)> take;
};

/// Every setting of a chart, in the order of the help.
EWMACHART_API const std::vector<setting>& settings_table();

/// The text with each "{name}" or "{name value}" in a front end's own `words`.
inline std::string with_words(std::string text, wording words) {
    for (std::size_t open = 0; (open = text.find('{', open)) != std::string::npos;) {
        const std::string inside = text.substr(open + 1, text.find('}', open) - open - 1);
        const std::size_t space = inside.find(' ');
        const std::string worded = words(
            {inside.substr(0, space), space == std::string::npos ? "" : inside.substr(space + 1)});
        text.replace(open, inside.size() + 2, worded);
        open += worded.size();
    }
    return text;
}

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/kinds/detail/setting_rules.hpp>
#endif
