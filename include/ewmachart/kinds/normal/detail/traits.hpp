// Subgroup means, which are normal or follow a law that is given by name.
#pragma once

#include <ewmachart/kinds/detail/traits.hpp>
#include <ewmachart/kinds/normal/detail/mean_fit.hpp>

#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/poisson.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/distributions/weibull.hpp>

#include <sstream>

namespace ewmachart::detail {

/// Exactly one of `shape` and `counts` is set.
struct named_law {
    /// Only its shape counts: the process gives the mean and sigma.
    std::optional<continuous_law> shape;
    /// The law of a count whose mean has moved by this many standard deviations.
    std::function<discrete_law(double)> counts;
    /// The shape, standardised, where run lengths need it in this form.
    std::function<std::vector<outcome>()> outcomes{};
};

namespace bm = boost::math;
inline named_law poisson_counts(double mean) {
    return {{}, [mean](double shift) {
                using law = bm::poisson_distribution<double, in_double>;
                const double moved = mean + shift * std::sqrt(mean);
                if (moved <= 0)
                    fail("run_length",
                         "a shift of " + numeral(shift) + " would leave no positive Poisson mean");
                return count_law(law(mean), law(moved));
            }};
}

inline named_law binomial_counts(double trials, double p) {
    return {{}, [=](double shift) {
                using law = bm::binomial_distribution<double, in_double>;
                const double moved = p + shift * std::sqrt(p * (1 - p) / trials);
                if (moved <= 0 || moved >= 1)
                    fail("run_length", "a shift of " + numeral(shift) +
                                           " would take the binomial probability outside (0, 1)");
                return count_law(law(trials, p), law(trials, moved));
            }};
}

/// Cells of a Markov chain cannot follow a density that is infinite at an end, or a very long tail.
/// Such a law is also given as outcomes at finely spaced normal scores, which the lattice resolves.
template <std::copyable Distribution>
named_law awkward(const Distribution& law, bool is_awkward) {
    named_law named{law, {}};
    if (!is_awkward) return named;
    named.outcomes = [law] {
        constexpr double step = 1.0 / 200;
        std::vector<outcome> outcomes;
        // 6.5 and 8 standard deviations: the long tail is the upper.
        constexpr int first = -1300, last = 1600;
        for (int k = first; k < last; ++k) {
            const double z = (k + 0.5) * step;
            const double tail = normal_tail(std::abs(z));
            const double value = z < 0 ? quantile(law, tail) : quantile(complement(law, tail));
            outcomes.push_back(
                {(value - mean(law)) / standard_deviation(law), step * normal_density(z)});
        }
        return outcomes;
    };
    return named;
}

/// For a name such as "gamma:5". An empty name is the normal.
inline named_law law_named(const std::string& name) {
    const std::size_t colon = min_of(name.find(':'), name.size());
    const std::string family = name.substr(0, colon);
    std::istringstream listed(name.substr(colon) + " ");
    listed.imbue(std::locale::classic());
    std::vector<double> p;
    for (char separator = 0; listed >> separator;)
        if (!(listed >> p.emplace_back()) || separator != (p.size() == 1 ? ':' : ',')) p.back() = 0;
    const auto is = [&](const char* wanted, std::size_t parameters) {
        return family == wanted && p.size() == parameters &&
               std::all_of(p.begin(), p.end(), [](double x) { return x > 0; });
    };
    if (name.empty() || is("normal", 0)) return {normal_law(0, 1), {}};
    if (is("t", 1) && p[0] > 2) return {bm::students_t_distribution<double, in_double>(p[0]), {}};
    if (is("exponential", 0)) return {bm::weibull_distribution<double, in_double>(1), {}};
    if (is("gamma", 1)) return awkward(bm::gamma_distribution<double, in_double>(p[0]), p[0] < 1);
    if (is("beta", 2))
        return awkward(bm::beta_distribution<double, in_double>(p[0], p[1]),
                       min_of(p[0], p[1]) < 1);
    if (is("lognormal", 1))
        return awkward(bm::lognormal_distribution<double, in_double>(0, p[0]), p[0] > 1);
    if (is("weibull", 1))
        return awkward(bm::weibull_distribution<double, in_double>(p[0]), p[0] < 1);
    if (is("poisson", 1)) return poisson_counts(p[0]);
    if (is("binomial", 2) && p[0] == std::floor(p[0]) && p[1] < 1)
        return binomial_counts(p[0], p[1]);
    stop_with<std::invalid_argument>(
        "design: distribution " + in_quotes(name) +
        " must be normal, t:DF (DF above 2), exponential, gamma:SHAPE, beta:A,B, "
        "lognormal:SIGMA, weibull:SHAPE, poisson:MEAN or binomial:N,P (P below 1), with "
        "positive parameters");
}

/// Individuals and batch means have no spread of their own, so theirs is charted by their squared
/// deviations from the centre.
inline control_chart fit_kind(const subgroups& data, normal /*asked*/, const recipe& how) {
    if (how.charts.is_single()) return with_mean_limit(estimated_chart(data, how), how.goal);
    check_designable("fit", how.charts, how.goal);
    control_chart fitted = estimated_chart(data, how);
    const estimator& choice = how.options.estimator;
    chart_pair c = how.charts;
    c.spread.size = choice.model == variation::batch || choice.scale == scale::moving_means
                        ? 1
                        : fitted.process.size;
    set_design(fitted, design_spread(c, how.goal, fitted.law ? &*fitted.law : nullptr));
    subgroups kept;
    copy_kept(data, fitted.baseline.value().excluded, fitted.baseline->excluded_values,
              excluded_rows::dropped, kept);
    add_spread_concerns(fitted, prepared_baseline(kept, choice.model).data, "");
    return fitted;
}

template <>
struct kind_traits<normal> : default_traits<normal> {
    static kind_request request_for(const normal& kind, const control_chart&) { return kind; }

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

