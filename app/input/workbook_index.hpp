// What a workbook says about its sheets and their cells.
#pragma once

#include "input/workbook.hpp"

#include <optional>
#include <vector>

namespace cli {

enum class number_style { plain, date, clock };

struct workbook_index {
    struct sheet {
        std::string name;
        std::string part;
        bool hidden;
    };

    std::vector<sheet> sheets;
    std::vector<number_style> styles;
    bool from_1904 = false;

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
