// The extension module. python/ewmachart/_core.pyi lists what it holds.
#include "table.hpp"

#include <ewmachart/design/planning.hpp>
#include <ewmachart/io/results.hpp>
#include <ewmachart/io/runs.hpp>
#include <ewmachart/kinds/settings.hpp>
#include <ewmachart/monitoring/assess.hpp>
#include <ewmachart/report/report.hpp>

#include <charconv>
#include <thread>

namespace binding {
namespace {

using names = std::vector<std::string>;
using texts = std::map<std::string, std::string>;

/// A setting's keyword. Two differ from its name, since Python reserves one and the other is long.
std::string keyword_for(std::string name) {
    std::ranges::replace(name, '-', '_');
    return name == "lambda" ? "lam" : name == "arl0" ? "arl" : name;
}

/// The library's settings, worded as keywords.
std::string as_keyword(const ec::remedy& one) {
    static const texts phrases{{"baseline", "a baseline"},
                               {"individuals", "give them one by one"},
                               {"listing", "a chart's own summary"},
                               {"setting", "keyword"},
                               {"and", ", "},
                               {"recursive", "recursive=True"},
                               {"screen-values", "screen_values=True"},
                               {"count", "count=True"},
                               {"together", "together=True"},
                               {"each", "each=True"}};
    if (phrases.contains(one.name)) return phrases.at(one.name);
    const std::string quote = one.name == "order" ? "" : "'";
    return keyword_for(one.name) + (one.value.empty() ? "" : "=" + quote + one.value + quote);
}

/// For each keyword: the name of its setting, its value's placeholder, and its help.
auto keywords() {
    std::vector<std::array<std::string, 4>> all;
    for (const ec::setting& row : ec::settings_table())
        all.push_back(
            {keyword_for(row.name), row.name, row.value, ec::with_words(row.help, as_keyword)});
    return all;
}

ec::chart_request request_for(ec::purpose wanted, const texts& given, std::size_t size) {
    ec::chart_request asked =
        ec::chart_settings{.wanted = wanted, .words = as_keyword, .given = given}.request();
    asked.process.size = size;
    return asked;
}

/// A signal's handler has raised a Python exception. No handler in the library catches this type.
struct interrupted {};

/// A callback that lets Ctrl-C end a call. Python runs handlers only on the thread that called.
std::function<void(double)> signal_check() {
    return [caller = std::this_thread::get_id()](double /*share*/) {
        if (std::this_thread::get_id() != caller) return;
        const py::gil_scoped_acquire held;
        if (PyErr_CheckSignals() != 0) throw interrupted{};
    };
}

/// Charts a table. Each point's fields go to `out`, unless that is null.
void feed(ec::chart_run& run, const table& data, double* out) {
    constexpr std::size_t between_checks = 4096;  // about a tenth of a millisecond
    const auto check = signal_check();
    ec::named_subgroup subgroup;
    for (std::size_t i = 0; i < data.count(); ++i) {
        if (i % between_checks == between_checks - 1) check(0);
        data.read(i, subgroup);
        const ec::raw_point p = run.update_sample(subgroup, subgroup);
        if (out == nullptr) continue;
        ec::for_each_field(run, p, subgroup, [&](ec::field_name, auto value) {
            *out++ = static_cast<double>(value);
        });
    }
}

/// The name of each field, and numpy's letter for its type.
auto fields_of(const ec::chart_run& run) {
    std::vector<std::pair<std::string, std::string>> all;
    ec::for_each_field(run, {}, {}, [&]<class Value>(ec::field_name one, Value) {
        all.emplace_back(one.text(), std::same_as<Value, double> ? "d"
                                     : std::same_as<Value, bool> ? "?"
                                                                 : "q");
    });
    return all;
}

/// Returns the points, with a column for each of the run's fields.
py::array_t<double> monitor(ec::chart_run& run, const py::handle& given) {
    const table data(given);
    py::array_t<double> points({data.count(), fields_of(run).size()});
    double* const out = points.mutable_data();
    if (data.count() == 1) {
        feed(run, data, out);
        return points;
    }
    ec::chart_run advanced = run;  // so that an error, or another thread, finds the run whole
    {
        const py::gil_scoped_release released;
        feed(advanced, data, out);
    }
    run = std::move(advanced);
    return points;
}

/// The baseline as `fit` takes it, and the usual interval between its subgroups.
std::pair<ec::subgroups, double> baseline_of(const table& data, const ec::chart_request& asked) {
    const auto& device = asked.process.instrument;
    ec::collected_baseline held;
    ec::named_subgroup subgroup;
    for (std::size_t i = 0; i < data.count(); ++i) {
        data.read(i, subgroup);
        held.subgroups.add(subgroup, {.clock = subgroup.clock});
    }
    ec::subgroups baseline = held.complete(data.count(), asked.input(),
                                           device && !asked.process.averaged ? device->repeats : 1,
                                           asked.crosses_breaks());
    return {std::move(baseline), held.interval};
}

/// Adds what the chart's runs need to know of its baseline and its instrument.
void complete(ec::control_chart& chart, const table& data, const ec::chart_request& asked) {
    if (asked.process.instrument && !asked.known)
        chart = ec::with_instrument(std::move(chart), *asked.process.instrument,
                                    asked.process.averaged);
    ec::notes_to_edit(chart).reading = {.multivariate = asked.variables.has_value(),
                                        .intervals = asked.intervals};
    ec::chart_run run(chart, {.baseline = data.count(), .pictures = false, .bands = false});
    feed(run, data, nullptr);
    chart.repeats = run.repeats();
}

using outcome = std::variant<ec::control_chart, std::string>;

/// The charts for these baselines, or why there are none.
std::vector<ec::fit_outcome> fit_all(const std::vector<ec::subgroups>& baselines,
                                     ec::chart_request& asked, bool is_set, bool open) {
    ec::recipe& how = asked;
    if (asked.known) {
        std::vector<ec::fit_outcome> all;
        for (const ec::subgroups& one : baselines) {
            asked.process.size = one.shape().size;
            all.push_back({ec::design(how, asked.process)});
        }
        return all;
    }
    if (!is_set) return {{ec::fit(baselines.at(0), how)}};
    ec::chart_fitter fitter(how, ec::scope_for(asked.shares_guarantee, is_set, open));
    std::vector<ec::fit_outcome> all = fitter.fit(baselines);
    how = fitter.how();
    return all;
}

/// `counts` is the place of the counts' `ec::denominator`, and `variables` are those of one chart.
std::vector<outcome> fit(const py::list& tables, const texts& given, std::optional<int> counts,
                         const names& variables, bool is_set, bool open) {
    ec::chart_settings settings{ec::purpose::fit, as_keyword, {},   !variables.empty(),
                                variables,        false,      given};
    if (counts) settings.counts = static_cast<ec::denominator>(*counts);
    ec::chart_request asked = settings.request();
    if (!asked.known && !asked.process.distribution.empty())
        throw py::value_error(
            "distribution needs mean and sigma. For a baseline that is not normal, use "
            "distribution='any'");
    const std::vector<table> data(tables.begin(), tables.end());
    const py::gil_scoped_release released;
    const ec::recipe& how = asked;
    asked.options.simulation.progress = signal_check();
    std::vector<ec::subgroups> baselines(data.size());
    std::vector<double> intervals(data.size());
    for (std::size_t i = 0; i < data.size(); ++i)
        std::tie(baselines[i], intervals[i]) = baseline_of(data[i], asked);
    std::vector<outcome> all;
    std::set<ec::concern> advised;  // advice takes trial fits, so each doubt gets it once
    for (auto& [chart, fault] : fit_all(baselines, asked, is_set, open)) {
        const std::size_t i = all.size();
        all.emplace_back(fault);
        if (!chart) continue;
        const ec::baseline_warning* doubt = ec::main_doubt(chart->warnings);
        const bool advises = doubt != nullptr && advised.insert(doubt->kind).second;
        *chart = ec::with_advice(
            *chart, advises ? ec::advise(baselines[i], *chart, how, as_keyword) : ec::advice{},
            as_keyword);
        chart->repeats.pace.interval = intervals[i];
        complete(*chart, data[i], asked);
        all.back() = *std::move(chart);
        how.options.simulation.progress(0);
    }
    return all;
}

ec::control_chart design(const texts& given, std::size_t size, bool for_carl) {
    ec::chart_request asked =
        request_for(for_carl ? ec::purpose::carl : ec::purpose::design, given, size);
    asked.options.simulation.progress = signal_check();
    ec::control_chart chart = ec::design(ec::recipe(asked), asked.process);
    chart.design.arl0 = asked.design.arl0;
    return chart;
}

std::optional<std::size_t> plan(const texts& given, std::size_t size) {
    ec::chart_request asked = request_for(ec::purpose::plan_baseline, given, size);
    if (!asked.charts.is_given()) asked.goal = ec::known{asked.design.arl0};
    if (asked.gauge || asked.variables || !asked.process.distribution.empty())
        throw std::invalid_argument(
            "plan is for independent normal values, so it takes no other model, distribution, "
            "gauge or variables");
    return ec::smallest_baseline(ec::design(ec::recipe(asked), asked.process).pair(),
                                 {asked.design.arl0, asked.design.risk, asked.design.tolerance},
                                 size, asked.options.estimator);
}

ec::control_chart assessed(ec::control_chart chart) {
    return chart.is_assessed() ? chart : ec::assess(std::move(chart));
}

/// A chart, a run or the reason why there is neither, under its name.
using member = std::pair<std::string, std::variant<ec::control_chart, ec::chart_run, std::string>>;

/// The summary, the SVG or the HTML page, in the order of `ec::drawing`.
std::string render(const std::vector<member>& members, bool several, int drawn,
                   const std::string& quantity, bool details) {
    const ec::report_options options{
        .draws = static_cast<ec::drawing>(drawn),
        .quantity = quantity,
        .monitored =
            std::ranges::any_of(members, [](const member& one) { return one.second.index() == 1; }),
        .words = as_keyword,
        .details = details};
    ec::chart_set set;
    for (const auto& [name, held] : members) {
        ec::set_member& one = set.members.emplace_back(ec::set_member{name});
        if (const auto* chart = std::get_if<0>(&held)) one.run.emplace(*chart);
        if (const auto* run = std::get_if<1>(&held)) one.run = *run;
        if (const auto* fault = std::get_if<2>(&held)) one.fault = *fault;
    }
    const ec::report whole = several ? ec::report_of(set, options)
                             : options.monitored
                                 ? ec::report_of(set.members.at(0).run.value(), options)
                                 : ec::report_of(std::get<0>(members.at(0).second), options);
    if (options.draws == ec::drawing::nothing) return ec::summary(whole);
    if (options.draws == ec::drawing::picture) return whole.svg;
    std::ostringstream page;
    ec::write_report(page, whole);
    return page.str();
}

/// `earlier` is the file that they came from, whose record of the program's input is kept.
std::string file_text(ec::saved_set earlier, const std::vector<member>& members, bool several) {
    const std::vector<ec::saved_run> before = std::exchange(earlier.runs, {});
    for (const auto& [name, held] : members) {
        const auto* run = std::get_if<ec::chart_run>(&held);
        earlier.is_state = run != nullptr;
        const auto old = std::ranges::find(before, name, &ec::saved_run::name);
        earlier.runs.push_back(
            run == nullptr
                ? ec::saved_run{.fitted = std::get<0>(held), .name = name}
                : ec::state_of(*run, name, old != before.end() ? *old : ec::saved_run{}));
    }
    if (several) return ec::file_text(std::move(earlier));
    return earlier.is_state ? ec::file_text(earlier.runs.at(0))
                            : ec::file_text(earlier.runs.at(0).fitted);
}

std::pair<ec::saved_set, std::vector<member>> load(const std::string& text, const std::string& name,
                                                   bool is_state) {
    std::istringstream stream(text);
    ec::saved_set file = is_state ? ec::load_runs(stream, name) : ec::load_charts(stream, name);
    std::vector<member> members;
    for (ec::saved_run& one : file.runs) {
        // A file before format version 12 has only the text of the latest time.
        if (std::string& latest = ec::notes_to_edit(one.fitted).reading.latest; !latest.empty())
            one.fitted.repeats.pace.clock = py::module_::import("ewmachart._data")
                                                .attr("clock_in")(std::exchange(latest, {}))
                                                .cast<std::optional<double>>();
        members.push_back(is_state ? member{one.name, ec::resume(one)}
                                   : member{one.name, one.fitted});
    }
    return {std::move(file), std::move(members)};
}

/// What the package needs to know to turn data into the subgroups of a chart from this file.
py::dict layout_of(const ec::control_chart& chart, const ec::saved_set& file) {
    using namespace py::literals;
    const ec::chart_model& model = chart.model;
    const ec::input_form input = ec::input_of(model);
    const ec::file_reading& how = file.reading;
    const auto& [columns, reading, advice] = ec::notes_of(chart);
    const auto titles = [&](names some) {
        for (const ec::found_column& one : how.found)
            if (!one.title.empty()) std::ranges::replace(some, one.reference, one.title);
        return some;
    };
    const std::size_t repeats = model.instrument && !model.averaged ? model.instrument->repeats : 1;
    const std::size_t count_width = input.counts == ec::denominator::none ? 1 : 2;
    const bool filtered = columns.summaries || how.gather || !how.stage.empty() ||
                          how.where.size() + how.events.size() + how.missing.size() > 0;
    // The program may take a specification limit from a column, which is then left out.
    std::array<std::optional<double>, 2> spec;
    const names& limits = reading.spec.empty() ? how.spec : reading.spec;
    for (std::size_t i = 0; i < std::min(limits.size(), spec.size()); ++i)
        if (double limit = 0;
            std::from_chars(limits[i].data(), limits[i].data() + limits[i].size(), limit).ptr ==
                limits[i].data() + limits[i].size() &&
            !limits[i].empty())
            spec.at(i) = limit;
    return py::dict(
        "spec"_a = spec,
        "value"_a = columns.values.empty() ? input.variables : titles(columns.values),
        "group"_a = titles({columns.group})[0], "by"_a = titles(how.by),
        "size"_a =
            input.gauge == ec::gauge_input::counts ? input.groups : repeats * model.measured.size,
        "width"_a = input.counts ? count_width : input.variables.size(),
        "given"_a = chart.source.expects.given, "filtered"_a = filtered,
        "intervals"_a = how.intervals || reading.intervals, "whole"_a = input.whole_numbers);
}

void note(ec::control_chart& chart, const names& value, const std::string& group,
          const names& spec) {
    ec::chart_notes& notes = ec::notes_to_edit(chart);
    notes.columns = {value, group};
    notes.reading.spec = spec;
}

names warnings_of(const ec::control_chart& chart) {
    names all;
    for (const ec::baseline_warning& one : chart.warnings) all.push_back(one.message);
    return all;
}

double arl(const ec::control_chart& chart, double shift, double sd_ratio, bool steady_state) {
    const auto length = ec::run_length(chart, {shift, sd_ratio});
    return steady_state ? steady_state_arl(length) : mean(length);
}

auto carl(const ec::control_chart& chart, double shift, double sd_ratio, double share) {
    const auto law = ec::carl(chart, {shift, sd_ratio});
    return std::pair(quantile(law, share), cdf(complement(law, chart.design.arl0)));
}

/// The first `baseline` subgroups are to be those that the chart was fitted to.
ec::chart_run start(const ec::control_chart& chart, bool restart, std::optional<double> low,
                    std::optional<double> high, std::uint64_t baseline) {
    return ec::chart_run(
        chart, {.policy = restart ? ec::after_signal::restart : ec::after_signal::carry_on,
                .baseline = baseline,
                .spec = {low, high}});
}

std::string as_json(const std::vector<ec::alert>& alerts) {
    nlohmann::json all = nlohmann::json::array();
    for (const ec::alert& one : alerts) all.push_back(ec::results_of(one));
    return all.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

ec::chart_set new_set(std::size_t baseline, const texts& given, std::optional<int> counts) {
    ec::chart_settings settings{.words = as_keyword, .given = given};
    if (counts) settings.counts = static_cast<ec::denominator>(*counts);
    const ec::chart_request asked = settings.request();
    if (asked.known || asked.intervals || asked.process.instrument)
        throw py::value_error("a LiveSet takes no known parameters, intervals or instrument");
    return ec::chart_set({baseline, asked, asked.shares_guarantee});
}

std::string update_set(ec::chart_set& set, const std::string& name, const py::handle& given) {
    const table data(given);
    ec::named_subgroup subgroup;
    data.read(0, subgroup);
    return as_json(set.update(name, subgroup, subgroup));
}

void bind_set(py::module_& module) {
    py::class_<ec::chart_set>(module, "Set")
        .def(py::init(&new_set))
        .def(py::init([](const std::string& text, const std::string& name) {
            std::istringstream stream(text);
            return ec::resume(ec::load_runs(stream, name));
        }))
        .def("update", update_set)
        .def("new_baseline",
             [](ec::chart_set& set, const std::string& name) {
                 return as_json(set.new_baseline(name));
             })
        .def("statuses",
             [](const ec::chart_set& set) {
                 texts all;
                 for (const ec::set_member* one : set.present())
                     all[one->name] = ec::word_for(one->status());
                 return std::pair(ec::word_for(set.status()), all);
             })
        .def("run", [](ec::chart_set& set, const std::string& name) { return set[name]; })
        .def("summary",
             [](const ec::chart_set& set) {
                 return ec::summary(
                     ec::report_of(set, {.draws = ec::drawing::nothing, .words = as_keyword}));
             })
        .def("text", [](const ec::chart_set& set) { return ec::file_text(ec::state_of(set)); });
}

ec::saved_set new_file(const names& value, const std::string& group, const names& by, bool each) {
    return {.columns = {value, group}, .reading = {.by = by, .each = each}};
}

void replace_file(const std::string& path, const std::string& text) try {
    ec::replace_file(path, text);
} catch (const ec::file_error& error) {
    PyErr_SetString(PyExc_OSError, error.what());
    throw py::error_already_set();
}

/// The library's errors are ValueError, without the name of the C++ function that met them.
void translate(std::exception_ptr thrown) {
    try {
        std::rethrow_exception(std::move(thrown));
    } catch (const interrupted&) {
        return;  // Python's own exception is already set
    } catch (const ec::file_error& error) {
        PyErr_SetString(PyExc_ValueError, error.what());
    } catch (const std::logic_error& error) {
        const py::object worded = py::module_::import("ewmachart._keywords").attr("reworded");
        PyErr_SetObject(PyExc_ValueError, worded(error.what()).ptr());
    }
}

}  // namespace

PYBIND11_MODULE(_core, module) {
    const auto released = py::call_guard<py::gil_scoped_release>();
    py::register_local_exception_translator(translate);
    module.attr("version") = EWMACHART_VERSION;
    py::class_<ec::control_chart>(module, "Chart")
        .def("layout", layout_of)
        .def("assessed", assessed, released)
        .def("results", [](const ec::control_chart& one) { return ec::results_of(one).dump(); })
        .def("warnings", warnings_of)
        .def("note", note)
        .def("arl", arl, released)
        .def("carl", carl, released);
    py::class_<ec::chart_run>(module, "Run")
        .def(py::init(&start))
        .def("monitor", monitor)
        .def("count", [](const ec::chart_run& run) { return run.monitor().count(); })
        .def("copy", [](const ec::chart_run& run) { return run; })
        .def("clock", [](const ec::chart_run& run) { return run.repeats().pace.clock; })
        .def("chart", &ec::chart_run::fitted, py::return_value_policy::copy)
        .def("status", [](const ec::chart_run& run) { return ec::word_for(run.status()); })
        .def("results", [](const ec::chart_run& run) { return ec::results_of(run).dump(); })
        .def("warnings", &ec::chart_run::warnings)
        .def("fields", fields_of);
    bind_set(module);
    py::class_<ec::saved_set>(module, "File").def(py::init(&new_file));
    module.def("fit", fit)
        .def("design", design, released)
        .def("plan", plan, released)
        .def("load", load);
    module.def("keywords", keywords).def("label_code", ec::label_code);
    module.def("render", render, released).def("file_text", file_text, released);
    module.def("replace_file", replace_file);
}

}  // namespace binding
