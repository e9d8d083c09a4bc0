// The table of settings.
#pragma once

#include <ewmachart/kinds/settings.hpp>

namespace ewmachart::detail {

/// Adds rows whose values are read according to the type of the member that they set.
struct table_builder {
    std::vector<setting> rows{};
    std::string heading{};

    /// `place` gives the member of a request. `bound` is the least whole number, or the number of
    /// an enumeration's words that are allowed.
    template <std::invocable<chart_request&> Place>
    void add(const char* name, std::string value, Place place, const char* help,
             unsigned traits = 0, std::size_t bound = 1) {
        using member = std::remove_reference_t<std::invoke_result_t<Place, chart_request&>>;
        std::vector<std::string> words;
        if constexpr (worded<member>) {
            words = words_for<member>();
            if (bound > 1) words.resize(bound);
            value = joined(words, "|");
        }
        rows.push_back({name, heading, value, help, traits,
                        [=](chart_request& request, const setting_text& text) {
                            if constexpr (worded<member>)
                                place(request) = static_cast<member>(text.choice(words));
                            else
                                text.read(place(request), bound);
                        }});
    }

    /// For a setting that is not simply one member.
    void custom(const char* name, const char* value, const char* help, unsigned traits,
                decltype(setting::take) take = {}) {
        rows.push_back({name, heading, value, help, traits, std::move(take)});
    }
};

/// The value, which is given its defaults first if it was absent.
template <std::semiregular Value>
Value& present(std::optional<Value>& value) {
    return value ? *value : value.emplace();
}

// The place of a member in the request `r`.
#define EWMACHART_AT(member) [](chart_request& r) -> auto& { return member; }

inline void read_arl(chart_request& r, const setting_text& text) {
    const std::map<std::string, double> units{{"min", 60},
                                              {"h", 3600},
                                              {"d", daily.seconds},
                                              {"w", weekly.seconds},
                                              {"y", yearly.seconds}};
    const std::size_t end = text.text.find_last_of("0123456789.") + 1;
    const auto unit = units.find(text.text.substr(end));
    if (unit == units.end()) return text.read(r.design.arl0);
    r.arl_seconds = unit->second * setting_text{text.name, text.text.substr(0, end)}.number();
    if (!(r.arl_seconds > 0)) text.refuse("be positive");
}

inline void add_chart_settings(table_builder& t) {
    using enum setting::trait;
    t.heading = "Chart";
    t.add("lambda", "X", EWMACHART_AT(r.charts.mean.lambda), "Smoothing weight (0.2)");
    t.add("limits", "", EWMACHART_AT(r.charts.mean.limits), "Shape of the limits (asymptotic)");
    t.add("sides", "", EWMACHART_AT(r.charts.mean.sides), "Which limits there are (two)");
    t.add("start", "F", EWMACHART_AT(r.charts.mean.start),
          "First value, as a signed fraction of the limit (0)");
    t.add("limit", "L", EWMACHART_AT(r.charts.mean.limit), "Use this L and design nothing",
          for_papers);
    t.custom("shewhart", "K|auto",
             "Also signal on one value beyond K standard errors, within the same ARL", for_papers,
             [](chart_request& r, const setting_text& text) {
                 const std::vector<double> k =
                     text.text == "auto" ? std::vector{0.0} : text.numbers();
                 if (text.text != "auto" && (k.size() != 1 || k[0] <= 0))
                     text.refuse("be one positive number, or auto");
                 r.charts.shewhart = shewhart_chart{k[0]};
             });
    t.custom("arl0", "A|TIME", "In-control ARL wanted, in subgroups or as a time such as 30d (370)",
             0, read_arl);
    t.add("criterion", "", EWMACHART_AT(r.design.criterion),
          "What L achieves (guaranteed, if there is a baseline)", 0, 3);
    t.add("risk", "P", EWMACHART_AT(r.design.risk),
          "Share of baselines allowed to miss the ARL (0.1)");
    t.add("tolerance", "E", EWMACHART_AT(r.design.tolerance),
          "Guarantee only (1 - E) times the ARL (0)");

    t.heading = "Spread";
    t.add("watch", "", EWMACHART_AT(r.charts.watched),
          "With both, the ARL is for a signal from either (both with {model auto}, else mean)");
    t.add("spread-lambda", "X", EWMACHART_AT(r.charts.spread.lambda),
          "Smoothing weight of the spread ({lambda})", of_spread);
    t.add("spread-sides", "", EWMACHART_AT(r.charts.spread.sides),
          "Which limits the spread has (upper)", of_spread);
    t.add("spread-limit", "L", EWMACHART_AT(r.charts.spread.limit),
          "Use this L for the spread (designed)", of_spread | for_papers);
    t.add("spread-lower-limit", "L", EWMACHART_AT(r.charts.spread.lower_limit),
          "With two sides, the lower L ({spread-limit})", of_spread);
    t.add("spread-share", "P", EWMACHART_AT(r.charts.spread_share),
          "The spread's share of the false alarms (0.1 with {model auto}, else 0.5)", of_spread);
}

inline void add_estimation_settings(table_builder& t) {
    using enum setting::trait;
    t.heading = "Estimation";
    t.custom("model", "within|batch|serial|auto",
             "Independent values, batches that differ, autocorrelation, or chosen from the "
             "baseline (auto)",
             0, [](chart_request& r, const setting_text& text) {
                 if (text.choice({"within", "batch", "serial", "auto"}) == 1)
                     r.options.estimator.model = variation::batch;
             });
    t.custom("order", "P", "Lags of the serial model (chosen from the baseline)", 0);
    t.add("location", "", EWMACHART_AT(r.options.estimator.location),
          "Estimator of the mean (mean)", of_estimation | for_papers);
    t.add("scale", "", EWMACHART_AT(r.options.estimator.scale),
          "Estimator of sigma (auto: pooled, unless the data suggest another)",
          of_estimation | for_papers);
    t.add("screen-values", "", EWMACHART_AT(r.options.estimator.screen_values),
          "Also set aside single outlying values", of_estimation | for_papers);
    t.add("screen-rate", "P", EWMACHART_AT(r.options.estimator.false_alarm_rate),
          "Share of clean data that a screen sets aside (0.01)", of_estimation);
    t.add("screen-lambda", "X", EWMACHART_AT(r.options.estimator.screening.lambda),
          "Weight of the Phase I chart (0.6)", of_estimation);
    t.add("screen-start", "", EWMACHART_AT(r.options.estimator.screening.start),
          "Centre of the Phase I chart (median)", of_estimation, 2);
    t.add("recursive", "", EWMACHART_AT(r.options.estimator.changepoint.recursive),
          "Look for several changepoints", of_estimation);
    t.add("changepoint-rate", "", EWMACHART_AT(r.options.estimator.changepoint.rate),
          "What {screen-rate} is a share of (subgroups)", of_estimation);
    t.add("seed", "N", EWMACHART_AT(r.options.simulation.seed),
          "Seed, where a design is simulated (1)", of_estimation, 0);
    t.add("replications", "N", EWMACHART_AT(r.options.simulation.replications),
          "Simulated baselines (160000 at risk 0.1)", of_estimation, 2);
    t.add("threads", "N", EWMACHART_AT(r.options.simulation.threads),
          "Threads; results do not depend on it (one a core)", changeable, 0);

    t.heading = "Baseline";
    t.add("subgroups", "M", EWMACHART_AT(r.process.subgroups), "Subgroups in the baseline",
          without_data, 2);

    t.heading = "Refitting";
    t.add("learn", "", EWMACHART_AT(r.refits.learn),
          "Take stable data into the baseline, and tighten the limits", with_data | changeable);
    t.add("rebaseline", "K", EWMACHART_AT(r.refits.rebaseline),
          "After a lasting change, fit a new baseline to K subgroups and go on",
          with_data | changeable, 2);

    t.heading = "Several charts";
    t.custom("together", "",
             "{arl0} and {risk} are for a signal from any chart of the set (the default)",
             with_data);
    t.custom("separately", "", "They are for each chart by itself", with_data);
}

inline void read_cycles(chart_request& r, const setting_text& text) {
    r.expects.finds_cycles = false;
    for (const setting_text& item :
         text.text == "none" ? std::vector<setting_text>() : text.items()) {
        const std::map<std::string, cycle> named{
            {"day", daily}, {"week", weekly}, {"year", yearly}};
        if (item.text == "auto")
            r.expects.finds_cycles = true;
        else if (named.contains(item.text))
            r.expects.cycles.push_back(named.at(item.text));
        else if (item.text.find_first_of("0123456789") == 0 && item.number() >= 2)
            r.expects.cycles.push_back({.subgroups = item.number()});
        else
            item.refuse("be day, week, year, auto or at least 2 subgroups, or else none alone");
    }
}

inline void add_expectation_settings(table_builder& t) {
    using enum setting::trait;
    t.heading = "Cycles and covariates";
    t.custom("cycle", "auto|none|day|week|year|N[,...]",
             "Cycles to allow for, by the data's times or every N subgroups (auto, for the default "
             "chart)",
             with_data, read_cycles);
    t.custom("given", "NAME[,NAME...]",
             "Columns that explain the value: numbers, or labels such as a shift", with_data,
             [](chart_request& r, const setting_text& text) {
                 constexpr std::size_t most = 50;
                 for (const setting_text& name : text.items()) r.expects.given.push_back(name.text);
                 if (r.expects.given.size() > most) text.refuse("name at most 50 columns");
             });
    t.add("trend", "", EWMACHART_AT(r.expects.trend),
          "A steady trend in the baseline is expected to go on", with_data);
    t.add("intervals", "", EWMACHART_AT(r.intervals),
          "Each row is an event, and the days between events are charted", with_data);
}

inline void read_scores(chart_request& r, const setting_text& text) {
    gauged& gauge = present(r.gauge);
    gauge.scoring = gauge_scoring::given;
    for (const auto named :
         {gauge_scoring::midpoint, gauge_scoring::unbiased, gauge_scoring::conditional})
        if (text.text == word_for(named)) gauge.scoring = named;
    if (gauge.scoring != gauge_scoring::given) return;
    if (text.text.find(',') == std::string::npos)
        text.refuse("be midpoint, unbiased, conditional or a list of scores");
    gauge.scores = text.numbers();
}

inline void add_process_settings(table_builder& t) {
    using enum setting::trait;
    constexpr unsigned instrumental = of_instrument | for_papers;
    t.heading = "Process and instrument";
    t.add("mean", "M", EWMACHART_AT(r.process.mean),
          "Known process mean, or a target (estimated; without data, 0)", for_papers);
    t.add("sigma", "S", EWMACHART_AT(r.process.sigma),
          "Known sigma of one value (estimated; without data, 1)", for_papers);
    t.add("coefficients", "A1,A2,...", EWMACHART_AT(r.process.coefficients),
          "Of a serial process; {sigma} is then that of the series");
    t.add("intercept", "A", EWMACHART_AT(present(r.process.instrument).intercept),
          "Reading = A + B x + error (0)", instrumental);
    t.add("slope", "B", EWMACHART_AT(present(r.process.instrument).slope), "(1)", instrumental);
    t.add("error-variance", "C", EWMACHART_AT(present(r.process.instrument).error_variance),
          "The error's variance is C + D mean (0)", instrumental);
    t.add("variance-slope", "D", EWMACHART_AT(present(r.process.instrument).variance_slope), "(0)",
          instrumental);
    t.add("repeats", "K", EWMACHART_AT(present(r.process.instrument).repeats),
          "Readings a unit (1)", instrumental);
    t.add("variance-follows-mean", "",
          EWMACHART_AT(present(r.process.instrument).variance_follows_mean),
          "The error's variance moves with a shift");
    t.add("averaged", "", EWMACHART_AT(r.process.averaged),
          "The data hold each unit's mean, not its K readings", changeable);

    t.heading = "Step gauges and non-normal data";
    t.add("gauge", "T1,T2,...", EWMACHART_AT(present(r.gauge).limits),
          "Gauge limits, in the process's units");
    t.custom("scores", "midpoint|unbiased|conditional|W1,W2,...", "Group scores (midpoint)", 0,
             read_scores);
    t.add("score-shift", "X", EWMACHART_AT(present(r.gauge).score_shift),
          "Shift in sigmas that unbiased scores aim at (0.5)");
    t.add("gauge-centre", "", EWMACHART_AT(present(r.gauge).centre),
          "Whose mean and sigma set the limits (scores)");
    t.add("gauge-input", "", EWMACHART_AT(present(r.gauge).input),
          "Raw values, group numbers from 1, or counts per group (values)", changeable);
    t.add("distribution", "NAME[:P,...]", EWMACHART_AT(r.process.distribution),
          "any (ranks, with the guarantee); or for known parameters t:DF,\nexponential, gamma:K, "
          "beta:A,B, lognormal:S, weibull:K,\npoisson:MEAN or binomial:N,P (normal)",
          for_papers);

    t.heading = "Counts, rates and proportions";
    t.add("rate", "R", EWMACHART_AT(r.rate), "Known rate or proportion (from the baseline)",
          with_data | for_papers);

    t.heading = "Several variables";
    t.add("variables", "P", EWMACHART_AT(present(r.variables).variables),
          "A multivariate chart; {shift} is a Mahalanobis distance, and {limit} is h", without_data,
          2);
}

#undef EWMACHART_AT

}  // namespace ewmachart::detail

namespace ewmachart {

EWMACHART_API const std::vector<setting>& settings_table() {
    static const std::vector<setting> rows = [] {
        detail::table_builder table;
        detail::add_chart_settings(table);
        detail::add_expectation_settings(table);
        detail::add_estimation_settings(table);
        detail::add_process_settings(table);
        return table.rows;
    }();
    return rows;
}

}  // namespace ewmachart
