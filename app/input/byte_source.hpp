// Where input bytes come from.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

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
    virtual bool is_hidden(std::size_t /*line*/) const { return false; }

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

/// For tests and fuzzing: gives its bytes at most `piece` at a time.
class memory_source final : public byte_source {
public:
    explicit memory_source(std::string_view bytes, std::size_t piece = 1U << 16U)
        : byte_source("input"), bytes_(bytes), piece_(piece) {}

    std::size_t read(std::span<char> into) override {
        const std::size_t count = bytes_.substr(0, piece_).copy(into.data(), into.size());
        bytes_.remove_prefix(count);
        return count;
    }

private:
    std::string_view bytes_;
    std::size_t piece_;
};

}  // namespace cli
