#include "input/workbook.hpp"

#include "input/fields.hpp"
#include "input/layout.hpp"
#include "input/times.hpp"
#include "input/workbook_index.hpp"
#include "input/xml_stream.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <fast_float/fast_float.h>

namespace cli {
namespace {

constexpr std::size_t most_sheet_rows = 1'048'576;

/// The column, from 1, of a reference such as "AB12"; 0 if it has no letters.
std::size_t column_in(std::string_view reference) {
    std::size_t column = 0;
    for (const char c : reference.substr(0, 4))
        if (c >= 'A' && c <= 'Z') column = 26 * column + static_cast<std::size_t>(c - 'A' + 1);
    return column;
}

/// A sheet as text. Each line has its row's number, so that messages can give it.
class sheet_lines final : public byte_source {
public:
    sheet_lines(const std::string& name, std::shared_ptr<const workbook_index> book,
                std::unique_ptr<byte_source> part)
        : byte_source(name), book_(std::move(book)), stream_(std::move(part), largest_sheet) {
        stream_.on_start = [this](std::string_view tag, const xml_stream::attributes& of) {
            start(tag, of);
        };
        stream_.on_end = [this](std::string_view tag, const std::string& text) { end(tag, text); };
    }

    std::size_t read(std::span<char> into) override {
        if (before_read) before_read();
        if (taken_ == text_.size()) {
            text_.clear();
            taken_ = 0;
            while (text_.size() < into.size() && stream_.parse_more()) {
            }
        }
        const std::size_t count = text_.copy(into.data(), into.size(), taken_);
        taken_ += count;
        return count;
    }

    bool has_cells() {
        while (widest_ == 0 && stream_.parse_more()) {
        }
        return widest_ > 0;
    }

private:
    [[noreturn]] void damaged(const std::string& cause) const {
        throw failure(name() + " is damaged at row " + std::to_string(rows_ + 1) + ": " + cause);
    }

    void start(std::string_view tag, const xml_stream::attributes& of) {
        if (tag == "dimension") {
            // Some programs state every column that there could be.
            const std::size_t last = column_in(of("ref").substr(of("ref").find(':') + 1));
            stated_width_ = last <= 1024 ? last : 0;
        } else if (tag == "row") {
            const std::size_t number = column_number(std::string(of("r"))).value_or(rows_ + 1);
            if (number <= rows_ || number > most_sheet_rows)
                damaged("its rows are out of order, or beyond the last");
            text_.append(number - 1 - std::exchange(rows_, number - 1), '\n');
            line_.clear();
            column_ = written_ = 0;
        } else if (tag == "c") {
            const std::size_t column = column_in(of("r")) > 0 ? column_in(of("r")) : column_ + 1;
            if (column <= column_ || column > most_columns)
                damaged("its cells are out of order, or beyond the last");
            column_ = column;
            type_ = of("t");
            style_ = column_number(std::string(of("s"))).value_or(0);
            value_.clear();
            uncomputed_ = false;
        }
        uncomputed_ = uncomputed_ || tag == "f";
        phonetic_ = phonetic_ || tag == "rPh";
    }

    void end(std::string_view tag, const std::string& text) {
        if (tag == "v" || (tag == "t" && !phonetic_)) value_ += text;
        if (value_.size() + line_.size() > longest_line)
            damaged("it is longer than the limit of 1 MiB");
        if (tag == "v" && (!text.empty() || type_ == "str")) uncomputed_ = false;
        if (tag == "rPh") phonetic_ = false;
        if (tag == "c") add_cell();
        if (tag != "row") return;
        if (written_ > 0) line_.append(std::max(widest_, stated_width_) - written_, '\t');
        (text_ += line_) += '\n';
        ++rows_;
    }

    void add_cell() {
        std::string cell = uncomputed_    ? "#NOT CALCULATED!"
                           : type_ == "b" ? (value_ == "1" ? "TRUE" : "FALSE")
                                          : value_;
        if (type_ == "s" && !cell.empty()) {
            const auto shared = book_->shared(column_number(cell).value_or(std::string::npos));
            if (!shared) damaged("a cell names a shared string that is not there");
            cell = *shared;
        }
        if (cell.empty() || column_ <= written_) return;
        line_.append(column_ - std::max<std::size_t>(written_, 1), '\t');
        widest_ = std::max(widest_, written_ = column_);
        if ((type_.empty() || type_ == "n") && add_number(cell)) return;
        line_ += '"';
        for (const char c : cell)
            line_.append(c == '"' ? 2 : 1, c == '\n' || c == '\r' || c == '\t' ? ' ' : c);
        line_ += '"';
    }

    bool add_number(const std::string& cell) {
        double value = 0;
        const auto [last, error] =
            fast_float::from_chars(cell.data(), cell.data() + cell.size(), value);
        if (error != std::errc{} || last != cell.data() + cell.size() || !std::isfinite(value))
            return false;
        const number_style style = style_ < book_->styles.size() && value >= 0
                                       ? book_->styles[style_]
                                       : number_style::plain;
        // A clock's format on a whole date shows only its time.
        const bool dated = style == number_style::date || value >= 20'000;
        line_ += style == number_style::plain
                     ? exact(value)
                     : serial_as_text(value + (dated && book_->from_1904 ? 1462 : 0), dated);
        return true;
    }

    std::shared_ptr<const workbook_index> book_;
    xml_stream stream_;
    std::string text_;
    std::size_t taken_ = 0;
    std::string line_;
    std::size_t rows_ = 0;     // that are complete
    std::size_t column_ = 0;   // of the cell being read
    std::size_t written_ = 0;  // the column of the last cell in `line_`
    std::size_t widest_ = 0;
    std::size_t stated_width_ = 0;
    std::string type_;
    std::size_t style_ = 0;
    std::string value_;
    bool uncomputed_ = false;  // a formula with no stored value
    bool phonetic_ = false;
};

}  // namespace

std::unique_ptr<byte_source> sheet_source(const std::string& name, const part_opener& open,
                                          const std::string& sheet) {
    const auto book = std::make_shared<const workbook_index>(name, open);
    const auto lines_of = [&](const workbook_index::sheet& one) {
        auto part = open(one.part);
        if (!part)
            throw failure(name + " is a damaged workbook: its sheet " + in_quotes(one.name) +
                          " is not there");
        return std::make_unique<sheet_lines>(name + ", sheet " + in_quotes(one.name), book,
                                             std::move(part));
    };
    std::vector<std::string> names;
    std::vector<std::unique_ptr<sheet_lines>> candidates;
    for (const auto& one : book->sheets) {
        if (names.size() < 30) names.push_back(in_quotes(one.name));
        if (!sheet.empty() && lower_case(one.name) == lower_case(sheet)) return lines_of(one);
        if (!sheet.empty() || one.hidden || candidates.size() > 1) continue;
        if (auto lines = lines_of(one); lines->has_cells()) candidates.push_back(std::move(lines));
    }
    if (const std::size_t place = column_number(sheet).value_or(0);
        place >= 1 && place <= book->sheets.size())
        return lines_of(book->sheets[place - 1]);
    if (candidates.size() == 1) return std::move(candidates[0]);
    throw failure(name +
                  (!sheet.empty()       ? " has no sheet " + in_quotes(sheet)
                   : candidates.empty() ? " has no sheet with any cells in view"
                                        : " has several sheets") +
                  ". Give --sheet one of " + joined(names));
}

}  // namespace cli
