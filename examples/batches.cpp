// Batches differ from one another even in control. A chart that takes sigma from within them floods
// with false alarms; the batch chart does not. The data are simulated.
#include <ewmachart/design/fit.hpp>
#include <ewmachart/phase1/anova.hpp>
#include <ewmachart/phase1/estimator.hpp>

#include <boost/random/normal_distribution.hpp>

#include <iostream>
#include <vector>

namespace ec = ewmachart;

int main() {
    ec::random_engine engine(7);
    boost::random::normal_distribution<double> normal;
    const auto next_batch = [&] {
        std::vector<double> batch(5, 245 + 2 * normal(engine));
        for (double& value : batch) value += normal(engine);
        return batch;
    };
    ec::subgroups baseline;
    for (int i = 0; i < 50; ++i) baseline.add(next_batch());

    const auto table = ec::anova(baseline);
    std::cout << "variance between batches " << table.between_variance << ", within them "
              << table.within.mean_square << '\n';

    constexpr int batches = 20'000;
    const auto false_alarms = [&](ec::variation model) {
        const auto fitted =
            ec::fit(baseline, {}, ec::guaranteed{}, {.estimator = {.model = model}});
        ec::monitor monitor(fitted, ec::after_signal::restart);
        int alarms = 0;
        for (int i = 0; i < batches; ++i) alarms += monitor.update(next_batch()).signal ? 1 : 0;
        return alarms;
    };
    const int within = false_alarms(ec::variation::within);
    const int batch = false_alarms(ec::variation::batch);
    std::cout << "False alarms in " << batches
              << " stable batches, where an ARL of 370 allows about " << batches / 370
              << ":\n  sigma from within batches: " << within
              << "\n  sigma from batch means:    " << batch << '\n';
    return within > batches / 10 && batch < batches / 370 ? 0 : 1;
}
