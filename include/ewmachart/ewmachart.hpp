// The whole library but for io/, which needs nlohmann/json. A single header, such as
// chart/monitor.hpp, compiles much faster.
#pragma once

/// @namespace ewmachart
/// Everything in the library. Names in its `detail` namespace are not public.

/// @mainpage
/// This is the reference, and docs/api.md the tutorial. Every name is in the namespace ewmachart.
///
/// These hold unless a name's own text says otherwise:
/// - A type `x` is `x`; `float` and `long double` work too.
/// - A shift is in standard errors of the plotted value, and an ARL or a delay in subgroups.
/// - Positions count from 0, except a point's `index`.
/// - A bad argument throws `std::invalid_argument`, which names the function, the argument, its
///   value and the rule. Arguments that are valid one by one, but have no answer that can be
///   computed reliably, throw `std::domain_error`. A result is infinite only if the true value is.
/// - Any function may be called from many threads. A monitor belongs to one thread at a time.

#include <ewmachart/chart/chart.hpp>
#include <ewmachart/chart/instrument.hpp>
#include <ewmachart/chart/monitor.hpp>
#include <ewmachart/chart/monitor_bank.hpp>
#include <ewmachart/chart/range_limits.hpp>
#include <ewmachart/chart/raw_monitor.hpp>
#include <ewmachart/chart/raw_point.hpp>
#include <ewmachart/chart/spread_chart.hpp>
#include <ewmachart/chart/step.hpp>
#include <ewmachart/design/baseline_law.hpp>
#include <ewmachart/design/carl.hpp>
#include <ewmachart/design/carl_distribution.hpp>
#include <ewmachart/design/criteria.hpp>
#include <ewmachart/design/design.hpp>
#include <ewmachart/design/fit.hpp>
#include <ewmachart/design/non_normal.hpp>
#include <ewmachart/design/planning.hpp>
#include <ewmachart/design/spread.hpp>
#include <ewmachart/kinds/any_kind.hpp>
#include <ewmachart/kinds/control_chart.hpp>
#include <ewmachart/kinds/counts/counts.hpp>
#include <ewmachart/kinds/file_reading.hpp>
#include <ewmachart/kinds/gauge/gauge.hpp>
#include <ewmachart/kinds/gauge/planning.hpp>
#include <ewmachart/kinds/gauge/scores.hpp>
#include <ewmachart/kinds/multivariate/mewma.hpp>
#include <ewmachart/kinds/multivariate/multivariate.hpp>
#include <ewmachart/kinds/recipe.hpp>
#include <ewmachart/kinds/records.hpp>
#include <ewmachart/kinds/scores/scores.hpp>
#include <ewmachart/kinds/settings.hpp>
#include <ewmachart/kinds/words.hpp>
#include <ewmachart/monitoring/assess.hpp>
#include <ewmachart/monitoring/chart_run.hpp>
#include <ewmachart/monitoring/chart_set.hpp>
#include <ewmachart/monitoring/refit.hpp>
#include <ewmachart/phase1/anova.hpp>
#include <ewmachart/phase1/estimate.hpp>
#include <ewmachart/phase1/estimator.hpp>
#include <ewmachart/phase1/simulation.hpp>
#include <ewmachart/phase1/subgroups.hpp>
#include <ewmachart/report/report.hpp>
#include <ewmachart/run_length/continuous_law.hpp>
#include <ewmachart/run_length/discrete_law.hpp>
#include <ewmachart/run_length/distribution.hpp>
#include <ewmachart/run_length/run_length.hpp>
#include <ewmachart/run_length/spread.hpp>
#include <ewmachart/study/paper_method.hpp>
#include <ewmachart/study/studies.hpp>
