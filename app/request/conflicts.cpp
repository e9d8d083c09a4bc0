// A flag that cannot have an effect beside another is refused, never ignored.
#include "request/flags.hpp"
#include "support/console.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

/// The row of the library's table for a flag, with or without its value; null if it has none.
const ec::setting* setting_for(const std::string& flag) {
    const std::vector<ec::setting>& table = ec::settings_table();
    const auto row = std::ranges::find_if(table, [&](const ec::setting& one) {
        return flag.substr(0, flag.find('=')) == "--" + one.name;
    });
    return row != table.end() ? &*row : nullptr;
}

bool names_one_of(const std::string& flag, std::string_view names) {
    return is_among(flag.substr(0, flag.find('=')), names);
}

class conflict_checker {
public:
    conflict_checker(const flags& o, const chart_request& chart) : o_(o), chart_(chart) {}

    /// If `applies`, none of these flags may be given; `why` continues the flag's name.
    void refuse(bool applies, const word_list& names, const std::string& why) const {
        for (const auto& flag : names)
            if (applies && o_.has(flag)) throw failure(flag + (" " + why));
    }

    void exclude(const std::string& flag, const word_list& others) const {
        refuse(o_.has(flag), others, "cannot be combined with " + flag);
    }

    void need(const word_list& names, const std::string& other) const {
        refuse(!o_.has(other), names, "needs " + other);
    }

    /// The questions that only the papers' chart of the mean can answer.
    void check_methods() const {
        const word_list methods{"--best-for-shift", "--paper-search", "--cusum", "--states",
                                "--rounding-chain"};
        refuse(chart_.variables.has_value(), methods,
               "cannot be combined with a multivariate chart");
        for (const word_list& some : {methods, word_list{"--groups"}})
            refuse(!chart_.charts.is_single(), some,
                   "is for the EWMA of the mean alone, with no other chart beside it");
        refuse(chart_.crosses_breaks(), methods, "cannot be combined with --model serial");
        const bool ranks = o_.has("--distribution") && o_.given.at("--distribution") == "any";
        refuse(ranks, {"--cusum"}, "cannot be combined with --distribution any");
        if (o_.command == "carl" && (ranks || chart_.crosses_breaks()))
            throw failure(std::string(ranks ? "--distribution any" : "--model serial") +
                          " is not available in carl: see design and arl");
        for (const char* flag : {"--limit", "--gauge", "--distribution"})
            exclude(flag, {"--best-for-shift", "--paper-search"});
        exclude("--best-for-shift", {"--lambda", "--paper-search"});
        need({"--paper-search"}, "--subgroups");
        refuse(chart_.design.criterion != ec::criterion_kind::guaranteed, {"--paper-search"},
               "belongs to --criterion guaranteed");
        refuse(chart_.input().whole_numbers, {"--sd-ratio", "--baseline"},
               "cannot be combined with --distribution " + chart_.process.distribution +
                   ", a distribution of counts with its own mean and sigma");
    }

    void check_columns() const {
        if (!o_.has("--chart") && !o_.has("--state")) {
            need({"--exposure", "--trials", "--event"}, "--count");
            need({"--gauge-input"}, "--gauge");
        }
        refuse(o_.has("--multivariate"), {"--each", "--summary", "--count"},
               "cannot be combined with a multivariate chart");
        exclude("--gauge", {"--summary"});
        exclude("--exposure", {"--trials"});
        exclude("--event", {"--exposure", "--trials"});
        refuse(o_.counts(), {"--value", "--summary"}, "cannot be combined with --count");
        refuse(o_.counts() && !o_.has("--event"), {"--size"},
               "cannot be combined with --count, except with --event");
    }

    void check_baseline() const {
        refuse(chart_.known, {"--baseline", "--exclude", "--include-baseline"},
               "cannot be combined with --mean and --sigma");
        exclude("--chart", {"--include-baseline"});
        for (const position_range& range : o_.file.excluded)
            refuse(
                o_.file.baseline && !o_.has("--stage") &&
                    !(o_.file.baseline->holds(range.first) && o_.file.baseline->holds(range.last)),
                {"--exclude"}, "must lie within --baseline");
        refuse(o_.command != "read" && !o_.has("--baseline") && !o_.has("--chart") &&
                   !o_.has("--state") && !o_.has("--output"),
               {"--learn", "--rebaseline"},
               "acts on the data after a baseline: add --baseline, or save the chart with --output "
               "or --state");
    }

    void check_reading() const {
        const bool saved = o_.has("--chart") || o_.has("--state");
        exclude("--each", {"--summary"});
        refuse(o_.file.period.has_value(), {"--stage"},
               "needs a --baseline by positions, since each stage has its own");
        refuse(o_.has("--gauge-input") && o_.given.at("--gauge-input") == "counts", {"--each"},
               "cannot be combined with --gauge-input counts");
        if (!saved) need({"--gather"}, "--group");
        if (!saved) need({"--pass"}, "--event");
        exclude("--intervals", {"--increments", "--absent", "--each", "--summary", "--repeats"});
        exclude("--increments", {"--event", "--summary", "--gauge-input"});
        exclude("--absent", {"--event", "--summary", "--size"});
        refuse(
            o_.file.read.how.absent == "zero", {"--exposure", "--trials"},
            "cannot be combined with --absent zero, since a period with no row has no denominator");
        need({"--follow"}, "--state");
        exclude("--follow", {"--gather", "--transpose"});
        refuse(o_.file.read.how.row_order == "time", {"--follow", "--gather"},
               "cannot be combined with --row-order time");
        refuse(o_.file.file == "-", {"--follow"}, "needs a file, not standard input");
    }

