#include "charting/advice.hpp"

#include "support/failure.hpp"
#include "support/text.hpp"

#include <ewmachart/design/fit_counts.hpp>
#include <ewmachart/design/fit_gauge.hpp>
#include <ewmachart/design/fit_means.hpp>
#include <ewmachart/design/fit_ranks.hpp>
#include <ewmachart/design/fit_serial.hpp>
#include <ewmachart/design/fit_spread.hpp>
#include <ewmachart/io/words.hpp>

#include <algorithm>
#include <iterator>
#include <sstream>

namespace cli {
namespace {

bool is_ranked(const chart_request& asked) {
    const auto* serial = std::get_if<ec::serial>(&asked.kind);
    return serial != nullptr ? serial->ranked
                             : std::holds_alternative<ec::any_distribution>(asked.kind);
}

/// The flags that make a request's kind and estimator, each with its value.
std::vector<std::string> choices_in(const chart_request& asked) {
    const auto* serial = std::get_if<ec::serial>(&asked.kind);
    const ec::estimator& e = asked.estimator;
    std::vector<std::string> flags;
    if (serial != nullptr) flags.emplace_back("--model serial");
    if (serial != nullptr && serial->order > 0)
        flags.push_back("--order " + std::to_string(serial->order));
    if (e.model == ec::variation::batch) flags.emplace_back("--model batch");
    if (is_ranked(asked)) flags.emplace_back("--distribution any");
    if (e.location != ec::location::mean) flags.push_back("--location " + ec::word_for(e.location));
    if (e.changepoint.recursive) flags.emplace_back("--recursive");
    if (e.scale != ec::scale::automatic && e.scale != ec::scale::moving_means)
        flags.push_back("--scale " + ec::word_for(e.scale));
    if (e.screen_values) flags.emplace_back("--screen-values");
    if (asked.design.criterion == ec::criterion_kind::average)
        flags.emplace_back("--criterion average");
    return flags;
}

std::vector<std::string> only_in(const chart_request& one, const chart_request& other) {
    std::vector<std::string> flags = choices_in(one);
    const auto shared = choices_in(other);
    std::erase_if(flags,
                  [&](const std::string& flag) { return std::ranges::count(shared, flag) > 0; });
    return flags;
}

/// The likeliest first. Some may be what was asked already.
std::vector<chart_request> remedies_for(ec::concern cause, const chart_request& asked,
                                        const ec::control_chart& fitted) {
    const auto* serial = std::get_if<ec::serial>(&asked.kind);
    const bool plain = std::holds_alternative<ec::subgroup_means>(asked.kind);
    const auto of_kind = [&](kind_request kind, ec::variation model = ec::variation::within) {
        chart_request other = asked;
        other.kind = std::move(kind);
        other.estimator = {.model = model};
        if (other.design.criterion == ec::criterion_kind::average)
            other.design.criterion = ec::criterion_kind::guaranteed;
        return other;
    };
    const auto located = [&](ec::location location) {
        chart_request other = asked;
        if (!plain) return other;
        other.estimator.changepoint.recursive =
            location == ec::location::changepoint && asked.estimator.location == location;
        other.estimator.location = location;
        return other;
    };
    chart_request batches = asked;
    if (serial == nullptr && fitted.model.measured.size > 1)
        batches.estimator.model = ec::variation::batch;
    const std::size_t longer = serial != nullptr && serial->order > 0 ? 2 * serial->order : 0;
    const chart_request forecasts = of_kind(ec::serial{longer, is_ranked(asked)});
    const chart_request ranks = serial != nullptr
                                    ? of_kind(ec::serial{serial->order, true})
                                    : of_kind(ec::any_distribution{}, asked.estimator.model);
    const bool whole_subgroups = fitted.model.measured.size > 1 &&
                                 asked.estimator.model == ec::variation::within &&
                                 serial == nullptr;
    if (std::holds_alternative<ec::counts>(asked.kind)) {
        batches.estimator.model = ec::variation::batch;
        return {batches};
    }
    switch (cause) {
        case ec::concern::autocorrelation: return {forecasts, batches};
        case ec::concern::step_change: return {located(ec::location::changepoint), forecasts};
        case ec::concern::between_subgroup_variation: return {batches};
        case ec::concern::non_normal: return {ranks};
        case ec::concern::outlying_subgroup:
            if (whole_subgroups) return {located(ec::location::screened), batches};
            [[fallthrough]];  // a lone value may be a fault or a heavy tail, and ranks suit both
        case ec::concern::outlying_value: return {ranks, located(ec::location::screened)};
        default: return {};
    }
}

constexpr int most_remedies = 3;

struct remedy_search {
    const ec::subgroups& units;
    std::size_t size;
    std::optional<chart_request>
        partial{};          ///< the first that ended the main doubt, but left another
    std::string refusal{};  ///< why the first that gave none did not
    bool brief = false;     ///< the last chart passed, but for the length of its baseline

