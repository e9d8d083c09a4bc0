#include "running/input_file.hpp"

#include "input/json_lines.hpp"
#include "input/layout.hpp"
#include "input/workbook.hpp"

namespace cli {
namespace {

namespace fs = std::filesystem;

/// Coarse readings agree by chance, so a match counts by its different rows. With this many it may
/// be a repeat, and with that many it is one but for a chance of 1 in 10,000.
constexpr std::size_t possible_repeat = 3, certain_repeat = 5;

/// The different rows that are in the same places from the start or the end, if three quarters are.
std::size_t rows_shared(std::span<const std::uint32_t> now, std::span<const std::uint32_t> before,
                        bool from_end) {
    const std::size_t count = std::min(now.size(), before.size());
    if (from_end) std::tie(now, before) = std::pair(now.last(count), before.last(count));
    std::vector<std::uint32_t> same;
    for (std::size_t i = 0; i < count; ++i)
        if (now[i] == before[i]) same.push_back(now[i]);
    return 4 * same.size() >= 3 * count ? std::set(same.begin(), same.end()).size() : 0;
}

/// The digests of the lines that have come but are not yet read.
std::vector<std::uint32_t> coming_rows(const row_reader& rows) {
    row_digests digests;
    std::string_view rest = rows.text().ahead();
    for (std::size_t end = 0; (end = rest.find('\n')) != std::string_view::npos;
         rest.remove_prefix(end + 1))
        if (end > 0) digests.add(rest.substr(0, end));
    return digests.record().first_rows;
}

/// Whether the table's first line would complete a row that an earlier input left open.
bool completes(const layout& table, const std::string& open) {
    if (open.empty() || !table.names.empty() || table.first_line.empty()) return false;
    field_splitter joined(table.delimiter);
    const std::string whole = open + table.first_line;
    return joined.split(whole) == field_splitter::outcome::complete &&
           joined.fields().size() == table.width &&
           (table.width > 1 || kind_of(whole) != cell_kind::text);
}

/// The files that a log may have been renamed or copied to, the newest first.
std::multimap<fs::file_time_type, fs::path, std::greater<>> namesakes_of(const fs::path& log) {
    std::multimap<fs::file_time_type, fs::path, std::greater<>> found;
    std::error_code ignored;
    for (const auto& one :
         fs::directory_iterator(log.has_parent_path() ? log.parent_path() : ".", ignored))
        if (one.path().filename().string().starts_with(log.stem().string()) &&
            one.path().filename() != log.filename() && one.is_regular_file(ignored))
            found.emplace(one.last_write_time(ignored), log.parent_path() / one.path().filename());
    return found;
}

}  // namespace

input_file::input_file(std::string path, read_options options, ec::input_record earlier,
                       std::function<void()> before_read)
    : path_(std::move(path)),
      options_(std::move(options)),
      earlier_(std::move(earlier)),
      before_read_(std::move(before_read)) {
    open(path_, options_.growing);
    if (options_.growing && (is_live() || options_.how.row_order == "time" || options_.how.gather ||
                             options_.how.transpose))
        throw failure("--follow needs a regular file, whose rows are charted in its own order");
    if (earlier_.rows > 0) options_.growing ? follow() : check_start();
    if (!options_.growing && completes(reader().rows().table(), earlier_.open_row))
        reader().rows().refuse(1, ": the last input ended in " + in_quotes(earlier_.open_row) +
                                      " with no line end, and this row would complete it. If they "
                                      "are two rows, begin this input with an empty line");
}

/// `names` are the columns of the log that this one has replaced.
std::unique_ptr<byte_source> input_file::text_source(const std::string& path, read_options& options,
                                                     const std::vector<std::string>& names) const {
    auto bytes = std::make_unique<file_source>(path);
    bytes->before_read = before_read_;
    options.from_json = json_lines_source::is_opening(bytes->opening());
    if (!options.from_json) return bytes;
    if (options.how.decimal.empty()) options.how.decimal = "point";
    return std::make_unique<json_lines_source>(std::move(bytes), options, names);
}

void input_file::open(const std::string& path, bool growing) {
    reader_.reset();
    read_options options = options_;
    options.growing = growing;
    if (const part_opener parts = archive_at(path)) {
        source_ = sheet_source(printable(path), parts, options.how.sheet);
        options.from_workbook = true;
    } else if (!options.how.sheet.empty() && !options.saved) {
        throw failure("--sheet needs an .xlsx workbook, and " + printable(path) + " is not one");
    } else {
        source_ = text_source(path, options, {});
    }
    if (options.how.transpose) source_ = transposed(*source_, options);
    source_->before_read = before_read_;
    row_reader& rows = reader_.emplace(*source_, options).rows();
    if (!options.continues) return;
    rows.on_row = [this, &rows](std::string_view text) {
        if (rows.count() == 1) digests_ = {};
        digests_.add(text);
        if (rows.text().ends_in_line()) last_row_ = text;
    };
}

/// A log that has replaced another has a record of its own.
ec::input_record input_file::seen() const {
    return (reader().rows().count() > 0 ? digests_ : row_digests()).record();
}

/// Passes over as many rows as the last run had, unless the first few differ.
bool input_file::has_earlier_rows() {
    row_reader& rows = reader().rows();
    rows.pass(std::min(earlier_.rows, row_digests::opening_rows));
    if (seen().digest == earlier_.opening) rows.pass(earlier_.rows);
    return seen().digest == earlier_.digest;
}

void input_file::follow() {
    if (has_earlier_rows()) return;
    const std::string name = reader().rows().name();
    const std::string charted = count_of(earlier_.rows, "row") + " that the last run charted";
    if (seen().opening == earlier_.opening)
        throw failure(name + " begins as it did, but has been cut short or changed within the " +
                      charted +
                      ". Its new rows cannot be told from the old: restore it, or begin a new log");
    if (find_rotated()) {
        read_options options = options_;
        new_log_ = text_source(path_, options, source_->names);
        new_log_->before_read = before_read_;
        return reader().rows().continue_with(*new_log_);
    }
    fault_ = name + " no longer has the " + charted +
             ": it was truncated or rotated, and is charted from its first row. The old log is not "
             "beside it, so any rows that were added to that since the last run are lost";
    open(path_, true);
}

/// Opens the log that the last run charted, under its new name, at its first new row.
bool input_file::find_rotated() {
    const fs::path log = path_;
    std::string later;
    for (const auto& [changed, path] : namesakes_of(log)) {
        try {
            open(path.string(), false);
            if (!has_earlier_rows()) {
                // Rotation adds a number or a date to the name.
                if (has_digit(path.filename().string().substr(log.stem().string().size())))
                    later = path.filename().string();
                continue;
            }
        } catch (const failure&) {
            continue;  // it is some other file
        }
        rotated_ = path.filename().string();
        if (!later.empty())
            fault_ = "the log was rotated more than once since the last run, and the rows of " +
                     printable(later) + " are not charted";
        return true;
    }
    return false;
}

void input_file::refuse_repeat(const std::string& cause, bool may_follow) const {
    std::vector<way_out> ways{{"chart them again", "--row-order file"}};
    if (may_follow) ways.push_back({"chart only the new rows of a growing log", "--follow"});
    throw failure(
        reader().rows().name() + cause +
            " that the last run charted, which would be counted twice" +
            (may_follow ? "" : ". A corrected file needs a copy of the state from before that run"),
        ways);
}

void input_file::check_start() {
    if (options_.how.row_order == "file") return;
    const std::size_t shared =
        rows_shared(coming_rows(reader().rows()), earlier_.first_rows, false);
    if (!is_live() && has_earlier_rows()) {
        if (reader().columns().time || shared >= certain_repeat ||
            (shared >= possible_repeat && earlier_.rows >= row_digests::opening_rows))
            refuse_repeat(
                " begins with the " + count_of(earlier_.rows, "row"),
                options_.how.row_order.empty() && !options_.how.gather && !options_.how.transpose);
        warnings_.push_back(advising(
            reader().rows().name() + " begins with the " + count_of(earlier_.rows, "row") +
                " that the last run charted. That may be chance, so they are counted again",
            {{"chart only the new rows of a growing log", "--follow"}}));
    }
    if (shared >= certain_repeat) refuse_repeat(" begins with rows", false);
    if (!is_live()) open(path_, false);
}

void input_file::check_end() const {
    if (!options_.growing && !is_live() && options_.how.row_order != "file" &&
        rows_shared(seen().last_rows, earlier_.last_rows, true) >= certain_repeat)
        refuse_repeat(" ends with rows", false);
}

double input_file::idle_seconds() const {
    std::error_code error;
    const auto changed = fs::last_write_time(path_, error);
    return error || !options_.growing
               ? 0
               : std::chrono::duration<double>(fs::file_time_type::clock::now() - changed).count();
}

ec::input_record input_file::record(bool interrupted) const {
    ec::input_record now = earlier_;
    if (reader().rows().count() > 0 || options_.growing) {
        now = seen();
        if (!options_.growing && !interrupted) now.open_row = last_row_;
    }
    now.interrupted = interrupted;
    return now;
}

std::vector<std::string> input_file::warnings() const {
    std::vector<std::string> all = warnings_;
    for (std::string& one : reader().warnings()) all.push_back(std::move(one));
    const row_reader& rows = reader().rows();
    if (warnings_.empty() && !options_.growing && options_.how.row_order != "file" &&
        ((earlier_.rows > 1 && seen().digest == earlier_.digest) ||
         rows_shared(seen().first_rows, earlier_.first_rows, false) >= possible_repeat ||
         rows_shared(seen().last_rows, earlier_.last_rows, true) >= possible_repeat))
        all.push_back(rows.name() +
                      " has a few rows that the last run charted. That may be chance, so they were "
                      "counted again");
    return all;
}

}  // namespace cli
