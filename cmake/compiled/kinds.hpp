// The public headers whose definitions kinds.cpp holds.
#pragma once

#include <ewmachart/kinds/gauge/planning.hpp>
#include <ewmachart/kinds/gauge/scores.hpp>
#include <ewmachart/kinds/multivariate/mewma.hpp>
#include <ewmachart/kinds/settings.hpp>
