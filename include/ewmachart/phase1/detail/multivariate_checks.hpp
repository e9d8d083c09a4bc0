// The checks of a multivariate baseline: the usual ones for each variable, and then those for
// faults that are too weak in any one variable, or that lie only in their relations.
#pragma once

#include <ewmachart/detail/printable.hpp>
#include <ewmachart/phase1/detail/baseline_checks.hpp>
#include <ewmachart/phase1/detail/multivariate_estimate.hpp>

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace ewmachart::detail {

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
            const prepared_baseline<double> own(
                each_[j], kind_.of_means ? variation::batch : variation::within);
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

}  // namespace ewmachart::detail
