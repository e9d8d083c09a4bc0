#include "running/input_file.hpp"

#include "input/transposed.hpp"
#include "input/workbook.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <set>

namespace cli {
namespace {

/// Whether three quarters of the rows are the same, in the same places from the start or the end.
/// Coarse readings agree by chance, so those rows must not be all of one or two kinds.
bool mostly_same(std::span<const std::uint32_t> now, std::span<const std::uint32_t> before,
                 bool from_end) {
    const std::size_t count = std::min(now.size(), before.size());
    if (from_end) std::tie(now, before) = std::pair(now.last(count), before.last(count));
    std::vector<std::uint32_t> same;
    for (std::size_t i = 0; i < count; ++i)
        if (now[i] == before[i]) same.push_back(now[i]);
    return 4 * same.size() >= 3 * count && std::set(same.begin(), same.end()).size() > 2;
}

}  // namespace

input_file::input_file(std::string path, read_options options, ec::input_record earlier,
                       std::function<void()> before_read)
    : path_(std::move(path)),
      options_(std::move(options)),
      earlier_(std::move(earlier)),
      before_read_(std::move(before_read)) {
    open();
    if (options_.growing && (is_live() || options_.how.row_order == "time" || options_.how.gather ||
                             options_.how.transpose))
        throw failure("--follow needs a regular file, whose rows are charted in its own order");
    if (earlier_.rows > 0 && !is_live()) compare_with_earlier();
    if (!options_.growing && reader().rows().completes(earlier_.open_row))
        reader().rows().refuse(1, ": the last input ended in " + in_quotes(earlier_.open_row) +
                                      " with no line end, and this row would complete it. If they "
                                      "are two rows, begin this input with an empty line");
}

void input_file::open() {
    reader_.reset();
    read_options options = options_;
    if (const part_opener parts = archive_at(path_)) {
        source_ = sheet_source(printable(path_), parts, options.how.sheet);
        options.from_workbook = true;
    } else if (!options.how.sheet.empty() && !options.saved) {
        throw failure("--sheet needs an .xlsx workbook, and " + printable(path_) + " is not one");
    } else {
        source_ = std::make_unique<file_source>(path_);
    }
    if (options.how.transpose) source_ = transposed(*source_, options);
    source_->before_read = before_read_;
    reader_.emplace(*source_, options);
}

void input_file::compare_with_earlier() {
    row_reader& rows = reader().rows();
    const std::string charted = count_of(earlier_.rows, "row") + " that the last run charted";
    rows.pass(std::min(earlier_.rows, row_reader::opening_rows));
    const bool begins_alike = rows.digest() == earlier_.opening;
    if (begins_alike) rows.pass(earlier_.rows);
    const bool has_all = rows.digest() == earlier_.digest;
    if (options_.growing) {
        if (has_all) return;
        if (begins_alike)
            throw failure(
                rows.name() + " begins as it did, but has been cut short or changed within the " +
                charted +
                ". Its new rows cannot be told from the old: restore it, or begin a new log");
        warnings_.push_back(rows.name() + " no longer has the " + charted +
                            ": it was truncated or rotated, and is charted from its first "
                            "row. Rows that were added to the old log since then are not charted");
    } else if (has_all) {
        // Rows with no times may be the same by chance, or by design.
        if (reader().columns().time)
            throw failure(rows.name() + " begins with the " + charted +
                          ", which would be counted twice. For a growing log, add --follow");
        warnings_.push_back(rows.name() + " begins with the " + charted +
                            ", and they are counted again. For a growing log, add --follow");
    }
    open();
}

ec::input_record input_file::record(bool interrupted) const {
    const row_reader& rows = reader().rows();
    ec::input_record now = earlier_;
    if (rows.count() > 0 || options_.growing)
        now = {rows.count(),    rows.digest(),
               rows.opening(),  options_.growing || interrupted ? "" : to_utf8(rows.open_row()),
               interrupted,     rows.first_rows(),
               rows.last_rows()};
    now.interrupted = interrupted;
    return now;
}

std::vector<std::string> input_file::warnings() const {
    std::vector<std::string> all = warnings_;
    for (std::string& one : reader().warnings()) all.push_back(std::move(one));
    if (is_live() && earlier_.rows > 1 && reader().rows().digest() == earlier_.digest)
        all.push_back("these are the same " + count_of(earlier_.rows, "row") +
                      " that the last run charted, and they were counted again");
    else if (const row_reader& rows = reader().rows();
             warnings_.empty() && !options_.growing &&
             (mostly_same(rows.first_rows(), earlier_.first_rows, false) ||
              mostly_same(rows.last_rows(), earlier_.last_rows, true)))
        all.push_back(rows.name() +
                      " has most of the rows that the last run charted, and they were counted "
                      "again. To chart a "
                      "corrected file in its place, use a copy of the state from before that run");
    return all;
}

std::vector<std::string> input_file::notes() const {
    std::vector<std::string> all = reader().notes();
    if (options_.growing && reader().rows().ends_in_line())
        all.emplace_back("a half-written last line is left for the next run");
    return all;
}

}  // namespace cli
