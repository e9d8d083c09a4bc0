// SIGTERM, SIGINT and SIGHUP, as requests to stop between two rows.
#pragma once

namespace cli {

/// A second signal of one kind ends the program at once. One that is ignored stays so.
void defer_stop_signals();

/// The one that has come, or 0.
int stop_signal();

}  // namespace cli
