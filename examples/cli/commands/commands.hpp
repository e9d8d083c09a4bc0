// The commands. Each returns the exit status, or throws.
#pragma once

#include "options.hpp"

namespace cli {

int run_arl(const options& o);
int run_carl(const options& o);
int run_design(const options& o);
int run_plan(const options& o);
int run_fit(const options& o);
int run_monitor(const options& o);

}  // namespace cli
