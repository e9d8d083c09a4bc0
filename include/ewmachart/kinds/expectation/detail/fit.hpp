// Fits the regression, and gives the baseline from which the rest of the chart is fitted.
//
// The regression's own error must enter the guarantee. So that baseline holds each subgroup's error
// from a fit to the other parts of it, which is as large as the errors of new data will be.
#pragma once

#include <ewmachart/kinds/expectation/detail/selection.hpp>
#include <ewmachart/kinds/expectation/detail/words.hpp>
#include <ewmachart/kinds/recipe.hpp>
#include <ewmachart/phase1/detail/data.hpp>

#include <set>

namespace ewmachart::detail {

struct adjusted_baseline {
    std::optional<expectation> model{};  ///< absent if there is nothing to allow for
    subgroups data{};
    std::vector<baseline_warning> warnings{};
};

class expectation_fitter {
public:
    /// `per` is set for counts, and `lambda` is the chart's.
    expectation_fitter(const subgroups& data, const expecting& asked,
                       std::optional<denominator> per, double lambda)
        : data_(data),
          asked_(asked),
          model_{.per = per, .persistence = (2 - lambda) / lambda, .given = asked.given} {
        read_times();
    }

    /// `earlier` is the regression of the chart that this one replaces, or null. It is kept, at the
    /// baseline's own level, until a baseline is long enough to fit it again.
    adjusted_baseline fit(const expectation* earlier) && {
        read_rows();
        if (earlier != nullptr && !can_refit(*earlier)) return keep(*earlier);
        if (needed_setting(asked_) && rows_.size() < fewest_rows)
            fail("fit", "the baseline is too short for a regression: it has " +
                            count_of(rows_.size(), "subgroup") +
                            " with all that is to be allowed for, and needs " + text(fewest_rows));
        if (rows_.empty() || !(model_.unit > 0)) return std::move(result_);
        term_selection level(inputs_, response(), exposures_);
        if (asked_.trend)
            level.terms.push_back(line_in(interval_ > 0 ? time_input : position_input));
        for (std::size_t j = 0; j < asked_.given.size(); ++j)
            level.terms.push_back(covariate_term(j));
        add_cycles(level, true);
        refine_covariates(level);
        fit_terms(level);
        return std::move(result_);
    }

private:
    /// Fewer subgroups leave the rest of the chart too little to go by.
    static constexpr std::size_t fewest_rows = 10;
    /// A longer baseline is thinned to about this many, which fix any cycle well enough.
    static constexpr std::size_t most_rows = 12'000;
    /// These follow a week of half hours exactly. Their cost grows with their square.
    static constexpr double most_harmonics = 168;
    /// The chi-square by which a term must help. On simulated baselines with no cycle, of any
    /// length and correlation, chance gives so much at most about once in 100.
    static constexpr double clear_gain = 12;
    /// A cycle is sought if the baseline holds this many: three, less a weekend.
    static constexpr double fewest_sought = 2.7;

    /// Times count if nearly every subgroup has one, and they are not all the same.
    void read_times() {
        std::vector<double> steps;
        std::size_t untimed = 0;
        for (std::size_t i = 0; i < data_.count(); ++i) {
            if (const std::optional<double> time = data_.conditions_of(i).time)
                times_.push_back(*time);
            else
                untimed += data_.size(i) > 0 ? 1U : 0U;
        }
        std::sort(times_.begin(), times_.end());
        for (std::size_t i = 1; i < times_.size(); ++i)
            if (times_[i] > times_[i - 1]) steps.push_back(times_[i] - times_[i - 1]);
        if (!steps.empty() && 10 * untimed <= times_.size())
            model_.interval = interval_ = median_of(steps);
    }

    /// A covariate is one of labels if more than a tenth of its values are.
    std::vector<bool> covariates_of_labels() const {
        std::vector<double> surplus(asked_.given.size());
        for (std::size_t i = 0; i < data_.count(); ++i) {
            const std::vector<double> given = data_.conditions_of(i).given;
            for (std::size_t j = 0; j < min_of(given.size(), surplus.size()); ++j)
                surplus[j] += is_nan(given[j]) ? 0 : is_label_code(given[j]) ? 9 : -1;
        }
        std::vector<bool> labelled;
        for (const double one : surplus) labelled.push_back(one > 0);
        return labelled;
    }

