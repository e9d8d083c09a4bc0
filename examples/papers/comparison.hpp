// Prints our figures beside printed ones, and counts those that are out of tolerance.
#pragma once

#include "reference_table.hpp"

#include <ewmachart/ewmachart.hpp>

#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

#include <unistd.h>

namespace papers {

namespace ec = ewmachart;

inline bool within(double ours, double reference, double absolute, double relative = 0) {
    return ours == reference ||
           (std::isfinite(reference) &&
            std::abs(ours - reference) <= absolute + relative * std::abs(reference));
}

inline std::string shown(double value, int digits = 6) {
    std::ostringstream text;
    text.precision(digits);
    text << value;
    return text.str();
}

class comparison {
public:
    static void table(const std::string& title, const std::vector<std::string>& columns) {
        std::printf("\n%s\n", title.c_str());
        row("", columns);
    }

    static void row(const std::string& label, const std::vector<std::string>& cells,
                    const char* remark = "") {
        std::printf("%-64s", label.c_str());
        for (const auto& cell : cells) std::printf(" %11s", cell.c_str());
        std::printf("%s\n", remark);
    }

    void check(const std::string& label, const std::vector<std::string>& cells, bool agrees) {
        row(label, cells, agrees ? "" : "  OUT OF TOLERANCE");
        ++(agrees ? agreed_ : differed_);
    }

    /// The exit status.
    int conclude() const {
        std::printf("\n%d figures within tolerance, %d outside.\n", agreed_, differed_);
        return differed_ == 0 && agreed_ > 0 ? 0 : 1;
    }

private:
    int agreed_ = 0;
    int differed_ = 0;
};

/// Shown only on a terminal, and cleared when the share reaches 1.
inline void show_progress(double share) {
    if (::isatty(STDERR_FILENO) == 0) return;
    if (share < 1)
        std::fprintf(stderr, "\rsimulating: %3.0f%%", 100 * share);
    else
        std::fputs("\r                \r", stderr);
}

void diko(comparison& out);
void zwetsloot(comparison& out);
void zwetsloot_quick(comparison& out);
void robust_extensions(comparison& out);
void yao(comparison& out);
void yao_robustness(comparison& out);
void maravelakis(comparison& out);
void steiner(comparison& out);

}  // namespace papers
