// The checks of a multivariate baseline, the choice of its model, and its fit.
#pragma once

#include <ewmachart/kinds/multivariate/detail/limits.hpp>

namespace ewmachart::detail {

// The checks of a multivariate baseline: the usual ones for each variable, and then those for
// faults that are too weak in any one variable, or that lie only in their relations.

class multivariate_checks {
public:
    /// The level of each joint test.
    static constexpr double joint_rate = 0.002;

    std::vector<double> memory;  ///< of the whitening step, at the end of the baseline

    multivariate_checks(const subgroups& data, const vector_estimate& estimate)
        : kind_(estimate.kind), df_(estimate.df), each_(kind_.charted.size()) {
        whitening_step step(kind_);
        const auto p = std::ssize(each_);
        const dense_matrix present =
            Eigen::MatrixXd::Map(kind_.whitening.data(), p, std::ssize(kind_.whitening) / p)
                .rightCols(p);
        std::vector<double> all;
        sample one;
        for (std::size_t t = 0; t < data.count(); ++t) {
            for (std::size_t k = min_of(data.break_before(t), kind_.order); k > 0; --k)
                step(one = {});
            const std::vector<double> readings = data.values_with_gaps(t);
            step(one = {readings});
            if (!one.values.empty()) positions_.push_back(t);
            all.insert(all.end(), one.values.begin(), one.values.end());
            if (kind_.order > 0 && !one.values.empty())
                present.triangularView<Eigen::Lower>().solveInPlace(
                    vector_view(one.values.data(), p));
            for (std::size_t j = 0; j < each_.size(); ++j) add(j, readings, one.values);
        }
        whitened_ = Eigen::MatrixXd::Map(all.data(), p, std::ssize(positions_));
        memory = step.memory();
    }

    /// The fault that is likeliest to be the cause of the others. The joint tests for
    /// autocorrelation and for variation between subgroups are at this `level`.
    std::optional<baseline_warning> main_fault(const chart& c, double level) const {
        std::map<concern, std::vector<std::string>> found;
        for (std::size_t j = 0; j < each_.size(); ++j) {
            const prepared_baseline own(each_[j],
                                        kind_.of_means ? variation::batch : variation::within);
            if (own.data.count() < 2) continue;
            const auto warnings =
                baseline_checks(own.data, own.positions, c, static_cast<double>(each_.size()))
                    .run(kind_.order > 0 ? assumed_law::normal_errors : assumed_law::normal);
            if (!warnings.empty())
                found[warnings[0].kind].push_back(
                    (kind_.order > 0 ? "in the forecast errors of " : "in ") +
                    in_quotes(kind_.names[kind_.charted[j]]) + ", " + warnings[0].message);
        }
        if (positions_.size() > 2) add_joint_faults(found, level);
        for (const concern cause :
             {concern::step_change, concern::autocorrelation, concern::between_subgroup_variation})
            if (found.contains(cause) &&
                (cause != concern::step_change ||
                 found[cause].size() >= found[concern::autocorrelation].size()) &&
                !found[cause].empty())
                return baseline_warning{cause, found[cause][0]};
        for (const auto& [cause, messages] : found)
            if (!messages.empty()) return baseline_warning{cause, messages[0]};
        return std::nullopt;
    }

private:
    /// Adds a subgroup to one variable's own baseline: its readings, or else its forecast error.
    void add(std::size_t j, const std::vector<double>& readings,
             const std::vector<double>& errors) {
        std::vector<double> own;
        for (std::size_t i = kind_.charted[j]; i < readings.size(); i += kind_.names.size())
            if (!is_nan(readings[i])) own.push_back(readings[i]);
        if (kind_.order > 0 && !own.empty())
            own.assign(errors.empty() ? 0 : 1, errors.empty() ? 0 : errors[j]);
        each_[j].add(own);
    }

    bool is_pooled() const { return !kind_.of_means && kind_.size > 1; }

    void add_joint_faults(std::map<concern, std::vector<std::string>>& found, double level) const {
        const std::string harm = ", which brings more false alarms than promised";
        if (is_autocorrelated(level))
            found[concern::autocorrelation].push_back(
                std::string("taken together, the baseline's ") +
                (kind_.order > 0 ? "forecast errors" : "variables") + " look autocorrelated" +
                harm);
        if (is_pooled() && between_p_value() < level)
            found[concern::between_subgroup_variation].push_back(
                "taken together, the variables vary more between subgroups than within them" +
                harm);
        Eigen::Index farthest = 0;
        const double distance = whitened_.colwise().squaredNorm().maxCoeff(&farthest);
        // Its share of the sums of squares has a beta law (Wilks, 1963).
        const double total = df_ + (is_pooled() ? distance : 1);
        const auto p = static_cast<double>(whitened_.rows());
        if (boost::math::ibetac(p / 2, (df_ - p + (is_pooled() ? 1 : 0)) / 2,
                                min_of(distance / total, 1.0), in_double()) *
                static_cast<double>(whitened_.cols()) <
            joint_rate)
            found[concern::outlying_subgroup].push_back(
                "the baseline looks out of control: subgroup " +
                text(positions_[static_cast<std::size_t>(farthest)] + 1) +
                " lies far from the others, once the variables' relations are allowed for");
    }