    void check_question() const {
        if (!o_.reads_file()) {
            need({"--multivariate"}, "--variables");
            refuse(true, {"--averaged", "--gauge-input"}, "needs a file");
        }
        exclude("--steady-state", {"--quantile", "--survival", "--cusum"});
        exclude("--states", {"--rounding-chain", "--cusum"});
        exclude("--cusum", {"--lambda", "--limit", "--limits", "--start", "--arl0", "--criterion",
                            "--subgroups", "--quantile", "--survival", "--rounding-chain"});
        if (o_.command == "carl" && !o_.has("--subgroups"))
            throw failure("carl needs a baseline: add --subgroups and --size");
        refuse(o_.command == "carl", {"--distribution"}, "is not available in carl");
        if (o_.command != "plan") return;
        exclude("--shift", {"--shift-sigmas"});
        exclude("--groups", {"--gauge", "--delay", "--distribution", "--limit"});
        refuse(chart_.process.instrument.has_value(), {"--groups"},
               "cannot be combined with an instrument");
        need({"--placement"}, "--groups");
        need({"--gauge", "--distribution"}, "--delay");
        exclude("--delay", {"--repeats"});
        exclude("--limit", o_.has("--delay") ? word_list{"--arl0", "--gauge"} : word_list{});
        refuse(o_.has("--gauge"), {"--shift", "--size"},
               "depends on the size that is sought: give --shift-sigmas alone");
        refuse(o_.has("--gauge"), {"--gauge-centre"},
               "is not available when planning a sample size");
        refuse(!o_.has("--gauge"), {"--distribution"}, "needs --gauge when planning");
        refuse(!o_.has("--delay") && o_.placement != "delay", {"--shift", "--shift-sigmas"},
               "needs --delay or --placement delay");
    }

    void check_file() const {
        check_columns();
        check_baseline();
        check_reading();
        exclude("--summary", {"--value", "--group"});
        exclude("--group", {"--label"});
        exclude("--json", {"--csv", "--alerts"});
        exclude("--csv", {"--alerts"});
        need({"--new-baseline"}, "--state");
        exclude("--new-baseline", {"--chart"});
        need({"--no-points"}, "--json");
        refuse(o_.has("--per") && !(o_.output.per > 0), {"--per"}, "must be positive");
        refuse(!o_.has("--chart") && !o_.has("--state") && !o_.has("--exposure") &&
                   !o_.has("--trials") && !o_.has("--event"),
               {"--per"}, "needs --exposure or --trials");
        exclude("--spec", {"--count", "--gauge", "--multivariate", "--summary"});

        for (const auto& [flag, value] : o_.given)
            refuse(o_.has("--chart") && fixes_chart(flag), {flag},
                   "cannot be combined with --chart, which fixes the chart");
    }

private:
    const flags& o_;
    const chart_request& chart_;
};

}  // namespace

bool fixes_chart(const std::string& flag) {
    if (const ec::setting* row = setting_for(flag))
        return (row->traits & ec::setting::changeable) == 0;
    return names_one_of(flag, "--baseline --exclude --multivariate");
}

bool is_fit_flag(const std::string& flag) {
    return fixes_chart(flag) ||
           (setting_for(flag) != nullptr && !names_one_of(flag, "--threads")) ||
           names_one_of(flag,
                        "--count --exposure --trials --event --summary --size --stage "
                        "--include-baseline --restart");
}

void check_paths(const flags& o) {
    std::vector<std::pair<std::string, std::string>> taken;
    if (!o.file.file.empty()) taken.emplace_back("the input", o.file.file);
    if (o.has("--chart")) taken.emplace_back("the --chart input", o.file.saved_chart);
    for (const auto& [flag, path] : {std::pair{"--output", o.output.chart},
                                     {"--state", o.file.state},
                                     {"--plot", o.output.plot},
                                     {"--report", o.output.report}}) {
        if (!o.has(flag)) continue;
        if (path == "-") throw failure(std::string(flag) + " needs a file's name, not -");
        for (const auto& [role, other] : taken)
            if (same_file(path, other))
                throw failure(
                    joined({flag, path, "is also", role, "file, and would overwrite it"}, " "));
        taken.emplace_back(std::string("the ") + flag, path);
    }
}

void check_conflicts(const flags& o, const chart_request& chart) {
    const conflict_checker checker(o, chart);
    if (o.reads_file()) checker.check_file();
    checker.check_methods();
    checker.check_question();
}

}  // namespace cli
