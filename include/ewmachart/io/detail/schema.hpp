// The keys of chart and state files, listed once, and the reader and writer that follow them.
#pragma once

#include <ewmachart/io/chart_file.hpp>

#include <nlohmann/json.hpp>

namespace ewmachart::detail {

/// Raise it when a release's keys change, and add fixtures to tests/cli/fixtures. A key that an
/// older file lacks keeps its member's default; any other change needs a step in `migrate`.
inline constexpr std::size_t format_version = 14;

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

/// The key of each kind that is saved in the model, or else of each that is saved beside it.
template <std::semiregular... Kinds>
void kind_fields(field_visitor auto& f, std::variant<Kinds...>& kind, bool in_model) {
    const auto one = [&]<class Kind>(alternative<Kind> held) {
        if constexpr (saved_under<Kind>.key != nullptr)
            if (saved_under<Kind>.in_model == in_model) f(saved_under<Kind>.key, held);
    };
    (one(alternative<Kinds>{kind}), ...);
}

EWMACHART_DETAIL_RECORD(chart, lambda, limit, limits, sides, start);
EWMACHART_DETAIL_RECORD(process, mean, sigma, size, between_sigma);
EWMACHART_DETAIL_RECORD(instrument, intercept, slope, error_variance, variance_slope, repeats,
                        variance_follows_mean);

void fields(field_visitor auto& f, chart_model& m) {
    EWMACHART_DETAIL_KEYS(m, measured, instrument, truth, averaged, distribution, fallback,
                          expects);
    kind_fields(f, m.kind, true);
}

void fields(field_visitor auto& f, estimator& e) {
    EWMACHART_DETAIL_KEYS(e, location, scale, model, screen_values, false_alarm_rate);
    f("screening_lambda", e.screening.lambda);
    f("screening_start", e.screening.start);
    f("changepoint_rate", e.changepoint.rate);
    f("recursive", e.changepoint.recursive);
}

EWMACHART_DETAIL_RECORD(estimator_constants, biweight, biweight_error, screening_limit,
                        changepoint_threshold, value_limit);
void fields(field_visitor auto& f, exclusion& e) {
    f("offset", e.subgroup);
    f("cause", e.cause);
}

void fields(field_visitor auto& f, value_position& p) {
    f("offset", p.subgroup);
    f("place", p.place);
}

EWMACHART_DETAIL_RECORD(point, index, size, value, ewma, lower, upper, signal);
EWMACHART_DETAIL_RECORD(size_run, size, count);
EWMACHART_DETAIL_RECORD(variance_components, within, between);
EWMACHART_DETAIL_RECORD(baseline_record, subgroups, sizes, estimator, maximum_likelihood, constants,
                        excluded, excluded_values, screening_chart, components, seed, replications);
EWMACHART_DETAIL_RECORD(delay_row, shift, arl, textbook_arl);

/// Stands for a chart's design with the error of its limit.
struct design_of {
    control_chart& chart;
};

void fields(field_visitor auto& f, design_of& design) {
    EWMACHART_DETAIL_KEYS(design.chart.design, criterion, arl0, risk, tolerance, criterion_error,
                          nominal_arl, exceedance, textbook_limit, textbook_exceedance, delays,
                          detects);
    f("limit_error", design.chart.limit_error);
}

EWMACHART_DETAIL_RECORD(spread_chart, lambda, limit, size, sides, lower_limit);
EWMACHART_DETAIL_RECORD(shewhart_chart, limit, share);
EWMACHART_DETAIL_RECORD(spread_record, limit_error, textbook_limit, textbook_lower_limit, delays);
EWMACHART_DETAIL_RECORD(column_names, values, group, label, summaries);
EWMACHART_DETAIL_RECORD(found_column, reference, place, title);
EWMACHART_DETAIL_RECORD(file_reading, delimiter, decimal, header, skip, sheet, missing, censored,
                        time, row_order, date_order, where, by, stage, each, gather, width, found,
                        unit, rows, transpose, hidden_rows, odd_rows, time_format, events,
                        percent_as_shown, latest, multivariate, encoding, passes, letter_case,
                        as_is, increments, total_denominators, totals, absent, period, closed,
                        month_first, intervals, spec);
EWMACHART_DETAIL_RECORD(sampling_pace, interval, clock);
EWMACHART_DETAIL_RECORD(repeat_record, stretches, repeats, longest, length, reading, variables,
                        missing, longest_gap, usual_gap, since, last_time, steps, mean_step,
                        longest_step, by_turns, last_turn, usual_turns, pace);
EWMACHART_DETAIL_RECORD(set_record, charts, arl, risk, correlation, reserve, joined);
EWMACHART_DETAIL_RECORD(range_band, what, lambda, low, high, fewest);
EWMACHART_DETAIL_RECORD(range_limits, bands, centre, subgroups, arl, learned_arl);

EWMACHART_DETAIL_RECORD(chart_pair, mean, spread, watched, spread_share, mean_given, spread_given,
                        shewhart);
EWMACHART_DETAIL_RECORD(packed_subgroups, values, count, missed);
EWMACHART_DETAIL_RECORD(refit_policy, learn, rebaseline);
EWMACHART_DETAIL_RECORD(refit_source, charts, order, replications, baseline, left_out,
                        learning_risk, expects);

void fields(field_visitor auto& f, control_chart& r) {
    EWMACHART_DETAIL_KEYS(r, chart, process, model, baseline, spread, repeats, together, refits,
                          source, ranges);
    chart_notes& notes = notes_to_edit(r);
    if (!r.unit.empty()) notes.reading.unit = r.unit;
    EWMACHART_DETAIL_KEYS(notes, advice, reading, columns);
    r.unit = notes.reading.unit.value_or("");
    f("design", design_of{r});
    kind_fields(f, r.model.kind, false);
    std::optional<double> none;
    f("lag1_correlation", r.baseline ? r.baseline->lag1_correlation : none);
    f("watch", r.watched);
    f("shewhart", r.shewhart);
    f("spread_design", r.spread_figures);
    bool never = false;
    f("mean_given", r.baseline ? r.baseline->mean_given : never);
    f("sigma_given", r.baseline ? r.baseline->sigma_given : never);
    f("warnings", column<baseline_warning, std::string>{r.warnings, &baseline_warning::message});
    f("concerns", column<baseline_warning, concern>{r.warnings, &baseline_warning::kind});
}

EWMACHART_DETAIL_RECORD(conditions, time, given, position);
EWMACHART_DETAIL_RECORD(monitor_state, count, deviation, variance);
EWMACHART_DETAIL_RECORD(open_subgroup, label, values, in_baseline, time, at, clock, turn);
EWMACHART_DETAIL_RECORD(input_record, rows, digest, opening, open_row, interrupted, first_rows,
                        last_rows, flags, automatic_defaults);

EWMACHART_DETAIL_RECORD(point_label, label, time);
EWMACHART_DETAIL_RECORD(new_baseline, start, start_names, due, former, former_ranges, previous);
EWMACHART_DETAIL_RECORD(refit_state, position, last_signal, waiting, signalled, quiet, since_signal,
                        due, collecting, start, start_names, names, stalled, first_chart,
                        collection);

void fields(field_visitor auto& f, saved_run& run) {
    fields(f, run.fitted);
    EWMACHART_DETAIL_KEYS(run, unfinished, name, last_time, input, refitting, incidents);
    bool restart = run.policy == after_signal::restart;
    f("restart", restart);
    run.policy = restart ? after_signal::restart : after_signal::carry_on;
    f("state", run.state.statistic);
    f("memory", run.state.memory);
    f("spread_state", run.state.spread);
    f("denominator", run.state.denominator);
    f("range_state", run.state.ranges);
    f("recent", run.state.recent);
    f("recent_spread", run.state.recent_spread);
}

void fields(field_visitor auto& f, named_subgroup& one) {
    EWMACHART_DETAIL_KEYS(one, values, counts, sd, unfinished, at, label, time, clock, turn);
    one.summary = !one.counts.empty();
    if (one.values.empty() || (one.summary && one.values.size() + one.counts.size() != 2))
        throw file_error("a collected subgroup must have values, or one mean and its size");
}

void fields(field_visitor auto& f, collected_baseline& one) {
    EWMACHART_DETAIL_KEYS(one, name, before, last_time, unit, totals, together, incidents);
    std::vector<named_subgroup> all;
    one.subgroups.for_each([&](const named_subgroup& own, std::size_t) { all.push_back(own); });
    f("subgroups", all);
    one.subgroups.clear();
    for (const named_subgroup& own : all) one.subgroups.add(own, own);
}

EWMACHART_DETAIL_RECORD(present_stage, characteristic, stage);
EWMACHART_DETAIL_RECORD(guaranteed, arl, risk, tolerance);
EWMACHART_DETAIL_RECORD(average, arl);
EWMACHART_DETAIL_RECORD(known, arl);
EWMACHART_DETAIL_RECORD(serial, order, ranked);
EWMACHART_DETAIL_RECORD(counts, per, rate, adapts);
EWMACHART_DETAIL_RECORD(automatic, spread, range_share);
EWMACHART_DETAIL_RECORD(multivariate, variables, names, serial, order, adapts);
EWMACHART_DETAIL_RECORD(simulation, replications, seed, threads);
EWMACHART_DETAIL_RECORD(fit_options, estimator, size, simulation, mean, sigma);
EWMACHART_DETAIL_RECORD(recipe, kind, charts, goal, options, together, refits, expects,
                        arl_seconds);
EWMACHART_DETAIL_RECORD(specification, low, high);
EWMACHART_DETAIL_RECORD(capability, cpk, cpk_lower, ppk, ppk_lower, expected_outside,
                        observed_outside, readings, stable, normal);
EWMACHART_DETAIL_RECORD(run_options, policy, pictures, most_signals, threads, most_incidents, bands,
                        spec);
EWMACHART_DETAIL_RECORD(set_options, baseline, how, together, runs);
EWMACHART_DETAIL_RECORD(set_member, name, fault, warnings, quantity, stage, follows, collected,
                        lapse, has_stopped, unit);
EWMACHART_DETAIL_RECORD(saved_set, runs, is_state, columns, reading, collecting, stages, input,
                        options, members, turns);

template <>
inline constexpr const char* word_list<after_signal> = "carry_on restart";

using nlohmann::json;

template <class T>
concept optional_like = requires(T value) { value.has_value(); };

template <class T>
concept vector_like = !std::same_as<T, std::string> && requires(T value) { value.emplace_back(); };

template <class T>
concept alternative_like = requires { typename T::type; };

template <class T>
concept variant_like = requires(T value) { value.valueless_by_exception(); };

template <class T>
concept column_like = requires(T value) { value.member; };

/// Infinity is the string "inf", and a missing value is null. A variant is a list with a null for
/// each alternative before its own.
template <std::copy_constructible T>
json encoded(T value) {
    if constexpr (std::floating_point<T>) {
        if (is_finite(value)) return value;
        return is_nan(value) ? json() : json(value > 0 ? "inf" : "-inf");
    } else if constexpr (alternative_like<T>) {
        const auto* kind = std::get_if<typename T::type>(&value.kind);
        return kind != nullptr ? encoded(*kind) : json();
    } else if constexpr (column_like<T>) {
        json items = json::array();
        for (const auto& item : value.items) items.push_back(encoded(item.*value.member));
        return items;
    } else if constexpr (variant_like<T>) {
        json items;
        items[value.index()] = std::visit([](const auto& one) { return encoded(one); }, value);
        return items;
    } else if constexpr (std::is_empty_v<T>) {
        return json::object();
    } else if constexpr (worded<T>) {
        return word_for(value);
    } else if constexpr (std::integral<T> || std::same_as<T, std::string>) {
        return value;
    } else if constexpr (optional_like<T>) {
        return value ? encoded(*value) : json();
    } else if constexpr (vector_like<T>) {
        json items = json::array();
        for (const auto& item : value) items.push_back(encoded(item));
        return items;
    } else {
        json object;
        const auto write = [&object](const char* key, const auto& member) {
            object[key] = encoded(member);
        };
        fields(write, value);
        return object;
    }
}

inline void expect_json(bool holds, const std::string& path, const char* what) {
    if (!holds) throw file_error(path.substr(1) + " must be " + what);
}

inline double decoded_number(const json& from, const std::string& path) {
    if (from == "inf" || from == "-inf")
        return from == "inf" ? endless<double>() : -endless<double>();
    // Only among a subgroup's values or covariates can one be missing.
    if (from.is_null() && (path.ends_with(".values") || path.ends_with(".given")))
        return std::nan("");
    expect_json(from.is_number(), path, "a number");
    return from.get<double>();
}

/// A variant that holds the alternative at this place, which must be one of its own.
template <variant_like T, std::size_t Place = 0>
T alternative_at(std::size_t place) {
    if constexpr (Place + 1 < std::variant_size_v<T>)
        if (place > Place) return alternative_at<T, Place + 1>(place);
    return T(std::in_place_index<Place>);
}

template <worded T>
T decoded_word(const json& from, const std::string& path) {
    const auto all = words_for<T>();
    const auto found =
        std::find(all.begin(), all.end(), from.is_string() ? from.get<std::string>() : "");
    expect_json(found != all.end(), path, "one of the documented words");
    return static_cast<T>(found - all.begin());
}

/// `path` names the place in messages. A document of an `older` version may lack keys.
template <std::copy_constructible T>
void decode(const json& from, T& value, const std::string& path, bool older) {
    if constexpr (std::floating_point<T>) {
        value = decoded_number(from, path);
    } else if constexpr (alternative_like<T>) {
        if (from.is_null()) return;
        expect_json(value.kind.index() == 0, path, "null, since a chart is of one kind");
        decode(from, value.kind.template emplace<typename T::type>(), path, older);
    } else if constexpr (column_like<T>) {
        expect_json(from.is_array() && (value.items.empty() || value.items.size() == from.size()),
                    path, "a list, with an item for each warning");
        value.items.resize(from.size());
        for (std::size_t i = 0; i < from.size(); ++i)
            decode(from[i], value.items[i].*value.member, path, older);
    } else if constexpr (variant_like<T>) {
        expect_json(from.is_array() && from.size() - 1 < std::variant_size_v<T>, path,
                    "a list that ends in one of the alternatives");
        value = alternative_at<T>(from.size() - 1);
        std::visit([&](auto& one) { decode(from.back(), one, path, older); }, value);
    } else if constexpr (std::is_empty_v<T>) {
        expect_json(from.is_object(), path, "an object");
    } else if constexpr (worded<T>) {
        value = decoded_word<T>(from, path);
    } else if constexpr (std::same_as<T, bool>) {
        expect_json(from.is_boolean(), path, "true or false");
        from.get_to(value);
    } else if constexpr (std::integral<T>) {
        expect_json(from.is_number_unsigned(), path, "a whole number");
        from.get_to(value);
    } else if constexpr (std::same_as<T, std::string>) {
        expect_json(from.is_string(), path, "text");
        from.get_to(value);
    } else if constexpr (optional_like<T>) {
        if (!from.is_null()) decode(from, *(value = typename T::value_type{}), path, older);
    } else if constexpr (vector_like<T>) {
        expect_json(from.is_array(), path, "a list");
        value.clear();
        for (const auto& item : from) decode(item, value.emplace_back(), path, older);
    } else {
        expect_json(from.is_object(), path.empty() ? ".the file" : path, "an object");
        const auto read = [&](const char* key, auto&& member) {
            if (older && !from.contains(key)) return;
            expect_json(from.contains(key), path + "." + key, "present");
            decode(from.at(key), member, path + "." + key, older);
        };
        fields(read, value);
    }
}

}  // namespace ewmachart::detail
