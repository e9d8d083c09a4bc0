// Gathers the signals that point to one change of the process.
#pragma once

#include <ewmachart/detail/statistics.hpp>
#include <ewmachart/monitoring/refit.hpp>

namespace ewmachart::detail {

/// What a signal is evidence of, the weakest first: a shift of the mean often sets off the other
/// two charts as well. A `distance` is that of several variables, and has its chart to itself.
enum class symptom { spike, spread, level, distance };

/// A variable's part in the signals of a multivariate chart.
struct cause {
    std::size_t variable;
    double share;    ///< of the statistic, which would go with it
    double reading;  ///< its mean over those signals
    double sd;       ///< likewise; 0 if they are too few to tell
    process usual;   ///< its mean and sigma in the baseline
};

/// One change, and the signals that it has caused.
struct episode {
    symptom kind = symptom::level;
    bool up = true;
    std::uint64_t start = 0;  ///< the first point after the change
    /// If not, it began before this run, and `start` is its first signal here.
    bool start_known = true;
    std::string start_time{};
    std::uint64_t first_signal = 0;
    std::uint64_t last_signal = 0;
    std::string last_time{};
    /// The mean reading from the start to the last signal; for the spread, the mean variance,
    /// and for several variables the mean squared distance.
    double level = 0;
    double centre = 0;            ///< the same in control
    bool with_spread = false;     ///< the chart of the spread signalled as well
    std::vector<cause> causes{};  ///< the largest first
    bool rebaselined = false;     ///< it lasted, and has a new baseline
    bool scatters = false;  ///< range limits have signalled readings on both sides of the centre
};

/// One detector's signal.
struct alarm {
    symptom kind;
    bool up;
    const std::optional<change>& found;  ///< set where a run of signals begins
    double centre;
    bool of_range = false;
};

/// Whether the values since a signal keep to the level that it found.
struct level_follower {
    /// Their mean is a plain one at first, and later an EWMA with this lambda.
    static constexpr double lambda = 0.1;

    double centre = 0;
    double level = 0;
    /// The level counts as this many values, so that one or two do not end a change.
    double prior = 0;
    double count = 0;
    double recent = level;

    void add(double value) { recent += max_of(lambda, 1 / (prior + ++count)) * (value - recent); }
    bool persists() const { return std::abs(recent - level) < std::abs(recent - centre); }
};

class episode_log {
public:
    static constexpr std::size_t most_kept = 40;

    std::vector<episode> kept;  ///< the first ones, and then the latest
    std::uint64_t count = 0;

    /// Remembers the times of the points among which a change may be found.
    void note_time(std::uint64_t position, const std::string& time) {
        if (times_.empty()) times_.resize(change_finder::window);
        auto& [place, text] = times_[position % times_.size()];
        place = position;
        text = time;
    }

    /// Whether the readings since the last signal are nearer the new level than the old one.
    bool persists() const { return following_ && (own_.persists() || cause_.persists()); }

    bool is_following() const { return following_; }

    /// Takes each point while it `is_following`, before the point's signals.
    void add(const raw_point& p, double reading) {
        for (strand& own : strands_)
            if (own.alarms > 0 && has_value(own.found.kind, p))
                own.since_start.add(value_for(own.found.kind, p, reading));
        if (!has_value(kept.back().kind, p)) return;
        own_.add(value_for(kept.back().kind, p, reading));
        following_ = own_.count * level_follower::lambda < 1 || persists();
    }

    /// After a signal, also follows the variable that caused it. Its readings keep a step that a
    /// forecast has lost.
    void follow_cause(double centre, double level) { cause_ = {centre, level, usual_prior}; }
    void add_cause(double reading) { cause_.add(reading); }

