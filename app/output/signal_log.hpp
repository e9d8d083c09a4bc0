// A run's signals and the changes behind them. Only --json keeps them all.
#pragma once

#include "input/raw_subgroup.hpp"
#include "kinds/kinds.hpp"

namespace cli {

class signal_log {
public:
    /// How many of the first signals, and of the first runs of them, will be shown.
    struct room {
        std::size_t signals;
        std::size_t runs;
    };

    signal_log(const ec::control_chart& record, bool timed, room most);

    void add(const ec::raw_point& p, const raw_subgroup& subgroup) {
        if (watched_++ == 0) first_ = p.index;
        if (p.signal) add_signal(p, subgroup);
    }

    std::uint64_t watched() const { return watched_; }

    /// The position of the first signal, with its time; empty if there is none.
    std::string first_signal() const;

    std::uint64_t count() const { return any_.count; }

    /// How many there were, which chart gave them, and where the changes began.
    summary outcome() const;

    /// The first runs of signals, with their labels.
    summary table(const std::string& value_name) const;

    /// The keys for signals and changes. A list that is not whole is left out.
    json keys() const;

    /// Such as "a step at 42 to a mean of 20.02".
    std::string change_words(const ec::change& found) const;

private:
    struct signal_run {
        ec::point first;
        std::uint64_t last;
        std::string label;
        std::string time;
        std::string last_time;
    };

    struct tally {
        std::uint64_t count = 0;
        std::vector<std::uint64_t> positions;
        std::vector<signal_run> runs;

        void add(const ec::point& p, const raw_subgroup& subgroup, room most);
        std::string listing() const;
        std::string first_words() const;
    };

    void add_signal(const ec::raw_point& p, const raw_subgroup& subgroup);

    ec::watch charts_;
    bool timed_;
    double resolution_;
    std::string level_name_;
    std::string spread_of_;
    room most_;
    std::uint64_t first_ = 0;
    std::uint64_t watched_ = 0;
    std::uint64_t change_count_ = 0;
    tally any_;
    tally mean_;
    tally spread_;
    std::vector<std::string> times_;  // of the signals that are listed
    std::vector<ec::change> changes_;
};

}  // namespace cli
