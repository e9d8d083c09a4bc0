// A flag that cannot have an effect beside another is refused, never ignored.
#include "request/flags.hpp"
#include "support/console.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <ewmachart/design/words.hpp>
#include <ewmachart/kinds/fitted.hpp>

namespace cli {
namespace {

const word_list estimation_flags{
    "--location",     "--scale",     "--screen-values",    "--screen-rate", "--screen-lambda",
    "--screen-start", "--recursive", "--changepoint-rate", "--seed",        "--replications"};

/// With the flags for estimation, the instrument and the spread, these are all that make a chart.
const word_list design_flags{
    "--baseline",     "--mean",       "--lambda",       "--limit",        "--limits",
    "--sides",        "--start",      "--arl0",         "--criterion",    "--risk",
    "--tolerance",    "--model",      "--gauge",        "--watch",        "--rate",
    "--sigma",        "--exclude",    "--distribution", "--shewhart",     "--order",
    "--coefficients", "--scores",     "--score-shift",  "--gauge-centre", "--variance-follows-mean",
    "--together",     "--separately", "--multivariate"};

bool names_one_of(const std::string& flag, const word_list& names) {
    return std::ranges::count(names, flag.substr(0, flag.find('='))) > 0;
}

class conflict_checker {
public:
    explicit conflict_checker(const flags& o) : o_(o) {}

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

    void check_criterion() const {
        const bool plans = o_.command == "plan";
        exclude("--limit", {"--best-for-shift", "--paper-search"});
        const std::string given = o_.has("--limit") ? "cannot be combined with --limit"
                                                    : "cannot be combined with --spread-limit";
        refuse(o_.chart.charts.is_given() && !plans, {"--criterion", "--risk", "--tolerance"},
               given);
        refuse(o_.chart.charts.is_given() && !plans && o_.command != "carl", {"--arl0"}, given);
        refuse(o_.chart.design.criterion != ec::criterion_kind::guaranteed,
               {"--risk", "--tolerance", "--paper-search"}, "belongs to --criterion guaranteed");
        exclude("--best-for-shift", {"--lambda", "--gauge", "--distribution", "--paper-search"});
    }

    void check_estimation() const {
        const auto& e = o_.chart.options.estimator;
        const bool screened = e.location == ec::location::screened;
        const bool changepoint = e.location == ec::location::changepoint;
        refuse(!screened, {"--screen-lambda", "--screen-start"}, "needs --location screened");
        refuse(!changepoint, {"--recursive", "--changepoint-rate"}, "needs --location changepoint");
        refuse(!screened && !changepoint && !e.screen_values, {"--screen-rate"},
               "needs --location screened or changepoint, or --screen-values");

        const bool reads_file = o_.reads_file();
        const bool has_baseline = reads_file             ? !o_.all_known()
                                  : o_.command == "plan" ? !o_.has("--delay") && !o_.has("--groups")
                                                         : o_.has("--subgroups");
        if (!has_baseline)
            without_guarantee(reads_file || o_.command == "plan"
                                  ? "needs an estimated baseline, but here the parameters are known"
                                  : "needs a baseline: add --subgroups and --size");
        for (const std::string flag : {"--gauge", "--distribution"}) {
            if (!o_.has(flag) || (flag == "--distribution" && o_.ranks())) continue;
            refuse(o_.forecasts(), {flag}, "cannot be combined with --model " + o_.model());
            if (flag == "--gauge" && o_.command != "plan" && !o_.has("--distribution")) {
                check_gauge_guarantee();
            } else {
                without_guarantee("is not available with " + flag +
                                  ", whose limit is designed for known parameters");
                exclude(flag, {"--subgroups"});
            }
            refuse(e.model == ec::variation::batch, {flag},
                   "cannot be combined with --model batch");
        }
    }

    void check_model() const {
        need({"--scores", "--gauge-centre"}, "--gauge");
        if (!o_.has("--chart") && !o_.has("--state")) need({"--gauge-input"}, "--gauge");
        refuse(o_.gauge.scoring != ec::gauge_scoring::unbiased, {"--score-shift"},
               "needs --scores unbiased");
        need({"--variance-follows-mean"}, "--variance-slope");
        need({"--averaged"}, "--repeats");
        exclude("--gauge", {"--repeats", "--summary"});
        refuse(o_.chart.process.sigma <= 0, {"--sigma"},
               numeral(o_.chart.process.sigma) + " must be positive");
        if (o_.ranks() || !o_.has("--distribution")) return;
        exclude("--distribution", instrument_flags);
        try {
            refuse(ec::input_of(o_.chart.model()).whole_numbers,
                   {"--mean", "--sigma", "--gauge", "--sd-ratio", "--baseline"},
                   "cannot be combined with --distribution " + o_.chart.process.distribution +
                       ", a law of counts with its own mean and sigma");
        } catch (const std::invalid_argument& error) {
            throw failure("--" + std::string(without_function(error)) + "; or any, for ranks");
        }
    }

