// A call from a global's destructor, which runs after those of statics that were made later.
#include <ewmachart/run_length/run_length.hpp>

#include <cstdlib>

namespace {

double arl() {
    return mean(ewmachart::run_length({.lambda = 0.1, .limit = 2.814}, {.mean = 1}));
}

struct last_word {
    double expected = 0;
    ~last_word() {
        // Whatever has been freed is overwritten first.
        std::vector<std::vector<double>> litter;
        for (std::size_t size = 1; size < 200; ++size) litter.emplace_back(size, -1.0);
        std::_Exit(arl() == expected ? 0 : 1);
    }
} global;

}  // namespace

int main() {
    global.expected = arl();
    return 1;
}