    /// A request whose chart passes its checks, within this many further remedies.
    std::optional<chart_request> clean(const chart_request& asked, const ec::control_chart& fitted,
                                       int depth) {
        const ec::baseline_warning* doubt = main_doubt(fitted);
        brief = doubt != nullptr && doubt->kind == ec::concern::short_baseline;
        if (doubt == nullptr || brief) return asked;
        if (depth == 0) return std::nullopt;
        for (const chart_request& remedy : remedies_for(doubt->kind, asked, fitted)) {
            if (only_in(remedy, asked).empty()) continue;
            try {
                // An estimator's limit can always be designed, and takes long.
                chart_request quick = remedy;
                if (std::holds_alternative<ec::subgroup_means>(quick.kind)) {
                    quick.design.criterion = ec::criterion_kind::given;
                    quick.charts.spread.limit = 0.5;  // not below zero, at any lambda
                }
                const ec::control_chart trial = fit_as_asked(quick, units, size);
                const ec::baseline_warning* left = main_doubt(trial);
                if (!partial && left != nullptr && left->kind != doubt->kind &&
                    depth == most_remedies)
                    partial = remedy;
                if (auto found = clean(remedy, trial, depth - 1)) return found;
            } catch (const std::logic_error& error) {
                if (refusal.empty())
                    refusal = joined(only_in(remedy, asked), " ") +
                              " gives no chart: " + std::string(without_function(error));
            }
        }
        return std::nullopt;
    }
};

}  // namespace

ec::control_chart fit_as_asked(const chart_request& asked, const ec::subgroups& units,
                               std::size_t size) {
    const ec::fit_options options{asked.estimator, size, asked.simulation, asked.mean, asked.sigma};
    return std::visit(
        [&]<class Kind>(const Kind& kind) {
            if constexpr (ec::spread_kind<Kind>)
                if (asked.charts.watched != ec::watch::mean)
                    return ec::fit(units, kind, asked.charts, ec::criterion_of(asked.design),
                                   options);
            return ec::fit(units, kind, asked.charts.mean, ec::criterion_of(asked.design), options);
        },
        asked.kind);
}

void add_advice(ec::control_chart& record, const chart_request& asked, const ec::subgroups& units,
                std::size_t size) {
    if (!record.baseline) return;
    const auto& components = record.baseline->components;
    if (components && components->between < 0)
        record.warnings.push_back(
            {ec::concern::other, "the variance between batches is estimated as negative (" +
                                     number(components->between, 4) +
                                     ") and treated as zero; --model within may suit"});
    const auto doubt =
        std::ranges::find_if(record.warnings, ec::casts_doubt, &ec::baseline_warning::kind);
    if (doubt == record.warnings.end() || doubt->kind == ec::concern::short_baseline) return;

    remedy_search search{units, size};
    const auto clean = search.clean(asked, record, most_remedies);
    const auto remedy = clean ? clean : search.partial;
    if (!remedy) {
        doubt->message +=
            ". No flag answers this" + (search.refusal.empty()
                                            ? ": find a stretch in which the process was stable"
                                            : ", since " + search.refusal);
        return;
    }
    const auto added = only_in(*remedy, asked);
    std::istringstream words(joined(added, " "));
    record.advice.assign(std::istream_iterator<std::string>(words), {});
    const auto dropped = only_in(asked, *remedy);
    doubt->message += ". Try " + joined(added, " ") +
                      (dropped.empty() ? "" : " in place of " + joined(dropped, " ")) +
                      (!clean         ? ", though some doubt will remain"
                       : search.brief ? ", and a longer baseline"
                                      : "");
}

const ec::baseline_warning* main_doubt(const ec::control_chart& record) {
    const auto found =
        std::ranges::find_if(record.warnings, ec::casts_doubt, &ec::baseline_warning::kind);
    return found == record.warnings.end() ? nullptr : &*found;
}

std::vector<std::string> messages_of(const ec::control_chart& record) {
    std::vector<std::string> messages;
    for (const auto& warning : record.warnings) messages.push_back(warning.message);
    return messages;
}

}  // namespace cli
