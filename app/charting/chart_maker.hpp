// Makes charts: without data, or those of one file, with as many figures and as much advice as will
// be shown.
#pragma once

#include "input/numbers.hpp"
#include "request/request.hpp"
#include "support/text.hpp"

namespace cli {

/// A value that seems to stand for a missing one, as -9999 does: it lies absurdly far from the
/// rest, and is either all nines, or the end of an integer's range, or there again and again.
inline std::optional<double> code_among(std::vector<double> sorted, bool repeats_count) {
    // In interquartile ranges. Not even a heavy tail goes this far twice alike.
    constexpr double absurd = 50;
    std::erase_if(sorted, [](double x) { return std::isnan(x); });
    std::ranges::sort(sorted);
    if (sorted.empty()) return std::nullopt;
    for (const double end : {sorted.front(), sorted.back()}) {
        std::vector<double> rest = sorted;
        const std::size_t copies = std::erase(rest, end);
        const std::string digits = exact(std::abs(end));
        const bool coded =
            digits.substr(0, digits.find('e')).find_first_not_of("9.") == std::string::npos ||
            is_among(digits, "32767 32768 65535 2147483647 2147483648 4294967295");
        // A machine that is often idle has many equal values far from the rest.
        if (rest.size() < (coded ? 1 : 3) * copies || (!coded && (copies == 1 || !repeats_count)))
            continue;
        const double low = rest[rest.size() / 4];
        const double high = rest[rest.size() * 3 / 4];
        const double spread = high > low ? high - low : rest.back() - rest.front();
        if (spread > 0 && std::max(low - end, end - high) > absurd * spread) return end;
    }
    return std::nullopt;
}

/// Such a value would widen the limits until they were blind. Results that are `censored` repeat
/// their limit, which is no code.
inline void refuse_codes(const ec::control_chart& fitted, const ec::subgroups& units,
                         bool censored) {
    const ec::input_form input = ec::input_of(fitted.model);
    if (input.counts || input.gauge ||
        (fitted.baseline && fitted.baseline->estimator.screen_values))
        return;
    const std::size_t width = std::max<std::size_t>(input.variables.size(), 1);
    for (std::size_t j = 0; j < width; ++j) {
        std::vector<double> own;
        for (std::size_t i = j; i < units.values().size(); i += width)
            own.push_back(units.values()[i]);
        if (const auto code = code_among(std::move(own), !censored))
            throw failure(
                "the baseline's value " + exact(*code) +
                    " lies absurdly far from the rest, and looks like a code for a missing one",
                {{"keep it", "--as-is"}, as_missing(exact(*code))});
    }
}

/// The chart with the textbook limit, or with the one that was given, for subgroups of `size`
/// units.
inline ec::control_chart design_as_known(const chart_request& asked, std::size_t size) {
    ec::recipe how = asked;
    if (!asked.charts.is_given()) how.goal = ec::known{asked.design.arl0};
    ec::given_process process = asked.process;
    process.size = size;
    return ec::design(how, process);
}

/// For the commands that read no file: the baseline, if any, is only a shape.
inline ec::control_chart design_without_data(const chart_request& asked) {
    ec::control_chart record = ec::design(ec::recipe(asked), asked.process);
    record.design.arl0 = asked.design.arl0;  // carl compares with it even if the limit is given
    if (!asked.best_for_shift && !asked.paper_search) return record;
    const ec::chart& form = asked.charts.mean;
    const double shift = ec::shown_shift(record.model, {asked.best_for_shift.value_or(0)}).mean;
    const ec::design_result found =
        asked.paper_search
            ? ec::paper_design(form, std::get<ec::guaranteed>(asked.goal), record.law.value(),
                               {.simulation = asked.options.simulation})
        : record.law ? ec::best_lambda(form, shift, asked.goal, *record.law)
                     : ec::best_lambda(form, shift, ec::known{asked.design.arl0});
    record.chart = found.chart;
    record.limit_error = found.limit_error;
    record.design.criterion_error = found.criterion_error;
    record.design.nominal_arl.reset();
    return record;
}

class chart_maker {
public:
    /// If the `reading` gives several charts, delays and advice are worked out for only a few,
    /// unless the output is `detailed` enough to show them all. `size` is the number of units in
    /// the subgroups to be monitored; 0 takes it from the baseline.
    chart_maker(ec::chart_set& set, const chart_request& asked, std::size_t size,
                const ec::file_reading& reading, bool detailed)
        : asked_(asked),
          fitter_(set.fitter.emplace(
              recipe_for(asked, size),
              ec::scope_for(asked.shares_guarantee, reading.each, !reading.by.empty()))),
          several_(reading.is_set()),
          shares_(fitter_.awaits_design()),
          detailed_(detailed),
          as_is_(reading.as_is),
          censored_(!reading.censored.empty()) {}

