// Maravelakis, Panaretos and Psarakis (2004), Tables 1 to 7: lambda 0.25, L 2.898, mean 10,
// sigma 1.
#include "comparison.hpp"

#include <ewmachart/ewmachart.hpp>

namespace papers {

void maravelakis(comparison& out) {
    comparison::table("ARL with measurement error; \"following\" lets its variance follow the mean",
                      {"printed", "211 states", "ours", "following"});
    const ec::chart chart{.lambda = 0.25, .limit = 2.898};
    const ec::process truth{.mean = 10, .sigma = 1};
    for (const auto& row : reference_table("maravelakis2004_tables")) {
        ec::instrument device{.slope = row["slope"],
                              .error_variance = row["error_variance"],
                              .variance_slope = row["variance_slope"],
                              .repeats = row.count("repeats")};
        const auto seen = ec::measured_shift(truth, device, {row["shift"]});
        const double chain = mean(ec::run_length(chart, seen, ec::markov_chain{211}));
        const double ours = mean(ec::run_length(chart, seen));
        device.variance_follows_mean = true;
        const double following =
            mean(ec::run_length(chart, ec::measured_shift(truth, device, {row["shift"]})));
        out.check("Table " + row.text("table") + ": B " + row.text("slope") + ", C " +
                      row.text("error_variance") + ", D " + row.text("variance_slope") + ", " +
                      row.describe({"repeats", "shift"}),
                  {row.text("published"), shown(chain), shown(ours), shown(following)},
                  within(chain, row["published"], 0.05) &&
                      within(chain, row["markov_211"], 0, 1e-6) &&
                      within(ours, row["recomputed"], 0, 1e-6) &&
                      within(following, row["variance_follows_mean"], 0, 1e-6));
    }
}

}  // namespace papers
