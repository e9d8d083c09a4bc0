// A numpy array as subgroups, read where it lies.
#pragma once

#include <ewmachart/monitoring/collection.hpp>

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

namespace binding {

namespace ec = ewmachart;
namespace py = pybind11;

/// Reads a `Table` of the package's _data.py. Once made, it can be read without the GIL.
class table {
public:
    explicit table(const py::handle& data)
        : array_(data.attr("values")),
          values_(array_.unchecked<2>()),
          conditions_array_(data.attr("conditions")),
          conditions_(conditions_array_.unchecked<2>()),
          bounds_(data.attr("bounds").cast<std::vector<py::ssize_t>>()),
          labels_(data.attr("labels").cast<std::vector<std::string>>()),
          clocks_(data.attr("clocks").cast<std::vector<double>>()) {
        if (!bounds_.empty() && (bounds_.front() != 0 || bounds_.back() != values_.shape(0) ||
                                 !std::ranges::is_sorted(bounds_)))
            throw py::value_error("the subgroups' bounds must rise from 0 to the number of rows");
    }

    std::size_t count() const {
        return bounds_.empty() ? static_cast<std::size_t>(values_.shape(0)) : bounds_.size() - 1;
    }

    void read(std::size_t i, ec::named_subgroup& subgroup) const {
        if (i < labels_.size()) (clocks_.empty() ? subgroup.label : subgroup.time) = labels_[i];
        if (i < clocks_.size()) subgroup.clock = clocks_[i];
        subgroup.values.clear();
        if (const auto place = static_cast<py::ssize_t>(i); place < conditions_.shape(0))
            subgroup.at = ec::conditions_in(conditions_.data(place, 0),
                                            static_cast<std::size_t>(conditions_.shape(1)));
        const py::ssize_t first = bounds_.empty() ? static_cast<py::ssize_t>(i) : bounds_[i];
        const py::ssize_t last = bounds_.empty() ? first + 1 : bounds_[i + 1];
        for (py::ssize_t row = first; row < last; ++row)
            for (py::ssize_t column = 0; column < values_.shape(1); ++column)
                if (std::isinf(subgroup.values.emplace_back(values_(row, column))))
                    throw std::invalid_argument("the value at position " + std::to_string(row) +
                                                " is infinite. Give NaN for a missing one");
    }

private:
    py::array_t<double> array_;
    decltype(array_.unchecked<2>()) values_;
    py::array_t<double, py::array::c_style> conditions_array_;
    decltype(array_.unchecked<2>()) conditions_;  // a row for each subgroup, or no rows
    std::vector<py::ssize_t> bounds_;
    std::vector<std::string> labels_;
    std::vector<double> clocks_;
};

}  // namespace binding
