// From Python's keywords to the library's recipe.
#pragma once

#include <ewmachart/design/recording.hpp>
#include <ewmachart/kinds/fitted.hpp>
#include <ewmachart/kinds/recipe.hpp>
#include <ewmachart/kinds/remedy.hpp>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace binding {

namespace ec = ewmachart;
namespace py = pybind11;

/// Each keyword is taken only where it has an effect, and `finish` refuses any that is left.
class keywords {
public:
    explicit keywords(const py::dict& given) : left_(given.attr("copy")()) {}

    /// Whether the keyword was given. If so, its value is now in `field`.
    template <std::semiregular Field>
    bool take(const char* name, Field& field) {
        if (!left_.contains(name)) return false;
        if constexpr (ec::worded<Field>) {
            field = static_cast<Field>(choice(name, ec::words_for<Field>()));
        } else {
            try {
                field = py::cast<Field>(left_[name]);
            } catch (const py::cast_error&) {
                refuse(name, std::same_as<Field, bool> ? "must be True or False"
                             : std::integral<Field>    ? "must be a whole number, 0 or more"
                             : std::same_as<Field, std::string> ? "must be a string"
                             : std::ranges::range<Field>        ? "must be a list of numbers"
                                                                : "must be a number");
            }
            left_.attr("pop")(name);
        }
        return true;
    }

    /// Whether any of these keywords was given, and has not been taken.
    bool has_any(std::initializer_list<const char*> names) const {
        return std::ranges::any_of(names,
                                   [this](const char* name) { return left_.contains(name); });
    }

    /// Whether the keyword was given as this word.
    bool has_word(const char* name, const std::string& word) const {
        return left_.contains(name) && py::isinstance<py::str>(left_[name]) &&
               py::str(word).equal(py::str(left_[name]));
    }

    /// The same, but the keyword is then taken.
    bool take_word(const char* name, const std::string& word) {
        return has_word(name, word) && !left_.attr("pop")(name).is_none();
    }

    /// The place of the keyword's value among these words; the first if it was not given.
    std::size_t choice(const char* name, const std::vector<std::string>& words) {
        if (!left_.contains(name)) return 0;
        for (std::size_t i = 0; i < words.size(); ++i)
            if (take_word(name, words[i])) return i;
        refuse(name, "must be one of " + std::string(py::repr(py::cast(words))) + " here");
    }

    void finish() const {
        if (!left_.empty())
            refuse(py::str(left_.begin()->first), "can have no effect with the other arguments");
    }

private:
    [[noreturn]] void refuse(const std::string& name, const std::string& rule) const {
        throw py::value_error(name + " = " + std::string(py::repr(left_[name.c_str()])) + " " +
                              rule);
    }

    py::dict left_;
};

/// The function of the package that the keywords were given to.
enum class purpose { fit, design, carl, plan };

/// What the keywords ask for.
class request {
public:
    request(const py::dict& given, purpose wanted)
        : words_(given), has_data_(wanted == purpose::fit) {
        if (wanted == purpose::design || wanted == purpose::carl)
            words_.take("subgroups", process.subgroups);
        const bool estimated = has_data_ || wanted == purpose::plan || process.subgroups > 0;
        take_kind();
        take_charts();
        take_goal(wanted, estimated);
        if (estimated) take_estimation();
        if (!input.counts && !several_) take_process();
        words_.finish();
    }

    /// Whether it is for the means of independent normal values.
    bool is_normal() const { return of_means_ && process.distribution.empty(); }

    /// Whether the limits of a set can be designed together.
    bool can_share_guarantee() const {
        return !how.charts.mean_given && !how.charts.spread_given && !rate_given_ &&
               design.criterion != ec::criterion_kind::average;
    }

