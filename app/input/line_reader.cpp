#include "input/line_reader.hpp"

#include "support/failure.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace cli {

bool line_reader::ready(int milliseconds) {
    while (!ended_ && text_.find('\n', position_) == std::string::npos) {
        if (!source_.ready(milliseconds)) return false;
        fill();
    }
    return true;
}

void line_reader::unread(std::string_view lines, std::size_t lines_before) {
    text_.replace(0, position_, lines);
    position_ = 0;
    number_ = lines_before;
}

void line_reader::refuse(std::size_t line, const std::string& cause) const {
    throw failure(name() + ", line " + std::to_string(line) + cause);
}

void line_reader::refuse_long_line() const {
    refuse(number_ + 1, ": the line is longer than the limit of 1 MiB. Is this a text table?");
}

bool line_reader::fill() {
    if (ended_) return false;
    text_.erase(0, position_);
    position_ = 0;
    if (text_.size() > longest_line) refuse_long_line();

    std::array<char, 1U << 16U> chunk;
    const std::size_t count = source_.read(chunk);
    ended_ = count == 0;
    const std::size_t first = text_.size();
    (unit_ == 1 ? text_ : raw_).append(chunk.data(), count);
    if (unit_ == 0 && !detect_encoding()) return true;
    if (unit_ == 1)
        text_ += std::exchange(raw_, {});
    else
        decode_wide();
    normalise_from(first);
    if (ended_ && !raw_.empty() && !whole_lines_)
        refuse(number_ + 1, ": the file ends in the middle of a character");
    ends_in_line_ = ended_ && !text_.empty() && text_.back() != '\n';
    if (ends_in_line_ && !whole_lines_) text_ += '\n';
    return true;
}

bool line_reader::detect_encoding() {
    using namespace std::string_view_literals;
    // A log that was truncated under a writer that does not append begins with a hole of zeros.
    in_hole_ = in_hole_ || (whole_lines_ && raw_.starts_with("\0\0\0\0"sv));
    if (in_hole_) raw_.erase(0, raw_.find_first_not_of('\0'));
    // A short first line of a live stream must not wait for more.
    const bool short_line =
        raw_.size() >= 2 && raw_.back() == '\n' && raw_.find('\0') == std::string::npos;
    if (raw_.size() < 4 && !ended_ && !short_line) return false;
    if (raw_.starts_with("PK\3\4"sv) || raw_.starts_with("\xD0\xCF\x11\xE0"sv))
        throw failure(name() +
                      " is an old or protected workbook, an archive, or a workbook on a pipe: name "
                      "an .xlsx file, or save it as CSV");
    if (raw_.starts_with("\x1F\x8B"sv))
        throw failure(name() + " is compressed: unpack it, or pipe it in with zcat and -");

    struct mark {
        std::string_view bytes;
        std::size_t unit;
        bool big_endian;
    };
    for (const auto& [bytes, unit, big_endian] :
         {mark{"\xFF\xFE\0\0"sv, 4, false}, mark{"\0\0\xFE\xFF"sv, 4, true},
          mark{"\xFF\xFE"sv, 2, false}, mark{"\xFE\xFF"sv, 2, true},
          mark{"\xEF\xBB\xBF"sv, 1, false}}) {
        if (!raw_.starts_with(bytes)) continue;
        raw_.erase(0, bytes.size());
        unit_ = unit;
        big_endian_ = big_endian;
        return true;
    }
    // Without a mark, UTF-16 shows as a zero in every second byte.
    const auto zero = [this](std::size_t i) { return raw_[i] == '\0'; };
    const bool wide =
        raw_.size() >= 4 && zero(0) != zero(1) && zero(0) == zero(2) && zero(1) == zero(3);
    unit_ = wide ? 2 : 1;
    big_endian_ = wide && zero(0);
    return true;
}

void line_reader::decode_wide() {
    const auto unit_at = [this](std::size_t at) {
        char32_t code = 0;
        for (std::size_t i = 0; i < unit_; ++i)
            code = code << 8U |
                   static_cast<unsigned char>(raw_[at + (big_endian_ ? i : unit_ - 1 - i)]);
        return code;
    };
    std::size_t at = 0;
    for (; at + unit_ <= raw_.size(); at += unit_) {
        char32_t code = unit_at(at);
        if (unit_ == 2 && code >= 0xD800 && code < 0xDC00) {
            if (at + 4 > raw_.size()) break;
            if (const char32_t low = unit_at(at + 2); low >= 0xDC00 && low < 0xE000) {
                code = 0x10000 + ((code - 0xD800) << 10U) + (low - 0xDC00);
                at += 2;
            }
        }
        append_utf8(text_, code > 0x10FFFF || (code >= 0xD800 && code < 0xE000) ? 0xFFFD : code);
    }
    raw_.erase(0, at);
}

void line_reader::normalise_from(std::size_t first) {
    if (after_return_ || text_.find('\r', first) != std::string::npos) {
        std::size_t kept = first;
        for (const char c : std::string_view(text_).substr(first)) {
            if (c != '\n' || !after_return_) text_[kept++] = c == '\r' ? '\n' : c;
            after_return_ = c == '\r';
        }
        text_.resize(kept);
    }
    if (const std::size_t zero = text_.find('\0', first); zero != std::string::npos) {
        const auto lines = std::count(text_.data(), text_.data() + zero, '\n');
        refuse(number_ + 1 + static_cast<std::size_t>(lines),
               ": a zero byte, so this is not a text file");
    }
}

}  // namespace cli