    /// The chart for a mean and sigma that are given, and subgroups of `size` units.
    ec::control_chart known(std::size_t size) {
        if (!known_.contains(size)) known_.emplace(size, loaded(design_as_known(asked_, size)));
        return known_.at(size);
    }

    /// `slot` is that of its series: the stages of one characteristic have the same slot.
    ec::control_chart fit(const ec::subgroups& units, std::size_t slot) {
        if (!several_ || (asked_.process.instrument && !shares_))
            return finished(ec::fit(units, fitter_.how()), units);
        ec::fit_outcome found = std::move(fitter_.fit({units}, {slot}).front());
        if (!found.chart) throw failure(in_flags(found.fault));
        return finished(*std::move(found.chart), units);
    }

    /// The chart with its advice, its instrument and its delays.
    ec::control_chart finished(ec::control_chart record, const ec::subgroups& units) {
        const ec::given_process& process = asked_.process;
        // Each piece of advice takes trial fits, so a set gets only so many for each kind of doubt.
        constexpr int most_advised = 64;
        if (!as_is_) refuse_codes(record, units, censored_);
        const ec::baseline_warning* doubt = ec::main_doubt(record.warnings);
        const bool advises =
            doubt != nullptr && ++advised_[doubt->kind] <= (detailed_ ? most_advised : 1);
        const ec::advice advice =
            advises ? ec::advise(units, record, fitter_.how(), as_flag) : ec::advice{};
        record = ec::with_advice(std::move(record), advice, as_flag);
        for (const ec::remedy& one : advice.remedies) {
            std::istringstream words(as_flag(one));
            for (std::string word; words >> word;) ec::notes_to_edit(record).advice.push_back(word);
        }
        if (process.instrument)
            record = ec::with_instrument(std::move(record), *process.instrument, process.averaged);
        return loaded(std::move(record));
    }

    /// Names the variables of a multivariate chart.
    void name_variables(const std::vector<std::string>& names) {
        if (!asked_.variables) return;
        ec::multivariate named = *asked_.variables;
        named.names = names;
        fitter_.how().kind = named;
    }

    /// Whether the charts share one guarantee.
    bool shares_guarantee() const { return shares_; }

    /// Whether that has not been designed yet.
    bool awaits_set() const { return fitter_.awaits_design(); }

    /// Makes later charts like this one from an earlier run, and takes the design of its set.
    void resume(const ec::control_chart& member) {
        ec::recipe& how = fitter_.how();
        // The charts of a set have the same columns, so later ones get range limits only if it has
        // them.
        if (asked_.is_default && !member.ranges && member.watched != ec::watch::spread) {
            how.kind = ec::automatic{.spread = false, .range_share = 0};
            how.charts = member.source.charts.value_or(member.pair());
        }
        fitter_.resume(member);
    }

    /// Gives the later charts in this slot the same part of the set's guarantee as an earlier one.
    void keep_place(std::size_t slot, const std::optional<ec::set_record>& together) {
        fitter_.keep_part(slot, together);
    }

    /// A saved chart, with its delays added if they will be shown and it was saved without them.
    ec::control_chart loaded(ec::control_chart saved) const {
        if (saved.is_assessed() || (several_ && !detailed_ && !saved.law)) return saved;
        return ec::assess(std::move(saved));
    }

    /// Call it before any fit.
    void refuse_named_law() const {
        const std::string& law = asked_.process.distribution;
        if (!law.empty())
            throw failure("--distribution " + law +
                          " needs --mean and --sigma. For a baseline that is not normal, use "
                          "--distribution any");
    }

private:
    static ec::recipe recipe_for(ec::recipe how, std::size_t size) {
        how.options.size = size;
        return how;
    }

    const chart_request& asked_;
    ec::chart_fitter& fitter_;
    bool several_;
    bool shares_;
    bool detailed_;
    bool as_is_;
    bool censored_;
    std::map<std::size_t, ec::control_chart> known_;
    std::map<ec::concern, int> advised_;
};

}  // namespace cli
