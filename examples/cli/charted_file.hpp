// A file of measurements together with the chart for it: saved, known, or fitted to its first part.
#pragma once

#include "designer.hpp"
#include "input/byte_source.hpp"
#include "subgroup_values.hpp"

#include <ewmachart/phase1/subgroups.hpp>

#include <optional>
#include <string>
#include <vector>

namespace cli {

class charted_file {
public:
    /// Reads the baseline, if there is one, and no further. With known parameters, a `saved` chart
    /// gives only the subgroup size.
    charted_file(const options& o, const std::optional<chart_record>& saved);

    /// The next subgroup after the baseline; null at the end.
    const raw_subgroup* next() {
        return peeked_ != nullptr ? std::exchange(peeked_, nullptr) : reader.next();
    }

    /// About the chart and about the file, so far.
    std::vector<std::string> warnings() const;

    file_source source;
    subgroup_reader reader;
    subgroup_values values;
    designed_chart designed;
    ec::subgroups baseline;                        ///< empty unless the chart was fitted here
    std::vector<std::string> labels;               ///< of the baseline's subgroups
    std::optional<raw_subgroup> last_of_baseline;  ///< if the input ended within it

private:
    void read_baseline(const options& o);
    void fit_normal(const options& o, std::size_t size);
    void fit_gauge(const options& o, std::size_t size);

    const raw_subgroup* peeked_ = nullptr;
};

}  // namespace cli
