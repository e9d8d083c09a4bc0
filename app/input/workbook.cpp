#include "input/workbook.hpp"

#include "input/cells.hpp"
#include "input/fields.hpp"
#include "input/layout.hpp"
#include "input/times.hpp"
#include "input/workbook_index.hpp"
#include "input/xml_stream.hpp"
#include "support/text.hpp"

#include <fast_float/fast_float.h>

namespace cli {
namespace {

constexpr std::size_t most_sheet_rows = 1'048'576;

/// A number as a spreadsheet exports it, with an exponent only if it is very large or very small.
/// `digits` is 0 for all of them.
std::string general_text(double value, int digits = 0) {
    constexpr double least = 1e-9, most = 1e21;
    std::array<char, 64> text{};
    char* const end = text.data() + text.size();
    if (digits > 0)
        return {text.data(),
                std::to_chars(text.data(), end, value, std::chars_format::general, digits).ptr};
    if (std::abs(value) < least || std::abs(value) >= most) return exact(value);
    return {text.data(), std::to_chars(text.data(), end, value, std::chars_format::fixed).ptr};
}

/// A sheet as the text that its user would export, but at full precision. Each line has its row's
/// number, so that messages can give it.
class sheet_lines final : public byte_source {
public:
    sheet_lines(const std::string& name, std::shared_ptr<const workbook_index> book,
                const std::function<std::unique_ptr<byte_source>()>& open)
        : byte_source(name),
          book_(std::move(book)),
          survey_(*book_, open),
          stream_(open(), largest_sheet) {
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
            hidden_rows.resize(number + 1);
            hidden_rows[number] = is_true(of("hidden"));
        } else if (tag == "col" && is_true(of("hidden"))) {
            hidden_columns.resize(most_columns + 1);
            const std::size_t last = std::min(whole_in(of("max")), most_columns);
            for (std::size_t j = whole_in(of("min")); j <= last; ++j) hidden_columns[j] = true;
        } else if (tag == "c") {
            const std::size_t column = column_in(of("r")) > 0 ? column_in(of("r")) : column_ + 1;
            if (column <= column_ || column > most_columns)
                damaged("its cells are out of order, or beyond the last");
            column_ = column;
            type_ = of("t");
            style_ = whole_in(of("s"));
            value_.clear();
            uncomputed_ = false;
        }
        uncomputed_ = uncomputed_ || tag == "f";
        phonetic_ = phonetic_ || tag == "rPh";
    }

    void end(std::string_view tag, const std::string& text) {
        if (tag == "v" || (tag == "t" && !phonetic_))
            value_ += tag == "v" && type_ != "str" ? text : unescaped(text);
        if (value_.size() + line_.size() > longest_line)
            damaged("it is longer than the limit of 1 MiB");
        if (tag == "v" && (!text.empty() || type_ == "str") && !is_placeholder())
            uncomputed_ = false;
        if (tag == "rPh") phonetic_ = false;
        if (tag == "c") add_cell();
        if (tag != "row") return;
        if (written_ > 0) fill_merged(most_columns + 1);
        if (written_ > 0) line_.append(std::max(widest_, stated_width_) - written_, '\t');
        (text_ += line_) += '\n';
        ++rows_;
    }

    bool is_placeholder() const {
        const auto found = survey_.calculated.find(column_);
        return found != survey_.calculated.end() && !found->second;
    }

    void add_cell() {
        std::string cell = uncomputed_    ? std::string(not_calculated)
                           : type_ == "b" ? (value_ == "1" ? "TRUE" : "FALSE")
                                          : value_;
        if (type_ == "s" && !cell.empty()) {
            const auto shared = book_->shared(column_number(cell).value_or(std::string::npos));
            if (!shared) damaged("a cell names a shared string that is not there");
            cell = *shared;
        }
        if (cell.empty() || column_ <= written_) return;
        fill_merged(column_);
        const auto number = type_.empty() || type_ == "n" ? number_text(cell) : std::nullopt;
        std::string field = number.value_or("");
        if (!number) append_quoted(field, cell);
        write(column_, field);
        // A merged number is one reading, so only labels and dates are repeated down their range.
        const auto range = survey_.merged.find({rows_ + 1, column_});
        if (range != survey_.merged.end() && kind_of(number.value_or(cell)) == cell_kind::text)
            merged_[column_] = {range->second, field};
    }