    bool is_autocorrelated(double level) const {
        // Faint dependence shows best in the first lag. The strict test must see slow wander too.
        const double lambda = level > joint_rate ? 0.8 : 0.3;
        constexpr double skew = 6;  // the simulated correction for a short series
        double sum = 0;
        for (const auto& row : whitened_.rowwise())
            sum += weighted_autocorrelation({row.begin(), row.end()}, lambda);
        const auto values = static_cast<double>(whitened_.size());
        return sum / static_cast<double>(whitened_.rows()) >
               (normal_tail_inverse(level) + skew / std::sqrt(values)) * statistic_sd(lambda) /
                   std::sqrt(values);
    }

    /// Of Pillai's trace, by the gamma law with its mean and variance.
    double between_p_value() const {
        const auto p = static_cast<double>(whitened_.rows());
        const auto between = static_cast<double>(whitened_.cols() - 1);
        dense_matrix total = products_of(whitened_);
        total.diagonal().array() += df_;
        const double trace = dense_matrix(inverse_factor(total) * whitened_).squaredNorm();
        const double all = between + df_;
        const double mean = p * between / all;
        const double scale = 2 * df_ * (all - p) / (all * (all - 1) * (all + 2));
        return boost::math::gamma_q(mean / scale, trace / scale, in_double());
    }

