// The file to chart, opened at its first row that an earlier run has not had.
#pragma once

#include "input/subgroup_reader.hpp"

#include <ewmachart/io/saved_run.hpp>

#include <memory>

namespace cli {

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

    std::vector<std::string> warnings() const;
    std::vector<std::string> notes() const;

private:
    void open();
    void compare_with_earlier();

    std::string path_;
    read_options options_;
    ec::input_record earlier_;
    std::function<void()> before_read_;
    std::unique_ptr<byte_source> source_;
    std::optional<subgroup_reader> reader_;
    std::vector<std::string> warnings_;
};

}  // namespace cli
