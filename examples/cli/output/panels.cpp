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

void panels::add(const ec::raw_point& p, double reading, bool excluded, bool monitored) {
    const auto add_to = [&](trace& panel, const ec::point& own) {
        monitored ? panel.add(own, excluded)
                  : panel.add_mean(own.index, own.value, own.size, excluded);
    };
    if (readings_) readings_->add_mean(p.index, reading, p.size, false, monitored && p.signal);
    if (mean_) add_to(*mean_, {p.index, p.size, p.value, p.ewma, p.lower, p.upper, p.mean_signal});
    if (spread_) add_to(*spread_, p.spread.value());
    if (!monitored) return;
    if (p.mean_change) (readings_ ? readings_ : mean_)->add(*p.mean_change);
    if (p.spread_change) spread_->add(*p.spread_change);
}

std::vector<figure> panels::draw(const std::string& name, std::uint64_t baseline) const {
    std::vector<figure> all;
    if (readings_) all.push_back(readings_->draw_series("The readings", name, baseline));
    if (mean_)
        all.push_back(
            mean_->draw(mean_title_, view_.quantity.empty() ? name : view_.quantity, baseline,
                        readings_ ? view_.point_name
                                  : (view_.chart ? "period's " : "subgroup ") + view_.level_name));
    if (spread_)
        all.push_back(spread_->draw(
            spread_title_,
            "Standard deviation of " + (view_.spread_of.empty() ? name : view_.spread_of), baseline,
            within_ ? "subgroup s" : "distance from centre"));
    return all;
}

}  // namespace cli