    /// The automatic chart, serial data and ranks.
    void check_kind() const {
        refuse(!o_.serial, {"--order", "--coefficients"}, "needs --model serial");
        if (o_.automatic && (!o_.reads_file() || o_.has("--mean") || o_.has("--sigma")))
            throw failure(
                "--model auto finds its chart from a baseline of data, so it needs a file, and "
                "neither --mean nor --sigma");
        if (o_.automatic && o_.has_default_chart()) {
            refuse(true, {"--shewhart"},
                   "cannot be combined with --model auto, whose range limits catch spikes");
            refuse(o_.chart.design.criterion == ec::criterion_kind::average, {"--criterion"},
                   "must not be average with --model auto");
        }
        if (!o_.forecasts() && !o_.ranks()) return;
        const std::string kind = o_.forecasts() ? "--model " + o_.model() : "--distribution any";
        if (o_.command == "carl" || o_.command == "plan")
            throw failure(kind + " is not available in " + o_.command + ": see design and arl");
        refuse(true,
               {"--location", "--scale", "--screen-values", "--gauge", "--best-for-shift",
                "--paper-search", "--cusum"},
               "cannot be combined with " + kind);
        refuse(o_.serial, {"--states", "--rounding-chain"}, "cannot be combined with " + kind);
        exclude("--coefficients", {"--order"});
        exclude("--coefficients", instrument_flags);

        const bool estimated = o_.reads_file() && !o_.all_known();
        refuse(estimated, {"--coefficients"},
               "needs --mean and --sigma; a baseline gives all three");
        if (o_.ranks() && !estimated && (o_.serial || !o_.has("--subgroups")))
            throw failure(o_.serial || o_.reads_file()
                              ? "--distribution any needs a baseline of data to rank here"
                              : "--distribution any needs a baseline: add --subgroups and --size");
        if (o_.serial && !estimated && !o_.has("--coefficients"))
            throw failure("without a baseline of data, --model serial needs --coefficients");
    }

    void check_variables() const {
        if (!o_.has_variables()) return;
        const std::string why = "cannot be combined with a multivariate chart";
        refuse(
            true,
            {"--each", "--summary", "--count", "--mean", "--sigma", "--coefficients", "--shewhart",
             "--gauge", "--distribution", "--location", "--scale", "--screen-values", "--start",
             "--best-for-shift", "--paper-search", "--cusum", "--states", "--rounding-chain"},
            why);
        refuse(true, instrument_flags, why);
        refuse(o_.watches(ec::watch::spread), {"--watch"}, why);
        if (o_.reads_file()) return;
        need({"--multivariate"}, "--variables");
        refuse(o_.serial, {"--model"}, "serial needs a baseline of data here: see fit");
    }

    void check_together() const {
        if (!o_.has("--together")) return;
        exclude("--together", {"--limit", "--spread-limit", "--separately"});
        refuse(o_.all_known(), {"--together"},
               "needs baselines. For known parameters, multiply --arl0 by the number of charts");
    }

    void check_refits() const {
        const word_list both{"--learn", "--rebaseline"};
        refuse(o_.all_known(), both,
               "needs an estimated baseline, but here the parameters are known");
        refuse(o_.has("--mean"), {"--rebaseline"},
               "estimates a new mean, so it cannot be combined with --mean");
        refuse(o_.command != "read" && !o_.has("--baseline") && !o_.has("--chart") &&
                   !o_.has("--state") && !o_.has("--output"),
               both,
               "acts on the data after a baseline: add --baseline, or save the chart with --output "
               "or --state");
    }