    /// Gathers the inputs and the values of the subgroups that have all they need.
    void read_rows() {
        const std::size_t stride = 1 + data_.count() / most_rows;
        const std::vector<bool> labelled = covariates_of_labels();
        std::vector<double> all, inputs;
        period total;
        tally levels;
        for (std::size_t i = 0; i < data_.count(); ++i) {
            const period own = model_.per ? period_of("fit", data_.values(i).data(),
                                                      data_.values(i).size(), *model_.per)
                                          : period{data_.mean(i), 1, data_.size(i)};
            inputs_of(data_.conditions_of(i), static_cast<double>(i), asked_.given.size(), inputs);
            // A stray word among numbers counts as a missing one.
            for (std::size_t j = 0; j < labelled.size(); ++j)
                if (double& input = inputs[first_covariate + j];
                    !labelled[j] && is_label_code(input))
                    input = std::nan("");
            if (interval_ == 0) inputs[time_input] = 0;
            if (own.rows == 0 || scramble(i) % stride != 0 ||
                std::any_of(inputs.begin(), inputs.end(), is_nan<double>))
                continue;
            rows_.push_back(i);
            periods_.push_back(own);
            all.insert(all.end(), inputs.begin(), inputs.end());
            total = {total.events + own.events, total.denominator + own.denominator};
            levels.add(own.events);
        }
        if (rows_.empty()) return;
        inputs_ = Eigen::MatrixXd::Map(all.data(), std::ssize(all) / std::ssize(rows_),
                                       std::ssize(rows_));
        model_.rows = rows_.size();
        model_.centre = model_.per ? total.events / total.denominator : levels.mean;
        // Rounding fewer trials would blur the cycle. Poisson counts vary more, and so are safe.
        constexpr double fewest_trials = 20;
        model_.keeps_trials =
            model_.per == denominator::trials && total.denominator >= fewest_trials * levels.count;
        model_.of_passes = model_.keeps_trials && model_.centre > 0.5;
        model_.unit = model_.per ? (modelled_rate(model_) > 0 ? 1 : 0)
                                 : std::sqrt(levels.squares / levels.count);
        if (model_.per)
            exposures_ =
                modelled_rate(model_) * each([](const period& one) { return one.denominator; });
    }

    template <std::invocable<const period&> Value>
    Eigen::VectorXd each(Value value) const {
        Eigen::VectorXd all(std::ssize(periods_));
        std::transform(periods_.begin(), periods_.end(), all.data(), value);
        return all;
    }

    /// A spike that does not recur would hide any cycle, so it is drawn in towards the other
    /// values.
    Eigen::VectorXd response() const {
        if (model_.per)
            return each([this](const period& one) { return modelled_count(model_, one); });
        const Eigen::VectorXd all =
            each([this](const period& one) { return (one.events - model_.centre) / model_.unit; });
        if (rows_.size() < fewest_rows || !asked_.given.empty()) return all;
        std::vector<double> sorted(all.begin(), all.end());
        const double low = order_statistic(sorted, 2),
                     high = order_statistic(sorted, sorted.size() - 3);
        return all.cwiseMax(low - (high - low) / 2).cwiseMin(high + (high - low) / 2);
    }

    term line_in(std::size_t input) const {
        const auto values = inputs_.row(static_cast<Eigen::Index>(input));
        return {term_shape::line, input,
                max_of((values.maxCoeff() - values.minCoeff()) / 2, smallest_normal<double>),
                (values.maxCoeff() + values.minCoeff()) / 2};
    }

    /// The term that gives each of an input's values a level of its own.
    term labels_in(std::size_t input) const {
        const auto values = inputs_.row(static_cast<Eigen::Index>(input));
        const std::set<double> distinct(values.begin(), values.end());
        return {.shape = term_shape::labels,
                .input = input,
                .order = distinct.size() - 1,
                .labels = {distinct.begin(), distinct.end()}};
    }

