// Zwetsloot, Schoonhoven and Does (2014), Tables 1 to 5: 50 subgroups, 200,000 baselines a figure.
#include "comparison.hpp"

#include <ewmachart/ewmachart.hpp>

#include <algorithm>
#include <array>
#include <functional>
#include <tuple>

namespace papers {
namespace {

constexpr std::size_t study_subgroups = 50;

const std::map<std::string, ec::estimator>& paper_estimators() {
    const auto screened = [](double lambda, ec::location start) {
        return ec::estimator{.location = ec::location::screened, .screening = {lambda, start}};
    };
    static const std::map<std::string, ec::estimator> all{
        {"grand_mean", {}},
        {"median_of_means", {.location = ec::location::median}},
        {"changepoint",
         {.location = ec::location::changepoint, .changepoint = {.threshold = 5.75}}},
        {"screen_mean_0.6", screened(0.6, ec::location::mean)},
        {"screen_median_0.2", screened(0.2, ec::location::median)},
        {"screen_median_0.6", screened(0.6, ec::location::median)},
        {"screen_median_1", screened(1, ec::location::median)}};
    return all;
}

/// Runs each simulation once, however many tables draw on it.
class study_results {
public:
    struct figures {
        double mse = 0;
        double true_alarms = 0;
        double false_alarms = 0;
        std::array<ec::simulated_value, 5> arls{};  ///< in Phase II, at shifts of 0 to 0.4 sigmas
    };

    explicit study_results(double expected_runs) : expected_runs_(expected_runs) {}

    double screening_limit(std::size_t n, const std::string& name) {
        double& limit = limits_[{n, name}];
        if (limit == 0)
            limit =
                ec::calibrate({study_subgroups, n}, paper_estimators().at(name)).screening_limit;
        return limit;
    }

    /// The shift is in fifths of a sigma.
    const figures& at(std::string scenario, std::size_t n, const std::string& name, int fifths) {
        if (fifths == 0) scenario = "in_control";
        const auto [entry, is_new] = known_.try_emplace({scenario, n, name, fifths});
        if (is_new) entry->second = simulate(scenario, n, name, fifths);
        return entry->second;
    }

private:
    figures simulate(const std::string& scenario, std::size_t n, const std::string& name,
                     int fifths) {
        const std::map<std::string, ec::scenario> kinds{
            {"in_control", ec::scenario::clean},
            {"localized", ec::scenario::localized},
            {"diffuse", ec::scenario::diffuse},
            {"single_step", ec::scenario::single_step},
            {"multiple_step", ec::scenario::multiple_step}};
        const bool in_table_4 = fifths == 0 || fifths == 5;
        ec::estimator choice = paper_estimators().at(name);
        if (in_table_4) choice.scale = ec::scale::biweight;
        if (choice.location == ec::location::screened)
            choice.screening.limit = screening_limit(n, name);
        show_progress(std::min(0.99, static_cast<double>(known_.size()) / expected_runs_));
        const auto found =
            ec::study_phase1({study_subgroups, n}, choice, {kinds.at(scenario), fifths / 5.0});

        figures result{found.mse.value, found.true_alarms.value_or(ec::simulated_value{}).value,
                       found.false_alarms.value().value};
        const ec::chart chart{0.13, n == 5 ? 2.89 : 2.92, ec::limit_shape::varying};
        for (std::size_t i = 0; in_table_4 && i < result.arls.size(); ++i) {
            const auto carl =
                ec::carl(chart, found.law,
                         {0.1 * static_cast<double>(i) * std::sqrt(static_cast<double>(n))});
            result.arls[i] = {mean(carl), mean_error(carl)};
        }
        show_progress(1);
        return result;
    }

