// Turns JSON Lines into the rows of a table, line for line. Each line's keys are its columns.
#pragma once

#include "input/fields.hpp"
#include "input/line_reader.hpp"
#include "input/read_options.hpp"

#include <nlohmann/json.hpp>

#include <deque>

namespace cli {

class json_lines_source final : public byte_source {
public:
    /// Whether a file that begins so is of JSON objects.
    static bool is_opening(std::string_view bytes) {
        using namespace std::string_view_literals;
        const std::size_t brace = bytes.find_first_not_of("\xEF\xBB\xBF\xFF\xFE \t\r\n\0"sv);
        const std::size_t key = bytes.find_first_not_of(" \t\r\n\0"sv, brace + 1);
        return key < bytes.size() && bytes[brace] == '{' && bytes[key] == '"';
    }

    /// The columns are those that are `known` from an earlier file, or else the keys of the first
    /// lines.
    json_lines_source(std::unique_ptr<byte_source> bytes, const read_options& options,
                      std::vector<std::string> known = {})
        : byte_source(bytes->name()),
          bytes_(std::move(bytes)),
          lines_(*bytes_, options.how.encoding, options.growing) {
        constexpr std::size_t first_lines = 100;
        names = std::move(known);
        const bool learns = names.empty();
        for (std::string_view line; learns && waiting_.size() < first_lines &&
                                    (names.empty() || lines_.ready(0)) && lines_.next(line);)
            for (const auto& [key, cell] :
                 cells_in(waiting_.emplace_back(line)).value_or(cell_list()))
                if (std::ranges::count(names, key) == 0 && names.size() <= most_columns)
                    names.push_back(key);
        if (names.empty() && !waiting_.empty()) refuse(1);
    }

    std::size_t read(std::span<char> into) override {
        for (std::string_view line;
             text_.size() < into.size() && (text_.empty() || ready_line(0));) {
            if (waiting_.empty() && !lines_.next(line)) break;
            if (waiting_.empty()) waiting_.emplace_back(line);
            const std::optional<cell_list> cells = cells_in(waiting_.front());
            // The rows above a bad line are charted first, as in any table.
            if (!cells && text_.empty()) refuse(lines_.number() + 1 - waiting_.size());
            if (!cells) break;
            add_row(*cells);
            waiting_.pop_front();
        }
        const std::size_t count = text_.copy(into.data(), into.size());
        text_.erase(0, count);
        return count;
    }

    bool ready(int milliseconds) override { return !text_.empty() || ready_line(milliseconds); }
    bool is_file() const override { return bytes_->is_file(); }

private:
    using cell_list = std::vector<std::pair<std::string, std::string>>;

    bool ready_line(int milliseconds) { return !waiting_.empty() || lines_.ready(milliseconds); }

    [[noreturn]] void refuse(std::size_t line) const {
        lines_.refuse(line,
                      ": this is not one whole JSON object, as each line of JSON Lines must be");
    }

    /// A key within a key is named with a dot between them. A list is not a cell.
    static void add_cells(const nlohmann::ordered_json& object, const std::string& prefix,
                          cell_list& cells) {
        for (const auto& item : object.items()) {
            const nlohmann::ordered_json& value = item.value();
            if (value.is_object())
                add_cells(value, prefix + item.key() + ".", cells);
            else if (!value.is_array())
                cells.emplace_back(prefix + item.key(), value.is_string() ? value.get<std::string>()
                                                        : value.is_null() ? "NA"
                                                                          : value.dump());
        }
    }

    /// Nothing if the line is no JSON object, and no cells if it is blank.
    static std::optional<cell_list> cells_in(const std::string& line) {
        constexpr int deepest = 8;
        cell_list cells;
        if (trimmed(line).empty()) return cells;
        const auto object = nlohmann::ordered_json::parse(
            line, [](int depth, auto, const auto&) { return depth < deepest; }, false);
        if (!object.is_object()) return std::nullopt;
        add_cells(object, "", cells);
        return cells;
    }

    void add_row(const cell_list& cells) {
        for (std::size_t j = 0; j < names.size() && !cells.empty(); ++j) {
            const auto found = std::ranges::find(cells, names[j], &cell_list::value_type::first);
            std::string cell = found != cells.end() ? found->second : "NA";
            std::ranges::replace_if(
                cell, [](char c) { return c == '\n' || c == '\r' || c == 0; }, ' ');
            append_quoted(text_ += j > 0 ? "\t" : "", cell);
        }
        text_ += '\n';
    }

    std::unique_ptr<byte_source> bytes_;
    line_reader lines_;
    std::deque<std::string> waiting_;  // lines that have been read, but not yet turned
    std::string text_;
};

}  // namespace cli
