// Yao and Chakraborti (2019): Tables 2, 4 and 5, the wafer example, and the robustness study.
#include "comparison.hpp"

#include <ewmachart/ewmachart.hpp>

#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/exponential.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>

namespace papers {
namespace {

void mean_carls(comparison& out) {
    comparison::table("Table 5: E[CARL] at the printed limits (the print is a truncated integral)",
                      {"printed", "ours"});
    for (const auto& row : reference_table("yao2019_table5")) {
        const double ours =
            mean(ec::carl({row["lambda"], row["limit"]}, ec::batch_baseline{row.count("m")}));
        const std::vector<std::string> cells{row.text("published"), shown(ours, 4)};
        if (row.text("recomputed").empty())
            comparison::row(row.describe({"m", "lambda", "limit"}), cells);
        else
            out.check(row.describe({"m", "lambda", "limit"}), cells,
                      within(ours, row["recomputed"], 0, 1e-3) &&
                          (row["m"] < 100 || within(ours, row["published"], 0, 0.02)));
    }
}

void wafers(comparison& out) {
    comparison::table("The wafer example: 30 batches, mean 245.1, s 2.0367, lambda 0.5, ARL 500",
                      {"printed L", "our L", "printed low", "our low", "printed up", "our up"});
    const ec::chart form{.lambda = 0.5};
    const ec::process wafer{245.1, 2.0367 / ec::c4(30)};
    const auto compare = [&](const char* name, const ec::criterion& goal, double limit,
                             double lower, double upper) {
        const double our_limit = ec::design(form, goal, ec::batch_baseline{30}).chart.limit;
        const ec::point p = ec::monitor({form.lambda, limit}, wafer).update(wafer.mean);
        out.check(name,
                  {shown(limit), shown(our_limit, 5), shown(lower, 7), shown(p.lower, 7),
                   shown(upper, 7), shown(p.upper, 7)},
                  within(p.lower, lower, 2e-4) && within(p.upper, upper, 2e-4) &&
                      within(our_limit, limit, 0.02));
    };
    compare("average (limits at the printed L)", ec::average{500}, 2.8771, 241.6875, 248.5125);
    compare("known parameters", ec::known{500}, 3.071, 241.4575, 248.7425);
    compare("guaranteed, risk 0.05, tolerance 0.1", ec::guaranteed{500, 0.05, 0.1}, 4.0325,
            240.3171, 249.8829);

    ec::monitor monitor({0.5, 2.8771}, wafer);
    double peak = 0;
    for (const double mean :
         {246.303, 246.558, 244.875, 244.168, 246.345, 241.365, 246.395, 244.533, 244.516, 243.211,
          247.312, 251.285, 248.312, 248.620, 246.009, 249.229, 245.730, 246.870, 249.853, 248.165})
        peak = std::max(peak, monitor.update(mean).ewma);
    out.check("the statistic's peak on Table 6, which is no signal", {shown(peak)},
              within(peak, 248.501, 5e-4));
}

}  // namespace

void yao(comparison& out) {
    comparison::table("Table 2: limits for E[CARL] = ARL0", {"printed", "ours"});
    for (const auto& row : reference_table("yao2019_table2")) {
        const double ours = ec::design({row["lambda"]}, ec::average{row["arl0"]},
                                       ec::batch_baseline{row.count("m")})
                                .chart.limit;
        out.check(row.describe({"arl0", "m", "lambda"}), {row.text("published"), shown(ours)},
                  within(ours, row["recomputed"], 5e-5) && within(ours, row["published"], 6e-4));
    }
    comparison::table("Table 4: guaranteed limits", {"printed", "ours"});
    for (const auto& row : reference_table("yao2019_table4")) {
        const ec::guaranteed goal{row["arl0"], row["p"], row["tolerance"]};
        const double ours =
            ec::design({row["lambda"]}, goal, ec::batch_baseline{row.count("m")}).chart.limit;
        out.check(row.describe({"arl0", "m", "lambda", "p", "tolerance"}),
                  {row.text("published"), shown(ours)},
                  within(ours, row["recomputed"], 5e-5) && within(ours, row["published"], 0.02));
    }
    mean_carls(out);
    wafers(out);
}

void yao_robustness(comparison& out) {
    namespace bm = boost::math;
    using in_double = bm::policies::policy<bm::policies::promote_double<false>>;
    comparison::table(
        "Figure 1: in-control CARL of charts designed for E[CARL] = 370 on normal batch means.\n"
        "10000 simulated baselines a row; \"top 1%\" is the longest CARLs' share of the mean.",
        {"mean", "its error", "top 1%", "10%", "median", "its error", "90%"});
    for (const std::size_t m : {20U, 50U, 200U}) {
        for (const double lambda : {0.5, 0.8, 1.0}) {
            const ec::chart chart =
                ec::design({lambda}, ec::average{370}, ec::batch_baseline{m}).chart;
            const auto study = [&](const std::string& name, const auto& law) {
                const auto r = ec::study_robustness(
                    chart, law, m, {.replications = 10'000, .progress = show_progress},
                    {lambda < 1 ? 61U : 1U});
                const std::string label =
                    "m " + std::to_string(m) + ", lambda " + shown(lambda) + ", " + name;
                const std::vector<std::string> cells{shown(r.mean.value, 4),
                                                     shown(r.mean.standard_error, 2),
                                                     shown(r.largest_share, 2),
                                                     shown(r.tenth_percentile.value, 3),
                                                     shown(r.median.value, 3),
                                                     shown(r.median.standard_error, 2),
                                                     shown(r.ninetieth_percentile.value, 3)};
                if (name != "normal") return comparison::row(label, cells);
                out.check(label, cells,
                          within(r.median.value, median(ec::carl(chart, ec::batch_baseline{m})),
                                 4 * r.median.standard_error));
            };
            study("normal", bm::normal_distribution<double, in_double>());
            study("t(5)", bm::students_t_distribution<double, in_double>(5));
            study("exponential", bm::exponential_distribution<double, in_double>());
            study("gamma(5)", bm::gamma_distribution<double, in_double>(5));
            study("beta(8, 2)", bm::beta_distribution<double, in_double>(8, 2));
        }
    }
}

}  // namespace papers
