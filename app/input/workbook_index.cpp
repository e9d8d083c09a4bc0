#include "input/workbook_index.hpp"

#include "input/layout.hpp"
#include "input/xml_stream.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <map>

namespace cli {
namespace {

constexpr std::size_t largest_list = std::size_t{32} << 20U;  // of sheets or of styles, unpacked

number_style style_of_code(std::string_view code) {
    std::string letters;
    for (std::size_t i = 0; i < code.size(); ++i) {
        const char c = code[i];
        const bool elapsed =
            c == '[' && i + 1 < code.size() &&
            std::string_view("hHmMsS").find(code[i + 1]) != std::string_view::npos &&
            code.substr(i, 4).find(']') != std::string_view::npos;
        if (elapsed) return number_style::clock;
        if (c == '"' || c == '[')
            i = std::min(code.find(c == '"' ? '"' : ']', i + 1), code.size());
        else if (c == '\\' || c == '_' || c == '*')
            ++i;
        else
            letters += c;
    }
    letters = lower_case(letters);
    if (letters.find_first_of("yd") != std::string::npos ||
        letters.find("mmm") != std::string::npos)
        return number_style::date;
    return letters.find_first_of("hs") != std::string::npos &&
                   letters.find(':') != std::string::npos
               ? number_style::clock
               : number_style::plain;
}

/// The formats that need no code: ECMA-376, part 1, section 18.8.30.
number_style style_of_number(std::size_t id) {
    if ((id >= 18 && id <= 21) || (id >= 45 && id <= 47) || id == 32 || id == 33)
        return number_style::clock;
    return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58)
               ? number_style::date
               : number_style::plain;
}

}  // namespace

workbook_index::workbook_index(const std::string& name, const part_opener& open) {
    auto book = open("xl/workbook.xml");
    auto links = open("xl/_rels/workbook.xml.rels");
    if (!book || !links)
        throw failure(name + " is an archive, but no .xlsx workbook: unpack it, or save it as CSV");
    std::map<std::string, std::string, std::less<>>
        parts;  // by id, and by the last word of their type
    xml_stream relations(std::move(links), largest_list);
    relations.on_start = [&](std::string_view tag, const xml_stream::attributes& of) {
        if (tag != "Relationship") return;
        const std::string_view target = of("Target");
        const std::string part =
            target.starts_with('/') ? std::string(target.substr(1)) : "xl/" + std::string(target);
        parts[std::string(of("Id"))] =
            parts["/" + std::string(of("Type").substr(of("Type").rfind('/') + 1))] = part;
    };
    relations.parse_all();
    xml_stream contents(std::move(book), largest_list);
    contents.on_start = [&](std::string_view tag, const xml_stream::attributes& of) {
        if (tag == "workbookPr")
            from_1904 = from_1904 || of("date1904") == "1" || of("date1904") == "true";
        if (tag == "sheet")
            sheets.push_back({std::string(of("name")), parts[std::string(of("id"))],
                              !of("state").empty() && of("state") != "visible"});
    };
    contents.parse_all();
    if (auto part = open(parts.emplace("/sharedStrings", "xl/sharedStrings.xml").first->second))
        read_strings(std::move(part));
    if (auto part = open(parts.emplace("/styles", "xl/styles.xml").first->second))
        read_styles(std::move(part));
}

void workbook_index::read_strings(std::unique_ptr<byte_source> part) {
    xml_stream stream(std::move(part), largest_other_part);
    bool phonetic = false;
    stream.on_start = [&](std::string_view tag, const xml_stream::attributes&) {
        phonetic = phonetic || tag == "rPh";
    };
    stream.on_end = [&](std::string_view tag, const std::string& text) {
        if (tag == "t" && !phonetic) strings_ += text;
        if (tag == "rPh") phonetic = false;
        if (tag == "si") string_ends_.push_back(strings_.size());
    };
    stream.parse_all();
}

void workbook_index::read_styles(std::unique_ptr<byte_source> part) {
    xml_stream stream(std::move(part), largest_list);
    std::map<std::size_t, number_style> coded;
    bool of_cells = false;
    stream.on_start = [&](std::string_view tag, const xml_stream::attributes& of) {
        const std::size_t id = column_number(std::string(of("numFmtId"))).value_or(0);
        of_cells = of_cells || tag == "cellXfs";
        if (tag == "numFmt" && styles.empty()) coded[id] = style_of_code(of("formatCode"));
        if (tag == "xf" && of_cells)
            styles.push_back(coded.contains(id) ? coded[id] : style_of_number(id));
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

}  // namespace cli
