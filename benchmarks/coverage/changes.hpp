// How well the start and the level of a change are estimated.
#pragma once

namespace coverage {

/// Prints the manual's table.
void print_changes();

}  // namespace coverage
