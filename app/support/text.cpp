#include "support/text.hpp"

#include <array>
#include <charconv>

namespace cli {

std::string exact(double value) {
    std::array<char, 40> text{};
    return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

std::string lower_case(std::string_view text) {
    std::string lower(text);
    for (std::size_t i = 0; i < lower.size(); ++i) {
        const auto byte = static_cast<unsigned char>(lower[i]);
        const bool accented = i > 0 && lower[i - 1] == '\xC3' && byte >= 0x80 && byte <= 0x9E;
        if ((byte >= 'A' && byte <= 'Z') || accented) lower[i] = static_cast<char>(byte + 0x20);
    }
    return lower;
}

std::string plain_label(std::string_view text) {
    if (is_ascii(text)) return std::string(text);
    std::string plain = to_utf8(text);
    for (const std::string_view space : {"\xC2\xA0", "\xE2\x80\xAF"})
        for (auto at = plain.find(space); at != std::string::npos; at = plain.find(space, at))
            plain.replace(at, space.size(), " ");
    return plain;
}

bool same_words(std::string_view a, std::string_view b) {
    if (a.empty() || b.empty() || (a[0] > 0 && (a[0] | 0x20) != (b[0] | 0x20)))
        return a == b;  // spares most the work
    return lower_case(plain_label(a)) == lower_case(plain_label(b));
}

void append_quoted(std::string& line, std::string_view text) {
    line += '"';
    for (const char c : text)
        line.append(c == '"' ? 2 : 1, c == '\n' || c == '\r' || c == '\t' ? ' ' : c);
    line += '"';
}

std::string csv_field(std::string_view text) {
    std::string field = printable(text);
    const std::size_t first = field.find_first_not_of(' ');
    const bool plain_negative = field.size() > 1 && field[0] == '-' &&
                                field.find_first_not_of("0123456789.", 1) == std::string::npos;
    if (first != std::string::npos && !plain_negative &&
        std::string_view("=+-@").find(field[first]) != std::string_view::npos)
        field.insert(field.begin(), '\'');
    if (field.find_first_of(",;\"") == std::string::npos) return field;
    std::string wrapped;
    append_quoted(wrapped, field);
    return wrapped;
}

}  // namespace cli
