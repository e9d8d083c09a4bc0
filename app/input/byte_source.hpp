// Where input bytes come from.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cli {

class byte_source {
public:
    explicit byte_source(std::string name) : name_(std::move(name)) {}
    virtual ~byte_source() = default;

    /// Reads what has arrived, waiting for at least one byte. Returns 0 at the end.
    virtual std::size_t read(std::span<char> into) = 0;

    /// Whether `read` would return within this time.
    virtual bool ready(int /*milliseconds*/) { return true; }

    /// Whether it can be opened and read again from its start, unlike a pipe.
    virtual bool is_file() const { return true; }

    /// Whether a line that has been read is a workbook's hidden row.
    bool is_hidden(std::size_t line) const {
        return line < hidden_rows.size() && hidden_rows[line];
    }

    /// Whether a workbook hides each row that has been read, and each column. Both count from 1.
    std::vector<bool> hidden_rows;
    std::vector<bool> hidden_columns;

    /// Called before each read, which may wait a long time, and several times a second while it
    /// does.
    std::function<void()> before_read;

    /// For messages.
    const std::string& name() const { return name_; }

private:
    std::string name_;
};

class file_source final : public byte_source {
public:
    /// The path "-" is standard input.
    explicit file_source(const std::string& path);
    file_source(const file_source&) = delete;
    file_source& operator=(const file_source&) = delete;
    ~file_source() override;

    std::size_t read(std::span<char> into) override;
    bool ready(int milliseconds) override;
    bool is_file() const override { return regular_; }

private:
    int descriptor_;
    bool regular_ = false;
};

/// Gives its bytes at most `piece` at a time.
class memory_source final : public byte_source {
public:
    explicit memory_source(std::string bytes, std::size_t piece = SIZE_MAX,
                           std::string name = "input")
        : byte_source(std::move(name)), bytes_(std::move(bytes)), piece_(piece) {}

    std::size_t read(std::span<char> into) override {
        const std::size_t count = bytes_.copy(into.data(), std::min(into.size(), piece_), taken_);
        taken_ += count;
        return count;
    }

private:
    std::string bytes_;
    std::size_t piece_;
    std::size_t taken_ = 0;
};

}  // namespace cli
