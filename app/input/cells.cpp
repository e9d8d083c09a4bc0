#include "input/cells.hpp"

#include "input/fields.hpp"
#include "support/text.hpp"

#include <fast_float/fast_float.h>

#include <cctype>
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

namespace {

constexpr std::string_view numerals = "0123456789";

/// Without a space, letters other than those of a known unit make the cell a label, as in 12B or
/// 2nd.
bool is_unit_after(std::string_view unit, bool spaced) {
    if (is_known_unit(unit)) return spaced || unit.size() > 1 || !is_among(unit, "A B J N d l");
    constexpr std::size_t longest = 14;  // as µmol/min/mg is
    const bool letter =
        std::isalpha(static_cast<unsigned char>(unit[0])) != 0 || !is_ascii(unit.substr(0, 1));
    return (spaced || unit.find('/') != std::string_view::npos) && unit.size() <= longest &&
           letter && unit.find_first_of(" ,;:|-\t") == std::string_view::npos;
}

[[gnu::always_inline]] inline bool take_prefix(std::string_view& text, std::string_view prefix) {
    const bool found = text.starts_with(prefix);
    if (found) text = trimmed(text.substr(prefix.size()));
    return found;
}

char take_bound(std::string_view& text) {
    std::string_view rest = text;
    for (const std::string_view mark : {"ND", "nd", "N.D.", "n.d.", "BDL"}) take_prefix(rest, mark);
    const bool bracket = take_prefix(rest, "(") && rest.ends_with(')');
    const char bound = take_prefix(rest, "<") || take_prefix(rest, "\xE2\x89\xA4")   ? '<'
                       : take_prefix(rest, ">") || take_prefix(rest, "\xE2\x89\xA5") ? '>'
                                                                                     : 0;
    take_prefix(rest, "=");
    if (bound != 0) text = rest.substr(0, rest.size() - (bracket && !rest.empty() ? 1 : 0));
    return bound;
}

}  // namespace

std::optional<dressed_number> undress(std::string_view field) {
    constexpr std::size_t longest = 60;  // no number with its unit is longer
    if (field.size() > longest) return std::nullopt;
    std::string_view text = field;
    dressed_number found{.digits = {}, .unit = {}, .bound = take_bound(text)};
    if (is_among(lower_case(text), found.bound != 0 ? "lod loq dl mdl rl lloq" : "bdl blq nd n.d."))
        return dressed_number{{}, {}, '<'};
    const bool owed = text.starts_with('(') && text.ends_with(')');  // as accounts write it
    if (owed) text = text.substr(1, text.size() - 2);
    const bool negative = owed || take_prefix(text, "-") || take_prefix(text, "\xE2\x88\x92");
    const std::size_t first = text.find_first_of("0123456789.-+");
    if (first == std::string_view::npos) return std::nullopt;
    const std::string_view before = trimmed(text.substr(0, first));
    // A unit may end in a digit, as m3 does, so the number ends where its own characters do.
    std::size_t end = std::min(
        text.find_first_not_of("0123456789.,'+- \xC2\xA0\xE2\x80\xAF", first), text.size());
    if (end + 1 < text.size() && (text[end] == 'e' || text[end] == 'E') &&
        text.substr(end + 1, 2).find_first_of(numerals) != std::string_view::npos)
        end = std::min(text.find_first_not_of("0123456789+-", end + 1), text.size());
    end = text.find_last_of(numerals, end - 1) + 1;
    if (end <= first) return std::nullopt;
    std::string_view after = trimmed(text.substr(end));
    take_prefix(after, "\xE2\x80\xAF");
    const bool fits =
        before.empty()
            ? !owed && (after.empty() ? found.bound != 0
                                      : is_unit_after(after, after.size() < text.size() - end))
            : after.empty() && is_currency(before);
    if (!fits) return std::nullopt;
    found.digits = (negative ? "-" : "") + std::string(text.substr(first, end - first));
    found.unit = before.empty() ? after : before;
    return found;
}

std::optional<double> read_duration(std::string_view field) {
    const double sign = take_prefix(field, "-") ? -1 : 1;
    const bool clock = field.find(':') != std::string_view::npos;
    constexpr double longest = 1e11;  // in seconds, some thousands of years
    double total = 0;
    int parts = 0;
    for (double above = 1e9; !field.empty(); ++parts) {
        double part = 0;
        const auto [end, error] = fast_float::from_chars(field.data(), field.data() + field.size(),
                                                         part, fast_float::chars_format::fixed);
        if (error != std::errc{} || !is_digit(field[0]) || part > longest) return std::nullopt;
        field = trimmed(field.substr(static_cast<std::size_t>(end - field.data())));
        if (clock) {
            if ((parts > 0 && part >= 60) || parts > 2 || field == ":" ||
                (!field.empty() && !take_prefix(field, ":")))
                return std::nullopt;
            total = 60 * total + part;
            continue;
        }
        const std::string_view name = field.substr(0, field.find_first_of("0123456789 "));
        const double unit =
            name.empty() ? 0 : unit_factor(name == "m" ? "min" : name, "s").value_or(0);
        take_prefix(field, name);
        if (unit < 1 || unit >= above) return std::nullopt;
        total += part * (above = unit);
    }
    return parts > 0 ? std::optional(sign * total) : std::nullopt;
}

}  // namespace cli
