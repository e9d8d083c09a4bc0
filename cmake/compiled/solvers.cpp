// The compiled target's run lengths, estimators, designs and studies. Each of its files includes
// the lower layers as any user does, and then turns the definitions on for its own headers.
#include <ewmachart/detail/config.hpp>

#undef EWMACHART_DEFINITIONS
#define EWMACHART_DEFINITIONS 1
#include "solvers.hpp"
