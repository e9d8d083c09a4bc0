// Subgroup means: normal, or of a law that is given by name.
#pragma once

#include <ewmachart/design/fit_means.hpp>
#include <ewmachart/kinds/detail/answers.hpp>
#include <ewmachart/kinds/detail/means/named_laws.hpp>

#include <string>
#include <vector>

namespace ewmachart::detail {

template <>
struct answers<normal> : usual_answers<normal, normal> {
    static request request_for(const normal& kind) { return kind; }

    /// A scale that would have been chosen anyway is left to be chosen.
    static estimator estimator_for(const baseline_record& baseline) {
        estimator choice = baseline.estimator;
        choice.scale = scale::automatic;
        return scale_for(shape_of(baseline, 1), choice) == baseline.estimator.scale
                   ? choice
                   : baseline.estimator;
    }

    static any_law law(const normal&, const chart_model& model, const normal_shift& shown) {
        if (model.distribution.empty()) return shown;
        const named_law named = law_named(model.distribution);
        if (named.outcomes) {
            const std::vector<outcome> usual = named.outcomes();
            std::vector<outcome> moved = usual;
            for (outcome& one : moved) one.value = shown.mean + shown.sd_ratio * one.value;
            return discrete_law(usual, moved).centred_on(0, 1);
        }
        if (named.shape) return named.shape->shifted(shown);
        require(shown.sd_ratio == 1, "run_length", "the sd ratio", shown.sd_ratio,
                "be 1 for counts, whose mean sets their variance");
        return named.counts(shown.mean);
    }

    static bool prepare_carl(control_chart& fitted, std::size_t threads) {
        // The scale stays automatic where the estimator was the user's own, which is not kept.
        if (fitted.law || !fitted.baseline || fitted.baseline->estimator.scale == scale::automatic)
            return fitted.law.has_value();
        const baseline_record& baseline = *fitted.baseline;
        fitted.law =
            baseline_law_of(shape_of(baseline, fitted.process.size), baseline.estimator,
                            {baseline.replications, baseline.seed, threads}, fitted.design.risk)
                .given(baseline.mean_given, baseline.sigma_given);
        return true;
    }

    static std::vector<recipe> remedies(const request&, concern cause, const recipe& how,
                                        const control_chart& fitted) {
        const estimator& choice = how.options.estimator;
        const auto located = [&](location method) {
            recipe other = how;
            other.options.estimator.location = method;
            other.options.estimator.changepoint.recursive =
                method == location::changepoint && choice.location == method;
            return other;
        };
        const bool grouped = fitted.model.measured.size > 1;
        const alternatives all{with_kind(how, serial{}),
                               with_kind(how, any_distribution{}, choice.model),
                               grouped ? with_batches(how) : how, located(location::screened),
                               located(location::changepoint)};
        return all.against(cause, grouped && choice.model == variation::within);
    }

    /// An estimator's limit can always be designed, and takes long.
    static recipe trial(recipe how) {
        const bool shewhart = how.charts.shewhart.has_value();
        how.charts = {how.charts.mean, how.charts.spread, how.charts.watched};
        if (shewhart) how.charts.shewhart = shewhart_chart{3};
        how.charts.spread.limit = 0.5;  // a lower limit with this L is above zero at any lambda
        how.goal = given_limit{};
        return how;
    }

    static sharing shared(const normal&) { return sharing::limits_and_delays; }

    static input_form input(const normal&, const chart_model& model) {
        return {.whole_numbers = !law_named(model.distribution).shape};
    }

    static control_chart design(const request& kind, const recipe& how,
                                const given_process& given) {
        control_chart whole = outline(how, given);
        if (const named_law named = law_named(given.distribution); named.counts) {
            require(given.size == 1, "design", "size", given.size,
                    "be 1, since a law of counts is that of one count a subgroup");
            const discrete_law usual = named.counts(0);
            whole.process = whole.model.measured = {usual.centre(), usual.standard_error()};
        }
        if (!given.distribution.empty() && (given.subgroups > 0 || !how.charts.is_single()))
            fail("design",
                 "the law " + given.distribution +
                     " has a limit only for known parameters and the EWMA of the mean alone");
        if (given.subgroups > 0) {
            const baseline_shape shape{given.subgroups, given.size};
            whole.law = baseline_law_of(shape, how.options.estimator, how.options.simulation,
                                        risk_of(how.goal));
            baseline_record& baseline = whole.baseline.emplace(record_of(shape, shape.subgroups));
            baseline.estimator = how.options.estimator;
            baseline.estimator.scale = scale_for(shape, baseline.estimator);
            baseline.seed = how.options.simulation.seed;
            baseline.replications = whole.law->draws().size();
        } else if (how.charts.is_single()) {
            design_for_law(whole, how.goal, law(kind, whole.model, {}));
            return whole;
        }
        chart_pair charts = how.charts;
        charts.spread = whole.spread;
        set_design(whole, design_spread(charts, how.goal, whole.law ? &*whole.law : nullptr));
        return whole;
    }

    static kind_view view(const normal&, const control_chart& fitted, wording) {
        const std::string& name = fitted.model.distribution;
        if (name.empty()) return {};
        return {.symmetric = false,
                .discrete = !law_named(name).shape,
                .sections = {{"Law", name + ", of the plotted value."}}};
    }
};

}  // namespace ewmachart::detail
