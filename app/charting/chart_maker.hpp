// Makes charts: without data, or those of one file, with as many figures and as much advice as will
// be shown.
#pragma once

#include "request/request.hpp"

namespace cli {

/// The chart with the textbook limit, or with the one that was given, for subgroups of `size`
/// units.
ec::control_chart design_as_known(const chart_request& asked, std::size_t size);

/// For the commands that read no file: the baseline, if any, is only a shape.
ec::control_chart design_without_data(const chart_request& asked);

class chart_maker {
public:
    /// If the `reading` gives several charts, delays and advice are worked out for only a few,
    /// unless the output is `detailed` enough to show them all. `size` is the number of units in
    /// the subgroups to be monitored; 0 takes it from the baseline.
    chart_maker(const chart_request& asked, std::size_t size, const ec::file_reading& reading,
                bool detailed)
        : asked_(asked),
          how_{asked.kind,
               asked.charts,
               asked.goal,
               {asked.options.estimator, size, asked.options.simulation, asked.options.mean,
                asked.options.sigma},
               std::nullopt,
               asked.refits},
          several_(reading.is_set()),
          shares_(asked.shares_guarantee && (reading.each || !reading.by.empty())),
          open_(!reading.by.empty()),
          detailed_(detailed),
          as_is_(reading.as_is),
          censored_(!reading.censored.empty()) {
        if (shares_) ec::set_designer{how_.goal};  // refuses a wrong criterion before any reading
    }

    /// The chart for a mean and sigma that are given, and subgroups of `size` units.
    ec::control_chart known(std::size_t size);

    /// `slot` is that of its series: the stages of one characteristic have the same slot.
    ec::control_chart fit(const ec::subgroups& units, std::size_t slot);

    /// Fits several baselines at once, and first designs their set if that is awaited. Each chart
    /// is then to be given to `finished`.
    std::vector<ec::fit_outcome> fit_all(const std::vector<ec::subgroups>& units,
                                         const std::vector<std::size_t>& slots);

    /// The chart with its advice, its instrument and its delays.
    ec::control_chart finished(ec::control_chart record, const ec::subgroups& units);

    /// Names the variables of a multivariate chart.
    void name_variables(const std::vector<std::string>& names);

    /// Whether the charts share one guarantee.
    bool shares_guarantee() const { return shares_; }

    /// Whether that has not been designed yet.
    bool awaits_set() const { return shares_ && !how_.together; }

    /// Makes later charts like this one from an earlier run, and takes the design of its set.
    void resume(const ec::control_chart& member);

    /// Gives the later stages in this slot the same part of the set's guarantee as this member.
    void keep_place(std::size_t slot, const ec::control_chart& member);

    /// A saved chart, with its delays added if they will be shown and it was saved without them.
    ec::control_chart loaded(ec::control_chart saved) const;

private:
    void refuse_named_law() const;
    void use(const ec::recipe& how) { fitter_ = ec::chart_fitter(how_ = how); }

    const chart_request& asked_;
    ec::recipe how_;
    ec::chart_fitter fitter_{how_};

    bool several_;
    bool shares_;
    bool open_;                                  // labels may join the set after its design
    std::map<std::size_t, std::size_t> places_;  // by slot, as `ec::set_record::joined`
    std::size_t joined_ = 0;                     // the last of those places
    bool detailed_;
    bool as_is_;
    bool censored_;
    std::map<std::size_t, ec::control_chart> known_;
    std::map<ec::concern, int> advised_;
};

}  // namespace cli