    bool has_room_for(const term& own) const {
        constexpr std::size_t rows_each = 3, most_labels = 200;  // the cost grows with their square
        return own.labels.size() <= min_of(rows_.size() / rows_each, most_labels);
    }

    /// A number that is constant in the baseline tells nothing of other values, and so is one
    /// label.
    term covariate_term(std::size_t place) const {
        const term each_value = labels_in(first_covariate + place);
        if (!is_label_code(each_value.labels.back()) && each_value.order > 0)
            return line_in(each_value.input);
        if (!has_room_for(each_value))
            fail("fit", "the covariate " + in_quotes(asked_.given[place]) + " has " +
                            count_of(each_value.labels.size(), "label") + " in " +
                            count_of(rows_.size(), "subgroup") +
                            ". It may have at most 200, with three subgroups for each");
        return each_value;
    }

    /// Lets each number's line bend, or gives each of its values a level, if that predicts better.
    /// Numbers with few values may merely name shifts or machines.
    void refine_covariates(term_selection& chosen) const {
        constexpr std::size_t highest_power = 3, most_values = 24;
        for (std::size_t left = chosen.terms.size(); left > 0; --left) {
            term own = chosen.terms.front();
            chosen.terms.erase(chosen.terms.begin());
            if (own.shape == term_shape::line && own.input >= first_covariate) {
                const term each_value = labels_in(own.input);
                term curve = own;
                curve.order = min_of(highest_power, each_value.order);
                const double straight = chosen.best_of(own, parts_).second;
                const auto [best, gain] = chosen.best_of(curve, parts_);
                if (gain > straight + clear_gain) own = best;
                if (each_value.labels.size() <= most_values && has_room_for(each_value) &&
                    chosen.best_of(each_value, parts_).second > max_of(gain, straight) + clear_gain)
                    own = each_value;
            }
            chosen.terms.push_back(own);
        }
    }

    double step_of(const term& own) const { return own.input == time_input ? interval_ : 1; }

    /// The number of a term's cycles that the baseline holds.
    double cycles_held(const term& own) const {
        if (rows_.empty() || step_of(own) == 0) return 0;
        return (2 * line_in(own.input).scale + step_of(own)) / own.scale;
    }

    /// With as many harmonics as its subgroups can show. It has none if they are too far apart.
    term term_for(const cycle& one) const {
        term own{term_shape::cycle, one.seconds > 0 ? time_input : position_input,
                 one.seconds + one.subgroups};
        constexpr double uneven = 0.15;  // so that twelve months of 31 days have six harmonics
        if (step_of(own) > 0)
            own.order = static_cast<std::size_t>(
                min_of(own.scale / step_of(own) / 2 + uneven,
                       min_of(most_harmonics, static_cast<double>(rows_.size()) / 4)));
        return own;
    }

    /// The subgroups that would hold so many of a term's cycles.
    std::string length_for(const term& own, double cycles) const {
        return count_of(static_cast<std::size_t>(std::ceil(cycles * subgroups_in(own))),
                        "subgroup");
    }

    /// The subgroups in one cycle. Where many are absent, as at night, those are not counted.
    double subgroups_in(const term& own) const {
        if (own.input != time_input) return own.scale;
        const double start = times_.front() - interval_ / 2;
        std::map<double, double> counts;
        for (const double time : times_) ++counts[std::floor((time - start) / own.scale)];
        std::vector<double> held;
        for (const auto& [place, count] : counts)
            if (start + (place + 1) * own.scale <= times_.back() + interval_) held.push_back(count);
        constexpr double nearly_all = 0.8;
        const double full = std::round(own.scale / interval_);
        const double usual = held.empty() ? full : std::ceil(median_of(held));
        return usual < nearly_all * full || usual > full / nearly_all ? usual : full;
    }

    void check_named(const cycle& one) const {
        require(is_finite(one.seconds + one.subgroups) &&
                    (one.seconds > 0 ? one.subgroups == 0 : one.seconds == 0 && one.subgroups >= 2),
                "fit", "a cycle's length", one.seconds + one.subgroups,
                "be either a positive number of seconds, or 2 subgroups or more");
        const term own = term_for(one);
        if (step_of(own) == 0)
            fail("fit", cycle_words(own) +
                            " needs the subgroups' dates and times. Without those, give its length "
                            "in subgroups");
        constexpr double fewest_named = 1.7;  // two, less a weekend
        if (cycles_held(own) < fewest_named)
            fail("fit", "the baseline is too short for " + cycle_words(own) +
                            ": that needs two of them, which is " + length_for(own, 2) +
                            ", and three are better");
        if (own.order == 0)
            fail("fit", "the subgroups are too few or too far apart to show " + cycle_words(own));
    }

