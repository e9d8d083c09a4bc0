#include "charting/designer.hpp"

#include <ewmachart/ewmachart.hpp>

namespace cli {

ec::control_chart design_as_known(const chart_request& asked, std::size_t size) {
    ec::recipe how = asked;
    if (!asked.charts.is_given()) how.goal = ec::known{asked.design.arl0};
    ec::given_process process = asked.process;
    process.size = size;
    return ec::design(how, process);
}

ec::control_chart design_without_data(const chart_request& asked) {
    ec::control_chart record = ec::design(ec::recipe(asked), asked.process);
    record.design.arl0 = asked.design.arl0;  // carl compares with it even if the limit is given
    if (!asked.best_for_shift && !asked.paper_search) return record;
    const ec::chart& form = asked.charts.mean;
    const double shift = ec::shown_shift(record.model, {asked.best_for_shift.value_or(0)}).mean;
    const ec::design_result found =
        asked.paper_search
            ? ec::paper_design(form, std::get<ec::guaranteed>(asked.goal), record.law.value(),
                               {.simulation = asked.options.simulation})
        : record.law ? ec::best_lambda(form, shift, asked.goal, *record.law)
                     : ec::best_lambda(form, shift, ec::known{asked.design.arl0});
    record.chart = found.chart;
    record.limit_error = found.limit_error;
    record.design.criterion_error = found.criterion_error;
    record.design.nominal_arl.reset();
    return record;
}

}  // namespace cli
