// Eigen's core. Include this before any other part of Eigen.
#pragma once

// GCC 12 warns falsely of its own AVX-512 intrinsics (its bug 105593), wherever Eigen inlines them.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <Eigen/Core>
#pragma GCC diagnostic pop
#else
#include <Eigen/Core>
#endif
