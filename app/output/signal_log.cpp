#include "output/signal_log.hpp"

#include "support/text.hpp"

#include <ewmachart/io/words.hpp>

namespace cli {

signal_log::signal_log(const ec::control_chart& record, bool timed, room most)
    : charts_(record.watched),
      timed_(timed),
      resolution_(record.model.measured.standard_error()),
      level_name_(view_of(record).level_name),
      spread_of_(view_of(record).spread_of),
      most_(most) {}

void signal_log::tally::add(const ec::point& p, const raw_subgroup& subgroup, room most) {
    if (++count <= most.signals) positions.push_back(p.index);
    if (!runs.empty() && runs.back().last + 1 == p.index) {
        runs.back().last = p.index;
        runs.back().last_time = subgroup.time;
    } else if (runs.size() < most.runs) {
        runs.push_back({p, p.index, subgroup.title(), subgroup.time, subgroup.time});
    }
}

std::string signal_log::tally::listing() const {
    std::vector<std::string> listed;
    std::uint64_t unlisted = count;
    for (std::size_t i = 0; i < std::min<std::size_t>(runs.size(), 12); ++i) {
        const auto& [start, last, label, time, last_time] = runs[i];
        listed.push_back(std::to_string(start.index) +
                         (last > start.index ? "-" + std::to_string(last) : ""));
        if (!time.empty())
            listed.back() += " (" + time + (last_time != time ? " to " + last_time : "") + ")";
        unlisted -= last - start.index + 1;
    }
    return joined(listed) + (unlisted > 0 ? " and " + std::to_string(unlisted) + " more" : "");
}

std::string signal_log::tally::first_words() const {
    const auto& [start, last, label, time, last_time] = runs[0];
    return " The first" +
           (label.empty() || label == time || label == std::to_string(start.index)
                ? ""
                : ", labelled " + in_quotes(label) + ",") +
           (start.ewma > start.lower && (start.ewma >= start.upper ||
                                         start.ewma - start.lower > start.upper - start.ewma)
                ? " is above the upper limit."
                : " is below the lower limit.");
}

void signal_log::add_signal(const ec::raw_point& p, const raw_subgroup& subgroup) {
    any_.add(p, subgroup, most_);
    if (timed_ && count() <= most_.signals) times_.push_back(subgroup.time);
    if (p.mean_signal)
        mean_.add(p, subgroup, charts_ == ec::watch::mean ? room{0, most_.runs} : most_);
    if (p.spread && p.spread->signal) spread_.add(*p.spread, subgroup, most_);
    for (const auto& found : {p.mean_change, p.spread_change})
        if (found && ++change_count_ <= std::max(most_.signals, 2 * most_.runs))
            changes_.push_back(*found);
}

std::string signal_log::first_signal() const {
    if (any_.runs.empty()) return "";
    return std::to_string(any_.runs[0].first.index) +
           (any_.runs[0].time.empty() ? "" : " (" + any_.runs[0].time + ")");
}

std::string signal_log::change_words(const ec::change& found) const {
    const std::string level =
        found.chart == ec::watch::mean
            ? "a " + level_name_ + " of " + measurement(found.level, 10 * resolution_)
            : "a standard deviation of " + number(found.level, 3) +
                  (spread_of_.empty() ? "" : " in the " + spread_of_);
    return "a step at " + std::to_string(found.start) + " to " + level;
}

summary signal_log::outcome() const {
    if (watched_ == 0) return {{"Signals", "None: there are no subgroups to monitor."}};
    const std::string watched =
        counted(watched_, "subgroup") + " monitored (" + std::to_string(first_) +
        (watched_ > 1 ? "-" + std::to_string(first_ + watched_ - 1) : "") + ")";
    if (count() == 0) return {{"Signals", "None in the " + watched + "."}};
    std::string text = std::to_string(count()) + " of the " + watched;
    if (charts_ == ec::watch::mean) {
        text += ": " + any_.listing() + "." + any_.first_words();
    } else {
        const auto part = [](const std::string& name, const tally& own) {
            return " From the " + name + ": " +
                   (own.count == 0 ? "none." : own.listing() + "." + own.first_words());
        };
        text +=
            "." + (charts_ == ec::watch::both ? part("mean", mean_) : "") + part("spread", spread_);
    }
    if (changes_.empty()) return {{"Signals", text}};
    std::vector<std::string> told;
    for (std::size_t i = 0; i < std::min<std::size_t>(changes_.size(), 4); ++i)
        told.push_back("for the signal at " + std::to_string(changes_[i].signal) + ", " +
                       change_words(changes_[i]));
    return {{"Signals", text},
            {"Changes", "Likeliest: " + joined(told, "; ") +
                            (change_count_ > told.size()
                                 ? "; and " + std::to_string(change_count_ - told.size()) + " more"
                                 : "") +
                            ". A signal selects extreme data, so a small step is overstated."}};
}

summary signal_log::table(const std::string& value_name) const {
    summary tables;
    for (const ec::watch chart : {ec::watch::mean, ec::watch::spread}) {
        const bool of_mean = chart == ec::watch::mean;
        const auto& runs = (of_mean ? mean_ : spread_).runs;
        if (runs.empty()) continue;
        section& one = tables.emplace_back(section{
            of_mean ? "Signals" : "Spread signals",
            runs.size() < most_.runs
                ? "Each run of signals, as it began:"
                : "The first " + std::to_string(most_.runs) + " runs of signals, as they began:",
            {{"label", "from", "to", of_mean ? value_name : "sd", "EWMA", "step at", "to level"}}});
        for (const signal_run& run : runs) {
            const auto shown = [&](double value) {
                return of_mean ? measurement(value, resolution_) : number(value, 4);
            };
            const auto found = std::ranges::find_if(changes_, [&](const ec::change& c) {
                return c.chart == chart && c.signal == run.first.index;
            });
            const bool known = found != changes_.end();
            one.table.push_back(
                {run.label.empty() ? "-" : in_quotes(run.label), std::to_string(run.first.index),
                 std::to_string(run.last), shown(run.first.value), shown(run.first.ewma),
                 known ? std::to_string(found->start) : "-", known ? shown(found->level) : "-"});
        }
    }
    return tables;
}

json signal_log::keys() const {
    json values{{"signal_count", count()}};
    if (count() <= most_.signals) values["signals"] = any_.positions;
    if (count() <= most_.signals && timed_) values["signal_times"] = times_;
    if (count() <= most_.signals && charts_ != ec::watch::mean)
        values.update({{"mean_signals", mean_.positions}, {"spread_signals", spread_.positions}});
    if (change_count_ > changes_.size()) return values;
    json& changes = values["changes"] = json::array();
    for (const ec::change& one : changes_)
        changes.push_back({{"chart", ec::word_for(one.chart)},
                           {"signal", one.signal},
                           {"start", one.start},
                           {"level", one.level}});
    return values;
}

}  // namespace cli