    const vector_process& kind_;
    double df_;
    std::vector<subgroups> each_;
    std::vector<std::size_t> positions_;  // of the subgroups that gave points
    dense_matrix whitened_;               // a column for each of those
};

/// Checks the arguments, and returns the columns' names. A row has `width` columns unless the
/// request says otherwise.
inline std::vector<std::string> checked_names(const multivariate& asked, std::size_t width,
                                              const chart& c) {
    check_multivariate_form("fit", c);
    std::vector<std::string> names = asked.names;
    const std::size_t columns = asked.variables > 0 ? asked.variables
                                : names.empty()     ? width
                                                    : names.size();
    if (columns > mewma::most_variables)
        fail("fit", "a multivariate chart takes at most 200 variables, and there are " +
                        text(columns) +
                        ". Choose some, or give each its own chart with fit_together");
    check_variables("fit", columns);
    require(names.empty() || names.size() == columns, "fit", "the number of names", names.size(),
            "be that of the variables");
    require(asked.order <= (asked.serial ? mewma::most_variables / columns : 0), "fit", "order",
            asked.order, "be at most 200 over the number of variables, and 0 unless it is serial");
    while (names.size() < columns) names.push_back(std::to_string(names.size() + 1));
    return names;
}

/// The plotted process is that of a subgroup's own squared distance. `estimate` is given if there
/// are data to cross-validate.
inline control_chart multivariate_chart(vector_process kind, const chart& c, const criterion& goal,
                                        std::optional<baseline_record> baseline,
                                        const simulation& run,
                                        const vector_estimate* estimate = nullptr) {
    const auto p = static_cast<double>(kind.charted.size());
    const process distance{p, 0, kind.size, std::sqrt(2 * p)};
    control_chart fitted{c, distance, {distance}, record_of(goal), std::move(baseline)};
    if (const auto* textbook = std::get_if<known>(&goal))
        fitted.chart.limit = mewma_limit(mewma_of(fitted, kind), textbook->arl);
    if (const auto* sure = std::get_if<guaranteed>(&goal)) {
        if (estimate != nullptr && kind.order > 0)
            set_serial_guarantee(fitted, kind, *estimate, *sure, run);
        else
            set_multivariate_guarantee(fitted, kind, kind, *sure, run);
    }
    check("fit", fitted.chart);
    fitted.model.kind = std::move(kind);
    return fitted;
}

inline void warn_of_columns(const variable_table& table, std::vector<baseline_warning>& warnings) {
    for (const auto& [columns, cause] :
         {std::pair{table.sparse, "missing from half of the baseline or more"},
          {table.constant, "constant in the baseline"},
          {table.determined, "determined by other columns, as a copy or a sum is"}}) {
        std::vector<std::string> names;
        for (const std::size_t j : columns) names.push_back(in_quotes(table.outline.names[j]));
        if (!names.empty())
            warnings.push_back({concern::other, joined(names) +
                                                    (names.size() > 1 ? " are " : " is ") + cause +
                                                    ", and so not watched"});
    }
}

/// The chart for the model that is asked for, whose checks of that model are at this `level`.
inline control_chart fit_vector_model(const subgroups& data, const multivariate& asked,
                                      const chart& c, const criterion& goal,
                                      const fit_options& options,
                                      double level = multivariate_checks::joint_rate) {
    if (!data.has_values())
        fail("fit", "a multivariate chart needs single values, but the baseline holds summaries");
    std::size_t width = 0;
    for (std::size_t t = 0; t < data.count() && width == 0; ++t)
        width = data.values_with_gaps(t).size();
    variable_table table(data, checked_names(asked, width, c));
    check("fit", baseline_shape{table.present, table.outline.size});
    const bool of_means = asked.serial || options.estimator.model == variation::batch;
    require(!of_means || options.size == 0 || options.size == table.outline.size, "fit", "size",
            options.size, "be the baseline's own subgroup size, since means are modelled");
    const vector_estimate estimate =
        estimate_vector(table, asked.serial ? max_of<std::size_t>(asked.order, 1) : 0,
                        asked.serial && asked.order == 0, of_means);
    const multivariate_checks checks(data, estimate);

    vector_process kind = estimate.kind;
    kind.memory = checks.memory;
    kind.size = options.size > 0 ? options.size : kind.size;
    kind.df = estimate.df;
    kind.count = estimate.mean_count / static_cast<double>(of_means ? 1 : kind.size);
    const baseline_record baseline =
        record_of({table.present, table.outline.size}, data.count(),
                  {.scale = scale::sd, .model = options.estimator.model});
    control_chart fitted =
        multivariate_chart(std::move(kind), c, goal, baseline, options.simulation, &estimate);
    if (const auto fault = checks.main_fault(c, level)) fitted.warnings.push_back(*fault);
    warn_of_columns(table, fitted.warnings);
    fitted.source.order = asked.order;
    return fitted;
}

inline control_chart fit_kind(const subgroups& data, const multivariate& asked, const recipe& how) {
    const chart& c = how.charts.mean;
    const criterion& goal = how.goal;
    const fit_options& options = how.options;
    if (!asked.adapts || asked.serial || options.estimator.model == variation::batch ||
        std::holds_alternative<given_limit>(goal))
        return fit_vector_model(data, asked, c, goal, options);
    // Dependence that the strict checks would miss still voids the guarantee, so weak evidence is
    // enough.
    constexpr double weak_level = 0.1;
    const auto doubt_with = [&](const multivariate& kind, const fit_options& own) {
        const control_chart trial =
            fit_vector_model(data, kind, with_limit(c, 3), given_limit{}, own, weak_level);
        const baseline_warning* doubt = main_doubt(trial.warnings);
        return doubt != nullptr ? doubt->kind : concern::other;
    };
    const auto chosen = [&](const multivariate& kind, const fit_options& own, const char* reason) {
        control_chart fitted = fit_vector_model(data, kind, c, goal, own);
        fitted.model.fallback = reason;
        return fitted;
    };
    multivariate forecasts = asked;
    forecasts.serial = true;
    const fit_options batches{{.model = variation::batch}, 0, options.simulation};
    const fit_options of_means{.simulation = options.simulation};
    concern doubt = doubt_with(asked, options);
    try {
        if (doubt == concern::between_subgroup_variation &&
            (doubt = doubt_with(asked, batches)) != concern::autocorrelation)
            return chosen(asked, batches,
                          "the subgroups' means may vary more than the rows within them explain");
        // A series that wanders looks like one with a step, until it is forecast.
        if (doubt == concern::autocorrelation ||
            (doubt == concern::step_change && doubt_with(forecasts, of_means) != doubt))
            return chosen(forecasts, of_means, "the baseline shows signs of autocorrelation");
    } catch (const std::domain_error&) {
        return chosen(asked, options, "the baseline is too short for a model that assumes less");
    }
    return chosen(asked, options, "the baseline shows no autocorrelation");
}

/// For independent standard variables.
inline control_chart design_kind(const multivariate& asked, const recipe& how,
                                 const given_process& given) {
    const chart& c = how.charts.mean;
    const baseline_shape shape{given.subgroups, given.size};
    const variation model = how.options.estimator.model;
    if (given.instrument || !given.distribution.empty())
        fail("design", "several variables must be normal, and have no instrument");
    if (asked.serial) fail("design", "a vector autoregression needs a baseline of data: see fit");
    vector_process kind{checked_names(asked, 0, c)};
    const std::size_t p = kind.names.size();
    kind.means.resize(p);
    kind.sigmas.resize(p, 1);
    kind.whitening.resize(p * p);
    for (std::size_t j = 0; j < p; ++j) kind.whitening[kind.charted.emplace_back(j) * (p + 1)] = 1;
    kind.size = shape.size;
    kind.of_means = model == variation::batch;
    if (shape.subgroups == 0) return multivariate_chart(kind, c, how.goal, {}, {});

    check("design", shape);
    const bool pooled = shape.size > 1 && !kind.of_means;
    const auto each = static_cast<double>(pooled ? shape.size - 1 : 1);
    kind.count = static_cast<double>(shape.subgroups);
    kind.df = kind.count * each - (pooled ? 0 : 1);
    if (const double lacking = static_cast<double>(fewest_degrees(p, 0)) - kind.df; lacking > 0)
        fail_short_table(p, shape.subgroups, kind.count + lacking / each);
    return multivariate_chart(
        kind, c, how.goal, record_of(shape, shape.subgroups, {.scale = scale::sd, .model = model}),
        how.options.simulation);
}

}  // namespace ewmachart::detail
