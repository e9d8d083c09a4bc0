// The whole library but for io/, which needs nlohmann/json. A single header, such as
// chart/monitor.hpp, compiles much faster.
#pragma once

/// @namespace ewmachart
/// Everything in the library. Names in its `detail` namespace are not public.

/// @mainpage
/// This is the reference, and docs/api.md the tutorial. Every name is in the namespace ewmachart.
///
/// These hold unless a name's own text says otherwise:
/// - Computations are in `double`. The monitors' `basic_` templates also take other scalar types.

/// - A shift is in standard errors of the plotted value, and an ARL or a delay in subgroups.
/// - Positions count from 0, except a point's `index`.
/// - A bad argument throws `std::invalid_argument`, which names the function, the argument, its
///   value and the rule. Arguments that are valid one by one, but have no answer that can be
///   computed reliably, throw `std::domain_error`. A result is infinite only if the true value is.
/// - Any function may be called from many threads. A monitor belongs to one thread at a time.

#include <ewmachart/chart/monitor_bank.hpp>
#include <ewmachart/design/carl.hpp>
#include <ewmachart/design/design.hpp>
#include <ewmachart/design/non_normal.hpp>
#include <ewmachart/design/planning.hpp>
#include <ewmachart/design/spread.hpp>
#include <ewmachart/kinds/gauge/planning.hpp>
#include <ewmachart/kinds/gauge/scores.hpp>
#include <ewmachart/kinds/multivariate/mewma.hpp>
#include <ewmachart/kinds/settings.hpp>
#include <ewmachart/monitoring/assess.hpp>
#include <ewmachart/phase1/anova.hpp>
#include <ewmachart/phase1/estimate.hpp>
#include <ewmachart/report/report.hpp>
#include <ewmachart/study/paper_method.hpp>
#include <ewmachart/study/studies.hpp>