    void add_signal(const raw_point& p, double reading, const alarm& one,
                    const point_label& names) {
        // A change that is placed within this many points of the last signal continues its episode.
        constexpr std::uint64_t grace = 5;
        const std::uint64_t start = one.found ? one.found->start : p.index;
        // Range signals that soon change sides are of noise that has grown, and not of two steps.
        strand& single = strand_of(symptom::spike);
        const bool may_turn = one.of_range && (single.alarms < 2 * grace || single.scatters());
        const bool joins = !kept.empty() && !kept.back().rebaselined &&
                           (persists() || start <= kept.back().last_signal + grace) &&
                           (one.kind != kept.back().kind || one.up == kept.back().up || may_turn);
        if (!joins) {
            if (++count <= most_kept) kept.emplace_back();
            kept.back().first_signal = p.index;
            strands_ = {};
        }
        if (strand& own = strand_of(one.kind); own.alarms++ == 0) {
            own.found = {one.kind, one.up, start, one.found || one.kind == symptom::spike,
                         time_at(start)};
            own.found.centre = one.centre;
            const double level = !one.found                    ? value_for(one.kind, p, reading)
                                 : one.kind == symptom::spread ? std::pow(one.found->level, 2)
                                 : one.kind == symptom::distance
                                     ? one.centre + std::pow(one.found->level, 2)
                                     : one.found->level;
            own.since_start = {static_cast<double>(p.index - start + 1), level};
        }
        if (one.of_range) ++(reading > one.centre ? single.above : single.below);
        const std::uint64_t first_signal = kept.back().first_signal;
        episode& latest = kept.back() = leader().found;
        latest.first_signal = first_signal;
        latest.last_signal = p.index;
        latest.last_time = names.time;
        latest.with_spread = strand_of(symptom::spread).alarms > 0;
        latest.scatters = latest.kind == symptom::spike && single.scatters();
        latest.level = leader().since_start.mean;
        own_ = {latest.centre, latest.level, latest.kind == symptom::spike ? 0 : usual_prior};
        cause_ = {};
        following_ = true;
    }

    /// The change that began here has a new baseline, and so is over.
    void close_from(std::uint64_t start) {
        for (episode& one : kept) one.rebaselined = one.rebaselined || one.last_signal >= start;
        stop_following();
    }

    /// The limits have moved to the latest change, so a later signal is of another one.
    void stop_following() { following_ = false; }

private:
    static constexpr double usual_prior = 3;

    /// The latest episode as one detector sees it.
    struct strand {
        episode found{};
        tally since_start{};
        std::uint64_t alarms = 0;
        std::uint64_t above = 0;  ///< the range signals whose reading was above the centre
        std::uint64_t below = 0;

        /// Whether a quarter of those or more were on each side.
        bool scatters() const {
            return above + below > 0 && 4 * min_of(above, below) >= above + below;
        }
    };

    strand& strand_of(symptom kind) { return strands_.at(static_cast<std::size_t>(kind)); }

    /// The strongest symptom, unless a weaker one has signalled over twice as often: a larger
    /// spread sets off the chart of the mean too, but only now and then.
    const strand& leader() const {
        const strand* best = strands_.data();
        for (const strand& one : strands_)
            if (one.alarms > 0 && 2 * one.alarms >= best->alarms) best = &one;
        return *best;
    }

    static bool has_value(symptom kind, const raw_point& p) {
        return (kind == symptom::spread ? p.spread->size : p.size) > 0;
    }

    static double value_for(symptom kind, const raw_point& p, double reading) {
        return kind == symptom::spread ? p.spread->value * p.spread->value : reading;
    }

    std::string time_at(std::uint64_t position) const {
        if (times_.empty()) return "";
        const auto& [place, text] = times_[position % times_.size()];
        return place == position ? text : "";
    }

    std::vector<std::pair<std::uint64_t, std::string>> times_;
    bool following_ = false;           // the latest episode may not be over
    std::array<strand, 4> strands_{};  // by symptom
    level_follower own_;
    level_follower cause_;
};

}  // namespace ewmachart::detail
