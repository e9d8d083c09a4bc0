#include "charting/chart_maker.hpp"

#include "charting/designer.hpp"
#include "output/flag_words.hpp"
#include "support/failure.hpp"

#include <ewmachart/monitoring/advise.hpp>
#include <ewmachart/monitoring/assess.hpp>

#include <sstream>
#include <string>
#include <utility>

namespace cli {

ec::control_chart chart_maker::known(std::size_t size) {
    if (!known_.contains(size)) known_.emplace(size, loaded(design_as_known(asked_, size)));
    return known_.at(size);
}

ec::control_chart chart_maker::loaded(ec::control_chart saved) const {
    if (saved.is_assessed() || (several_ && !detailed_ && !saved.law)) return saved;
    return ec::assess(std::move(saved));
}

ec::control_chart chart_maker::fit(const ec::subgroups& units) {
    const ec::given_process& process = asked_.process;
    if (!process.distribution.empty())
        throw failure(
            "--distribution " + process.distribution +
            " needs --mean and --sigma. For a baseline that is not normal, use --distribution any");
    ec::control_chart record =
        several_ && !process.instrument ? fitter_.fit(units) : ec::fit(units, how_);
    // Each piece of advice takes trial fits, so a set gets only so many for each kind of doubt.
    constexpr int most_advised = 64;
    const ec::baseline_warning* doubt = ec::main_doubt(record.warnings);
    const bool advises =
        doubt != nullptr && ++advised_[doubt->kind] <= (detailed_ ? most_advised : 1);
    const ec::advice advice = advises ? ec::advise(units, record, how_) : ec::advice{};
    record = ec::with_advice(std::move(record), advice, as_flag);
    for (const ec::remedy& one : advice.remedies) {
        std::istringstream words(as_flag(one));
        for (std::string word; words >> word;) record.advice.push_back(word);
    }
    if (process.instrument)
        record = ec::with_instrument(std::move(record), *process.instrument, process.averaged);
    return loaded(std::move(record));
}

}  // namespace cli
