#include "input/cells.hpp"

#include "input/fields.hpp"
#include "support/text.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>

namespace cli {
namespace {

constexpr std::string_view numerals = "0123456789";

bool is_one_of(std::string_view word, std::string_view list) {
    return !word.empty() &&
           (" " + std::string(list) + " ").find(" " + std::string(word) + " ") != std::string::npos;
}

constexpr std::string_view currencies =
    "$ \xE2\x82\xAC \xC2\xA3 \xC2\xA5 \xE2\x82\xB9 \xE2\x82\xA9 US$ C$ A$ R$ USD EUR GBP CHF JPY "
    "CNY CAD AUD INR SEK NOK DKK kr";

/// Units that may follow their number without a space. Other letters there, as in 12B or 2nd, make
/// the cell a label.
constexpr std::string_view close_units =
    "% \xE2\x80\xB0 \" mm cm m km um nm in ft g mg kg ug ng lb lbs oz s ms us ns sec min h hr hrs "
    "ml mL L bar mbar psi Pa kPa MPa "
    "V mV kV mA W kW kWh Hz kHz MHz Nm kN ppm ppb rpm dB";

bool is_unit_after(std::string_view unit, bool spaced) {
    if (is_one_of(unit, close_units) || is_one_of(unit, currencies)) return true;
    const auto is_plain = [](char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
               static_cast<unsigned char>(c) > 127;
    };
    const bool symbols = unit.starts_with("\xC2\xB0") || unit.starts_with("\xC2\xB5") ||
                         unit.starts_with("\xCE\xBC") || unit.find('/') != std::string_view::npos;
    return (spaced || symbols) && unit.size() <= 14 && is_plain(unit[0]) &&
           unit.find_first_of(" ,;:|-\t") == std::string_view::npos;
}

bool take_prefix(std::string_view& text, std::string_view prefix) {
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

/// Removes a unit of time from the front of the text, and returns its length in seconds; 0 if there
/// is none.
double take_seconds(std::string_view& text) {
    for (const auto& [unit, seconds] :
         {std::pair{"d", 86'400}, {"h", 3600}, {"min", 60}, {"m", 60}, {"s", 1}})
        if (take_prefix(text, unit)) return seconds;
    return 0;
}

}  // namespace

std::optional<dressed_number> undress(std::string_view field) {
    if (field.size() > 60) return std::nullopt;
    const std::string valid = to_utf8(field);
    std::string_view text = valid;
    dressed_number found{.digits = {}, .unit = {}, .bound = take_bound(text)};
    if (is_one_of(lower_case(text), found.bound != 0 ? "lod loq dl mdl rl lloq" : "bdl blq"))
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
            : after.empty() && is_one_of(before, currencies);
    if (!fits) return std::nullopt;
    found.digits = (negative ? "-" : "") + std::string(text.substr(first, end - first));
    found.unit = before.empty() ? after : before;
    return found;
}

std::optional<double> read_duration(std::string_view field) {
    const double sign = take_prefix(field, "-") ? -1 : 1;
    const bool clock = field.find(':') != std::string_view::npos;
    double total = 0;
    int parts = 0;
    for (double above = 1e9; !field.empty(); ++parts) {
        double part = 0;
        const auto [end, error] = fast_float::from_chars(field.data(), field.data() + field.size(),
                                                         part, fast_float::chars_format::fixed);
        if (error != std::errc{} || field[0] < '0' || field[0] > '9' || part > 1e9)
            return std::nullopt;
        field = trimmed(field.substr(static_cast<std::size_t>(end - field.data())));
        if (clock) {
            if ((parts > 0 && part >= 60) || parts > 2 || field == ":" ||
                (!field.empty() && !take_prefix(field, ":")))
                return std::nullopt;
            total = 60 * total + part;
            continue;
        }
        const double unit = take_seconds(field);
        if (unit == 0 || unit >= above) return std::nullopt;
        total += part * (above = unit);
    }
    return parts > 0 ? std::optional(sign * total) : std::nullopt;
}

}  // namespace cli
