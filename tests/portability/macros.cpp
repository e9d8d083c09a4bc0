// Compiled by `./dev lint`: the whole library after the macros of <windows.h> and Qt.
#if defined(_WIN32)
#include <windows.h>
#endif

// libstdc++ cannot itself be read after min and max, so all that is needed of it comes first.
#include <bits/stdc++.h>

// NOLINTBEGIN
#undef min
#undef max
#define min(a, b) (((a) < (b)) ? (a) : (b))
#define max(a, b) (((a) > (b)) ? (a) : (b))
#if !defined(_WIN32)
#define near
#define far
#define small char
#define interface struct
#endif
#define signals public
#define slots
#define emit
#define foreach for
#define forever for (;;)
// Not every compiler has this.
#define __builtin_convertvector(...) not available
// NOLINTEND

// clang-format off
#include <ewmachart/ewmachart.hpp>
#include <ewmachart/io/chart_file.hpp>
// clang-format on

int main(int count, char** arguments) {
    ewmachart::save(ewmachart::fit(std::vector<double>(9, count), {}, {}, {}), arguments[0]);
    return 0;
}