    /// Adds the cycles that were named, and any others that predict better, the shortest first. For
    /// the spread, even a cycle that was named must do so.
    void add_cycles(term_selection& chosen, bool of_level) {
        std::vector<cycle> all = asked_.cycles;
        if (of_level)
            for (const cycle& one : all) check_named(one);
        for (const cycle& one : {daily, weekly, yearly})
            if (asked_.finds_cycles.value_or(false) && interval_ > 0 &&
                rows_.size() >= fewest_rows && std::count(all.begin(), all.end(), one) == 0)
                all.push_back(one);
        std::sort(all.begin(), all.end(), [this](cycle a, cycle b) {
            return cycles_held(term_for(a)) > cycles_held(term_for(b));
        });
        for (const cycle& one : all) {
            const term candidate = term_for(one);
            const double held = cycles_held(candidate);
            const bool is_named = std::count(asked_.cycles.begin(), asked_.cycles.end(), one) > 0;
            if (candidate.order == 0) continue;
            if (held < fewest_sought && !is_named) {
                if (of_level) warn_if_shown(chosen, candidate);
                continue;
            }
            const Eigen::Index parts = min_of(parts_, term_selection::parts_for(held));
            if (const auto [best, gain] = chosen.best_of(candidate, parts);
                gain > (of_level ? clear_gain : spread_gain(best)) || (is_named && of_level)) {
                chosen.terms.push_back(best);
                if (of_level) parts_ = parts;
            }
        }
    }

    /// For a cycle that the baseline is too short for.
    void warn_if_shown(term_selection& chosen, const term& candidate) {
        // Nothing is plain until half a cycle has come again, and then only on stronger evidence.
        constexpr double fewest_shown = 1.5, plain_gain = 2 * clear_gain;
        if (cycles_held(candidate) >= fewest_shown &&
            chosen.best_of(candidate, term_selection::parts_for(infinity<double>)).second >
                plain_gain)
            result_.warnings.push_back(
                {concern::short_for_cycle, "the baseline shows " + cycle_words(candidate) +
                                               ", but holds too few of them for the chart to allow "
                                               "for it. Three of them, which is " +
                                               length_for(candidate, 3) + ", would do"});
    }

    /// The gain by which a term must help the spread. One wild reading enlarges the errors of all
    /// that
    /// it helps to predict, and so imitates a pattern: the more so, the finer the term and the
    /// level are.
    double spread_gain(const term& own) const {
        constexpr double imitation = 14;  // by simulation, for skewed noise and three cycles
        const double leverage = static_cast<double>(model_.level.coefficients.size()) /
                                static_cast<double>(rows_.size());
        // A pattern that the level does not show is less likely.
        return (model_.level.terms.empty() ? 2 : 1) * clear_gain +
               imitation * static_cast<double>(own.width()) * leverage * leverage;
    }

    /// Fits the spread to the logarithms of the errors' sizes, and returns its prediction for each.
    Eigen::VectorXd fit_spread(const Eigen::VectorXd& errors) {
        // This share of the usual size is added, since the smallest errors have very low
        // logarithms.
        constexpr double least_size = 0.1;
        const double usual = errors.cwiseAbs().mean();
        if (model_.per || !(usual > 0)) return Eigen::VectorXd::Zero(errors.size());
        const Eigen::ArrayXd logs = (errors.array().abs() / usual + least_size).log();
        term_selection spread(inputs_, logs - logs.mean());
        term with_level = line_in(level_input);
        with_level.order = 2;
        if (!model_.level.terms.empty())
            if (const auto [best, gain] = spread.best_of(with_level, parts_);
                gain > spread_gain(best))
                spread.terms.push_back(best);
        for (const term& own : model_.level.terms)
            if (own.input >= first_covariate && own.order > 0)
                if (const auto [best, gain] = spread.best_of(own, parts_); gain > spread_gain(best))
                    spread.terms.push_back(best);
        add_cycles(spread, false);
        if (spread.terms.empty()) return Eigen::VectorXd::Zero(errors.size());
        const nested_fits found = spread.fit(parts_);
        model_.spread = {spread.terms, {found.coefficients.begin(), found.coefficients.end()}};
        return found.held_out.bottomRows(1).transpose();
    }