    double expected_runs_;
    std::map<std::pair<std::size_t, std::string>, double> limits_;
    std::map<std::tuple<std::string, std::size_t, std::string, int>, figures> known_;
};

using row_filter = std::function<bool(const reference_row&)>;

std::string study_label(const reference_row& row) {
    return row.text("scenario") + ", n " + row.text("n") + ", " + row.text("estimator");
}

void constants_tables(comparison& out, study_results& results) {
    comparison::table("Table 1: screening limits", {"printed", "ours"});
    for (const auto& row : reference_table("zwetsloot2014_table1")) {
        const double ours = results.screening_limit(row.count("n"), row.text("estimator"));
        out.check(row.describe({"estimator", "n"}), {row.text("l_i"), shown(ours, 4)},
                  within(ours, row["l_i"], 0.005));
    }
    comparison::table("Table 5: the expected likelihood ratio", {"printed", "ours"});
    for (const auto& row : reference_table("zwetsloot2014_table5")) {
        const std::size_t before = row.count("n") * row.count("tau");
        const double ours =
            ec::expected_likelihood_ratio(before, row.count("n") * study_subgroups - before);
        out.check(row.describe({"n", "tau"}), {row.text("expected_lrt"), shown(ours, 4)},
                  within(ours, row["expected_lrt"], 0.015));
    }
}

void mse_table(comparison& out, study_results& results, const row_filter& wanted,
               int least_fifths) {
    comparison::table(
        "Table 2: the most, in per cent, by which the MSE exceeds the best estimator's",
        {"printed", "ours"});
    std::map<std::string, double> worst_of_all;
    for (const auto& row : reference_table("zwetsloot2014_table2")) {
        if (!wanted(row)) continue;
        const std::string& scenario = row.text("scenario");
        const std::string& name = row.text("estimator");
        double ratio = scenario == "all_combined" ? worst_of_all[name] : 1;
        for (int fifths = least_fifths; fifths <= 10 && scenario != "all_combined"; ++fifths)
            for (const auto& rival : paper_estimators())
                ratio = std::max(ratio,
                                 results.at(scenario, row.count("n"), name, fifths).mse /
                                     results.at(scenario, row.count("n"), rival.first, fifths).mse);
        worst_of_all[name] = std::max(worst_of_all[name], ratio);
        const bool has_steps = scenario == "multiple_step" || scenario == "all_combined";
        out.check(
            study_label(row), {row.text("max_relative_mse_percent"), shown(100 * ratio - 100, 4)},
            within(100 * ratio, 100 + row["max_relative_mse_percent"], 0, has_steps ? 0.1 : 0.015));
    }
}

void alarm_table(comparison& out, study_results& results, const row_filter& wanted) {
    comparison::table("Table 3: true- and false-alarm percentages", {"printed", "ours"});
    for (const auto& row : reference_table("zwetsloot2014_table3")) {
        if (!wanted(row)) continue;
        const auto& found = results.at(row.text("scenario"), row.count("n"), row.text("estimator"),
                                       static_cast<int>(std::lround(5 * row["delta_i"])));
        const bool true_alarms = row.text("measure") == "tap";
        const double ours = true_alarms ? found.true_alarms : found.false_alarms;
        out.check(study_label(row) + ", " + row.text("measure") + " at " + row.text("delta_i"),
                  {row.text("percent"), shown(ours, 3)},
                  within(ours, row["percent"], true_alarms ? 0.5 : 0.15));
    }
}

void arl_table(comparison& out, study_results& results, const row_filter& wanted) {
    comparison::table("Table 4: unconditional ARL in Phase II",
                      {"printed", "simulated", "ours", "its error"});
    for (const auto& row : reference_table("zwetsloot2014_table4_simulated")) {
        if (!wanted(row)) continue;
        const auto& found = results.at(row.text("scenario"), row.count("n"), row.text("estimator"),
                                       row.text("scenario") == "in_control" ? 0 : 5);
        const auto [ours, error] =
            found.arls.at(static_cast<std::size_t>(std::lround(10 * row["delta_ii"])));
        out.check(
            study_label(row) + ", shift " + row.text("delta_ii"),
            {row.text("printed"), row.text("arl_stated_design"), shown(ours, 5), shown(error, 2)},
            within(ours, row["arl_stated_design"], 4 * std::hypot(error, row["se_stated"])));
    }
}

}  // namespace

void zwetsloot(comparison& out) {
    study_results results(574);
    const auto all = [](const reference_row&) { return true; };
    constants_tables(out, results);
    mse_table(out, results, all, 0);
    alarm_table(out, results, all);
    arl_table(out, results, all);
}

void zwetsloot_quick(comparison& out) {
    study_results results(15);
    constants_tables(out, results);
    // These two have their worst ratio at the largest shift.
    mse_table(
        out, results,
        [](const reference_row& row) {
            return study_label(row) == "localized, n 5, grand_mean" ||
                   study_label(row) == "localized, n 5, changepoint";
        },
        10);
    const auto chosen = [](const reference_row& row) {
        return row["n"] == 5 &&
               (row.text("estimator") == "screen_median_0.6" ||
                (row.text("estimator") == "changepoint" && row.text("scenario") == "single_step"));
    };
    alarm_table(out, results, [&](const reference_row& row) {
        return chosen(row) && (row["delta_i"] == 0 || row["delta_i"] == 1);
    });
    arl_table(out, results, chosen);
}

}  // namespace papers
