// Reads the columns of --given, whose cells are numbers or labels.
#pragma once

#include "input/cells.hpp"
#include "input/column_finder.hpp"
#include "input/numbers.hpp"
#include "input/raw_subgroup.hpp"
#include "input/row_reader.hpp"

#include <ewmachart/kinds/expectation/expectation.hpp>

namespace cli {

class covariate_reader {
public:
    /// The options must outlive it. Other columns may have shown a `likely_mark` for decimals.
    covariate_reader(const row_reader& rows, const read_options& options, char likely_mark)
        : missing_(options.how.missing) {
        const layout& table = rows.table();
        for (const std::string& name :
             table.width > 0 ? options.given : std::vector<std::string>()) {
            auto& [column, numbers] =
                columns_.emplace_back(column_finder(table, rows.name(), options.how).find(name),
                                      number_reader(options, table.delimiter == ';'));
            for (const std::string& cell : table.cells_in(column)) numbers.learn(cell);
            numbers.learn_mark(likely_mark);
        }
    }

    bool is_needed() const { return !columns_.empty(); }

    /// Takes the present row, after this many `earlier` ones of its subgroup. A subgroup has the
    /// mean of its rows' numbers, or their one label. A blank cell below the first changes nothing.
    void take(const row_reader& rows, std::size_t earlier, std::vector<double>& given) {
        given.resize(columns_.size());
        for (double* own = given.data(); auto& [column, numbers] : columns_) {
            const std::string_view cell = rows.cell(column);
            const cell_kind kind = kind_of(cell, missing_);
            double value = std::nan("");
            if (kind == cell_kind::text ||
                (kind == cell_kind::number && !numbers.read(cell, value)))
                value = ec::label_code(plain_label(cell));
            constexpr double largest = 1e150;  // of numbers; the codes of labels are larger
            if (earlier == 0)
                *own = value;
            else if (!std::isnan(value) && value != *own)
                *own = std::max(value, *own) > largest
                           ? std::nan("")
                           : *own + (value - *own) / static_cast<double>(earlier + 1);
            ++own;
        }
    }

private:
    const std::vector<std::string>& missing_;
    std::vector<std::pair<std::size_t, number_reader>> columns_;
};

}  // namespace cli
