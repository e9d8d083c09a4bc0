// A chart's baseline, model and constants, in words.
#pragma once

#include <ewmachart/report/report.hpp>

namespace ewmachart::detail {

inline std::string location_phrase(const estimator& e) {
    constexpr std::array phrases{"grand mean", "median of the subgroup means",
                                 "mean after a changepoint test", "mean after EWMA screening"};
    return phrases.at(static_cast<std::size_t>(e.location));
}

inline std::string scale_phrase(const estimator& e) {
    constexpr std::array phrases{"default",           "pooled s",    "pooled s / c4",
                                 "mean range / d2",   "mean s / c4", "Tatum's biweight",
                                 "moving range / d2", "s / c4",      "moving range of the means"};
    return std::string(phrases.at(static_cast<std::size_t>(e.scale))) +
           (e.model == variation::batch ? " of the batch means" : "");
}

inline std::string shape_phrase(const control_chart& fitted) {
    std::size_t count = 0;
    std::size_t least = SIZE_MAX;
    std::size_t most = 0;
    for (const auto& run : fitted.baseline->sizes) {
        count += run.count;
        least = min_of(least, run.size);
        most = max_of(most, run.size);
    }
    const std::string sizes =
        std::to_string(least) + (most > least ? " to " + std::to_string(most) : "");
    if (most == 1) return count_of(count, has_batches(fitted) ? "batch mean" : "individual value");
    return std::to_string(count) + (has_batches(fitted) ? " batches of " : " subgroups of ") +
           sizes;
}

/// `method` is the kind's own, if it has one.
inline section parameter_section(const control_chart& fitted, std::string method, bool in_units) {
    const process& p = fitted.model.measured;
    const std::string mean = "mean " + measurement(p.mean, p.standard_error() / 10);
    const std::string sigma = "sigma " + numeral(sigma_of(fitted));
    const std::string unit = p.size > 1 && sigma_of(fitted) > p.standard_error()
                                 ? " A mean of " + std::to_string(p.size) + " has standard error " +
                                       numeral(p.standard_error()) + "."
                                 : "";
    if (!fitted.baseline) return {"Process", "Taken as known: " + mean + ", " + sigma + "." + unit};
    const estimator& e = fitted.baseline->estimator;
    if (method.empty() && e.scale == scale::automatic) method = "by the user's own estimator";
    if (!method.empty())
        return {"Baseline",
                shape_phrase(fitted) +
                    (in_units ? ": " + mean + ", " + sigma + " (" + method + ")." + unit : ".")};
    if (!in_units)
        return {"Baseline", shape_phrase(fitted) + ", estimated by the " + location_phrase(e) +
                                " and " + scale_phrase(e) + "."};
    return {"Baseline",
            shape_phrase(fitted) + ": " + mean + " (" +
                (fitted.baseline->mean_given ? "given" : location_phrase(e)) + "), " + sigma +
                " (" + (fitted.baseline->sigma_given ? "given" : scale_phrase(e)) + ")." + unit};
}

inline std::string exclusion_text(const baseline_record& baseline) {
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
        parts.push_back(count_of(holders.size(), "outlying value") + " (in " +
                        position_list(holders) + ")");
    return parts.empty() ? "" : "From the baseline: " + joined(parts, "; ") + ".";
}

inline std::string instrument_text(const chart_model& model) {
    const instrument& device = *model.instrument;
    std::string text =
        "Reading = " + numeral(device.intercept) + " + " + numeral(device.slope) +
        " x + error of variance " + numeral(device.error_variance) +
        (device.variance_slope != 0 ? " + " + numeral(device.variance_slope) + " mean" : "") +
        "; " + count_of(device.repeats, "reading") + " a unit.";
    if (!model.truth) return text;
    const process& truth = *model.truth;
    return text + " The process behind the readings has mean " +
           measurement(truth.mean, truth.standard_error()) + " and sigma " +
           numeral(truth.between_sigma > 0 ? truth.standard_error() : truth.sigma) + ".";
}

/// Individuals have no other check of their independence, and a weak one.
inline section correlation_section(const control_chart& fitted, double correlation, bool modelled,
                                   wording words) {
    constexpr double harmful = 0.1;  // from here on, most charts of 100 values miss their ARL
    const auto count = static_cast<double>(shape_of(*fitted.baseline, 1).subgroups);
    constexpr double upper_5_percent = 1.645;  // the other term is the estimate's bias
    const double highest =
        min_of(correlation + 1 / count + upper_5_percent / std::sqrt(count), 0.99);
    const auto shown = [](double value) { return numeral(std::round(100 * value) / 100 + 0.0); };
    std::string text = "The baseline's lag-1 correlation is " + shown(correlation) + ".";
    const auto* doubt = main_doubt(fitted.warnings);
    if (highest > harmful && !modelled && fitted.model.fallback.empty() &&
        (doubt == nullptr || doubt->kind != concern::autocorrelation))
        text += " It is too short to rule out one of " + shown(highest) + ", and " +
                shown(harmful) +
                " is enough to bring far more false alarms. If values are taken close together, " +
                words({"model", "auto"}) + " is safer.";
    return {"Lag 1", text};
}

}  // namespace ewmachart::detail

namespace ewmachart {

EWMACHART_API std::vector<section> describe(const control_chart& fitted,
                                            const report_options& options) {
    using namespace detail;
    const chart_view view = view_of(fitted, options.in_units, options.words);
    std::vector<section> sections;
    if (fitted.is_exact())
        return {{"Baseline", shape_phrase(fitted) + ", all equal to " +
                                 numeral(fitted.process.mean, 15) + "."}};
    if (fitted.baseline || options.in_units || !view.variables.empty())
        sections.push_back(view.baseline
                               ? *view.baseline
                               : parameter_section(fitted, view.method, options.in_units));
    if (const auto& baseline = fitted.baseline) {
        if (const std::string aside = exclusion_text(*baseline); !aside.empty())
            sections.push_back({"Set aside", aside});
        if (baseline->lag1_correlation && fitted.model.measured.size == 1)
            sections.push_back(correlation_section(fitted, *baseline->lag1_correlation,
                                                   view.models_correlation, options.words));
        if (baseline->like_counts)
            sections.push_back({"Counts", "The values look like counts. If they count events, " +
                                              options.words({"count"}) +
                                              " gives a chart that is made for them."});
        if (const auto& parts = baseline->components)
            sections.push_back({"Variance", numeral(max_of(parts->between, 0.0), 4) +
                                                " between batches, " + numeral(parts->within, 4) +
                                                " within them."});
    }
    if (fitted.model.instrument) sections.push_back({"Instrument", instrument_text(fitted.model)});
    sections.insert(sections.end(), view.sections.begin(), view.sections.end());
    for (const detector_view& one : view.detectors) sections.push_back(one.description);
    return sections;
}

}  // namespace ewmachart
