// Diko, Chakraborti and Does (2019), Tables 1 to 5. The print fits a start halfway to the lower
// limit, so each figure is given from the centre and from there.
#include "comparison.hpp"

#include <ewmachart/ewmachart.hpp>

#include <algorithm>

namespace papers {
namespace {

ec::pooled_baseline baseline_in(const reference_row& row) {
    return {row.count("m"), row.count("n")};
}

/// Returns how many printed cells are not reproduced within 0.5 plus this share.
int carl_quantiles(comparison& out, const std::string& file, const std::vector<std::string>& keys,
                   double share) {
    int missed = 0;
    for (const auto& row : reference_table(file)) {
        const double shift = row.cells.contains("shift") ? row["shift"] : 0;
        const auto from = [&](double start) {
            return quantile(
                ec::carl({.lambda = row["lambda"], .limit = row["limit"], .start = start},
                         baseline_in(row), {shift}),
                row["p"]);
        };
        const auto agrees = [](double ours, double reference) {
            return within(ours, reference, std::max(0.01, 5e-4 * reference));
        };
        const double centre = from(0);
        const double half = from(-0.5);
        out.check(row.describe(keys), {row.text("published"), shown(centre, 5), shown(half, 5)},
                  agrees(centre, row["recomputed"]) && agrees(half, row["from_half_limit"]));
        missed += within(half, row["published"], 0.5, share) ? 0 : 1;
    }
    return missed;
}

void baseline_sizes(comparison& out) {
    comparison::table("Tables 2 and 3: subgroups needed with the textbook limit",
                      {"printed", "ours"});
    for (const auto& row : reference_table("diko2019_tables2_3")) {
        const ec::chart textbook =
            ec::design({.lambda = row["lambda"]}, ec::known{row["arl0"]}).chart;
        const auto count = ec::smallest_baseline(
            textbook, {row["arl0"], row["p"], row["tolerance"]}, row.count("n"));
        const bool agrees = row.text("recomputed") == "none"
                                ? !count
                                : count && within(static_cast<double>(*count), row["recomputed"],
                                                  std::max(1.0, 0.002 * row["recomputed"]));
        out.check(row.describe({"arl0", "lambda", "tolerance", "p"}),
                  {row.text("published"), count ? std::to_string(*count) : "none"}, agrees);
    }
}

}  // namespace

void diko(comparison& out) {
    const std::vector<std::string> columns{"printed", "ours", "start -0.5"};
    comparison::table("Table 1: quantiles of the in-control CARL with the textbook limit", columns);
    const int missed_in_1 =
        carl_quantiles(out, "diko2019_table1", {"arl0", "lambda", "m", "p"}, 0.04);
    out.check("printed cells beyond 0.5 + 4% from start -0.5", {std::to_string(missed_in_1)},
              missed_in_1 == 0);

    baseline_sizes(out);

    comparison::table("Table 4: guaranteed limits", columns);
    for (const auto& row : reference_table("diko2019_table4")) {
        if (row.text("m") == "known") {
            const double ours =
                ec::design({.lambda = row["lambda"]}, ec::known{row["arl0"]}).chart.limit;
            out.check(row.describe({"arl0", "m", "lambda"}), {row.text("published"), shown(ours)},
                      within(ours, row["recomputed"], 2e-5));
            continue;
        }
        const auto from = [&](double start) {
            return ec::design({.lambda = row["lambda"], .start = start},
                              ec::guaranteed{row["arl0"], row["p"]}, baseline_in(row))
                .chart.limit;
        };
        const double centre = from(0);
        const double half = from(-0.5);
        out.check(row.describe({"arl0", "m", "lambda"}),
                  {row.text("published"), shown(centre), shown(half)},
                  within(centre, row["recomputed"], 2e-5) &&
                      within(half, row["from_half_limit"], 2e-5) &&
                      within(half, row["published"], 0.035));
    }

    comparison::table("Table 5: quantiles of CARL in and out of control", columns);
    const int missed_in_5 =
        carl_quantiles(out, "diko2019_table5", {"m", "lambda", "limit", "shift", "p"}, 0.05);
    out.check("printed cells beyond 0.5 + 5% from start -0.5 (two are known)",
              {std::to_string(missed_in_5)}, missed_in_5 <= 2);
}

}  // namespace papers
