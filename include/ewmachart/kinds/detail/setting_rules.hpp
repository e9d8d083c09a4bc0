// From a user's settings to a request. A setting that could have no effect is refused here, and one
// that contradicts the kind of chart by `validate`.
#pragma once

#include <ewmachart/kinds/detail/settings_table.hpp>

namespace ewmachart::detail {

class request_maker {
public:
    explicit request_maker(const chart_settings& settings) : s_(settings) {
        for (const setting& row : settings_table())
            if (has(row.name) && row.take) row.take(r_, text_of(row.name));
        refuse(has_data(), names_with(setting::without_data), "is for a design without data");
        refuse(!has_data(), names_with(setting::with_data), "needs a baseline of data");
        choose_charts();
        check_multivariate();
        check_counts();
        check_kind();
        choose_kind();

        check_spread();
        check_criterion();
        check_estimation();
        validate(r_, s_.words);
        check_process();
        check_sets_and_refits();
        choose_goal();
    }

    const chart_request& request() const { return r_; }

private:
    using names = std::vector<std::string>;

    static names names_with(setting::trait trait) {
        names found;
        for (const setting& row : settings_table())
            if ((row.traits & trait) != 0) found.push_back(row.name);
        return found;
    }

    bool has(const std::string& name) const { return s_.given.contains(name); }
    bool has_any(const names& some) const {
        return std::any_of(some.begin(), some.end(),
                           [this](const std::string& name) { return has(name); });
    }
    bool is(const std::string& name, const char* word) const {
        return has(name) && s_.given.at(name) == word;
    }
    setting_text text_of(const std::string& name) const {
        return {s_.words({name}), s_.given.at(name)};
    }

    bool has_data() const { return s_.wanted == purpose::fit; }
    bool plans() const {
        return s_.wanted == purpose::plan_baseline || s_.wanted == purpose::plan_known;
    }
    bool ranks() const { return is("distribution", "any"); }
    bool is_serial() const { return is("model", "serial"); }
    bool has_variables() const { return s_.is_multivariate || has("variables"); }
    bool has_named_distribution() const {
        return has("distribution") && !ranks() && !is("distribution", "normal");
    }

    /// Whether a chart of data has all its parameters given.
    bool all_known() const {
        return has("mean") ? s_.counts || has("sigma") : s_.counts && has("rate");
    }

    /// Whether the fit is to choose its model from the baseline.
    bool chooses_model() const {
        return is("model", "auto") ||
               (has_data() && !has("model") && !has_any(names_with(setting::for_papers)) &&
                r_.design.criterion == criterion_kind::guaranteed);
    }

    /// The paper on step gauges takes the estimates as exact.
    bool has_papers_gauge() const {
        return has("gauge") && has("model") && !is("model", "auto") && !has("criterion");
    }

    [[noreturn]] void stop(const std::string& message) const {
        throw std::domain_error(with_words(message, s_.words));
    }

    /// If `applies`, none of these settings may be given. `why` continues the setting's name.
    void refuse(bool applies, const names& some, const std::string& why) const {
        for (const std::string& name : some)
            if (applies && has(name)) stop(joined({"{", name, "} ", why}, ""));
    }

    void exclude(const std::string& name, const names& others) const {
        refuse(has(name), others, "cannot be combined with {" + name + "}");
    }
    void need(const names& some, const std::string& other) const {
        refuse(!has(other), some, "needs {" + other + "}");
    }

    void choose_charts() {
        chart_pair& c = r_.charts;
        c.mean_given = has("limit");
        c.spread_given = has("spread-limit");
        if (!has("spread-lambda")) c.spread.lambda = c.mean.lambda;
        r_.is_default = chooses_model() && !s_.counts && !has_variables() && !has("gauge");
        if (r_.is_default && !has("watch") && !has("limit")) c.watched = watch::both;
        if (r_.is_default && !has("spread-share")) c.spread_share = automatic::spread_share;
    }

    void choose_kind() {
        const std::size_t order = has("order") ? text_of("order").whole() : 0;
        if (!has("gauge")) r_.gauge.reset();
        if (!has_named_distribution()) r_.process.distribution.clear();
        if (s_.counts && has("mean")) r_.rate = r_.process.mean;
        r_.known = has_data() ? all_known() && !s_.counts : has("mean") || has("sigma");
        if (has_data() && !all_known() && has("mean")) r_.options.mean = r_.process.mean;
        if (has_data() && !all_known() && has("sigma")) r_.options.sigma = r_.process.sigma;

        r_.goal = criterion_of(r_.design);
        r_.kind = normal{};
        if (r_.gauge) r_.kind = *r_.gauge;
        if (ranks()) r_.kind = any_distribution{};
        if (r_.is_default) r_.kind = automatic{.spread = r_.charts.watched != watch::mean};
        if (is_serial()) r_.kind = serial{order, ranks()};
        if (has_variables())
            r_.kind = *(r_.variables = {present(r_.variables).variables, s_.names, is_serial(),
                                        order, chooses_model()});
        if (s_.counts) r_.kind = counts{*s_.counts, r_.rate, chooses_model()};
        if (estimator& e = r_.options.estimator;
            s_.only_means && !is_serial() && !ranks() && e.model == variation::within)
            e.scale = scale::moving_means;
    }

