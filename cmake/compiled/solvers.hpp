// The public headers whose definitions solvers.cpp holds.
#pragma once

#include <ewmachart/design/carl.hpp>
#include <ewmachart/design/design.hpp>
#include <ewmachart/design/non_normal.hpp>
#include <ewmachart/design/planning.hpp>
#include <ewmachart/design/spread.hpp>
#include <ewmachart/phase1/estimate.hpp>
#include <ewmachart/run_length/run_length.hpp>
#include <ewmachart/run_length/spread.hpp>
#include <ewmachart/study/paper_method.hpp>
#include <ewmachart/study/studies.hpp>