    /// Sets the covariance of the first columns' coefficients, and the error that is usual with it.
    void set_uncertainty(const nested_fits& found, const Eigen::MatrixXd& columns,
                         const Eigen::VectorXd& weights) {
        Eigen::Index count = 1;
        for (const term& own : model_.level.terms)
            count += own.shape != term_shape::cycle ? static_cast<Eigen::Index>(own.width()) : 0;
        Eigen::MatrixXd inverse = Eigen::MatrixXd::Identity(columns.rows(), count);
        found.factor.topLeftCorner(columns.rows(), columns.rows())
            .triangularView<Eigen::Lower>()
            .solveInPlace(inverse);
        const Eigen::MatrixXd covariance = inverse.transpose() * inverse;
        model_.covariance.assign(covariance.data(), covariance.data() + covariance.size());
        std::vector<double> errors;
        for (Eigen::Index i = 0; i < columns.cols(); ++i)
            errors.push_back(weights[i] *
                             expectation_step::error_of(model_.covariance, columns.col(i).data(),
                                                        static_cast<std::size_t>(count)));
        // The largest few may be of a rare label, which the rest of the baseline says little about.
        model_.usual_error =
            count > 1 ? order_statistic(errors, errors.size() * 19 / 20) : infinity<double>;
    }

    void set_effects(const Eigen::MatrixXd& columns, const Eigen::VectorXd& coefficients,
                     double noise_variance) {
        constexpr double least_variance = 1e-12;  // for a baseline that the terms fit exactly
        for (Eigen::Index first = 1; term & own : model_.level.terms) {
            const auto width = static_cast<Eigen::Index>(own.width());
            own.effect =
                (columns.middleRows(first, width).transpose() * coefficients.segment(first, width))
                    .squaredNorm() /
                static_cast<double>(rows_.size()) / max_of(noise_variance, least_variance);
            first += width;
        }
    }

    void fit_terms(term_selection& level) {
        std::stable_partition(level.terms.begin(), level.terms.end(),
                              [](const term& own) { return own.shape != term_shape::cycle; });
        const nested_fits found = level.fit(parts_);
        const Eigen::MatrixXd columns = level.columns_for(level.terms);
        model_.level = {level.terms, {found.coefficients.begin(), found.coefficients.end()}};
        const Eigen::VectorXd in_sample = columns.transpose() * found.coefficients;
        model_.lowest = in_sample.minCoeff();
        model_.highest = in_sample.maxCoeff();
        Eigen::VectorXd held_out = found.held_out.bottomRows(1).transpose();
        set_effects(columns, found.coefficients,
                    model_.per ? 1
                               : (response() - in_sample).squaredNorm() /
                                     static_cast<double>(rows_.size()));
        inputs_.row(level_input) = held_out.cwiseMax(model_.lowest).cwiseMin(model_.highest);
        const Eigen::VectorXd log_spreads = fit_spread(
            each([this](const period& one) { return (one.events - model_.centre) / model_.unit; }) -
            held_out);
        if (level.terms.empty() && model_.spread.terms.empty()) return;
        set_uncertainty(found, columns, level.weights());
        for (const linear_model* part : {&model_.level, &model_.spread})
            for (const term& own : part->terms)
                if (own.shape == term_shape::cycle &&
                    std::count(model_.cycles.begin(), model_.cycles.end(), subgroups_in(own)) == 0)
                    model_.cycles.push_back(subgroups_in(own));
        // The errors of the held-out logarithms would raise the events that are expected in all.
        if (model_.per)
            held_out.array() += std::log(
                level.weights().sum() /
                exposures_.dot(held_out.cwiseMin(widest_log_ratio).array().exp().matrix()));
        // A subgroup that is unlike all the other parts has no prediction to speak of.
        constexpr double most_leverage = 3;
        adjust_all([&](std::size_t i, sample& subgroup) {
            const auto row = std::lower_bound(rows_.begin(), rows_.end(), i) - rows_.begin();
            if (row == std::ssize(rows_) || rows_.data()[row] != i) return;
            subgroup = found.leverages[row] > most_leverage ? sample{} : sample_of(data_, i);
            if (subgroup.values.empty()) return;
            model_.per
                ? adjust_counts(model_, subgroup, periods_.data()[row], held_out[row], 1)
                : adjust_readings(model_, subgroup, held_out[row], std::exp(log_spreads[row]), 1);
        });
    }