    void choose_goal() {
        if (has_papers_gauge()) r_.design.criterion = criterion_kind::known;
        if (r_.charts.is_given()) r_.design.criterion = criterion_kind::given;
        r_.goal = criterion_of(r_.design);
        r_.shares_guarantee =
            has("together") || (!has_any({"separately", "limit", "spread-limit"}) && !all_known() &&
                                r_.design.criterion != criterion_kind::average);
    }

    void check_multivariate() const {
        const std::string why = "cannot be combined with a multivariate chart";
        refuse(has_variables(), {"mean", "sigma", "coefficients", "gauge", "distribution", "start"},
               why);
        refuse(has_variables(), names_with(setting::of_instrument), why);
        refuse(has_variables() && is_serial() && !has_data(), {"model"},
               "serial needs a baseline of data here: see fit");
    }

    void check_counts() const {
        refuse(!s_.counts, {"rate"}, "needs {count}");
        if (!s_.counts) return;
        const std::string why = "cannot be combined with {count}";
        exclude("rate", {"mean"});
        refuse(true, {"sigma", "gauge", "distribution", "start"}, why);
        refuse(true, names_with(setting::of_instrument), why);
        if (is_serial()) stop("{model serial} " + why);
        refuse(
            is("model", "batch"), {"rate", "mean"},
            "cannot be combined with {model batch}, which estimates the rate with its variation");
    }

    /// The automatic chart, serial data and ranks.
    void check_kind() const {
        refuse(!is_serial(), {"order", "coefficients"}, "needs {model serial}");
        if (is("model", "auto") && (!has_data() || has("mean") || has("sigma")))
            stop(
                "{model auto} finds its chart from a baseline of data, so it needs those, and "
                "neither {mean} nor {sigma}");
        refuse(r_.is_default && !ranks(), {"distribution"}, "cannot be combined with {model auto}");
        if (!is_serial() && !ranks()) return;
        const std::string kind = is_serial() ? "{model serial}" : "{distribution any}";
        if (plans()) stop(kind + " is not available in plan: see design and arl");
        refuse(true, {"gauge"}, "cannot be combined with " + kind);
        refuse(!ranks(), {"distribution"}, "cannot be combined with " + kind);
        exclude("coefficients", {"order"});
        exclude("coefficients", names_with(setting::of_instrument));
        const bool estimated = has_data() && !all_known();
        refuse(estimated, {"coefficients"}, "needs {mean} and {sigma}; a baseline gives all three");
        if (ranks() && !estimated && (is_serial() || !has("subgroups")))
            stop(is_serial() || has_data()
                     ? "{distribution any} needs a baseline of data to rank here"
                     : "{distribution any} needs a baseline: add {subgroups} and {size}");
        if (is_serial() && !estimated && !has("coefficients"))
            stop("without a baseline of data, {model serial} needs {coefficients}");
    }

    void check_spread() const {
        const chart_pair& c = r_.charts;
        refuse(c.watched == watch::spread, {"shewhart"},
               "goes beside the EWMA of the mean, so it needs {watch mean} or both");
        refuse(has_named_distribution(), {"shewhart"},
               "needs normal values: its joint run length is not known for another {distribution}");
        refuse(c.watched == watch::mean, names_with(setting::of_spread),
               "needs {watch spread} or {watch both}");
        refuse(c.watched != watch::mean && has_named_distribution(), {"distribution"},
               "must be normal or any where the spread is watched");
        refuse(c.watched == watch::spread, {"limit", "limits", "sides", "start", "spread-share"},
               "needs the chart of the mean: see {watch both}, {spread-limit} and {spread-sides}");
        need({"spread-lower-limit"}, "spread-limit");
        refuse(c.spread.sides != sidedness::two, {"spread-lower-limit"},
               "needs {spread-sides two}");
        refuse(c.mean_given || c.spread_given, {"spread-share"},
               "needs both limits to be designed");
    }

