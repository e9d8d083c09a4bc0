// From the tests of a baseline to its main fault. One fault fails several tests: a wandering series
// shows steps and outliers, and a skewed one shows outliers and more. Only the cause is reported.
#pragma once

#include <ewmachart/phase1/detail/tests.hpp>

namespace ewmachart::detail {

/// The significance level of each test. On clean normal data they add up to under 3%.
inline constexpr double warning_rate = 0.004;
/// Individuals undergo fewer tests, so the test of autocorrelation, which matters most to them, can
/// have a higher level.
inline constexpr double individuals_correlation_rate = 0.01;

/// The level for heavy tails where the spread is watched, which they harm most.
inline constexpr double spread_tail_rate = 0.01;

enum class assumed_law {
    normal,
    normal_errors,  ///< of a forecast: least squares leaves skewed ones correlated, so shape comes
                    ///< first
    any,
};

inline std::string rounded(double value) {
    return text(std::round(value * 100) / 100);
}

/// Each value as the normal score of its rank; ties share their mean rank.
inline subgroups normal_scores(const subgroups& data) {
    std::vector<double> sorted(data.values().begin(), data.values().end());
    std::vector<double> scores = sorted;
    double* const first = sorted.data();
    double* const last = first + sorted.size();
    std::sort(first, last);
    for (double& value : scores) {
        const auto ranks = (last - std::lower_bound(first, last, value)) +
                           (last - std::upper_bound(first, last, value));
        value = normal_tail_inverse(static_cast<double>(ranks) /
                                    static_cast<double>(2 * sorted.size()));
    }
    subgroups scored = data;
    refill(scored, scores.data());
    return scored;
}

/// The data without the subgroups whose means lie far from the median, as judged by the means'
/// median absolute deviation.
inline subgroups without_far_means(const subgroups& data) {
    std::vector<double> work;
    for (std::size_t i = 0; i < data.count(); ++i) work.push_back(data.mean(i));
    const double centre = median_of(work);
    for (double& mean : work) mean = std::abs(mean - centre);
    const double reach = 5 * median_of(work);  // 3.4 sigmas
    subgroups rest;
    for (std::size_t i = 0; i < data.count(); ++i)
        if (std::abs(data.mean(i) - centre) <= reach) append(rest, data, i, i + 1);
    // More than a fifth are not outliers, but part of the process.
    constexpr double least_kept = 0.8;
    return static_cast<double>(rest.count()) / static_cast<double>(data.count()) >= least_kept &&
                   overall(rest).squares > 0
               ? rest
               : data;
}

class baseline_checks {
public:
    /// No subgroup of `data` is empty; `positions` has the place of each in the baseline. The
    /// tests' levels are shared among this many `variables`.
    baseline_checks(const subgroups& data, const std::vector<std::size_t>& positions,
                    const chart& c, double variables = 1)
        : data_(data),
          positions_(positions),
          chart_(c),
          variables_(variables),
          individuals_(data.observations() == data.count()) {}

    std::vector<baseline_warning> run(assumed_law law) {
        if (!(overall(data_).squares > 0)) return {};
        const level_tests raw(data_);
        const test_result far_mean = raw.outlying_subgroup();
        const test_result far_value = raw.outlying_value();
        const shape_test shape(individuals_ ? data_ : without_far_means(data_));
        const bool misshapen = min_of(shape.skewness_p_value(), shape.kurtosis_p_value()) < rate();

        // Tests of the level hold for any law once they are made on normal scores.
        const bool by_ranks = data_.has_values() && (law == assumed_law::any || misshapen ||
                                                     failed(individuals_ ? far_mean : far_value));
        const subgroups judged = by_ranks ? normal_scores(data_) : data_;
        const bool harmful = law != assumed_law::any && misshapen && shape.matters_to(chart_);
        if (!(harmful && law == assumed_law::normal_errors) && check_level(judged))
            return warnings_;

        const level_tests level(judged);
        const test_result outlier = individuals_ ? far_mean : level.outlying_subgroup();
        if (harmful)
            warn(concern::non_normal, "the baseline is not normal (skewness " +
                                          rounded(shape.skewness()) + ", excess kurtosis " +
                                          rounded(shape.excess_kurtosis()) +
                                          "), which brings more false alarms than promised");
        if (law != assumed_law::any && failed(far_value) && (harmful || !misshapen))
            warn(concern::outlying_value, "the baseline looks out of control: " + name(far_value) +
                                              " holds a value far from its others");
        if (failed(outlier) && (law != assumed_law::any || !individuals_))
            warn(concern::outlying_subgroup, "the baseline looks out of control: " + name(outlier) +
                                                 " lies far from the others");
        else if (failed(level.between()))
            warn_between(level.between());
        // Subgroups have undergone more tests, which leave less for these.
        const double left_rate = individuals_ ? leftover_rate : leftover_rate / 4;
        if (warnings_.empty() && variables_ == 1)
            if (const auto left = leftover_dependence(means_present(judged), left_rate))
                warnings_.push_back(*left);
        return warnings_;
    }

private:
    double rate() const { return warning_rate / variables_; }
    bool failed(const test_result& found) const { return found.p_value < rate(); }

