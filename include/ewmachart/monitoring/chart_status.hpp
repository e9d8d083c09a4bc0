// Whether a chart is watching, and what it sees.
#pragma once

namespace ewmachart {

/// From the best to the worst.
enum class chart_status {
    stable,      ///< it is watching, and has not signalled in this run
    collecting,  ///< its baseline, or a new one, is not complete
    signalled,   ///< earlier in this run
    signal,      ///< at its last point
    no_data,     ///< it has had no readings in this run, or they have ceased
    stuck,       ///< its readings have stayed the same for implausibly long
    fault,       ///< it could not be made, or its latest reading could not be read
};

}  // namespace ewmachart
