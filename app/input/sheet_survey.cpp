#include "input/sheet_survey.hpp"

#include "input/fields.hpp"
#include "input/layout.hpp"
#include "input/xml_stream.hpp"


namespace cli {
namespace {

std::size_t row_in(std::string_view reference) {
    const std::size_t digit = std::min(reference.find_first_of("0123456789"), reference.size());
    return whole_in(reference.substr(digit));
}

/// Whether the part's text has merged cells, or formulas if those matter. This takes a fraction of
/// the time of parsing it.
bool is_worth_parsing(byte_source& part, bool formulas) {
    constexpr std::string_view merge = "mergeCell";
    std::array<char, 1U << 16U> chunk{};
    std::string text;
    for (std::size_t all = 0, count = 0; all <= largest_sheet && (count = part.read(chunk)) > 0;
         all += count) {
        text.erase(0, text.size() - std::min(text.size(), merge.size()))
            .append(chunk.data(), count);
        if (text.find(merge) != std::string::npos ||
            (formulas && text.find("f>") != std::string::npos))
            return true;
    }
    return false;
}

}  // namespace

std::size_t column_in(std::string_view reference) {
    std::size_t column = 0;
    for (const char c : reference.substr(0, 4))
        if (c >= 'A' && c <= 'Z') column = 26 * column + static_cast<std::size_t>(c - 'A' + 1);
    return column;
}

sheet_survey::sheet_survey(const workbook_index& book,
                           const std::function<std::unique_ptr<byte_source>()>& open) {
    constexpr std::size_t most_merged = 1'000'000;  // they are held in memory
    if (!is_worth_parsing(*open(), book.calculates_on_load)) return;
    xml_stream stream(open(), largest_sheet);
    std::size_t column = 0;
    bool formula = false;
    stream.on_start = [&](std::string_view tag, const xml_stream::attributes& of) {
        if (tag == "row") column = 0;
        if (tag == "c") column = column_in(of("r")) > 0 ? column_in(of("r")) : column + 1;
        formula = tag == "f" || (formula && tag != "c");
        if (tag != "mergeCell" || merged.size() == most_merged) return;
        const std::string_view range = of("ref");
        const std::string_view first = range.substr(0, range.find(':'));
        merged[{row_in(first), column_in(first)}] = row_in(range.substr(range.find(':') + 1));
    };
    stream.on_end = [&](std::string_view tag, const std::string& text) {
        if (tag == "v" && formula && book.calculates_on_load && column <= most_columns)
            calculated[column] |= text != "0";
    };
    stream.parse_all();
}

}  // namespace cli
