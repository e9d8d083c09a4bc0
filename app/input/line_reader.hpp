// Turns bytes into lines, whatever the encoding and the line ends.
#pragma once

#include "input/byte_source.hpp"
#include "support/failure.hpp"

#include <memory>

#include <iconv.h>

namespace cli {

inline constexpr std::size_t longest_line = std::size_t{1} << 20U;

/// A byte-order mark decides the encoding, or else the one that is given. With neither the bytes
/// pass unchanged, and those that are used must be UTF-8.
class line_reader {
public:
    /// With `whole_lines`, a last line that has no end is still being written, and is left unread.
    line_reader(byte_source& source, std::string encoding, bool whole_lines = false)
        : source_(&source), encoding_(std::move(encoding)), whole_lines_(whole_lines) {}

    /// The line stays valid until the next call.
    [[gnu::always_inline]] bool next(std::string_view& line) {
        for (;;) {
            const char* const start = text_.data() + position_;
            const auto* end =
                static_cast<const char*>(std::memchr(start, '\n', text_.size() - position_));
            if (end != nullptr) {
                line = {start, static_cast<std::size_t>(end - start)};
                if (line.size() > longest_line) refuse_long_line();
                pass(line.size());
                return true;
            }
            if (!fill()) return false;
        }
    }

    /// What has come after the last line read. It does not wait for more. A zero byte follows it.
    std::string_view ahead() const { return {text_.data() + position_, text_.size() - position_}; }

    /// Marks as read a line of this length at the start of `ahead()`.
    void pass(std::size_t length) {
        position_ += length + 1;
        ++number_;
    }

    /// Whether another line, or the end, will have come within this time.
    bool ready(int milliseconds);

    /// Puts lines back, so that the next line is number `lines_before` + 1.
    void unread(std::string_view lines, std::size_t lines_before);

    /// The number of the last line read, from 1.
    std::size_t number() const { return number_; }

    /// Whether the input has ended, and its last line had no end.
    bool ends_in_line() const { return ends_in_line_; }

    /// Whether such a line has been left unread.
    bool has_half_line() const { return ends_in_line_ && whole_lines_; }

    const byte_source& source() const { return *source_; }
    const std::string& name() const { return source_->name(); }

    /// Throws a failure that names the file and the line.
    [[noreturn]] void refuse(std::size_t line, const std::string& cause,
                             const std::vector<way_out>& ways = {}) const;

    /// Refuses text from this line that is not UTF-8.
    void check_decoded(std::size_t line, std::string_view text) const;

private:
    bool fill();
    bool begin();
    void decode();
    void normalise_from(std::size_t first);
    [[noreturn]] void refuse_ahead(std::size_t at, const std::string& cause,
                                   const char* likely) const;
    [[noreturn]] void refuse_long_line() const;

    byte_source* source_;
    std::string encoding_;
    std::shared_ptr<void> decoder_;  // of iconv; null for UTF-8
    bool whole_lines_;
    bool ends_in_line_ = false;
    std::string raw_;   // read, but not yet decoded
    std::string text_;  // decoded, with LF line ends
    std::size_t position_ = 0;
    std::size_t number_ = 0;
    bool begun_ = false;
    bool in_hole_ = false;
    bool after_return_ = false;
    bool ended_ = false;
};

}  // namespace cli
