// The criterion that each chart of a set must meet.
//
// The set's rate of false alarms is at most the sum of its charts' 1 / CARL. That sum is simulated
// for the charts' normal twins. It is governed by the worse baselines, so each chart is then given
// a guarantee of its own at their quantile. A chart whose CARL is more spread out than its twin's
// has more false alarms above that quantile and fewer below, and to first order the sum is the
// same.
#pragma once

#include <ewmachart/design/carl.hpp>
#include <ewmachart/design/detail/sampled_carl.hpp>
#include <ewmachart/kinds/multivariate/detail/detector.hpp>
#include <ewmachart/monitoring/assess.hpp>
#include <ewmachart/monitoring/chart_set.hpp>

namespace ewmachart::detail {

inline baseline_law law_of(const normal_twin& twin) {
    return baseline_law_of({twin.subgroups, twin.size}, estimator{.scale = twin.scale})
        .given(twin.mean_given, twin.sigma_given);
}

/// A baseline's normal score among all baselines, the worst the highest. It is held as a place on a
/// fine grid, so that a trial design costs one look-up for each.
struct score_grid {
    static constexpr std::size_t size = 1024;
    static constexpr double pitch = 1.0 / 64, middle = size / 2.0;

    static std::uint16_t place_of(double score) {
        return static_cast<std::uint16_t>(std::clamp(score / pitch + middle, 0.0, size - 1.0));
    }

    static double score_at(std::size_t place) {
        return (static_cast<double>(place) + 0.5 - middle) * pitch;
    }
};

/// A guaranteed chart's rate of false alarms at each place of that grid.
inline std::vector<double> rates_by_score(const chart& form, const baseline_law& law,
                                          const guaranteed& goal) {
    // The logarithm is nearly straight, and is continued so beyond these scores, -1 to 3.5.
    constexpr double lowest = -1, pitch = 0.25;
    std::array<double, 19> logs{};
    const carl_distribution arls = carl(design(form, goal, law).chart, law);
    // The luckiest of very short baselines have a CARL that is too large to compute, or to matter.
    constexpr double endless_arl = 1e200;
    for (double score = lowest; double& log : logs) {
        const double below = normal_tail(std::exchange(score, score + pitch));
        try {
            log = -std::log(quantile(arls, below));
        } catch (const std::domain_error&) {
            if (cdf(arls, endless_arl) >= below) throw;
            log = -std::log(endless_arl);
        }
    }
    std::vector<double> rates;
    while (rates.size() < score_grid::size) {
        const double place = (score_grid::score_at(rates.size()) - lowest) / pitch;
        const auto i = static_cast<std::size_t>(std::clamp(place, 0.0, logs.size() - 2.0));
        const double log = logs[i] + (logs[i + 1] - logs[i]) * (place - static_cast<double>(i));
        rates.push_back(std::exp(min_of(log, 0.0)));
    }
    return rates;
}

class set_simulation {
public:
    /// `correlation` is that between two charts' scores, which share one common factor.
    set_simulation(const std::vector<normal_twin>& all, double correlation, const simulation& run)
        : count_(static_cast<double>(all.size())) {
        for (const normal_twin& one : all) {
            auto own = std::find_if(groups_.begin(), groups_.end(),
                                    [&](const group& other) { return other.twin == one; });
            if (own == groups_.end()) own = groups_.insert(own, {one, law_of(one), 0});
            ++own->count;
        }
        const auto draw = [&](random_engine& random, std::size_t count) {
            boost::random::normal_distribution<> normal;
            const double own = std::sqrt(1 - correlation);
            std::vector<std::uint16_t> block;
            for (std::size_t set = 0; set < count; ++set) {
                const double common = std::sqrt(correlation) * normal(random);
                for (std::size_t i = 0; i < all.size(); ++i)
                    block.push_back(score_grid::place_of(common + own * normal(random)));
            }
            return block;
        };
        places_ = joined(simulate_blocks(run, stream::trial, draw));
    }

