#include "input/read_options.hpp"

#include <algorithm>

namespace cli {

void remember(read_options& options, const ec::column_names& columns, const ec::file_reading& how) {
    const auto fill = [](auto& own, const auto& saved) {
        if (own.empty()) own = saved;
    };
    ec::column_names& names = options.columns;
    fill(options.how.events, how.events);
    const bool same_form =
        names.values.empty() || (names.summaries == columns.summaries &&
                                 (how.each || names.values.size() == columns.values.size()));
    if (names.values.empty()) names.summaries = columns.summaries;
    // The flags for counts each name one of the columns.
    if (options.counts && !names.values.empty() && !columns.values.empty()) {
        if (names.values[0].empty())
            names.values.insert(names.values.erase(names.values.begin()), columns.values.begin(),
                                columns.values.end() - 1);
        else if (names.values.size() == 1 && options.has_denominators())
            names.values.push_back(columns.values.back());
    }
    fill(names.values, columns.values);
    const bool groups = same_form && !options.size_is_given && names.label.empty();
    options.group_is_remembered = names.group.empty();
    if (groups) fill(names.group, columns.group);
    if (names.group.empty()) fill(names.label, columns.label);

    ec::file_reading& own = options.how;
    using reading = ec::file_reading;
    options.rows_are_remembered = own.rows.empty();
    for (const auto part :
         {&reading::delimiter, &reading::decimal, &reading::header, &reading::sheet,
          &reading::censored, &reading::time, &reading::row_order, &reading::date_order,
          &reading::stage, &reading::rows, &reading::hidden_rows, &reading::odd_rows,
          &reading::time_format})
        fill(own.*part, how.*part);
    for (const auto part : {&reading::missing, &reading::where, &reading::by})
        fill(own.*part, how.*part);
    options.skip_is_remembered = !own.skip;
    if (!own.skip) own.skip = how.skip;
    own.each = own.each || how.each;
    own.gather = own.gather || (how.gather && groups);
    own.transpose = own.transpose || how.transpose;
    own.percent_as_shown = how.percent_as_shown;
    own.width = how.width;
    own.found = how.found;
    own.unit = how.unit;
    options.saved = true;
}

}  // namespace cli