    static sharing shared(const normal&) { return sharing::limits_and_delays; }

    static input_form input(const normal&, const chart_model& model) {
        return {.whole_numbers = !law_named(model.distribution).shape};
    }

    static kind_view view(const normal&, const control_chart& fitted, wording) {
        const std::string& name = fitted.model.distribution;
        if (name.empty()) return {};
        return {.symmetric = false,
                .discrete = !law_named(name).shape,
                .sections = {{"Shape", name + ", of the plotted value."}}};
    }
};

inline control_chart design_kind(normal kind, const recipe& how, const given_process& given) {
    control_chart fitted = outline(how, given);
    if (const named_law named = law_named(given.distribution); named.counts) {
        require(given.size == 1, "design", "size", given.size,
                "be 1, since a distribution of counts is that of one count a subgroup");
        const discrete_law usual = named.counts(0);
        fitted.process = fitted.model.measured = {usual.centre(), usual.standard_error()};
    }
    if (!given.distribution.empty() && (given.subgroups > 0 || !how.charts.is_single()))
        fail("design", "the distribution " + given.distribution +
                           " has a limit only for known parameters and the EWMA of the mean alone");
    if (given.subgroups > 0) {
        const baseline_shape shape{given.subgroups, given.size};
        fitted.law = baseline_law_of(shape, how.options.estimator, how.options.simulation,
                                     record_of(how.goal).risk);
        baseline_record& baseline =
            fitted.baseline.emplace(record_of(shape, shape.subgroups, how.options.estimator));

        baseline.estimator.scale = scale_for(shape, baseline.estimator);
        baseline.seed = how.options.simulation.seed;
        baseline.replications = fitted.law->draws().size();
    } else if (how.charts.is_single()) {
        design_for_law(fitted, how.goal, kind_traits<normal>::law(kind, fitted.model, {}));
        return fitted;
    }
    chart_pair charts = how.charts;
    charts.spread = fitted.spread;
    set_design(fitted, design_spread(charts, how.goal, fitted.law ? &*fitted.law : nullptr));
    return fitted;
}

inline std::vector<recipe> remedies_for(normal /*asked*/, concern cause, const recipe& how,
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
inline void skip_design(normal /*asked*/, recipe& how) {
    const bool shewhart = how.charts.shewhart.has_value();
    how.charts = {how.charts.mean, how.charts.spread, how.charts.watched};
    if (shewhart) how.charts.shewhart = shewhart_chart{3};
    how.charts.spread.limit = 0.5;  // a lower limit with this L is above zero at any lambda
    how.goal = given_limit{};
}

}  // namespace ewmachart::detail
