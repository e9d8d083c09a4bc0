// The keys of chart and state files, listed once for both reading and writing.
#pragma once

#include <ewmachart/io/saved_run.hpp>

#include <concepts>
#include <optional>
#include <string>
#include <vector>

namespace ewmachart::detail {

/// Called with each key and the member that it stands for.
template <class Visit>
concept field_visitor = std::invocable<Visit&, const char*, double&>;

/// Stands for a model's kind where it is this one, and for null where it is not.
template <std::semiregular Kind>
struct alternative {
    using type = Kind;
    chart_kind& kind;
};

/// Stands for one member of each item in a list.
template <std::semiregular Item, std::semiregular Member>
struct column {
    std::vector<Item>& items;
    Member Item::* member;
};

void fields(field_visitor auto& f, chart& c) {
    f("lambda", c.lambda);
    f("limit", c.limit);
    f("limits", c.limits);
    f("sides", c.sides);
    f("start", c.start);
}

void fields(field_visitor auto& f, process& p) {
    f("mean", p.mean);
    f("sigma", p.sigma);
    f("size", p.size);
    f("between_sigma", p.between_sigma);
}

void fields(field_visitor auto& f, instrument& i) {
    f("intercept", i.intercept);
    f("slope", i.slope);
    f("error_variance", i.error_variance);
    f("variance_slope", i.variance_slope);
    f("repeats", i.repeats);
    f("variance_follows_mean", i.variance_follows_mean);
}

void fields(field_visitor auto& f, gauged& g) {
    f("limits", g.limits);
    f("scores", g.scores);
    f("scoring", g.scoring);
    f("centre", g.centre);
    f("input", g.input);
}

void fields(field_visitor auto& f, autoregression& a) {
    f("mean", a.mean);
    f("coefficients", a.coefficients);
    f("error_sigma", a.error_sigma);
    f("size", a.size);
    f("within_sigma", a.within_sigma);
}

void fields(field_visitor auto& f, rank_table& t) {
    f("count", t.count);
    f("values", t.values);
    f("below", t.below);
    f("equal", t.equal);
    f("median", t.median);
}

void fields(field_visitor auto& f, forecast& k) {
    f("series", k.series);
    f("memory", k.memory);
    f("ranks", k.ranks);
}

void fields(field_visitor auto& f, ranked& k) {
    f("table", k.table);
    f("of_means", k.of_means);
}

void fields(field_visitor auto& f, counted& k) {
    f("per", k.per);
    f("rate", k.rate);
    f("denominators", k.denominators);
    f("dispersion", k.dispersion);
    f("lower_limit", k.lower_limit);
    f("upper_limit", k.upper_limit);
}

void fields(field_visitor auto& f, chart_model& m) {
    f("measured", m.measured);
    f("instrument", m.instrument);
    f("truth", m.truth);
    f("averaged", m.averaged);
    f("gauge", alternative<gauged>{m.kind});
    f("distribution", m.distribution);
}

void fields(field_visitor auto& f, estimator& e) {
    f("location", e.location);
    f("scale", e.scale);
    f("model", e.model);
    f("screen_values", e.screen_values);
    f("false_alarm_rate", e.false_alarm_rate);
    f("screening_lambda", e.screening.lambda);
    f("screening_start", e.screening.start);
    f("changepoint_rate", e.changepoint.rate);
    f("recursive", e.changepoint.recursive);
}

void fields(field_visitor auto& f, estimator_constants& c) {
    f("biweight", c.biweight);
    f("biweight_error", c.biweight_error);
    f("screening_limit", c.screening_limit);
    f("changepoint_threshold", c.changepoint_threshold);
    f("value_limit", c.value_limit);
}

void fields(field_visitor auto& f, exclusion& e) {
    f("offset", e.subgroup);
    f("cause", e.cause);
}

void fields(field_visitor auto& f, value_position& p) {
    f("offset", p.subgroup);
    f("place", p.place);
}

void fields(field_visitor auto& f, point& p) {
    f("index", p.index);
    f("size", p.size);
    f("value", p.value);
    f("ewma", p.ewma);
    f("lower", p.lower);
    f("upper", p.upper);
    f("signal", p.signal);
}

void fields(field_visitor auto& f, size_run& run) {
    f("size", run.size);
    f("count", run.count);
}

void fields(field_visitor auto& f, variance_components& v) {
    f("within", v.within);
    f("between", v.between);
}

void fields(field_visitor auto& f, baseline_record& b) {
    f("subgroups", b.subgroups);
    f("sizes", b.sizes);
    f("estimator", b.estimator);
    f("maximum_likelihood", b.maximum_likelihood);
    f("constants", b.constants);
    f("excluded", b.excluded);
    f("excluded_values", b.excluded_values);
    f("screening_chart", b.screening_chart);
    f("components", b.components);
    f("seed", b.seed);
    f("replications", b.replications);
}

void fields(field_visitor auto& f, delay_row& row) {
    f("shift", row.shift);
    f("arl", row.arl);
    f("textbook_arl", row.textbook_arl);
}

void fields(field_visitor auto& f, design_record& d) {
    f("criterion", d.criterion);
    f("arl0", d.arl0);
    f("risk", d.risk);
    f("tolerance", d.tolerance);
    f("limit_error", d.limit_error);
    f("criterion_error", d.criterion_error);
    f("nominal_arl", d.nominal_arl);
    f("exceedance", d.exceedance);
    f("textbook_limit", d.textbook_limit);
    f("textbook_exceedance", d.textbook_exceedance);
    f("delays", d.delays);
}

void fields(field_visitor auto& f, spread_chart& c) {
    f("lambda", c.lambda);
    f("limit", c.limit);
    f("size", c.size);
    f("sides", c.sides);
    f("lower_limit", c.lower_limit);
}

void fields(field_visitor auto& f, spread_record& d) {
    f("limit_error", d.limit_error);
    f("textbook_limit", d.textbook_limit);
    f("textbook_lower_limit", d.textbook_lower_limit);
    f("delays", d.delays);
}

void fields(field_visitor auto& f, column_names& c) {
    f("values", c.values);
    f("group", c.group);
    f("label", c.label);
    f("summaries", c.summaries);
}

void fields(field_visitor auto& f, found_column& c) {
    f("reference", c.reference);
    f("place", c.place);
    f("title", c.title);
}

void fields(field_visitor auto& f, file_reading& r) {
    f("delimiter", r.delimiter);
    f("decimal", r.decimal);
    f("header", r.header);
    f("skip", r.skip);
    f("sheet", r.sheet);
    f("missing", r.missing);
    f("censored", r.censored);
    f("time", r.time);
    f("row_order", r.row_order);
    f("date_order", r.date_order);
    f("where", r.where);
    f("by", r.by);
    f("stage", r.stage);
    f("each", r.each);
    f("gather", r.gather);
    f("width", r.width);
    f("found", r.found);
    f("unit", r.unit);
}

void fields(field_visitor auto& f, control_chart& r) {
    f("chart", r.chart);
    f("process", r.process);
    f("model", r.model);
    f("design", r.design);
    f("baseline", r.baseline);
    f("forecast", alternative<forecast>{r.model.kind});
    f("ranked", alternative<ranked>{r.model.kind});
    f("counted", alternative<counted>{r.model.kind});
    std::optional<double> none;
    f("lag1_correlation", r.baseline ? r.baseline->lag1_correlation : none);
    f("watch", r.watched);
    f("spread", r.spread);
    f("spread_design", r.spread_figures);
    f("advice", r.advice);
    bool never = false;
    f("mean_given", r.baseline ? r.baseline->mean_given : never);
    f("sigma_given", r.baseline ? r.baseline->sigma_given : never);
    f("reading", r.reading);
    f("columns", r.columns);
    f("warnings", column<baseline_warning, std::string>{r.warnings, &baseline_warning::message});
    f("concerns", column<baseline_warning, concern>{r.warnings, &baseline_warning::kind});
}

void fields(field_visitor auto& f, monitor_state& s) {
    f("count", s.count);
    f("deviation", s.deviation);
    f("variance", s.variance);
}

void fields(field_visitor auto& f, open_subgroup& s) {
    f("label", s.label);
    f("values", s.values);
    f("in_baseline", s.in_baseline);
    f("time", s.time);
}

void fields(field_visitor auto& f, input_record& i) {
    f("rows", i.rows);
    f("digest", i.digest);
    f("opening", i.opening);
    f("open_row", i.open_row);
    f("interrupted", i.interrupted);
}

void fields(field_visitor auto& f, saved_run& run) {
    fields(f, run.whole);
    bool restart = run.policy == after_signal::restart;
    f("restart", restart);
    run.policy = restart ? after_signal::restart : after_signal::carry_on;
    f("state", run.state.statistic);
    f("memory", run.state.memory);
    f("spread_state", run.state.spread);
    f("denominator", run.state.denominator);
    f("recent", run.state.recent);
    f("recent_spread", run.state.recent_spread);
    f("unfinished", run.unfinished);
    f("name", run.name);
    f("last_time", run.last_time);
    f("input", run.input);
}

void fields(field_visitor auto& f, saved_set& set) {
    f("runs", set.runs);
    f("is_state", set.is_state);
    f("columns", set.columns);
    f("reading", set.reading);
}

}  // namespace ewmachart::detail
