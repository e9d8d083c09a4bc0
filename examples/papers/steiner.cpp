// Steiner (1998): Tables 1 and 2, the unbiased scores, and the fastener example.
#include "comparison.hpp"

#include <ewmachart/ewmachart.hpp>

#include <array>
#include <iterator>

namespace papers {
namespace {

std::vector<double> limits_in(const std::string& text) {
    std::istringstream stream(text);
    return {std::istream_iterator<double>(stream), {}};
}

ec::discrete_law single_score(const std::string& limits, double shift) {
    return ec::mean_score_law(ec::gauge(limits_in(limits)), ec::normal_law(0, 1), 1, {shift});
}

void ewma_tables(comparison& out) {
    comparison::table("Tables 1 and 2: EWMA charts with midpoint scores",
                      {"printed", "ours", "six chains"});
    for (const auto& row : reference_table("steiner1998_ewma")) {
        const ec::chart chart{row["lambda"], row["limit"]};
        double ours = mean(ec::run_length(chart, {row["shift"]}));
        std::string rounded = "-";
        if (row.text("gauge") != "continuous") {
            const auto law = single_score(row.text("gauge"), row["shift"]);
            ours = mean(ec::run_length(chart, law));
            rounded = shown(mean(ec::run_length(chart, law, ec::averaged_rounding{})), 4);
        }
        out.check(row.describe({"table", "gauge", "lambda", "limit", "shift"}),
                  {row.text("published"), shown(ours, 5), rounded},
                  within(ours, row["recomputed"], 0, 0.002));
    }
}

void cusum_table(comparison& out) {
    using column = std::array<double, 7>;
    constexpr column shifts{0, 0.5, 1, 1.5, 2, 3, 4};
    comparison::table("Table 2: two-sided CUSUMs, with k and h in the scores' units",
                      {"printed", "ours"});
    constexpr column printed{430, 37, 10.2, 5.7, 4.0, 2.5, 2.0};
    constexpr column recomputed{465.44, 38.00, 10.376, 5.747, 4.009, 2.573, 2.013};
    for (std::size_t i = 0; i < shifts.size(); ++i) {
        const double ours = ec::cusum_run_length({0.5, 5}, {shifts[i]}).arl;
        out.check("continuous, k 0.5, h 5, shift " + shown(shifts[i]),
                  {shown(printed[i]), shown(ours, 5)}, within(ours, recomputed[i], 0, 3e-4));
    }
    // The paper interpolated between the ARLs that these charts can have, so they do not reproduce.
    const auto grouped = [&](const std::string& limits, const ec::cusum& scheme,
                             const column& in_print) {
        for (std::size_t i = 0; i < shifts.size(); ++i)
            comparison::row("gauge " + limits + ", k " + shown(scheme.k) + ", h " +
                                shown(scheme.h) + ", shift " + shown(shifts[i]),
                            {shown(in_print[i]),
                             shown(ec::cusum_run_length(
                                       scheme, single_score(limits, shifts[i]).centred_on(0, 1))
                                       .arl,
                                   5)});
    };
    grouped("-2 -1 0 1 2", {0.5, 4.48}, {430, 42, 11.1, 6.0, 4.2, 3.1, 3.0});
    grouped("-1 0 1", {0.25, 4.074}, {430, 42, 11.7, 6.8, 5.3, 4.5, 4.4});
    grouped("-1 1", {0.5, 3.691}, {430, 48, 13.2, 7.5, 5.7, 4.7, 4.5});
}

void fasteners(comparison& out) {
    const std::vector<double> pins{53, 54, 55};
    const auto gap = ec::normal_law(54.2, 1.3);
    comparison::table("Unbiased scores, for shifts of half a sigma", {"reference", "ours"});
    const auto compare = [&](const char* name, const std::vector<double>& ours,
                             const std::vector<double>& reference, double tolerance) {
        for (std::size_t j = 0; j < ours.size(); ++j)
            out.check(name + (", group " + std::to_string(j + 1)),
                      {shown(reference[j]), shown(ours[j])},
                      within(ours[j], reference[j], tolerance));
    };
    compare("gauge -2 -1 0 1 2", ec::unbiased_scores({-2, -1, 0, 1, 2}, ec::normal_law(0, 1)),
            {-2.77332, -1.38768, -0.43068, 0.43068, 1.38768, 2.77332}, 1e-5);
    compare("gauge 53 54 55", ec::unbiased_scores(pins, gap), {52.1819, 53.5072, 54.4368, 55.9492},
            1e-4);

    comparison::table(
        "The fasteners: lambda 0.1, L 2.54, n 12; limits from the process's or the scores' moments",
        {"printed", "process", "scores"});
    const double root = std::sqrt(12.0);
    for (const auto& [sigmas, printed, process, scores] :
         {std::array{0.0, 370.0, 392.4, 248.5}, std::array{0.5, 7.8, 7.686, 5.249},
          std::array{-0.5, 5.6, 5.630, 4.978}}) {
        const auto law = ec::mean_score_law(ec::gauge(pins), gap, 12, {sigmas * root});
        const double on_process =
            mean(ec::run_length({0.1, 2.54}, law.centred_on(54.2, 1.3 / root)));
        const double on_scores = mean(ec::run_length({0.1, 2.54}, law));
        out.check("shift of " + shown(sigmas) + " sigmas",
                  {shown(printed), shown(on_process, 4), shown(on_scores, 4)},
                  within(on_process, process, 0, 0.002) && within(on_scores, scores, 0, 0.002));
    }
}

}  // namespace

void steiner(comparison& out) {
    ewma_tables(out);
    cusum_table(out);
    fasteners(out);
}

}  // namespace papers
