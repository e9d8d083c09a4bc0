// Where input bytes come from.
#pragma once

#include "support/failure.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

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

    std::vector<std::string> names;  ///< of the columns, if they are known but are in no line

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
    explicit file_source(const std::string& path)
        : byte_source(path == "-" ? "standard input" : printable(path)),
          descriptor_(path == "-" ? STDIN_FILENO : ::open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
        if (descriptor_ < 0) throw failure("cannot open " + name() + ": " + std::strerror(errno));
        struct stat status{};
        regular_ = path != "-" && ::fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode);
    }

    file_source(const file_source&) = delete;
    file_source& operator=(const file_source&) = delete;
    ~file_source() override {
        if (descriptor_ != STDIN_FILENO) ::close(descriptor_);
    }

    /// The first bytes, which are still to be read. It waits for some.
    std::string_view opening() {
        std::string bytes(opening_length, ' ');
        bytes.resize(read(bytes));
        return opening_ = bytes;
    }

    std::size_t read(std::span<char> into) override {
        if (!opening_.empty()) {
            const std::size_t count = opening_.copy(into.data(), into.size());
            opening_.erase(0, count);
            return count;
        }
        for (;;) {
            if (before_read) before_read();
            if (!regular_ && !ready(100)) continue;
            const auto count = ::read(descriptor_, into.data(), into.size());
            if (count >= 0) return static_cast<std::size_t>(count);
            if (errno != EINTR && errno != EAGAIN)
                throw failure("cannot read " + name() + ": " + std::strerror(errno));
        }
    }

    bool ready(int milliseconds) override {
        pollfd request{descriptor_, POLLIN, 0};
        return !opening_.empty() || ::poll(&request, 1, milliseconds) > 0;
    }

    bool is_file() const override { return regular_; }

private:
    static constexpr std::size_t opening_length = 1U << 16U;  // as much as any read takes

    std::string opening_;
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
