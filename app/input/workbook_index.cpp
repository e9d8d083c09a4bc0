#include "input/workbook_index.hpp"

#include "input/cells.hpp"
#include "input/fields.hpp"
#include "input/layout.hpp"
#include "input/xml_stream.hpp"
#include "support/text.hpp"

#include <filesystem>

namespace cli {
namespace {

constexpr std::size_t largest_list = std::size_t{32} << 20U;  // of sheets or of styles, unpacked

number_format format_of_code(std::string_view code) {
    std::string letters;
    std::string prefix;  // the text before the first of those
    for (std::size_t i = 0; i < code.size(); ++i) {
        const char c = code[i];
        const bool elapsed =
            c == '[' && i + 1 < code.size() &&
            std::string_view("hHmMsS").find(code[i + 1]) != std::string_view::npos &&
            code.substr(i, 4).find(']') != std::string_view::npos;
        if (elapsed) return {number_style::clock};
        const std::size_t start = i + 1;
        if (c == '"' || c == '[')
            i = std::min(code.find(c == '"' ? '"' : ']', start), code.size());
        else if (c == '\\' || c == '_' || c == '*')
            ++i;
        else
            letters += c;
        if (letters.empty() && (c == '"' || c == '\\'))
            prefix += code.substr(start, c == '"' ? i - start : 1);
    }
    letters = lower_case(letters);
    const auto has = [&](std::string_view text) { return letters.find(text) != std::string::npos; };
    if (has("y") || has("mmm")) return {has("s.0") ? number_style::fine_date : number_style::date};
    if (has("d") || has("h") || has("ss") || has("s.0") || (has("s") && has(":")))
        return {number_style::clock};
    // A currency's sign before the digits makes no label.
    if (code.ends_with('0') && letters.find_first_not_of('0') == std::string::npos &&
        !undress(prefix + "1"))
        return {number_style::label, printable(prefix), letters.size()};
    return {has("%") ? number_style::percent : number_style::plain};
}

/// The formats that need no code: ECMA-376, part 1, section 18.8.30. Some of East Asia's are a date
/// in one country and a time in another; a value below 1 then shows which.
number_style style_of_number(std::size_t id) {
    const auto among = [id](std::initializer_list<std::pair<std::size_t, std::size_t>> ranges) {
        return std::ranges::any_of(
            ranges, [id](auto range) { return id >= range.first && id <= range.second; });
    };
    if (among({{9, 10}, {67, 68}})) return number_style::percent;
    if (among({{18, 21}, {32, 33}, {45, 47}, {75, 76}, {78, 80}})) return number_style::clock;
    return among({{14, 22}, {27, 36}, {50, 58}, {71, 81}}) ? number_style::date
                                                           : number_style::plain;
}

/// The parts that one in this folder links to, by id, and by "/" and the last word of their type.
std::map<std::string, std::string> links_in(std::unique_ptr<byte_source> links,
                                            const std::filesystem::path& folder) {
    std::map<std::string, std::string> parts;
    if (!links) return parts;
    xml_stream relations(std::move(links), largest_list);
    relations.on_start = [&](std::string_view tag, const xml_stream::attributes& of) {
        if (tag != "Relationship") return;
        parts[std::string(of("Id"))] =
            parts["/" + std::string(of("Type").substr(of("Type").rfind('/') + 1))] =
                (folder / of("Target")).lexically_normal().relative_path().string();
    };
    relations.parse_all();
    return parts;
}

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

std::size_t whole_in(std::string_view attribute) {
    return column_number(std::string(attribute)).value_or(0);
}

std::string unescaped(std::string text) {
    constexpr std::size_t length = 7;
    for (auto at = text.find("_x"); at != std::string::npos && at + length <= text.size();
         at = text.find("_x", at + 1)) {
        const char* const last = text.data() + at + length - 1;
        unsigned code = 0;
        if (*last != '_' || std::from_chars(text.data() + at + 2, last, code, 16).ptr != last)
            continue;
        std::string character;
        utf8::encode(code < ' ' || (code >= 0xD800 && code < 0xE000) ? ' ' : code,
                     std::back_inserter(character));
        // An escaped carriage return comes before the line feed itself.
        if (code == '\r' && last[1] == '\n') character.clear();
        text.replace(at, length, character);
    }
    return text;
}

workbook_index::workbook_index(const std::string& name, const part_opener& open) {
    const std::filesystem::path main = links_in(open("_rels/.rels"), "")
                                           .emplace("/officeDocument", "xl/workbook.xml")
                                           .first->second;
    auto book = open(main.string());
    auto parts = links_in(open((main.parent_path() / "_rels" / main.filename()).string() + ".rels"),
                          main.parent_path());
    if (!book || parts.empty())
        throw failure(name + " is an archive, but no .xlsx workbook: unpack it, or save it as CSV");

    xml_stream contents(std::move(book), largest_list);
    contents.on_start = [&](std::string_view tag, const xml_stream::attributes& of) {
        if (tag == "workbookPr") from_1904 = from_1904 || is_true(of("date1904"));
        if (tag == "calcPr") calculates_on_load = is_true(of("fullCalcOnLoad"));
        if (tag == "sheet")
            sheets.push_back({std::string(of("name")), parts[std::string(of("id"))],
                              !of("state").empty() && of("state") != "visible"});
    };
    contents.parse_all();
    if (auto part = open(parts.emplace("/sharedStrings", "xl/sharedStrings.xml").first->second))
        read_strings(std::move(part));
    if (auto part = open(parts.emplace("/styles", "xl/styles.xml").first->second))
        read_styles(std::move(part));
    if (styles.empty()) styles.emplace_back();
}

void workbook_index::read_strings(std::unique_ptr<byte_source> part) {
    xml_stream stream(std::move(part), largest_other_part);
    bool phonetic = false;
    stream.on_start = [&](std::string_view tag, const xml_stream::attributes&) {
        phonetic = phonetic || tag == "rPh";
    };
    stream.on_end = [&](std::string_view tag, const std::string& text) {
        if (tag == "t" && !phonetic) strings_ += unescaped(text);
        if (tag == "rPh") phonetic = false;
        if (tag == "si") string_ends_.push_back(strings_.size());
    };
    stream.parse_all();
}

void workbook_index::read_styles(std::unique_ptr<byte_source> part) {
    xml_stream stream(std::move(part), largest_list);
    std::map<std::size_t, number_format> coded;
    bool of_cells = false;
    stream.on_start = [&](std::string_view tag, const xml_stream::attributes& of) {
        const std::size_t id = whole_in(of("numFmtId"));
        of_cells = of_cells || tag == "cellXfs";
        if (tag == "numFmt" && styles.empty()) coded[id] = format_of_code(of("formatCode"));
        if (tag == "xf" && of_cells)
            styles.push_back(coded.contains(id) ? coded[id] : number_format{style_of_number(id)});
    };
    stream.on_end = [&](std::string_view tag, const std::string&) {
        of_cells = of_cells && tag != "cellXfs";
    };
    stream.parse_all();
}

std::optional<std::string_view> workbook_index::shared(std::size_t place) const {
    if (place >= string_ends_.size() - 1) return std::nullopt;
    return std::string_view(strings_).substr(string_ends_[place],
                                             string_ends_[place + 1] - string_ends_[place]);
}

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
