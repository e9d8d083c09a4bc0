// What subgroups' times say: which are in a baseline given by dates, and where sampling broke off.
#pragma once

#include "input/time_order.hpp"
#include "request/request.hpp"

#include <string>
#include <vector>

namespace cli {

enum class timing { before, within, after };

/// Where a time lies against the period; nothing if it cannot be read. It is refused if that
/// depends on whether the day or the month comes first.
std::optional<timing> timing_of(const std::string& time, const time_period& period,
                                const date_readings& readings);

/// The usual seconds between these times, or 0 if they are not regular.
double usual_interval(const std::vector<std::string>& times);

/// The sampling times that were missed between two subgroups; 0 unless that is a break.
std::size_t missed_between(const std::string& earlier, const std::string& later, double interval);

}  // namespace cli
