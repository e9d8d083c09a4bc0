// Regenerates the papers' tables beside the printed values. docs/papers.md explains the
// differences.
#include "comparison.hpp"

#include <exception>
#include <iostream>
#include <map>

int main(int count, char** arguments) try {
    const std::map<std::string, void (*)(papers::comparison&)> jobs{
        {"diko", papers::diko},
        {"maravelakis", papers::maravelakis},
        {"robust-extensions", papers::robust_extensions},
        {"steiner", papers::steiner},
        {"yao", papers::yao},
        {"yao-robustness", papers::yao_robustness},
        {"zwetsloot", papers::zwetsloot},
        {"zwetsloot-quick", papers::zwetsloot_quick}};
    const auto job = count == 2 ? jobs.find(arguments[1]) : jobs.end();
    if (job == jobs.end()) {
        std::cerr << "Usage: paper_tables NAME, where NAME is one of";
        for (const auto& known : jobs) std::cerr << ' ' << known.first;
        std::cerr << '\n';
        return 2;
    }
    papers::comparison out;
    job->second(out);
    return out.conclude();
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