    void check_spread() const {
        refuse(!o_.watches(ec::watch::spread), spread_words,
               "needs --watch spread or --watch both");
        refuse(!o_.chart.charts.is_single(),
               {"--best-for-shift", "--paper-search", "--cusum", "--states", "--rounding-chain",
                "--groups"},
               "is for the EWMA of the mean alone, with no other chart beside it");
        if (!o_.watches(ec::watch::spread)) return;
        refuse(true, {"--gauge"},
               "is for a chart of the mean alone, and cannot be combined with this --watch");
        refuse(!o_.ranks() && o_.chart.process.distribution != "normal", {"--distribution"},
               "must be normal or any where the spread is watched");
        refuse(!o_.watches(ec::watch::mean),
               {"--limit", "--limits", "--sides", "--start", "--spread-share"},
               "needs the chart of the mean: see --watch both, --spread-limit and --spread-sides");
        need({"--spread-lower-limit"}, "--spread-limit");
        refuse(o_.chart.charts.spread.sides != ec::sidedness::two, {"--spread-lower-limit"},
               "needs --spread-sides two");
        refuse(o_.has("--limit") || o_.has("--spread-limit"), {"--spread-share"},
               "needs both limits to be designed");
    }

    void check_shewhart() const {
        refuse(!o_.watches(ec::watch::mean), {"--shewhart"},
               "goes beside the EWMA of the mean, so it needs --watch mean or both");
        refuse(o_.counts() || o_.has("--gauge"), {"--shewhart"},
               "needs normal values, but those of counts and gauges are discrete: K standard "
               "errors would not fix their false alarms");
        refuse(o_.ranks(), {"--shewhart"},
               "cannot be combined with --distribution any: every value beyond the baseline's "
               "range has the same rank, so a spike does not stand out");
        refuse(o_.has("--distribution") && o_.chart.process.distribution != "normal",
               {"--shewhart"},
               "needs normal values: its joint run length is not known for another --distribution");
    }

    void check_counts() const {
        if (!o_.has("--chart") && !o_.has("--state"))
            need({"--exposure", "--trials", "--event"}, "--count");
        need({"--rate"}, "--count");
        if (!o_.counts()) return;
        exclude("--exposure", {"--trials"});
        exclude("--event", {"--exposure", "--trials"});
        exclude("--rate", {"--mean"});
        const std::string why = "cannot be combined with --count";
        refuse(true,
               {"--value", "--summary", "--sigma", "--gauge", "--distribution", "--start",
                "--location", "--scale", "--screen-values"},
               why);
        refuse(!o_.has("--event"), {"--size"}, why + ", except with --event");
        refuse(true, instrument_flags, why);
        refuse(o_.forecasts(), {"--model"}, o_.model() + " " + why);
        refuse(o_.watches(ec::watch::spread), {"--watch"}, why + ": the rate sets their spread");
        refuse(
            o_.chart.options.estimator.model == ec::variation::batch, {"--rate", "--mean"},
            "cannot be combined with --model batch, which estimates the rate with its variation");
    }

    void check_baseline() const {
        refuse(o_.all_known() && !o_.counts(), {"--baseline", "--exclude", "--include-baseline"},
               "cannot be combined with --mean and --sigma");
        exclude("--chart", {"--include-baseline"});
        for (const position_range& range : o_.file.excluded)
            refuse(
                o_.file.baseline && !o_.has("--stage") &&
                    !(o_.file.baseline->holds(range.first) && o_.file.baseline->holds(range.last)),
                {"--exclude"}, "must lie within --baseline");
        if (o_.counts() || o_.has("--mean") == o_.has("--sigma")) return;
        const bool plain =
            !o_.serial && !o_.has("--gauge") &&
            (!o_.has("--distribution") || o_.chart.process.distribution == "normal") &&
            !o_.has_any(instrument_flags);
        refuse(!plain, {"--mean"}, "needs --sigma for this kind of chart");
        refuse(!plain, {"--sigma"}, "needs --mean for this kind of chart");
    }