    void check_criterion() const {
        const bool is_given = r_.charts.is_given() && !plans();
        const std::string why = has("limit") ? "cannot be combined with {limit}"
                                             : "cannot be combined with {spread-limit}";
        refuse(is_given, {"criterion", "risk", "tolerance"}, why);
        refuse(is_given && s_.wanted != purpose::carl, {"arl0"}, why);
        const bool guarantees = r_.design.criterion == criterion_kind::guaranteed;
        refuse(!guarantees, {"risk", "tolerance"}, "belongs to {criterion guaranteed}");
        refuse(!guarantees && s_.wanted == purpose::plan_baseline, {"criterion"},
               "must be guaranteed when planning a baseline");
        refuse(has_papers_gauge(), {"risk", "tolerance"},
               "needs {criterion guaranteed} with {gauge} and {model within}");
    }

    void without_guarantee(const std::string& why) const {
        refuse(true, names_with(setting::of_estimation), why);
        refuse(true, {"risk", "tolerance"}, why);
        refuse(r_.design.criterion != criterion_kind::known, {"criterion"},
               word_for(r_.design.criterion) + " " + why);
    }

    void check_estimation() const {
        const bool screened = is("location", "screened");
        const bool changepoint = is("location", "changepoint");
        refuse(!screened, {"screen-lambda", "screen-start"}, "needs {location screened}");
        refuse(!changepoint, {"recursive", "changepoint-rate"}, "needs {location changepoint}");
        refuse(!screened && !changepoint && !has("screen-values"), {"screen-rate"},
               "needs {location screened} or changepoint, or {screen-values}");
        refuse(r_.options.estimator.scale == scale::moving_means && s_.only_means,
               {"scale", "location", "screen-values"},
               "cannot be combined with {summary MEAN,N}, which has its own estimates");
        if (has_data() ? all_known() : s_.wanted == purpose::plan_known)
            without_guarantee("needs an estimated baseline, but here the parameters are known");
        if (!has_data() && !plans() && !has("subgroups"))
            without_guarantee("needs a baseline: add {subgroups} and {size}");
        for (const std::string name : {"gauge", "distribution"}) {
            if (!has(name) || ranks() || is(name, "normal")) continue;
            refuse(is("model", "batch"), {name}, "cannot be combined with {model batch}");
            if (name == "gauge" && !plans() && !has_named_distribution()) continue;
            without_guarantee("is not available with {" + name +
                              "}, whose limit is designed for known parameters");
            exclude(name, {"subgroups"});
        }
    }

    void check_process() const {
        const names instrument = names_with(setting::of_instrument);
        need({"scores", "gauge-centre"}, "gauge");
        refuse(!is("scores", "unbiased"), {"score-shift"}, "needs {scores unbiased}");
        need({"variance-follows-mean"}, "variance-slope");
        need({"averaged"}, "repeats");
        exclude("gauge", {"repeats"});
        refuse(has("gauge") && has("subgroups"), instrument,
               "cannot be combined with {gauge} and {subgroups}");
        refuse(r_.process.sigma <= 0, {"sigma"}, numeral(r_.process.sigma) + " must be positive");
        if (has_data() && !all_known() && (has_named_distribution() || has_any(instrument))) {
            refuse(true, {"mean"}, "needs {sigma} for this kind of chart");
            refuse(true, {"sigma"}, "needs {mean} for this kind of chart");
        }
        if (!has_named_distribution()) return;
        exclude("distribution", instrument);
        try {
            refuse(r_.input().whole_numbers, {"mean", "sigma", "gauge"},
                   "cannot be combined with {distribution " + r_.process.distribution +
                       "}, a distribution of counts with its own mean and sigma");
        } catch (const std::invalid_argument& error) {
            const std::string_view cause = without_function(error);
            throw std::invalid_argument(s_.words({"distribution"}) +
                                        std::string(cause.substr(cause.find(' '))) +
                                        "; or any, for ranks");
        }
    }

    void check_sets_and_refits() const {
        refuse(s_.counts || has_variables() || has("gauge"), {"intervals"},
               "charts the times between events, and so takes no counts, gauge or variables");
        if (const auto regression = regression_setting(r_.expects))
            refuse(all_known(), {regression->name},
                   "needs an estimated baseline, but here the parameters are known");
        refuse(r_.arl_seconds > 0 && (!has_data() || all_known()), {"arl0"},
               "needs a baseline with times, if it is given as a time");
        exclude("together", {"limit", "spread-limit", "separately"});
        refuse(all_known(), {"together"},
               "needs baselines. For known parameters, multiply {arl0} by the number of charts");
        refuse(all_known(), {"learn", "rebaseline"},
               "needs an estimated baseline, but here the parameters are known");
        refuse(has("mean"), {"rebaseline"},
               "estimates a new mean, so it cannot be combined with {mean}");
    }

    const chart_settings& s_;
    chart_request r_;
};

}  // namespace ewmachart::detail

namespace ewmachart {

EWMACHART_API chart_request chart_settings::request() const {
    return detail::request_maker(*this).request();
}

}  // namespace ewmachart
