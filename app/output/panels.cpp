#include "output/panels.hpp"

#include "output/spread_summary.hpp"
#include "support/text.hpp"

namespace cli {

panels::panels(const ec::control_chart& record)
    : view_(view_of(record)),
      mean_title_("EWMA chart: lambda " + number(record.chart.lambda, 4) +
                  (view_.chart ? "" : ", L = " + number(record.chart.limit, 4))),
      spread_title_("EWMA chart of the spread: lambda " + number(record.spread.lambda, 4) + ", " +
                    spread_limit_words(record.spread.limit, record.spread.lower_limit, 4)),
      within_(record.spread.size > 1) {
    if (!view_.point_name.empty())
        readings_.emplace(
            ec::process{view_.reading_centre, record.model.measured.standard_error()});
    if (record.watched != ec::watch::spread)
        mean_.emplace(record.process, std::holds_alternative<ec::counted>(record.model.kind)
                                          ? 0
                                          : -std::numeric_limits<double>::infinity());
    if (record.watched == ec::watch::mean) return;
    const double sd = spread_centre(record).ewma;
    spread_.emplace(ec::process{sd, sd / std::sqrt(2 * static_cast<double>(record.spread.size))},
                    0);
}

void panels::add(const ec::raw_point& p, const raw_subgroup& subgroup, bool excluded,
                 bool monitored) {
    const trace::naming names{subgroup.title(), subgroup.time};
    const auto add_to = [&](trace& panel, ec::point own, bool signal) {
        own.signal = signal && monitored;
        monitored ? panel.add(own, excluded, names) : panel.add_mean(own, excluded, names);
    };
    if (readings_)
        readings_->add_mean({.index = p.index,
                             .size = p.size,
                             .value = subgroup.plotted().mean,
                             .signal = monitored && p.signal},
                            false, names);
    if (mean_) add_to(*mean_, static_cast<const ec::point&>(p), p.mean_signal);
    if (spread_) add_to(*spread_, p.spread.value(), p.spread->signal);
    if (!monitored) return;
    if (p.mean_change) (readings_ ? readings_ : mean_)->add(*p.mean_change);
    if (p.spread_change) spread_->add(*p.spread_change);
    mean_signalled_ = mean_signalled_ || p.mean_change;
    spread_signalled_ = spread_signalled_ || p.spread_change;
}

void panels::mark_baseline(std::uint64_t first, std::uint64_t last) {
    for (std::optional<trace>* panel : {&readings_, &mean_, &spread_})
        if (*panel) (*panel)->mark_baseline(first, last);
}

std::string panels::thumbnail(double width, double height) const {
    return (mean_ && (mean_signalled_ || !spread_signalled_) ? mean_ : spread_)
        .value()
        .thumbnail(width, height);
}

std::vector<figure> panels::draw(const std::vector<std::pair<const panels*, std::string>>& stages,
                                 const std::string& name) {
    const panels& first = *stages.at(0).first;
    const kind_view& view = first.view_;
    const auto traces = [&](std::optional<trace> panels::* which) {
        trace::stages all;
        for (const auto& [one, stage] : stages) all.emplace_back(&(one->*which).value(), stage);
        return all;
    };
    // Each stage has its own L.
    const auto titled = [&](const std::string& title) {
        return stages.size() == 1 ? title : title.substr(0, title.find(", L")) + ", in stages";
    };
    std::vector<figure> all;
    if (first.readings_)
        all.push_back(trace::draw_series(traces(&panels::readings_), "The readings", name));
    if (first.mean_)
        all.push_back(trace::draw(
            traces(&panels::mean_), titled(first.mean_title_),
            view.quantity.empty() ? name : view.quantity,
            first.readings_ ? view.point_name
                            : (view.chart ? "period's " : "subgroup ") + view.level_name));
    if (first.spread_)
        all.push_back(
            trace::draw(traces(&panels::spread_), titled(first.spread_title_),
                        "Standard deviation of " + (view.spread_of.empty() ? name : view.spread_of),
                        first.within_ ? "subgroup s" : "distance from centre"));
    return all;
}

}  // namespace cli
