// The commands. Each returns the exit status, or throws.
#pragma once

#include "request/request.hpp"

namespace cli {

int run(const arl_job& job, const request& asked);
int run(const cusum_job& job, const request& asked);
int run(const carl_job& job, const request& asked);
int run(const design_job& job, const request& asked);
int run(const plan_baseline_job& job, const request& asked);
int run(const plan_delay_job& job, const request& asked);
int run(const plan_gauge_job& job, const request& asked);
int run(const file_job& job, const request& asked);
int show_reading(const request& given);

}  // namespace cli