    guaranteed each_for(const guaranteed& goal) const {
        guaranteed each{min_of(count_ * goal.bound(), longest), goal.risk};
        if (count_ <= 1) return each;
        // A smaller risk would need very many draws, in the kinds that simulate. A larger one would
        // be unsafe for a kind whose CARL is far more spread out than its twin's.
        constexpr double least_share = 0.1;
        each.risk = std::clamp(to_digits(normal_tail(governing_score(each)), 2),
                               least_share * goal.risk, goal.risk);
        const auto surplus = [&](double arl) {
            if (arl <= 1) return -infinity<double>;
            return -std::log(goal.bound() * quantile_of(sums_for({arl, each.risk}), goal.risk));
        };
        constexpr double tolerance = 0.005;  // it moves the coverage by less than the draws do
        each.arl =
            to_digits(find_root("design", surplus, {each.arl, 1 / each.arl}, tolerance).x, 3);
        return each;
    }

private:
    static constexpr double longest = 1e15;

    struct group {
        normal_twin twin;
        baseline_law law;
        std::size_t count;
    };

    /// One set's rate of false alarms, and its charts' scores weighted by their parts of that.
    struct sum {
        double rate = 0;
        double scores = 0;
    };

    /// So that a summary can state it in full.
    static double to_digits(double value, int digits) {
        const double power = std::floor(std::log10(value)) + 1 - digits;
        const double scale = std::pow(10, std::abs(power));
        return power < 0 ? std::round(value * scale) / scale : std::round(value / scale) * scale;
    }

    std::vector<sum> sums_for(const guaranteed& each) const {
        std::vector<std::vector<double>> rates;
        for (const group& one : groups_)
            rates.push_back(rates_by_score(one.twin.form, one.law, each));
        std::vector<sum> sums;
        for (auto place = places_.begin(); place != places_.end();) {
            sum set;
            for (std::size_t g = 0; g < groups_.size(); ++g)
                for (std::size_t i = 0; i < groups_[g].count; ++i, ++place) {
                    set.rate += rates[g][*place];
                    set.scores += rates[g][*place] * score_grid::score_at(*place);
                }
            sums.push_back(set);
        }
        return sums;
    }

    static double quantile_of(const std::vector<sum>& sums, double risk) {
        std::vector<double> rates;
        for (const sum& set : sums) rates.push_back(set.rate);
        return sample_quantile("design", std::move(rates), 1 - risk).value;
    }

    /// The mean weighted score, in the sets that lie about the guarantee's quantile.
    double governing_score(const guaranteed& each) const {
        std::vector<sum> sums = sums_for(each);
        std::sort(sums.begin(), sums.end(), [](sum a, sum b) { return a.rate > b.rate; });
        const double middle = each.risk * static_cast<double>(sums.size());
        const double reach = min_of(middle, static_cast<double>(sums.size()) - middle) / 2;
        tally scores;
        for (double place = middle - reach; place < middle + reach; ++place) {
            const sum& set = sums[static_cast<std::size_t>(place)];
            scores.add(set.scores / set.rate);
        }
        return scores.mean;
    }

    double count_;
    std::vector<group> groups_;
    std::vector<std::uint16_t> places_;  // of each chart of each set, by groups
};

/// The number of sets for which about `charts` charts are drawn in all.
inline simulation sets_to_draw(simulation run, std::size_t size, double risk, double charts) {
    constexpr double most = 32768;
    run.replications = static_cast<std::size_t>(
        max_of(min_of(charts / static_cast<double>(size), most),
               2 * static_cast<double>(fewest_beyond) / min_of(risk, 1 - risk)));
    constexpr double most_charts = 2e8;  // they take 400 MB
    require(static_cast<double>(run.replications) * static_cast<double>(size) <= most_charts,
            "set_designer", "risk", risk, "not be so extreme that the set cannot be simulated");
    return with_default(run, 0);
}

/// The mean squared correlation between these series, less what chance gives. The errors in two
/// charts' variances have that correlation, and so do the squared errors in their means.
inline double mean_squared_correlation(const std::vector<std::vector<double>>& all) {
    // So many series, spread over the set, fix the mean closely enough.
    constexpr std::size_t most_series = 128;
    const std::size_t stride = 1 + all.size() / most_series;
    tally squares;
    for (std::size_t i = 0; i < all.size(); i += stride)
        for (std::size_t j = 0; j < i; j += stride) {
            const std::size_t length = min_of(all[i].size(), all[j].size());
            if (length < 3) continue;
            const double* const a = all[i].data();
            const double* const b = all[j].data();
            const double scale = dot_product(a, a, length) * dot_product(b, b, length);
            const double chance = 1 / static_cast<double>(length - 1);
            if (scale > 0)
                squares.add((std::pow(dot_product(a, b, length), 2) / scale - chance) /
                            (1 - chance));
        }
    return std::clamp(squares.mean, 0.0, 1.0);
}

/// `twin` is a chart for a baseline of the same shape, or null.
inline control_chart fit_like(const subgroups& baseline, const recipe& how,
                              const control_chart* twin) {
    if (twin != nullptr) {
        control_chart fitted =
            fit(baseline, recipe{recipe_of(*twin).kind, twin->pair(), given_limit{}, how.options,
                                 how.together, how.refits, expected_by(how)});
        fitted.source.charts = how.charts;
        fitted.law.reset();
        const std::optional<double> own_step = fitted.design.detects;
        fitted.design = twin->design;
        fitted.limit_error = twin->limit_error;
        if (own_step) fitted.design.detects = own_step;
        fitted.spread_figures = twin->spread_figures;
        fitted.baseline.value().replications = twin->baseline.value().replications;
        if (sharing_of(fitted) != sharing::nothing) return fitted;
    }
    control_chart fitted = fit(baseline, how);
    if (sharing_of(fitted) == sharing::nothing) return fitted;
    if (sharing_of(fitted) == sharing::limits_and_delays) fitted = assess(std::move(fitted));
    fitted.law.reset();
    return fitted;
}

}  // namespace ewmachart::detail