    void write(std::size_t column, const std::string& field) {
        line_.append(column - std::max<std::size_t>(written_, 1), '\t') += field;
        widest_ = std::max(widest_, written_ = column);
    }

    /// Writes the labels of the merged cells that reach this row, up to a column.
    void fill_merged(std::size_t before) {
        for (auto one = merged_.upper_bound(written_);
             one != merged_.end() && one->first < before && line_.size() <= longest_line; ++one)
            if (one->second.first > rows_) write(one->first, one->second.second);
    }

    std::optional<std::string> number_text(const std::string& cell) const {
        // A spreadsheet shows this many digits. Beyond them, 100 times a share is noise.
        constexpr int shown_digits = 15;
        constexpr int milliseconds = 3, microseconds = 6;
        constexpr double first_date = 20'000;  // in 1954; no duration is so many days
        constexpr double days_to_1904 = 1462;
        double value = 0;
        const auto [last, error] =
            fast_float::from_chars(cell.data(), cell.data() + cell.size(), value);
        if (error != std::errc{} || last != cell.data() + cell.size() || !std::isfinite(value))
            return std::nullopt;
        const auto& [style, label, digits] =
            book_->styles[style_ < book_->styles.size() ? style_ : 0];
        if (style == number_style::label && value >= 0 && value == std::floor(value)) {
            const std::string whole = general_text(value);
            return label + std::string(digits - std::min(digits, whole.size()), '0') + whole;
        }
        if (style == number_style::percent) return general_text(100 * value, shown_digits) + "%";
        if (style <= number_style::label || (style != number_style::clock && value < 0))
            return general_text(value);
        // A clock's format on a whole date shows only its time, and a time alone has no date to
        // show.
        if (value < (style == number_style::clock ? first_date : 1))
            return clock_text(value * day_seconds,
                              std::abs(value) * day_seconds < 60 ? microseconds : milliseconds);
        return serial_as_text(value + (book_->from_1904 ? days_to_1904 : 0),
                              style == number_style::fine_date ? milliseconds : 0);
    }

    std::shared_ptr<const workbook_index> book_;
    sheet_survey survey_;
    xml_stream stream_;

    // By column: the last row, and the label.
    std::map<std::size_t, std::pair<std::size_t, std::string>> merged_;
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
        if (!open(one.part))
            throw failure(name + " is a damaged workbook: its sheet " + in_quotes(one.name) +
                          " is not there");
        return std::make_unique<sheet_lines>(name + ", sheet " + in_quotes(one.name), book,
                                             [&] { return open(one.part); });
    };
    constexpr std::size_t most_listed = 30;  // more would not be read
    std::vector<std::string> names;
    std::vector<way_out> ways;
    std::vector<std::unique_ptr<sheet_lines>> candidates;
    for (const auto& one : book->sheets) {
        if (names.size() < most_listed) names.push_back(in_quotes(one.name));
        if (!sheet.empty() && lower_case(one.name) == lower_case(sheet)) return lines_of(one);
        if (!sheet.empty() || one.hidden || candidates.size() > 1) continue;
        auto lines = lines_of(one);
        if (!lines->has_cells()) continue;
        candidates.push_back(std::move(lines));
        ways.insert(ways.begin(), {"read " + in_quotes(one.name), flag_with("--sheet", one.name)});
    }
    if (const std::size_t place = column_number(sheet).value_or(0);
        place >= 1 && place <= book->sheets.size())
        return lines_of(book->sheets[place - 1]);
    if (candidates.size() == 1) return std::move(candidates[0]);
    throw failure(name +
                      (!sheet.empty()       ? " has no sheet " + in_quotes(sheet)
                       : candidates.empty() ? " has no sheet with any cells in view"
                                            : " has several sheets") +
                      ". Its sheets are " + joined(names),
                  ways.empty() ? std::vector<way_out>{{"read the first", "--sheet 1"}} : ways);
}

}  // namespace cli
