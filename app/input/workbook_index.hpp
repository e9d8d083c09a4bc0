// What a workbook says about its sheets and their cells.
#pragma once

#include "input/workbook.hpp"

#include <optional>
#include <vector>

namespace cli {

enum class number_style {
    plain,
    percent,
    date,
    fine_date,
    clock
};  // a fine date shows fractions of a second

/// Text with each escape, such as _x000D_, replaced by its character.
std::string unescaped(std::string text);

struct workbook_index {
    struct sheet {
        std::string name;
        std::string part;
        bool hidden;
    };

    std::vector<sheet> sheets;
    std::vector<number_style> styles;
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

}  // namespace cli
