#include "charting/chart_maker.hpp"

#include "charting/designer.hpp"
#include "output/flag_words.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <ewmachart/design/recording.hpp>
#include <ewmachart/monitoring/advise.hpp>
#include <ewmachart/monitoring/assess.hpp>

#include <algorithm>
#include <cmath>
#include <sstream>
#include <string>
#include <utility>

namespace cli {
namespace {

/// A value that seems to stand for a missing one, as -9999 does: it lies absurdly far from the
/// rest, and is either all nines, or the end of a 16-bit range, or there again and again.
std::optional<double> code_among(std::span<const double> values) {
    // In interquartile ranges. Not even a heavy tail goes this far twice alike.
    constexpr double absurd = 50;
    std::vector<double> sorted(values.begin(), values.end());
    std::ranges::sort(sorted);
    if (sorted.empty()) return std::nullopt;
    const double low = sorted[sorted.size() / 4];
    const double high = sorted[sorted.size() * 3 / 4];
    for (const double end : {sorted.front(), sorted.back()}) {
        const std::string digits = exact(std::abs(end));
        const bool coded = digits.starts_with("99") || digits.starts_with("9.9") ||
                           std::abs(std::abs(end) - 32'767.5) < 1 || end == 65'535 ||
                           std::ranges::count(sorted, end) > 1;
        if (coded && high > low && std::max(low - end, end - high) > absurd * (high - low))
            return end;
    }
    return std::nullopt;
}

}  // namespace

void chart_maker::refuse_named_law() const {
    const std::string& law = asked_.process.distribution;
    if (!law.empty())
        throw failure(
            "--distribution " + law +
            " needs --mean and --sigma. For a baseline that is not normal, use --distribution any");
}

ec::control_chart chart_maker::known(std::size_t size) {
    if (!known_.contains(size)) known_.emplace(size, loaded(design_as_known(asked_, size)));
    return known_.at(size);
}

ec::control_chart chart_maker::loaded(ec::control_chart saved) const {
    if (saved.is_assessed() || (several_ && !detailed_ && !saved.law)) return saved;
    return ec::assess(std::move(saved));
}

void chart_maker::name_variables(const std::vector<std::string>& names) {
    if (!asked_.variables) return;
    ec::recipe how = how_;
    how.kind = ec::multivariate{0, names, asked_.variables->serial, asked_.variables->order,
                                asked_.variables->adapts};
    use(how);
}

std::vector<ec::fit_outcome> chart_maker::fit_all(const std::vector<ec::subgroups>& units,
                                                  const std::vector<std::size_t>& slots) {
    refuse_named_law();
    if (awaits_set()) {
        std::vector<ec::subgroups> first_stages;
        for (std::size_t i = 0; i < units.size(); ++i)
            if (places_.emplace(slots[i], 0).second) first_stages.push_back(units[i]);
        ec::set_designer designer(how_.goal, how_.options.simulation, open_);
        designer.add_all(first_stages, how_);
        use(designer.applied_to(how_));
    }
    if (!how_.together) return fitter_.fit(units);
    std::map<std::size_t, std::vector<std::size_t>> by_place;
    for (std::size_t i = 0; i < units.size(); ++i) {
        if (!places_.contains(slots[i])) places_[slots[i]] = ++joined_;
        by_place[places_[slots[i]]].push_back(i);
    }
    std::vector<ec::fit_outcome> all(units.size());
    for (const auto& [place, members] : by_place) {
        std::vector<ec::subgroups> some;
        for (const std::size_t i : members) some.push_back(units[i]);
        auto found = place == 0
                         ? fitter_.fit(some)
                         : ec::chart_fitter(ec::joining(how_, *how_.together, place)).fit(some);
        for (std::size_t k = 0; k < members.size(); ++k) all[members[k]] = std::move(found[k]);
    }
    return all;
}

void chart_maker::resume(const ec::control_chart& member) {
    ec::recipe how = how_;
    // The charts of a set have the same columns, so later ones get range limits only if it has
    // them.
    if (asked_.is_default && !member.ranges && member.watched != ec::watch::spread) {
        how.kind = ec::automatic{.spread = false, .range_share = 0};
        how.charts = member.source.charts.value_or(member.pair());
    }
    if (awaits_set() && member.together && member.together->joined == 0) {
        how.goal = ec::criterion_of(member.design);
        how.together = member.together;
    }
    if (member.together) joined_ = std::max(joined_, member.together->joined);
    use(how);
}

void chart_maker::keep_place(std::size_t slot, const ec::control_chart& member) {
    if (member.together) places_[slot] = member.together->joined;
}

ec::control_chart chart_maker::fit(const ec::subgroups& units, std::size_t slot) {
    refuse_named_law();
    if (!several_ || (asked_.process.instrument && !shares_))
        return finished(ec::fit(units, how_), units);
    ec::fit_outcome found = std::move(fit_all({units}, {slot}).front());
    if (!found.chart) throw failure(in_flags(found.fault));
    return finished(*std::move(found.chart), units);
}

ec::control_chart chart_maker::finished(ec::control_chart record, const ec::subgroups& units) {
    const ec::given_process& process = asked_.process;
    // Each piece of advice takes trial fits, so a set gets only so many for each kind of doubt.
    constexpr int most_advised = 64;
    const ec::input_form input = ec::input_of(record.model);
    const bool is_doubted = ec::main_doubt(record.warnings) != nullptr;
    const bool is_measured = !input.counts && !input.gauge && input.variables.empty();
    const auto code =
        is_measured && (is_doubted || record.ranges) ? code_among(units.values()) : std::nullopt;
    // Ranks find no fault in such a value, but it makes the range limits useless.
    if (code && !is_doubted)
        record.warnings.push_back({ec::concern::outlying_value,
                                   "one value lies absurdly far from the rest of the baseline"});
    const ec::baseline_warning* doubt = ec::main_doubt(record.warnings);
    if (code && doubt != nullptr) {
        record.warnings[static_cast<std::size_t>(doubt - record.warnings.data())].message +=
            ". The value " + exact(*code) + " looks like a code for a missing one. Try --missing " +
            exact(*code);
        record.advice = {"--missing", exact(*code)};
    }
    const bool advises =
        doubt != nullptr && !code && ++advised_[doubt->kind] <= (detailed_ ? most_advised : 1);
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
