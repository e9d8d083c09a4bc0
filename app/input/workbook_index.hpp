// What a workbook says about its sheets and their cells.
#pragma once

#include "input/workbook.hpp"

#include <map>
#include <optional>

namespace cli {

/// A fine date shows fractions of a second.
enum class number_style { plain, label, percent, date, fine_date, clock };

struct number_format {
    number_style style = number_style::plain;
    std::string prefix{};    ///< of a label, such as L in L0007
    std::size_t digits = 0;  ///< to which a label is padded
};

inline bool is_true(std::string_view attribute) {
    return attribute == "1" || attribute == "true";
}

/// The attribute as a whole number; 0 if it is none.
std::size_t whole_in(std::string_view attribute);

/// Text with each escape, such as _x000D_, replaced by its character.
std::string unescaped(std::string text);

struct workbook_index {
    struct sheet {
        std::string name;
        std::string part;
        bool hidden;
    };

    std::vector<sheet> sheets;
    std::vector<number_format> styles;  ///< at least one
    bool from_1904 = false;
    bool calculates_on_load = false;  ///< its writer does not vouch for the formulas' results

    workbook_index(const std::string& name, const part_opener& open);

    /// Nothing if there is no such shared string.
    std::optional<std::string_view> shared(std::size_t place) const;

private:
    void read_strings(std::unique_ptr<byte_source> part);
    void read_styles(std::unique_ptr<byte_source> part);

    std::string strings_;
    std::vector<std::size_t> string_ends_{0};
};

/// The column, from 1, of a reference such as "AB12"; 0 if it has no letters.
std::size_t column_in(std::string_view reference);

struct sheet_survey {
    /// The last row of each merged range, by its first row and column.
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> merged;
    /// Whether each column has a formula with a result. A writer that does not calculate stores 0
    /// for all, and asks for the workbook to be calculated when it is opened.
    std::map<std::size_t, bool> calculated;

    /// `open` gives the sheet from its start. It is parsed only if it may have something to tell.
    sheet_survey(const workbook_index& book,
                 const std::function<std::unique_ptr<byte_source>()>& open);
};

}  // namespace cli
