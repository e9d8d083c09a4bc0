#include "input/line_reader.hpp"

#include "support/text.hpp"

#include <cerrno>

namespace cli {

bool line_reader::ready(int milliseconds) {
    while (!ended_ && text_.find('\n', position_) == std::string::npos) {
        if (!source_->ready(milliseconds)) return false;
        fill();
    }
    return true;
}

void line_reader::unread(std::string_view lines, std::size_t lines_before) {
    text_.replace(0, position_, lines);
    position_ = 0;
    number_ = lines_before;
}

void line_reader::refuse(std::size_t line, const std::string& cause,
                         const std::vector<way_out>& ways) const {
    throw failure(name() + ", line " + std::to_string(line) + cause, ways);
}

void line_reader::check_decoded(std::size_t line, std::string_view text) const {
    if (!is_utf8(text))
        refuse(line,
               ": " + in_quotes(text) + " is not UTF-8 text, so the file's encoding must be named",
               {{"read it as Western European, for example", "--encoding windows-1252"}});
}

/// Refuses the bytes at this place in the text that has not been read.
void line_reader::refuse_ahead(std::size_t at, const std::string& cause, const char* likely) const {
    const auto lines = std::count(text_.data(), text_.data() + at, '\n');
    refuse(number_ + 1 + static_cast<std::size_t>(lines), cause,
           {{"read it in another encoding, for example", flag_with("--encoding", likely)}});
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
    const std::size_t count = source_->read(chunk);
    ended_ = count == 0;
    const std::size_t first = text_.size();
    (begun_ && !decoder_ ? text_ : raw_).append(chunk.data(), count);
    if (!begun_ && !begin()) return true;
    if (decoder_)
        decode();
    else
        text_ += std::exchange(raw_, {});
    normalise_from(first);
    if (ended_ && !raw_.empty() && !whole_lines_)
        refuse(number_ + 1, ": the file ends in the middle of a character");
    ends_in_line_ = ended_ && !text_.empty() && text_.back() != '\n';
    if (ends_in_line_ && !whole_lines_) text_ += '\n';
    return true;
}

/// Looks at the first bytes. Returns false if too few have come.
bool line_reader::begin() {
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

    for (const auto& [mark, encoding] : {std::pair{"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                         {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                         {"\xFF\xFE"sv, "UTF-16LE"},
                                         {"\xFE\xFF"sv, "UTF-16BE"},
                                         {"\xEF\xBB\xBF"sv, ""}}) {
        if (!raw_.starts_with(mark)) continue;
        raw_.erase(0, mark.size());
        encoding_ = encoding;
        break;
    }
    begun_ = true;
    if (encoding_.empty()) return true;
    // After a slash, iconv takes an order to drop what it cannot decode.
    const iconv_t opened = ::iconv_open("UTF-8", encoding_.substr(0, encoding_.find('/')).c_str());
    if (reinterpret_cast<std::intptr_t>(opened) == -1)
        throw failure("--encoding " + in_quotes(encoding_) + " must be a name that iconv -l lists",
                      {{"read Western European text", "--encoding windows-1252"}});
    decoder_.reset(opened, ::iconv_close);
    return true;
}

void line_reader::decode() {
    constexpr std::size_t most_growth = 4;  // the bytes of one character in UTF-8
    char* from = raw_.data();
    std::size_t left = raw_.size();
    std::size_t room = most_growth * (left + 1);
    text_.resize(text_.size() + room);
    char* to = text_.data() + text_.size() - room;
    const bool invalid =
        ::iconv(decoder_.get(), &from, &left, &to, &room) == SIZE_MAX && errno == EILSEQ;
    if (ended_) ::iconv(decoder_.get(), nullptr, nullptr, &to, &room);
    text_.resize(text_.size() - room);
    raw_.erase(0, raw_.size() - left);
    if (invalid) refuse_ahead(text_.size(), ": this is not " + encoding_ + " text", "windows-1252");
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
    if (const std::size_t zero = text_.find('\0', first); zero != std::string::npos)
        refuse_ahead(zero, ": a zero byte, so this is not UTF-8 text", "utf-16le");
}

}  // namespace cli