    ec::recipe how;
    ec::given_process process;
    ec::design_record design{ec::criterion_kind::guaranteed};
    ec::input_form input;
    bool has_memory = false;  ///< so that breaks in time matter

private:
    void take_kind() {
        std::vector<std::string> models{"within", "batch"};
        if (std::size_t per = 0; words_.take("count", per))
            input.counts = static_cast<ec::denominator>(per);
        else
            models.emplace_back("serial");
        words_.take("names", input.variables);
        std::size_t variables = input.variables.size();
        several_ = variables > 0 || (!has_data_ && words_.take("variables", variables));
        const bool single = !input.counts && !several_;
        if (has_data_) models.emplace_back("auto");
        model_given_ = words_.has_any({"model"});
        // These make sense only for the papers' chart, and so select it.
        const bool for_papers =
            words_.has_any({"location", "scale", "screen_values", "mean", "sigma", "rate", "limit",
                            "spread_limit", "shewhart", "distribution", "intercept", "slope",
                            "error_variance", "variance_slope", "repeats"}) ||
            words_.has_word("criterion", "known") || words_.has_word("criterion", "average");
        const std::string model = has_data_ && !model_given_ && !for_papers
                                      ? "auto"
                                      : models[words_.choice("model", models)];
        const bool serial = model == "serial";
        const bool chooses = model == "auto";
        model_given_ = model_given_ && !chooses;
        const bool gauged = words_.has_any({"gauge"});
        has_memory = serial || (chooses && !input.counts && !gauged);
        how.kind = ec::normal{};
        if (model == "batch") how.options.estimator.model = ec::variation::batch;
        std::size_t order = 0;
        if (serial)
            has_data_ ? words_.take("order", order)
                      : words_.take("coefficients", process.coefficients);

        if (input.counts) {
            ec::counts kind{.per = *input.counts, .adapts = chooses};
            rate_given_ = model != "batch" && words_.take("rate", kind.rate);
            how.kind = kind;
        } else if (!single) {
            how.kind = ec::multivariate{variables, input.variables, serial, order, chooses};
        } else if (chooses && !gauged) {
            take_default_chart();
        } else if (const bool ranks = words_.take_word("distribution", "any"); serial) {
            how.kind = ec::serial{order, ranks};
        } else if (ranks) {
            how.kind = ec::any_distribution{};
        } else {
            words_.take_word("distribution", "normal");
            if (!has_data_ && process.subgroups == 0)
                words_.take("distribution", process.distribution);
            of_means_ = model == "batch" || !take_gauge();
        }
    }

    void take_default_chart() {
        if (words_.has_any({"shewhart"}) || words_.has_word("criterion", "average"))
            throw std::invalid_argument(
                "model='auto' cannot be combined with shewhart or criterion='average'");
        const bool spread = !words_.has_word("watch", "mean") && !words_.has_any({"limit"});
        how.kind = ec::automatic{.spread = spread};
        if (spread) how.charts = {.spread_share = ec::automatic::spread_share};
    }

    bool take_gauge() {
        ec::gauged kind;
        if (!words_.take("gauge", kind.limits)) return false;
        for (const auto named : {ec::gauge_scoring::midpoint, ec::gauge_scoring::unbiased,
                                 ec::gauge_scoring::conditional})
            if (words_.take_word("scores", ec::word_for(named))) kind.scoring = named;
        if (words_.take("scores", kind.scores)) kind.scoring = ec::gauge_scoring::given;
        if (kind.scoring == ec::gauge_scoring::unbiased)
            words_.take("score_shift", kind.score_shift);
        words_.take("gauge_centre", kind.centre);
        words_.take("gauge_input", kind.input);
        input.gauge = kind.input;
        // The paper on step gauges takes the estimates as exact.
        if (model_given_) design.criterion = ec::criterion_kind::known;
        how.kind = kind;
        return true;
    }

