#include "charting/chart_maker.hpp"

#include "charting/advice.hpp"
#include "charting/assessment.hpp"
#include "charting/designer.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

/// Where nearly every subgroup is one value, the few others are all that sigma rests on.
void warn_of_few_degrees(ec::control_chart& record, const ec::subgroups& units) {
    if (!record.baseline || record.baseline->sigma_given ||
        record.baseline->estimator.model == ec::variation::batch)
        return;
    const std::size_t count = units.shape().subgroups;
    const std::size_t df = units.observations() - count;
    using enum ec::scale;
    if (df == 0 || 2 * df >= count || df >= 20 ||
        std::ranges::count(std::array{pooled, pooled_unbiased, range, sbar},
                           record.baseline->estimator.scale) == 0)
        return;
    record.warnings.push_back(
        {ec::concern::other,
         "sigma rests on only " + std::string(df == 1 ? "one degree" : counted(df, "degree")) +
             " of freedom, since most subgroups have one value, so the limits are very wide. "
             "Chart the values as individuals: leave out --group"});
}

}  // namespace

ec::control_chart chart_maker::known(std::size_t size) {
    if (!designs_.contains({size}))
        designs_.emplace(std::vector{size}, loaded(design_as_known(asked_, size)));
    return designs_.at({size});
}

ec::control_chart chart_maker::loaded(ec::control_chart saved) const {
    if (saved.design.delays.empty() && saved.spread_figures.delays.empty() &&
        (detailed_ || !several_ || saved.law))
        assess(saved);
    return saved;
}

ec::control_chart chart_maker::fit_sharing(const ec::subgroups& units, std::size_t size) {
    const bool ranks = std::holds_alternative<ec::any_distribution>(asked_.kind);
    if (!several_ || asked_.instrument ||
        !(ranks || std::holds_alternative<ec::subgroup_means>(asked_.kind)))
        return fit_as_asked(asked_, units, size);
    const auto has_ties = [](const ec::control_chart& one) {
        const auto* own = std::get_if<ec::ranked>(&one.model.kind);
        return own != nullptr &&
               std::ranges::any_of(own->table.equal, [](std::size_t equal) { return equal > 1; });
    };
    std::vector<std::size_t> shape = units.shape().sizes;
    shape.push_back(size);
    if (const auto shared = designs_.find(shape); shared != designs_.end()) {
        const ec::control_chart& twin = shared->second;
        chart_request given = asked_;
        given.charts = twin.pair();
        given.design.criterion = ec::criterion_kind::given;
        ec::control_chart record = fit_as_asked(given, units, size);
        record.law.reset();
        record.design = twin.design;
        record.spread_figures = twin.spread_figures;
        record.baseline.value().replications = twin.baseline.value().replications;
        if (!has_ties(record)) return record;
    }
    ec::control_chart record = fit_as_asked(asked_, units, size);
    if (!ranks) assess(record);  // the delays of ranks depend on the data
    record.law.reset();
    if (!has_ties(record)) designs_.emplace(std::move(shape), record);
    return record;
}

ec::control_chart chart_maker::fit(const ec::subgroups& units, std::size_t size) {
    if (!asked_.distribution.empty())
        throw failure(
            "--distribution " + asked_.distribution +
            " needs --mean and --sigma. For a baseline that is not normal, use --distribution any");
    ec::control_chart record = fit_sharing(units, size);
    // Each piece of advice takes trial fits.
    const ec::baseline_warning* doubt = main_doubt(record);
    if (doubt == nullptr || ++advised_[doubt->kind] <= (detailed_ ? 64 : 1))
        add_advice(record, asked_, units, size);
    warn_of_few_degrees(record, units);
    if (asked_.instrument)
        record = ec::with_instrument(std::move(record), *asked_.instrument, asked_.averaged);
    return loaded(std::move(record));
}

}  // namespace cli