    /// Makes the result, with the step applied to each subgroup. `revise` may then replace that.
    template <std::invocable<std::size_t, sample&> Revise>
    void adjust_all(Revise revise) {
        model_.memory.clear();
        expectation_step step(model_);
        result_.data.clear();
        for (std::size_t i = 0; i < data_.count(); ++i) {
            if (data_.break_before(i) > 0) result_.data.add_break(data_.break_before(i));
            sample subgroup =
                data_.size(i) > 0 ? sample_of(data_, i) : sample{.at = data_.conditions_of(i)};
            step(subgroup);
            if (subgroup.predicted && subgroup.predicted->incomplete) subgroup = {};
            revise(i, subgroup);
            subgroup.summary ? result_.data.add_summary(subgroup.values[0], subgroup.sd.value_or(0),
                                                        subgroup.counts[0])
                             : result_.data.add(subgroup.values);
        }
        model_.memory = step.memory();
        result_.model = model_;
    }

    bool can_refit(const expectation& earlier) const {
        // With fewer for each column, a new fit would be too rough to take the place of a good one.
        constexpr double rows_per_column = 30;
        for (const linear_model* part : {&earlier.level, &earlier.spread})
            for (const term& own : part->terms)
                if (own.shape == term_shape::cycle && cycles_held(own) < fewest_sought)
                    return false;
        return rows_.size() >= earlier.rows ||
               static_cast<double>(rows_.size()) >=
                   rows_per_column * std::sqrt(static_cast<double>(earlier.covariance.size()));
    }

    /// Cycles that were not asked for are dropped if they no longer predict.
    adjusted_baseline keep(const expectation& earlier) {
        model_ = earlier;
        tally readings, errors, expected;
        adjust_all([&](std::size_t, const sample& subgroup) {
            if (!subgroup.predicted) return;
            const auto modelled = [this](double value) {
                return model_.of_passes ? 1 - value : value;
            };
            readings.add(modelled(subgroup.predicted->reading));
            expected.add(modelled(subgroup.predicted->expected));
            errors.add(subgroup.predicted->reading - subgroup.predicted->expected);
        });
        // Over a short stretch a cycle changes little, so it must do clear harm.
        constexpr double clear_harm = 2;
        if (asked_.cycles.empty() && earlier.covariance.size() == 1 &&
            errors.squares > clear_harm * readings.squares)
            return {};
        const double rate = std::clamp(modelled_rate(earlier) * readings.mean / expected.mean,
                                       1e-100, model_.keeps_trials ? 1 - 1e-9 : 1e100);
        if (readings.count > 0)
            model_.centre = !model_.per        ? earlier.centre + errors.mean
                            : model_.of_passes ? 1 - rate
                                               : rate;
        adjust_all([](std::size_t, const sample&) {});
        return std::move(result_);
    }

    const subgroups& data_;
    const expecting& asked_;
    expectation model_;
    adjusted_baseline result_;
    std::vector<double> times_;      // in ascending order
    double interval_ = 0;            // 0 if the times cannot be used
    std::vector<std::size_t> rows_;  // the subgroups that the regression is fitted to
    std::vector<period> periods_;    // their counts, or for measurements their means as `events`
    Eigen::MatrixXd inputs_;
    Eigen::VectorXd exposures_;  // for counts, the events that the overall rate would give
    Eigen::Index parts_ = term_selection::parts_for(infinity<double>);
};

}  // namespace ewmachart::detail