    void take_charts() {
        ec::chart_pair& charts = how.charts;
        words_.take("lam", charts.mean.lambda);
        words_.take("watch", charts.watched);
        if (charts.watched != ec::watch::spread) {
            charts.mean_given = words_.take("limit", charts.mean.limit);
            words_.take("limits", charts.mean.limits);
            words_.take("sides", charts.mean.sides);
            words_.take("start", charts.mean.start);
            if (words_.take_word("shewhart", "auto")) charts.shewhart = ec::shewhart_chart{};
            if (double k = 0; words_.take("shewhart", k)) {
                if (!(k > 0)) throw py::value_error("shewhart must be positive, or 'auto'");
                charts.shewhart = ec::shewhart_chart{k};
            }
        }
        charts.spread.lambda = charts.mean.lambda;
        if (charts.watched == ec::watch::mean) return;
        words_.take("spread_lambda", charts.spread.lambda);
        words_.take("spread_sides", charts.spread.sides);
        charts.spread_given = words_.take("spread_limit", charts.spread.limit);
        if (charts.spread_given && charts.spread.sides == ec::sidedness::two)
            words_.take("spread_lower_limit", charts.spread.lower_limit);
        if (charts.watched == ec::watch::both && !charts.spread_given && !charts.mean_given)
            words_.take("spread_share", charts.spread_share);
    }

    void take_goal(purpose wanted, bool estimated) {
        using enum ec::criterion_kind;
        const bool plans = wanted == purpose::plan;
        if (!estimated || plans) design.criterion = known;
        if (how.charts.is_given()) design.criterion = given;
        for (const auto named : {guaranteed, average, known})
            if (design.criterion != given && !plans && (estimated || named == known) &&
                words_.take_word("criterion", ec::word_for(named)))
                design.criterion = named;
        if (design.criterion != given || plans || wanted == purpose::carl)
            words_.take("arl", design.arl0);
        if (design.criterion == guaranteed || plans) {
            words_.take("risk", design.risk);
            words_.take("tolerance", design.tolerance);
        }
        how.goal = ec::criterion_of(design);
    }

    void take_estimation() {
        words_.take("seed", how.options.simulation.seed);
        words_.take("replications", how.options.simulation.replications);
        words_.take("threads", how.options.simulation.threads);
        if (has_data_) words_.take("learn", how.refits.learn);
        if (has_data_) words_.take("rebaseline", how.refits.rebaseline);
        if (!of_means_) return;
        ec::estimator& e = how.options.estimator;
        words_.take("location", e.location);
        words_.take("scale", e.scale);
        words_.take("screen_values", e.screen_values);
        const bool screened = e.location == ec::location::screened;
        const bool changepoint = e.location == ec::location::changepoint;
        if (screened || changepoint || e.screen_values)
            words_.take("screen_rate", e.false_alarm_rate);
        if (screened) words_.take("screen_lambda", e.screening.lambda);
        if (changepoint) words_.take("recursive", e.changepoint.recursive);
    }

    void take_process() {
        if (ec::input_of({.distribution = process.distribution}).whole_numbers) return;
        if (!has_data_) {
            words_.take("mean", process.mean);
            words_.take("sigma", process.sigma);
        } else if (of_means_ && !words_.take("mean", how.options.mean)) {
            words_.take("sigma", how.options.sigma);
        }
        ec::instrument device;
        const std::array given{words_.take("intercept", device.intercept),
                               words_.take("slope", device.slope),
                               words_.take("error_variance", device.error_variance),
                               words_.take("variance_slope", device.variance_slope),
                               !input.gauge && words_.take("repeats", device.repeats)};
        if (std::ranges::count(given, true) > 0) process.instrument = device;
    }

    keywords words_;
    bool has_data_;
    bool model_given_ = false;  // and it is not the automatic one
    bool rate_given_ = false;
    bool of_means_ = false;
    bool several_ = false;
};

/// The library's remedies, worded as keywords.
inline std::string as_keyword(const ec::remedy& one) {
    constexpr std::array words{"model='serial'",
                               "order=",
                               "model=",
                               "distribution='any'",
                               "location=",
                               "recursive=True",
                               "scale=",
                               "screen_values=True",
                               "criterion=",
                               "arl",
                               "a baseline",
                               "give them one by one",
                               "a chart's own summary",
                               "keyword",
                               ", ",
                               "model='auto'",
                               "count=True",
                               "together=True",
                               "each=True"};
    static_assert(words.size() == ec::setting_count);
    const std::string value = one.value_word();
    const bool quoted = !value.empty() && one.what != ec::setting::order;
    return words.at(static_cast<std::size_t>(one.what)) + (quoted ? "'" + value + "'" : value);
}

}  // namespace binding
