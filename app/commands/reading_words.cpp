#include "commands/reading_words.hpp"

#include "support/text.hpp"

namespace cli {
namespace {

/// What the value columns hold, if not measurements.
std::string meaning_of(const read_options& options, std::size_t columns) {
    if (options.how.multivariate) return " as the variables of one chart";
    if (options.columns.summaries) return columns == 2 ? " as mean and n" : " as mean, s and n";
    if (!options.counts) return "";
    if (!options.how.events.empty())
        return " as trials, of which " + printable(joined(options.how.events, " or ")) +
               " is an event";
    if (options.counts == ec::denominator::none) return " as counts";
    return options.counts == ec::denominator::trials ? " as events and trials"
                                                     : " as events and exposure";
}

std::string titles_of(const layout& table, const std::vector<std::size_t>& columns) {
    constexpr std::size_t most_listed = 6;  // they must fit a line or two
    std::vector<std::string> titles;
    for (std::size_t j = 0; j < std::min(columns.size(), most_listed); ++j)
        titles.push_back(column_title(table, columns[j]));
    if (columns.size() > most_listed) titles.back() = "... " + column_title(table, columns.back());
    return (columns.size() == 1 ? "column " : "columns ") + joined(titles);
}

void note_values(const subgroup_reader& reader, std::vector<std::string>& notes) {
    bool commas = false;
    for (std::size_t i = 0; i < reader.all_series().size(); ++i)
        commas = commas || reader.values(i).numbers().mark() == ',';
    if (commas) notes.emplace_back("decimal commas");

    if (const auto unit = reader.all_series().size() == 1 && !reader.columns().reading.multivariate
                              ? reader.values(0).unit()
                              : std::nullopt;
        unit && !unit->empty())
        notes.push_back(*unit == duration_unit ? "durations, in their smallest unit"
                                               : "values in " + printable(*unit));
}

}  // namespace

std::string description_of(const input_file& input) {
    const read_options& options = input.options();
    const column_choice& choice = input.reader().columns();
    const layout& table = input.reader().rows().table();
    std::string text = input.reader().rows().name() + ": ";
    if (table.width == 0) return text + "no rows";
    text += std::string(options.how.increments ? "the increases of " : "") +
            (options.how.each ? "each of " : "") + titles_of(table, choice.values) +
            meaning_of(options, choice.values.size());
    if (choice.group)
        text += ", subgroups by " + titles_of(table, {*choice.group});
    else if (choice.values.size() > 1 && !options.how.has_variables() &&
             !options.columns.summaries && !options.counts)
        text += ", a subgroup a row";
    else if (!options.columns.summaries && options.size > 1)
        text += ", " + count_of(options.size, "row") + " a subgroup";
    else if (!options.columns.summaries && !options.counts && !options.how.multivariate)
        text += ", as individuals";
    if (!choice.by.empty()) text += ", a chart for each label in " + titles_of(table, choice.by);
    if (choice.stage) text += ", stages by " + titles_of(table, {*choice.stage});
    if (!choice.where.empty()) text += ", rows with " + printable(joined(choice.reading.where));
    return text;
}

std::vector<std::string> notes_on(const input_file& input) {
    const subgroup_reader& reader = input.reader();
    const column_choice& choice = reader.columns();
    const layout& table = reader.rows().table();
    const ledger lines = reader.rows().account();
    std::vector<std::string> notes = table.notes;
    notes.insert(notes.end(), choice.notes.begin(), choice.notes.end());
    const auto note = [&](std::size_t count, const char* noun, const char* fate) {
        if (count > 0) notes.push_back(count_of(count, noun) + fate);
    };
    if (choice.reversed) notes.emplace_back("read from the last row to the first");
    if (choice.time)
        notes.push_back("times from " + titles_of(table, {*choice.time}) +
                        (choice.reading.row_order == "time" && !choice.reversed
                             ? ", which sort the rows"
                             : ""));
    note(lines[fate::comment].count - table.top[fate::comment].count, "comment line", " skipped");
    note(lines[fate::header].count - table.top[fate::header].count, "further header line",
         " skipped");
    note(lines[fate::unlike].count, "line", " unlike the table skipped");
    note_values(reader, notes);
    if (!input.rotated().empty())
        notes.push_back("the log was rotated, and " + printable(input.rotated()) +
                        " was read first");
    if (reader.rows().text().has_half_line())
        notes.emplace_back("a half-written last line is left for the next run");
    return notes;
}

std::vector<std::string> warnings_on(const subgroup_reader& reader, std::size_t one) {
    std::vector<std::string> all;
    if (const std::string& fault = reader.all_series()[one].fault; !fault.empty())
        all.push_back(fault);
    // The last stage reports the values of all stages.
    if (reader.columns().stage &&
        std::ranges::count(reader.all_series(), one, &series::follows) > 0)
        return all;
    const value_reader& values = reader.values(one);
    const std::string& rule = reader.options().how.censored;
    if (values.missing() > 0)
        all.push_back(count_of(values.missing(), "missing value") + " left out");
    if (values.censored() > 0)
        all.push_back(count_of(values.censored(), "result") + " beyond a limit " +
                      (rule == "missing" ? "left out, which biases the mean"
                       : rule == "half"  ? "taken as half of it"
                                         : "taken as the limit"));
    return all;
}

}  // namespace cli
