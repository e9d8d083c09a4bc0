#pragma once

#include <cstddef>

/// The calls of `operator new` on this thread so far.
inline thread_local std::size_t allocations = 0;