    void check_reading() const {
        const bool saved = o_.has("--chart") || o_.has("--state");
        exclude("--each", {"--summary"});
        refuse(o_.file.period.has_value(), {"--stage"},
               "needs a --baseline by positions, since each stage has its own");
        refuse(o_.gauge.input == ec::gauge_input::counts, {"--each"},
               "cannot be combined with --gauge-input counts");
        if (!saved) need({"--gather"}, "--group");
        if (!saved) need({"--pass"}, "--event");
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
        if (o_.has("--groups")) refuse(true, instrument_flags, "cannot be combined with --groups");
        need({"--placement"}, "--groups");
        need({"--gauge", "--distribution"}, "--delay");
        exclude("--delay", {"--repeats"});
        exclude("--limit", o_.has("--delay") ? word_list{"--arl0", "--gauge"} : word_list{});
        refuse(o_.has("--gauge"), {"--shift", "--size"},
               "depends on the size that is sought: give --shift-sigmas alone");
        refuse(o_.has("--gauge"), {"--gauge-centre"},
               "is not available when planning a sample size");
        refuse(!o_.has("--gauge"), {"--distribution"}, "needs --gauge when planning");
        refuse(!o_.has("--delay") && !o_.place_by_delay, {"--shift", "--shift-sigmas"},
               "needs --delay or --placement delay");
        refuse(o_.chart.design.criterion != ec::criterion_kind::guaranteed && !o_.has("--delay") &&
                   !o_.has("--groups"),
               {"--criterion"}, "must be guaranteed when planning a baseline");
    }

    void check_file() const {
        check_counts();
        check_baseline();
        check_reading();
        refuse(o_.file.read.columns.summaries && o_.file.read.columns.values.size() == 2 &&
                   o_.chart.options.estimator.model == ec::variation::within,
               {"--scale", "--location", "--screen-values"},
               "cannot be combined with --summary MEAN,N, which has its own estimates");
        exclude("--summary", {"--value", "--group"});
        exclude("--group", {"--label"});
        exclude("--json", {"--csv"});
        need({"--no-points"}, "--json");

        for (const auto& [flag, value] : o_.given)
            refuse(o_.has("--chart") && fixes_chart(flag), {flag},
                   "cannot be combined with --chart, which fixes the chart");
    }

    void check_paths() const {
        std::vector<std::pair<std::string, std::string>> taken;
        if (!o_.file.file.empty()) taken.emplace_back("the input", o_.file.file);
        if (o_.has("--chart")) taken.emplace_back("the --chart input", o_.file.saved_chart);
        for (const auto& [flag, path] : {std::pair{"--output", o_.output.chart},
                                         {"--state", o_.file.state},
                                         {"--plot", o_.output.plot},
                                         {"--report", o_.output.report}}) {
            if (!o_.has(flag)) continue;
            if (path == "-") throw failure(std::string(flag) + " needs a file's name, not -");
            for (const auto& [role, other] : taken)
                if (same_file(path, other))
                    throw failure(
                        joined({flag, path, "is also", role, "file, and would overwrite it"}, " "));
            taken.emplace_back(std::string("the ") + flag, path);
        }
    }

private:
    void check_gauge_guarantee() const {
        refuse(true, {"--location", "--scale", "--screen-values", "--paper-search"},
               "is not available with --gauge, which has its own estimates");
        refuse(o_.chart.design.criterion == ec::criterion_kind::average, {"--criterion"},
               "average is not available with --gauge");
        refuse(o_.has_paper_gauge(), {"--risk", "--tolerance"},
               "needs --criterion guaranteed with --gauge and --model within");
        if (o_.has("--subgroups"))
            refuse(true, instrument_flags, "cannot be combined with --gauge and --subgroups");
    }

    void without_guarantee(const std::string& why) const {
        refuse(true, estimation_flags, why);
        refuse(true, {"--risk", "--tolerance", "--paper-search"}, why);
        refuse(o_.chart.design.criterion != ec::criterion_kind::known, {"--criterion"},
               ec::word_for(o_.chart.design.criterion) + " " + why);
    }

    const flags& o_;
};

}  // namespace

bool fixes_chart(const std::string& flag) {
    return names_one_of(flag, design_flags) || names_one_of(flag, estimation_flags) ||
           names_one_of(flag, instrument_flags) || names_one_of(flag, spread_words);
}

bool is_fit_flag(const std::string& flag) {
    return fixes_chart(flag) ||
           names_one_of(flag, {"--count", "--exposure", "--trials", "--event", "--summary",
                               "--size", "--stage", "--averaged", "--gauge-input",
                               "--include-baseline", "--restart", "--learn", "--rebaseline"});
}

void check_conflicts(const flags& o) {
    const conflict_checker checker(o);
    checker.check_paths();
    checker.check_variables();
    checker.check_together();
    checker.check_refits();
    if (!o.file.file.empty()) checker.check_file();
    checker.check_shewhart();
    checker.check_kind();
    checker.check_spread();
    checker.check_criterion();
    checker.check_estimation();
    checker.check_model();
    checker.check_question();
}

}  // namespace cli
