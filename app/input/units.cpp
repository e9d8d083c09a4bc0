#include "input/units.hpp"

#include "support/text.hpp"

#include <map>

namespace cli {
namespace {

/// A unit as a multiple of its base unit.
using multiple = std::pair<std::string_view, double>;

std::map<std::string, multiple, std::less<>> convertible_units() {
    const std::map<std::string_view, double> prefixes{
        {"p", 1e-12}, {"n", 1e-9},    {"u", 1e-6},    {"µ", 1e-6},    {"μ", 1e-6},   {"m", 1e-3},
        {"c", 1e-2},  {"d", 1e-1},    {"h", 1e2},     {"k", 1e3},     {"M", 1e6},    {"G", 1e9},
        {"T", 1e12},  {"Ki", 0x1p10}, {"Mi", 0x1p20}, {"Gi", 0x1p30}, {"Ti", 0x1p40}};
    std::map<std::string, multiple, std::less<>> units;
    const auto add = [&](std::initializer_list<std::string_view> bases, std::string_view usual) {
        for (const std::string_view base : bases) {
            units[std::string(base)] = {base, 1};
            for (const auto& [prefix, size] : prefixes)
                if (is_among(prefix, usual)) units[std::string(prefix).append(base)] = {base, size};
        }
    };
    // Each base takes only its usual prefixes, so that a slip such as Mg for mg is not converted.
    add({"s", "mol", "l", "L", "bar"}, "p n u µ μ m");
    add({"m", "g", "V", "A", "N", "Nm"}, "n u µ μ m k");
    add({"m", "l", "L"}, "c d");
    add({"W", "Wh", "J", "Hz", "Pa", "Ω"}, "h k M G");
    add({"W"}, "u µ μ m");
    add({"B", "bit", "bps"}, "k M G T Ki Mi Gi Ti");
    add({""}, "Ki Mi Gi Ti");
    for (const auto& [name, seconds] : {multiple{"sec", 1},
                                        {"min", 60},
                                        {"h", 3600},
                                        {"hr", 3600},
                                        {"hour", 3600},
                                        {"d", 86'400},
                                        {"day", 86'400}}) {
        units[std::string(name)] = {"s", seconds};
        if (name.size() > 1) units[std::string(name) + "s"] = {"s", seconds};
    }
    return units;
}

/// The part before any slash, as a multiple of its base.
std::optional<multiple> multiple_in(std::string_view unit) {
    static const auto units = convertible_units();
    const auto found = units.find(unit.substr(0, unit.find('/')));
    return found == units.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace

bool is_currency(std::string_view text) {
    return is_among(text,
                    "$ € £ ¥ ₹ ₩ US$ C$ A$ R$ USD EUR GBP CHF JPY CNY CAD AUD INR SEK NOK DKK kr");
}

bool is_known_unit(std::string_view text) {
    return (!text.empty() && text[0] != '/' && multiple_in(text)) || is_currency(text) ||
           text.starts_with("°") ||
           is_among(text, "% ‰ \" in inch ft lb lbs oz psi ksi ppm ppb rpm dB mph kph");
}

std::optional<double> unit_factor(std::string_view from, std::string_view to) {
    const auto per = [](std::string_view unit) {
        return unit.substr(std::min(unit.find('/'), unit.size()));
    };
    const auto one = multiple_in(from);
    const auto other = multiple_in(to);
    if (!one || !other || one->first != other->first || per(from) != per(to)) return std::nullopt;
    return one->second / other->second;
}

}  // namespace cli
