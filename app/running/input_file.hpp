// The file to chart, opened at its first row that an earlier run has not had.
#pragma once

#include "input/subgroup_reader.hpp"

namespace cli {

class row_digests {
public:
    static constexpr std::uint64_t opening_rows = 10;

    void add(std::string_view row) {
        constexpr std::size_t end_rows = 8;  // a corrected file shares most of its first and last
        all_ = hashed(all_, row) * prime;
        const std::uint64_t own = hashed(prime, row);
        if (last_.size() == end_rows) last_.erase(last_.begin());
        last_.push_back(static_cast<std::uint32_t>(own ^ own >> 32U));
        if (++rows_ <= end_rows) first_ = last_;
        if (rows_ <= opening_rows) opening_ = all_;
    }

    ewmachart::input_record record() const {
        return {rows_, std::to_string(all_), std::to_string(opening_), "", false, first_, last_};
    }

private:
    static constexpr std::uint64_t prime = 0x100000001b3U;

    /// Continues a 64-bit FNV-1a hash.
    static std::uint64_t hashed(std::uint64_t digest, std::string_view text) {
        for (const char c : text) digest = (digest ^ static_cast<unsigned char>(c)) * prime;
        return digest;
    }

    std::uint64_t rows_ = 0;
    std::uint64_t all_ = 0xcbf29ce484222325U;
    std::uint64_t opening_ = all_;
    std::vector<std::uint32_t> first_;
    std::vector<std::uint32_t> last_;
};

class input_file {
public:
    /// `before_read` is as for a `byte_source`.
    input_file(std::string path, read_options options, ec::input_record earlier,
               std::function<void()> before_read);

    subgroup_reader& reader() { return reader_.value(); }
    const subgroup_reader& reader() const { return reader_.value(); }
    byte_source& source() { return *source_; }
    const read_options& options() const { return options_; }
    bool is_live() const { return !source_->is_file(); }

    /// What the state file records about the rows that have been read.
    ec::input_record record(bool interrupted) const;

    /// Call it after the last row. It refuses a file that ends as the last one did.
    void check_end() const;

    /// Why rows may have been lost between the last run and this one; empty if none can have been.
    const std::string& fault() const { return fault_; }

    /// The new name of a log that was rotated and has been read first; empty if there is none.
    const std::string& rotated() const { return rotated_; }

    /// The seconds since a followed log last changed.
    double idle_seconds() const;

    std::vector<std::string> warnings() const;

private:
    std::unique_ptr<byte_source> text_source(const std::string& path, read_options& options,
                                             const std::vector<std::string>& names) const;
    void open(const std::string& path, bool growing);
    bool has_earlier_rows();
    ec::input_record seen() const;
    void follow();
    bool find_rotated();
    void check_start();
    [[noreturn]] void refuse_repeat(const std::string& cause, bool may_follow) const;

    std::string path_;
    read_options options_;
    ec::input_record earlier_;
    std::function<void()> before_read_;
    std::unique_ptr<byte_source> source_;
    std::unique_ptr<byte_source> new_log_;  // if the source is the one that it has replaced
    std::optional<subgroup_reader> reader_;
    std::vector<std::string> warnings_;
    row_digests digests_;
    std::string last_row_;  // if it has no line end
    std::string rotated_;   // the name of that one
    std::string fault_;
};

}  // namespace cli
