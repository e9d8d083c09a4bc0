// accuracy_sweep [PART_OF_A_NAME]: prints a Markdown table, and fails if a promise is broken.
#include "sweep.hpp"

int main(int count, char** arguments) try {
    sweep::runner run(count > 1 ? arguments[1] : "");
    std::puts(
        "| Computation | Reference | Cases | Refused | Worst error | Promise "
        "|\n|---|---|---|---|---|---|");
    sweep::run_lengths(run);
    sweep::designs(run);
    sweep::estimates(run);
    sweep::laws(run);
    sweep::spreads(run);
    sweep::counts(run);
    sweep::corners(run);
    sweep::shewharts(run);
    sweep::mewmas(run);
    return run.failed() ? 1 : 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
}
