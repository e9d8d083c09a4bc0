// The library's warnings, with the flags that answer them.
#pragma once

#include "request/request.hpp"

#include <string>
#include <vector>

namespace cli {

/// For a chart that has just been fitted.
void add_advice(ec::control_chart& record);

std::vector<std::string> messages_of(const ec::control_chart& record);

}  // namespace cli