namespace ewmachart {

EWMACHART_API set_designer::set_designer(const criterion& goal, const simulation& run, bool open)
    : goal_(goal), run_(run), open_(open) {
    if (const auto* sure = std::get_if<guaranteed>(&goal))
        detail::check("set_designer", *sure);
    else if (const auto* textbook = std::get_if<known>(&goal))
        detail::check_target("set_designer", "arl", textbook->arl);
    else
        detail::fail("set_designer", "the criterion for a set must be guaranteed or known");
}

EWMACHART_API void set_designer::add(const subgroups& baseline, const recipe& how) {
    using namespace detail;
    const chart_pair& c = how.charts;
    if (c.mean_given || c.spread_given)
        fail("set_designer", "a set's guarantee designs every EWMA's limit, so none may be given");
    // Only the estimates are wanted, so the limits are any that every chart can have.
    constexpr double narrow = 0.5;
    recipe outline = without_design(how);
    outline.charts = {.mean = with_limit(c.mean, narrow), .watched = watch::mean};
    const control_chart fitted = fit(baseline, outline);
    if (!fitted.baseline) fail("set_designer", "each chart must be estimated from its baseline");

    constexpr std::size_t most_points = 500;  // they fix a squared correlation to about 0.005
    raw_monitor running = monitor_for(fitted);
    running.restore({});
    std::vector<double> plotted;
    for (std::size_t t = 0; t < min_of(baseline.count(), most_points); ++t) {
        const point p =
            running.update_sample(baseline.size(t) > 0 ? sample_of(baseline, t) : sample{});
        plotted.push_back(
            p.size > 0 ? (p.value - fitted.process.mean) / fitted.process.standard_error() : 0);
    }
    twins_.push_back(normal_twin::of(fitted));
    plotted_.push_back(std::move(plotted));
    found_.reset();
}

EWMACHART_API void set_designer::add_all(const std::vector<subgroups>& baselines,
                                         const recipe& how) {
    recipe each = how;
    each.options.simulation.progress = {};
    std::vector<set_designer> alone(baselines.size(), set_designer(goal_));
    const auto add_one = [&](std::size_t i) {
        try {
            alone[i].add(baselines[i], each);
        } catch (const std::logic_error&) {
            return;
        }
    };
    detail::parallel_for(baselines.size(), run_.threads, add_one, run_.progress);
    for (set_designer& one : alone) {
        std::move(one.twins_.begin(), one.twins_.end(), std::back_inserter(twins_));
        std::move(one.plotted_.begin(), one.plotted_.end(), std::back_inserter(plotted_));
    }
    found_.reset();
}

EWMACHART_API recipe set_designer::applied_to(recipe how) {
    using namespace detail;
    if (!found_) {
        const std::size_t charts = max_of<std::size_t>(twins_.size(), 1);
        const design_record wanted = record_of(goal_);
        const set_record record{.charts = charts,
                                .arl = wanted.bound(),
                                .reserve = open_ ? set_record::usual_reserve : 0};
        found_ = {known{record.own_arl()}, record};
        if (const auto* sure = std::get_if<guaranteed>(&goal_)) {
            constexpr double drawn = 4e6;  // for 200 charts, the coverage's standard error is 0.002
            set_record& whole = found_->second;
            whole.risk = sure->risk;
            whole.correlation = std::sqrt(mean_squared_correlation(plotted_));
            found_->first =
                twins_.empty()
                    ? *sure
                    : set_simulation(twins_, whole.correlation * whole.correlation,
                                     sets_to_draw(run_, charts, sure->risk, drawn))
                          .each_for({sure->arl / (1 - whole.reserve), sure->risk, sure->tolerance});
        }
    }
    std::tie(how.goal, how.together) = *found_;
    return how;
}

EWMACHART_API chart_fitter::chart_fitter(recipe how, guarantee_for scope)
    : how_(std::move(how)), scope_(scope) {
    if (awaits_design())
        set_designer{how_.goal};  // refuses a wrong criterion before there are data
}

EWMACHART_API std::vector<fit_outcome> chart_fitter::fit(const std::vector<subgroups>& baselines,
                                                         std::vector<std::size_t> members) {
    if (baselines.empty()) return {};
    while (members.size() < baselines.size())
        members.push_back(SIZE_MAX - places_.size() - members.size());
    if (awaits_design()) {
        std::vector<subgroups> first_stages;
        for (std::size_t i = 0; i < baselines.size(); ++i) {
            if (std::count(members.data(), &members[i], members[i]) == 0)
                first_stages.push_back(baselines[i]);
            places_[members[i]] = 0;
        }
        how_ = detail::with_counted_arl(how_, first_stages);
        set_designer designer(how_.goal, how_.options.simulation,
                              scope_ == guarantee_for::open_set);
        designer.add_all(first_stages, how_);
        how_ = designer.applied_to(how_);
    }
    if (scope_ == guarantee_for::each) return fit_alike(baselines);
    std::map<std::size_t, std::vector<std::size_t>> by_place;
    for (std::size_t i = 0; i < baselines.size(); ++i) {
        if (!places_.contains(members[i])) places_[members[i]] = ++joined_;
        by_place[places_[members[i]]].push_back(i);
    }
    std::vector<fit_outcome> all(baselines.size());
    for (const auto& [place, some] : by_place) {
        std::vector<subgroups> own;
        for (const std::size_t i : some) own.push_back(baselines[i]);
        auto found = place == 0
                         ? fit_alike(own)
                         : chart_fitter(joining(how_, how_.together.value(), place)).fit_alike(own);
        for (std::size_t k = 0; k < some.size(); ++k) all[some[k]] = std::move(found[k]);
    }
    return all;
}

EWMACHART_API std::vector<fit_outcome> chart_fitter::fit_alike(
    const std::vector<subgroups>& baselines) {
    std::vector<fit_outcome> outcomes(baselines.size());
    const auto fit_these = [&](const std::vector<std::size_t>& places) {
        const simulation& run = how_.options.simulation;
        recipe each = how_;
        if (places.size() > 1) each.options.simulation = {run.replications, run.seed, 1};
        const auto fit_one = [&](std::size_t k) {
            const subgroups& baseline = baselines[places[k]];
            try {
                const auto twin = designs_.find(baseline.shape().sizes);
                outcomes[places[k]].chart = detail::fit_like(
                    baseline, each, twin != designs_.end() ? &twin->second : nullptr);
            } catch (const std::logic_error& error) {
                outcomes[places[k]].fault = detail::without_function(error);
            }
        };
        detail::parallel_for(places.size(), run.threads, fit_one, run.progress);
        for (const std::size_t i : places)
            if (const auto& fitted = outcomes[i].chart;
                fitted && how_.arl_seconds == 0 &&
                detail::sharing_of(*fitted) != detail::sharing::nothing)
                designs_.try_emplace(baselines[i].shape().sizes, *fitted);
    };
    // The first two baselines of each shape go before the rest, so that what is shared never
    // depends on the threads. One might be refused, or be unable to share.
    std::map<std::vector<std::size_t>, std::size_t> seen;
    std::array<std::vector<std::size_t>, 3> rounds;
    for (std::size_t i = 0; i < baselines.size(); ++i)
        rounds.at(detail::min_of<std::size_t>(seen[baselines[i].shape().sizes]++, 2)).push_back(i);
    for (const std::vector<std::size_t>& places : rounds) fit_these(places);
    return outcomes;
}

}  // namespace ewmachart
