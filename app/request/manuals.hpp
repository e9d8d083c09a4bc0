// The man page and the bash completion, from the definitions of the flags.
#pragma once

#include <CLI/CLI.hpp>

#include <string>

namespace cli {

/// Every command of `program` must have all its flags.
std::string man_page(const CLI::App& program);
std::string bash_completion(const CLI::App& program);

}  // namespace cli
