// Several variables as one. A shift is a lasting Mahalanobis distance of what is whitened.
#pragma once

#include <ewmachart/kinds/multivariate/detail/limits.hpp>

namespace ewmachart::detail {

template <>
struct kind_traits<vector_process> : default_traits<vector_process> {
    static kind_request request_for(const vector_process& kind, const control_chart& fitted) {
        const bool chosen = !fitted.model.fallback.empty();
        return multivariate{0, kind.names, kind.order > 0 && !chosen, fitted.source.order, chosen};
    }

    static input_form input(const vector_process& kind, const chart_model&) {
        return {.variables = kind.names};
    }

    static any_law law(const vector_process&, const chart_model&, const normal_shift&) {
        fail("law_of", "a multivariate chart has no one distribution of a plotted value");
    }

    static run_length_distribution run_length(const vector_process& kind,
                                              const control_chart& fitted,
                                              const normal_shift& shown) {
        return mewma_run_length(mewma_of(fitted, kind), shown);
    }

    /// Each baseline's chart is matched with one for known parameters that has its false alarms. A
    /// shift, in a random direction, is then stretched as that baseline's statistic stretches it.
    static carl_distribution carl(const vector_process& kind, const control_chart& fitted,
                                  const normal_shift& shown) {
        check("carl", shown);
        mewma c = mewma_of(fitted, kind);
        require(kind.count > 0 && kind.df > static_cast<double>(c.variables), "carl", "df", kind.df,
                "be above the number of variables");
        c.limit /= kind.widening * shown.sd_ratio * shown.sd_ratio;
        const quadratic_form exact = quadratic_form::known(c);
        const baseline_source_of source(c, kind, kind);
        const auto matched = [&](quadratic_form form, random_engine& random) {
            form.offsets /= shown.sd_ratio;
            double squared = 0;
            if (shown.mean != 0) {
                // A run is now short, so the mean's error acts as a part of the shift.
                const dense_array shift =
                    normal_matrix(form.scales.size(), 1, random).normalized() *
                    (shown.mean / shown.sd_ratio);
                squared =
                    (form.scales * (shift + statistic_sd(c.lambda) * form.offsets).square()).sum();
                form.offsets.setZero();
            }
            const double limit = exact.limit_for(form.log_rate_at(c.limit));
            return estimation_error{-std::sqrt(squared * limit / c.limit),
                                    std::pow(limit / c.limit, source.shrinkage / 2)};
        };
        constexpr std::size_t fewest = 512;  // enough for the quantiles from 0.04 to 0.96
        const std::vector<estimation_error> errors = measure_forms(
            source.forms, {max_of(source.affordable, fewest), fitted.baseline.value().seed},
            matched);
        const auto arl = [&](const estimation_error& error) {
            const mewma own{c.lambda, c.limit * error.sigma_ratio * error.sigma_ratio, c.variables};
            return mewma_solver(own, {error.mean}).arl();
        };
        return sampled_distribution(arls_at(errors, c.lambda, arl), errors, std::sqrt(c.limit));
    }

    static section baseline_section(const vector_process& kind, const control_chart& fitted) {
        const std::string variables = count_of(kind.charted.size(), "variable");
        if (!fitted.baseline)
            return {"Process", variables + ", whose means and covariance are taken as known."};
        const baseline_shape shape = shape_of(*fitted.baseline, 1);
        const std::size_t size = shape.size_of(0);
        std::string text =
            count_of(shape.subgroups, size > 1 ? "subgroup" : "row") +
            (size > 1 ? " of " + count_of(size, "row") + ", with " : " of ") + variables +
            (kind.order > 0 ? ". They are forecast by a vector autoregression of order " +
                                  std::to_string(kind.order) + ", whose errors' covariance"
             : size == 1     ? ". Their covariance"
             : kind.of_means ? ". The covariance of the subgroups' means"
                             : ". Their covariance within subgroups") +
            " has " + numeral(std::floor(kind.df), 12) + " degrees of freedom.";
        constexpr double worth_telling = 1.005;
        if (kind.widening > worth_telling)
            text += " For the dependence that cross-validation shows to be left, the limit is " +
                    numeral(std::round(100 * (kind.widening - 1))) + "% higher.";
        return {"Baseline", text};
    }

    /// The statistic averages the errors of p variables, so its CARL varies less than one
    /// variable's. The log rate of false alarms has a standard deviation in proportion to
    /// (h - p + 2) / sqrt(p). `gain` follows the inverse square of that, at the ARLs within a set.
    static pooled_baseline like_normal(const vector_process& kind) {
        constexpr double most_gain = 6;
        constexpr double longest = 1e8;  // well within the domain of a baseline's law
        const auto p = static_cast<double>(kind.charted.size());
        const double gain = most_gain * p / (p + most_gain - 1);
        // The means' errors count by their squares, so they gain only the root of that.
        const double df_each =
            std::clamp(std::round(std::sqrt(gain) * kind.df / kind.count), 1.0, longest);
        return {static_cast<std::size_t>(std::clamp(gain * kind.df / df_each, 2.0, longest)),
                static_cast<std::size_t>(df_each) + 1};
    }

    static kind_view view(const vector_process& kind, const control_chart& fitted, wording words) {
        kind_view shown{
            .values = {{"variables", kind.charted.size()},
                       {"means", kind.means},
                       {"sigmas", kind.sigmas},
                       {"order", kind.order},
                       {"widening", kind.widening}},
            .assumption = kind.order > 0
                              ? "a vector autoregression whose errors are independent and normal."
                              : std::string("independent, jointly normal ") +
                                    (kind.of_means ? "means." : "rows."),
            .baseline = baseline_section(kind, fitted),
            .limit_name = "h",
            .shift_name = "Mahalanobis distance",
            .columns = kind.names.size()};
        if (kind.count > 0) shown.like_normal = like_normal(kind);
        if (kind.order > 0) {
            shown.values.emplace_back("model", "serial");
            shown.shift_name = "distance in the errors";
        }
        std::vector<std::string> names;
        for (std::size_t j = 0; j < kind.charted.size(); ++j)
            shown.variables.push_back({names.emplace_back(kind.names.at(kind.charted[j])),
                                       kind.charted[j],
                                       {kind.means.at(j), kind.sigmas.at(j)}});
        shown.values.emplace_back("names", names);
        for (const baseline_warning& one : fitted.warnings)
            if (one.kind == concern::other) shown.sections.push_back({"Note", one.message + "."});
        if (const auto* doubt = main_doubt(fitted.warnings);
            doubt != nullptr && (kind.order > 0 || doubt->kind == concern::non_normal))
            shown.sections.push_back({"Instead", "A chart for each variable assumes less, with " +
                                                     words({"each"}) + "."});
        return shown;
    }
};

inline std::vector<recipe> remedies_for(multivariate asked, concern cause, const recipe& how,
                                        const control_chart& fitted) {
    const auto& kind = std::get<vector_process>(fitted.model.kind);
    asked.order = min_of(2 * kind.order, mewma::most_variables / kind.names.size());
    asked.serial = true;
    const alternatives all{with_kind(how, asked), how,
                           fitted.model.measured.size > 1 ? with_batches(how) : how, how, how};
    return cause == concern::unsteady_variance || cause == concern::slow_variation
               ? std::vector<recipe>()
               : all.against(cause, false);
}

/// The checks do not depend on the limit.
inline void skip_design(const multivariate& /*asked*/, recipe& how) {
    how.goal = given_limit{};
}

}  // namespace ewmachart::detail
