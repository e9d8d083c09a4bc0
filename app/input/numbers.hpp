// Reads a field as a number, under a decimal point or a decimal comma.
#pragma once

#include "input/cells.hpp"
#include "input/read_options.hpp"
#include "support/failure.hpp"

namespace cli {

enum class cell_kind { number, missing, text };

/// What a field is under either decimal mark. A number may have a unit or a bound, or be a
/// duration.
cell_kind kind_of(std::string_view field, const std::vector<std::string>& missing = {});

/// The field's number under either decimal mark, ignoring any unit or bound. It is for judging
/// columns, not for charting.
std::optional<double> rough_value(std::string_view field);

/// The flag that makes a missing value of every cell like this one.
way_out as_missing(std::string_view field);

/// Reads one chart's numbers, under one decimal mark and one unit. It is told those, or learns
/// them.
class number_reader {
public:
    /// The options must outlive it. In a semicolon file a `comma_is_likely`, and 1,234 is taken as
    /// a decimal; elsewhere that alone is ambiguous.
    explicit number_reader(const read_options& options, bool comma_is_likely = false)
        : options_(&options),
          text_mark_(options.how.decimal.empty()      ? '\0'
                     : options.how.decimal == "comma" ? ','
                                                      : '.'),
          mark_(options.from_workbook ? '.' : text_mark_),
          grouping_(text_mark_ != 0),
          settled_(mark_ != 0),
          comma_is_likely_(comma_is_likely) {}

    /// Learns the decimal mark from a field, if that can be read in only one way.
    void learn(std::string_view field);

    /// Adopts the mark that other columns show, unless one is known already.
    void learn_mark(char mark) { mark_ = mark_ == 0 ? mark : mark_; }

    void expect_unit(const std::string& unit) {
        unit_ = unit;
        plain_ = false;
    }

    /// A row may hold up to three different quantities, such as a mean and its size. This says
    /// which one is read next, and whether it may lack the unit.
    void turn_to(std::size_t quantity, bool may_be_bare) {
        any_bare_ = may_be_bare;
        quantity_ = quantity;
    }

    /// Sets the value, to NaN if it is missing. If it cannot be read, `problem()` says why.
    [[gnu::always_inline]] bool read(std::string_view field, double& value) {
        // Up to 15 digits and their power of ten are exact, so one division rounds correctly.
        static constexpr std::array<double, 16> powers{
            1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
        if (!plain_ || field.empty() || field.size() > 15) return read_unusual(field, value);
        const bool negative = field[0] == '-';
        const char* const first = field.data() + (negative ? 1 : 0);
        const char* const end = field.data() + field.size();
        std::int64_t digits = 0;
        const auto read_digits = [&](const char* at) __attribute__((always_inline)) {
            for (unsigned digit = 0;
                 at != end && (digit = static_cast<unsigned char>(*at) - unsigned{'0'}) < 10; ++at)
                digits = 10 * digits + digit;
            return at;
        };
        const char* const mark = read_digits(first);
        const char* const fraction = mark == end ? end : mark + 1;
        if (mark == first ||
            (mark != end && (*mark != mark_ || fraction == end || read_digits(fraction) != end)))
            return read_unusual(field, value);
        value = static_cast<double>(negative ? -digits : digits) /
                powers[static_cast<std::size_t>(end - fraction)];
        // A number within the range of those before it tells nothing new about the mark.
        const extremes& seen = seen_[quantity_];
        if (settled_ || (end - fraction == 3 && value >= 1 && value <= seen.most_marked &&
                         seen.least_whole == 1000))
            return true;
        return !doubts_thousands(value, end - fraction) || refuse_thousands(field);
    }

    const std::string& problem() const { return problem_; }
    char mark() const { return mark_; }
    /// Whether the numbers have shown the mark to be right.
    bool is_settled() const { return settled_; }
    const std::optional<std::string>& unit() const { return unit_; }
    std::size_t censored() const { return censored_; }  ///< the results beyond a limit

private:
    struct extremes {
        double least_whole = 1000;  // of the numbers with three digits and no mark
        double most_marked = 0;     // of those with three digits after one
    };

    bool read_unusual(std::string_view field, double& value);
    bool read_bare(std::string_view field, double& value);
    bool read_dressed(std::string_view field, const dressed_number& dressed, double& value);
    bool read_bound(std::string_view field, char bound, double& value);
    bool keep_unit(std::string_view field, std::string_view unit);
    bool is_listed_missing(std::string_view field, double value) const;
    bool refuse_thousands(std::string_view field);
    bool refuse_mark(std::string_view field, const std::string& why);
    bool refuse(std::string_view field, const std::string& cause, std::vector<way_out> ways = {});

    /// Whether the mark may set off thousands, as it may if 987 stands beside 1.012. Any number
    /// with other than three decimals shows that it does not.
    bool doubts_thousands(double value, std::ptrdiff_t decimals) {
        auto& [least_whole, most_marked] = seen_[quantity_];
        const double size = value < 0 ? -value : value;
        if (decimals == 0 && size >= 100 && size < least_whole) least_whole = size;
        if (decimals == 3 && size > most_marked) most_marked = size;
        settled_ = decimals != 0 && (decimals != 3 || size < 1 || size >= 1000);
        return !settled_ && most_marked > 0 && least_whole < 1000 && least_whole > 20 * most_marked;
    }

    const read_options* options_;
    char text_mark_;  // a workbook's numbers have points, whatever mark its text has
    char mark_;
    bool grouping_;  // whether the other mark is known to separate thousands
    bool settled_;
    bool comma_is_likely_;
    bool any_bare_ = false;
    // The numbers are known to be bare, and no number stands for a missing value.
    bool plain_ = false;
    std::size_t quantity_ = 0;
    std::array<extremes, 3> seen_{};
    std::optional<std::string> unit_;

    std::size_t censored_ = 0;

    std::string problem_;
};

}  // namespace cli
