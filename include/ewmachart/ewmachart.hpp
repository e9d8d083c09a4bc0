// The whole library but for io/, which needs nlohmann/json. A single header, such as
// chart/monitor.hpp, compiles much faster.
#pragma once

/// @namespace ewmachart
/// Everything in the library. Names in its `detail` namespace are not public.

/// @mainpage
/// This is the reference, and docs/api.md the tutorial. Every name is in the namespace ewmachart.
///
/// These hold unless a name's own text says otherwise:
/// - A type `x` is `basic_x<double>`; `float` and `long double` work too.
/// - A shift is in standard errors of the plotted value, and an ARL or a delay in subgroups.
/// - Positions count from 0, except a point's `index`.
/// - A bad argument throws `std::invalid_argument`, which names the function, the argument, its
///   value and the rule. Arguments that are valid one by one, but have no answer that can be
///   computed reliably, throw `std::domain_error`. A result is infinite only if the true value is.
/// - Any function may be called from many threads. A monitor belongs to one thread at a time.

#include <ewmachart/carl/baseline_law.hpp>
#include <ewmachart/carl/baseline_law_of.hpp>
#include <ewmachart/carl/carl.hpp>
#include <ewmachart/carl/estimation_error.hpp>
#include <ewmachart/carl/sample.hpp>
#include <ewmachart/carl/spread.hpp>
#include <ewmachart/chart/adaptation.hpp>
#include <ewmachart/chart/autoregression.hpp>
#include <ewmachart/chart/change.hpp>
#include <ewmachart/chart/chart.hpp>
#include <ewmachart/chart/counted.hpp>
#include <ewmachart/chart/forecast_errors.hpp>
#include <ewmachart/chart/gauge.hpp>
#include <ewmachart/chart/gauge_scores.hpp>
#include <ewmachart/chart/monitor.hpp>
#include <ewmachart/chart/monitor_bank.hpp>
#include <ewmachart/chart/plotted_value.hpp>
#include <ewmachart/chart/range_limits.hpp>
#include <ewmachart/chart/rank_scores.hpp>
#include <ewmachart/chart/rank_table.hpp>
#include <ewmachart/chart/raw_monitor.hpp>
#include <ewmachart/chart/raw_point.hpp>
#include <ewmachart/chart/repeated_readings.hpp>
#include <ewmachart/chart/sample.hpp>
#include <ewmachart/chart/spread_chart.hpp>
#include <ewmachart/chart/step.hpp>
#include <ewmachart/chart/vector_process.hpp>
#include <ewmachart/design/column_names.hpp>
#include <ewmachart/design/control_chart.hpp>
#include <ewmachart/design/criteria.hpp>
#include <ewmachart/design/design.hpp>
#include <ewmachart/design/file_reading.hpp>
#include <ewmachart/design/fit.hpp>
#include <ewmachart/design/fit_automatic.hpp>
#include <ewmachart/design/fit_counts.hpp>
#include <ewmachart/design/fit_gauge.hpp>
#include <ewmachart/design/fit_means.hpp>
#include <ewmachart/design/fit_multivariate.hpp>
#include <ewmachart/design/fit_ranks.hpp>
#include <ewmachart/design/fit_serial.hpp>
#include <ewmachart/design/fit_spread.hpp>
#include <ewmachart/design/fitted_chart.hpp>
#include <ewmachart/design/gauge_design.hpp>
#include <ewmachart/design/non_normal.hpp>
#include <ewmachart/design/planning.hpp>
#include <ewmachart/design/recording.hpp>
#include <ewmachart/design/records.hpp>
#include <ewmachart/design/refit_policy.hpp>
#include <ewmachart/design/repeat_record.hpp>
#include <ewmachart/design/spread.hpp>
#include <ewmachart/design/spread_design.hpp>
#include <ewmachart/design/words.hpp>
#include <ewmachart/kinds/fitted.hpp>
#include <ewmachart/kinds/recipe.hpp>
#include <ewmachart/kinds/remedy.hpp>
#include <ewmachart/kinds/section.hpp>
#include <ewmachart/model/automatic.hpp>
#include <ewmachart/model/changing_law.hpp>
#include <ewmachart/model/continuous_law.hpp>
#include <ewmachart/model/discrete_law.hpp>
#include <ewmachart/model/gauge.hpp>
#include <ewmachart/model/gauged.hpp>
#include <ewmachart/model/instrument.hpp>
#include <ewmachart/model/multivariate.hpp>
#include <ewmachart/model/normal_shift.hpp>
#include <ewmachart/model/rank_law.hpp>
#include <ewmachart/model/ranked.hpp>
#include <ewmachart/model/scores.hpp>
#include <ewmachart/model/serial.hpp>
#include <ewmachart/model/serial_law.hpp>
#include <ewmachart/monitoring/advise.hpp>
#include <ewmachart/monitoring/assess.hpp>
#include <ewmachart/monitoring/breaks.hpp>
#include <ewmachart/monitoring/chart_run.hpp>
#include <ewmachart/monitoring/chart_set.hpp>
#include <ewmachart/monitoring/chart_status.hpp>
#include <ewmachart/monitoring/point_label.hpp>
#include <ewmachart/monitoring/refit.hpp>
#include <ewmachart/monitoring/together.hpp>
#include <ewmachart/phase1/anova.hpp>
#include <ewmachart/phase1/calibrate.hpp>
#include <ewmachart/phase1/changepoint.hpp>
#include <ewmachart/phase1/constants.hpp>
#include <ewmachart/phase1/custom_estimator.hpp>
#include <ewmachart/phase1/diagnose.hpp>
#include <ewmachart/phase1/estimate.hpp>
#include <ewmachart/phase1/estimator.hpp>
#include <ewmachart/phase1/grouped_estimate.hpp>
#include <ewmachart/phase1/simulation.hpp>
#include <ewmachart/phase1/simulation_settings.hpp>
#include <ewmachart/phase1/subgroups.hpp>
#include <ewmachart/phase1/warning.hpp>
#include <ewmachart/report/report.hpp>
#include <ewmachart/run_length/changing.hpp>
#include <ewmachart/run_length/complement.hpp>
#include <ewmachart/run_length/counts.hpp>
#include <ewmachart/run_length/cusum.hpp>
#include <ewmachart/run_length/distribution.hpp>
#include <ewmachart/run_length/mewma.hpp>
#include <ewmachart/run_length/run_length.hpp>
#include <ewmachart/run_length/spread.hpp>
#include <ewmachart/study/contamination.hpp>
#include <ewmachart/study/paper_method.hpp>
#include <ewmachart/study/phase1_study.hpp>
#include <ewmachart/study/robustness.hpp>
#include <ewmachart/study/simulate_run_length.hpp>
