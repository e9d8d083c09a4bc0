#include "output/summary.hpp"

#include "charting/advice.hpp"
#include "kinds/kinds.hpp"
#include "output/spread_summary.hpp"
#include "support/text.hpp"

#include <ewmachart/design/recording.hpp>
#include <ewmachart/io/words.hpp>

#include <algorithm>
#include <sstream>

namespace cli {
namespace {

bool has_batches(const ec::control_chart& record) {
    return record.baseline && record.baseline->estimator.model == ec::variation::batch;
}

std::string location_phrase(const ec::estimator& e) {
    const std::vector<std::string> phrases{"grand mean", "median of the subgroup means",
                                           "mean after a changepoint test",
                                           "mean after EWMA screening"};
    return phrases.at(static_cast<std::size_t>(e.location));
}

std::string shape_phrase(const ec::control_chart& record) {
    std::size_t count = 0;
    std::size_t least = largest_subgroup;
    std::size_t most = 0;
    for (const auto& run : record.baseline->sizes) {
        count += run.count;
        least = std::min(least, run.size);
        most = std::max(most, run.size);
    }
    const std::string sizes =
        std::to_string(least) + (most > least ? " to " + std::to_string(most) : "");
    if (most == 1) return counted(count, has_batches(record) ? "batch mean" : "individual value");
    return std::to_string(count) + (has_batches(record) ? " batches of " : " subgroups of ") +
           sizes;
}

std::string chance(double probability) {
    const std::string share = percent(probability);
    const bool vowel = share.starts_with('8') || share == "11%" || share == "18%";
    return (vowel ? "an " : "a ") + share + " chance";
}

section parameter_section(const ec::control_chart& record, bool in_units) {
    const ec::process& p = record.model.measured;
    const std::string mean = "mean " + measurement(p.mean, p.standard_error() / 10);
    const std::string sigma = "sigma " + number(sigma_of(record));
    const std::string unit = p.size > 1 && sigma_of(record) > p.standard_error()
                                 ? " A mean of " + std::to_string(p.size) + " has standard error " +
                                       number(p.standard_error()) + "."
                                 : "";
    if (!record.baseline) return {"Process", "Taken as known: " + mean + ", " + sigma + "." + unit};
    const ec::estimator& e = record.baseline->estimator;
    std::string method = view_of(record).method;
    if (method.empty() && e.scale == ec::scale::automatic) method = "by the user's own estimator";
    if (!method.empty())
        return {"Baseline",
                shape_phrase(record) +
                    (in_units ? ": " + mean + ", " + sigma + " (" + method + ")." + unit : ".")};
    if (!in_units)
        return {"Baseline", shape_phrase(record) + ", estimated by the " + location_phrase(e) +
                                " and " + scale_phrase(e) + "."};
    return {"Baseline",
            shape_phrase(record) + ": " + mean + " (" +
                (record.baseline->mean_given ? "given" : location_phrase(e)) + "), " + sigma +
                " (" + (record.baseline->sigma_given ? "given" : scale_phrase(e)) + ")." + unit};
}

std::string exclusion_text(const ec::baseline_record& baseline) {
    const std::vector<std::string> reasons{"above the Phase I limit", "below the Phase I limit",
                                           "at another level", "wholly outlying", "as asked"};
    std::vector<std::string> parts;
    for (std::size_t cause = 0; cause < reasons.size(); ++cause) {
        std::vector<std::size_t> positions;
        for (const auto& gone : baseline.excluded)
            if (static_cast<std::size_t>(gone.cause) == cause)
                positions.push_back(gone.subgroup + 1);
        if (!positions.empty())
            parts.push_back((positions.size() > 1 ? "subgroups " : "subgroup ") +
                            position_list(positions) + " (" + reasons[cause] + ")");
    }
    std::vector<std::size_t> holders;
    for (const auto& gone : baseline.excluded_values) holders.push_back(gone.subgroup + 1);
    if (!holders.empty())
        parts.push_back(counted(holders.size(), "outlying value") + " (in " +
                        position_list(holders) + ")");
    return parts.empty() ? "" : "From the baseline: " + joined(parts, "; ") + ".";
}

std::string instrument_text(const ec::chart_model& model) {
    const ec::instrument& device = *model.instrument;
    std::string text =
        "Reading = " + number(device.intercept) + " + " + number(device.slope) +
        " x + error of variance " + number(device.error_variance) +
        (device.variance_slope != 0 ? " + " + number(device.variance_slope) + " mean" : "") + "; " +
        counted(device.repeats, "reading") + " a unit.";
    if (!model.truth) return text;
    const ec::process& truth = *model.truth;
    return text + " The process behind the readings has mean " +
           measurement(truth.mean, truth.standard_error()) + " and sigma " +
           number(truth.between_sigma > 0 ? truth.standard_error() : truth.sigma) + ".";
}

section chart_section(const ec::control_chart& record, bool in_units) {
    const ec::chart& c = record.chart;
    std::string text = "Lambda " + number(c.lambda, 4) + ", L = " + number(c.limit);
    if (record.design.limit_error > 0)
        text += " (simulated, standard error " + number(record.design.limit_error, 2) + ")";
    text += ", " + ec::word_for(c.sides) + "-sided" +
            (c.start != 0 ? ", start " + number(c.start) : "") + ", " + ec::word_for(c.limits) +
            " limits";
    if (!in_units) return {"Chart", text + "."};

    ec::chart settled = c;
    settled.limits = ec::limit_shape::asymptotic;
    const ec::point p = ec::monitor(settled, record.process).update(record.process.mean);
    std::vector<std::string> limits;
    for (const double limit : {p.lower, p.upper})
        if (std::isfinite(limit))
            limits.push_back(measurement(limit, record.process.standard_error()));
    return {"Chart", text + (c.limits == ec::limit_shape::varying ? " that widen to " : " at ") +
                         joined(limits, " and ") + "."};
}

/// Individuals have no other check of their independence, and a weak one.
section correlation_section(const ec::control_chart& record, double correlation) {
    constexpr double harmful = 0.1;  // from here on, most charts of 100 values miss their ARL
    const auto count = static_cast<double>(ec::shape_of(*record.baseline, 1).subgroups);
    const double highest = std::min(correlation + 1 / count + 1.645 / std::sqrt(count), 0.99);
    const auto shown = [](double value) { return number(std::round(100 * value) / 100 + 0.0); };
    std::string text = "The baseline's lag-1 correlation is " + shown(correlation) + ".";
    const auto* doubt = main_doubt(record);
    if (highest > harmful && !std::holds_alternative<ec::forecast>(record.model.kind) &&
        (doubt == nullptr || doubt->kind != ec::concern::autocorrelation))
        text += " It is too short to rule out one of " + shown(highest) + ", and " +
                shown(harmful) +
                " is enough to bring far more false alarms. If values are taken close together, "
                "--model serial is safer.";
    return {"Lag 1", text};
}

std::string assumption_of(const ec::control_chart& record) {
    std::string assumption = view_of(record).assumption;
    if (assumption.empty())
        assumption = has_batches(record) ? "independent, normal batch means."
                                         : "independent, normal values.";
    if (record.watched != ec::watch::mean && view_of(record).spread_of != "scores")
        assumption +=
            " The spread needs normal tails, which a short baseline cannot confirm; with "
            "--distribution any it does not.";
    return assumption;
}

section promise_section(const ec::control_chart& record) {
    const ec::design_record& d = record.design;
    const std::string bound = number(d.bound());
    const ec::baseline_warning* doubt = main_doubt(record);
    const std::string between = std::string(" subgroups between false alarms") +
                                (record.watched == ec::watch::both ? " from either chart" : "");
    if (d.criterion == ec::criterion_kind::guaranteed) {
        const std::string assumption = assumption_of(record);
        if (doubt != nullptr)
            return {"Guarantee", "In doubt: " + doubt->message + ". The limit was designed for " +
                                     percent(1 - d.risk) + " of charts to run " + bound + between +
                                     ", given a clean baseline and " + assumption};
        return {"Guarantee",
                "With " + percent(1 - d.risk) + " confidence" +
                    (d.criterion_error > 0
                         ? " (Monte Carlo error " + number(100 * d.criterion_error, 2) + " points)"
                         : "") +
                    ", a stable process runs at least " + bound + between +
                    ", on average. This assumes a clean baseline, and " + assumption};
    }
    std::string text;
    if (d.criterion == ec::criterion_kind::average) {
        text = "Averaged over clean normal baselines, a stable process runs " + bound +
               (d.criterion_error > 0 ? " (Monte Carlo error " + number(d.criterion_error, 2) + ")"
                                      : "") +
               between + ".";
    } else {
        text = d.criterion == ec::criterion_kind::given
                   ? "None: L was given."
                   : "Known parameters, for an ARL of " + bound + ".";
        if (d.nominal_arl)
            text += std::string(std::holds_alternative<ec::counted>(record.model.kind)
                                    ? " If the rate is"
                                    : " If the mean and sigma are") +
                    " exactly right, a stable process " +
                    (std::isinf(*d.nominal_arl)
                         ? "never signals: the statistic cannot reach the limits."
                         : "runs " + number(*d.nominal_arl, 5) + between + ", on average.");
    }
    if (d.exceedance)
        text += " This is no guarantee: the chart has " + chance(*d.exceedance) + " of reaching " +
                bound + ".";
    else if (record.baseline)
        text += " They are estimates, so there is no guarantee: false alarms may well come sooner.";
    if (doubt != nullptr) text += " These figures are in doubt: " + doubt->message + ".";
    return {"Criterion", text};
}

std::string textbook_words(const ec::control_chart& record) {
    const ec::spread_record& spread = record.spread_figures;
    std::vector<std::string> limits;
    if (record.design.textbook_limit)
        limits.push_back("L = " + number(*record.design.textbook_limit));
    if (spread.textbook_limit)
        limits.push_back(
            spread_limit_words(*spread.textbook_limit, spread.textbook_lower_limit.value_or(0)) +
            (limits.empty() ? "" : " for the spread"));
    return joined(limits, " with ");
}

section detection_section(const ec::control_chart& record, bool in_units) {
    const double unit = shift_unit(record);
    std::vector<std::vector<std::string>> table{
        {"shift in standard errors"}, {"shift in process units"}, {"this chart"}, {"textbook L"}};
    for (const auto& row : record.design.delays) {
        table[0].push_back(number(row.shift, 3));
        table[1].push_back(number(row.shift * unit, 2));
        table[2].push_back(duration(row.arl));
        table[3].push_back(row.textbook_arl ? duration(*row.textbook_arl) : "-");
    }
    if (!record.design.textbook_limit) table.pop_back();
    if (!in_units) table.erase(table.begin() + 1);
    return {"Detection",
            "Subgroups until a shift is caught" + by_which_chart(record, "mean") + ", on average" +
                (record.baseline ? ", if the estimates are right:" : ":"),
            table};
}

/// The first column is set to the left, and the rest to the right.
std::string as_columns(const std::vector<std::vector<std::string>>& table) {
    const auto width_of = [](const std::string& cell) {
        return static_cast<std::size_t>(std::ranges::count_if(
            cell, [](char c) { return (static_cast<unsigned char>(c) & 0xC0U) != 0x80; }));
    };
    std::vector<std::size_t> widths(table.at(0).size());
    for (const auto& row : table)
        for (std::size_t j = 0; j < row.size(); ++j)
            widths[j] = std::max(widths[j], width_of(printable(row[j])));
    std::string text;
    for (const auto& row : table) {
        for (std::size_t j = 0; j < row.size(); ++j) {
            const std::string cell = printable(row[j]);
            const std::string gap(widths[j] - width_of(cell), ' ');
            ((text += "  ") += j == 0 ? cell : gap) += j == 0 ? gap : cell;
        }
        text.erase(text.find_last_not_of(' ') + 1) += '\n';
    }
    return text;
}

}  // namespace

std::string scale_phrase(const ec::estimator& e) {
    const std::vector<std::string> phrases{
        "default",           "pooled s",    "pooled s / c4",
        "mean range / d2",   "mean s / c4", "Tatum's biweight",
        "moving range / d2", "s / c4",      "moving range of the means"};
    return phrases.at(static_cast<std::size_t>(e.scale)) +
           (e.model == ec::variation::batch ? " of the batch means" : "");
}

double shift_unit(const ec::control_chart& record) {
    return record.model.truth.value_or(record.model.measured).standard_error();
}

double sigma_of(const ec::control_chart& record) {
    const ec::process& p = record.model.measured;
    return has_batches(record) || p.between_sigma > 0 ? p.standard_error() : p.sigma;
}

std::string by_which_chart(const ec::control_chart& record, const std::string& own) {
    if (record.watched != ec::watch::both) return "";
    return view_of(record).spread_of.empty() ? " by either chart"
                                             : " by the chart of the " + own + " alone";
}

summary describe_chart(const ec::control_chart& record, bool in_units) {
    const ec::chart_model& model = record.model;
    const kind_view view = view_of(record);
    summary sections;
    if (record.baseline || in_units)
        sections.push_back(view.baseline ? *view.baseline : parameter_section(record, in_units));
    if (record.baseline) {
        if (const auto text = exclusion_text(*record.baseline); !text.empty())
            sections.push_back({"Set aside", text});
        if (const auto correlation = record.baseline->lag1_correlation;
            correlation && record.model.measured.size == 1)
            sections.push_back(correlation_section(record, *correlation));
        if (const auto& parts = record.baseline->components)
            sections.push_back({"Variance", number(std::max(parts->between, 0.0), 4) +
                                                " between batches, " + number(parts->within, 4) +
                                                " within them."});
    }
    if (model.instrument) sections.push_back({"Instrument", instrument_text(model)});
    sections.insert(sections.end(), view.sections.begin(), view.sections.end());
    if (record.watched != ec::watch::spread)
        sections.push_back(view.chart ? *view.chart : chart_section(record, in_units));
    if (record.watched != ec::watch::mean) sections.push_back(spread_section(record, in_units));
    return sections;
}

summary describe(const ec::control_chart& record, bool in_units) {
    const ec::design_record& d = record.design;
    summary sections = describe_chart(record, in_units);
    sections.push_back(promise_section(record));
    if (d.textbook_exceedance && main_doubt(record) == nullptr)
        sections.push_back(
            {"Textbook", "The usual " + textbook_words(record) + " would have " +
                             (*d.textbook_exceedance < d.exceedance.value_or(0) ? "only " : "") +
                             chance(*d.textbook_exceedance) + " of reaching " + number(d.bound()) +
                             "."});
    if (!d.delays.empty())
        sections.push_back(view_of(record).detection.value_or(detection_section(record, in_units)));
    if (!record.spread_figures.delays.empty())
        sections.push_back(spread_detection_section(record, in_units));
    return sections;
}

std::string as_text(const summary& sections) {
    constexpr std::size_t margin = 11;
    const auto padded = [](std::string text, std::size_t width) {
        text.resize(std::max(width, text.size()), ' ');
        return text;
    };
    std::string text;
    for (const auto& part : sections) {
        std::string line = padded(part.title, margin - 1);
        std::istringstream words(printable(part.text));
        for (std::string word; words >> word; (line += ' ') += word)
            if (line.size() >= margin && line.size() + 1 + word.size() > 80)
                text += std::exchange(line, padded("", margin - 1)) + '\n';
        text += line + '\n';
        if (part.wide) text += as_columns(part.table);
        for (const auto& row : part.wide ? decltype(part.table)() : part.table) {
            text += padded("", margin) + padded(row[0], 24);
            for (std::size_t j = 1; j < row.size(); ++j)
                text += padded(" ",
                               (row.size() > 6 ? 7 : 9) - std::min<std::size_t>(row[j].size(), 7)) +
                        row[j];
            text += '\n';
        }
    }
    return text;
}

}  // namespace cli