    std::string name(const test_result& found) const {
        return "subgroup " + text(positions_[found.at] + 1);
    }

    void warn(concern kind, const std::string& message) { warnings_.push_back({kind, message}); }

    void warn_between(const test_result& found) {
        warn(concern::between_subgroup_variation,
             "the baseline varies more between subgroups than within them (F = " +
                 rounded(found.size) +
                 "), so limits from the spread within them will be too narrow");
    }

    /// An outlier hides the correlation of the values themselves, so the one that was tested is
    /// given where it is much the larger.
    std::string correlation_words(const level_tests& tested) const {
        const double plain = lag1_correlation(data_).value_or(0);
        const double robust = tested.correlation().size;
        return plain > robust / 2 ? rounded(plain)
                                  : rounded(robust) + ", once extreme values are discounted";
    }

    /// Warns of a step, autocorrelation or batches, and says whether it has.
    bool check_level(const subgroups& judged) {
        const level_tests level(judged);
        const subgroups usual = individuals_ ? judged : without_far_means(judged);
        const level_tests usual_level(usual);
        const test_result step = level.step();
        const test_result between = level.between();
        const double serial_p_value = usual_level.correlation().p_value;

        const bool clear_step = failed(step) && level.step_explains(step, warning_rate);
        // Once one test has failed, another only names the cause, and needs less evidence.
        constexpr double supporting_rate = 0.05;
        const bool serial =
            serial_p_value < (failed(step) || failed(between) ? supporting_rate
                              : individuals_ ? individuals_correlation_rate / variables_
                                             : rate());
        if (clear_step || (failed(step) && !serial && !failed(between)))
            warn(concern::step_change,
                 "the baseline looks out of control: its mean changes after " + name(step));
        else if (serial)
            warn(concern::autocorrelation, "the baseline looks autocorrelated (lag-1 correlation " +
                                               correlation_words(usual_level) +
                                               "), which brings more false alarms than promised");
        else if (failed(between) && usual_level.between().p_value < supporting_rate)
            warn_between(between);
        return !warnings_.empty();
    }

    const subgroups& data_;
    const std::vector<std::size_t>& positions_;
    chart chart_;
    double variables_;
    bool individuals_;
    std::vector<baseline_warning> warnings_;
};

/// A warning if sizes differ widely, for a chart that treats each subgroup's mean as one value.
inline std::optional<baseline_warning> uneven_sizes(const baseline_shape& shape) {
    const auto [least, most] = std::minmax_element(shape.sizes.begin(), shape.sizes.end());
    if (*least == *most) return std::nullopt;
    return baseline_warning{
        concern::unequal_batches,
        "batch sizes run from " + text(*least) + " to " + text(*most) +
            ", so their means differ in variance and the criterion holds only approximately"};
}

inline std::vector<baseline_warning> concerns_about(const subgroups& data, variation model,
                                                    const chart& c, assumed_law law) {
    const baseline_shape shape = data.shape();
    check("diagnose", shape);
    check_form("diagnose", c);
    const prepared_baseline prepared(data, model);
    auto warnings = baseline_checks(prepared.data, prepared.positions, c).run(law);
    if (const auto uneven = uneven_sizes(shape); uneven && model == variation::batch)
        warnings.push_back(*uneven);
    return warnings;
}

}  // namespace ewmachart::detail
