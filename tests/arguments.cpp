// What a new user passes: it works, or is refused, but is never misread.
#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

#include <boost/math/distributions/bernoulli.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/hypergeometric.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/distributions/weibull.hpp>

#include <ranges>

namespace {

template <class Data>
concept fits = ec::baseline_data<Data>;

template <class Data>
concept updates = requires(ec::monitor& plain, const Data& data) { plain.update(data); } ||
                  requires(ec::raw_monitor& raw, const Data& data) { raw.update(data); };

/// Like views::filter, which Clang 14 cannot take from libstdc++: it can be walked only if not
/// const.
struct mutable_view {
    std::vector<double> values;
    auto begin() { return values.begin(); }
    auto end() { return values.end(); }
};

}  // namespace

TEST_CASE("text is not data, but small integers are") {
    STATIC_REQUIRE(!fits<char[13]> && !fits<std::string> && !fits<std::wstring> &&
                   !fits<std::u8string>);
    STATIC_REQUIRE(!fits<std::vector<std::string>> && !fits<std::vector<char>>);
    STATIC_REQUIRE(!updates<std::string> && !updates<std::string_view> && !updates<char[5]>);
    CHECK(ec::estimate(std::vector<std::uint8_t>{1, 5, 3}).mean == 3);
    CHECK(ec::monitor({}, {}).update(std::vector<std::int8_t>{-1, 4}).value == 1.5);
}

TEST_CASE("less usual spellings of a call still work") {
    CHECK(ec::estimate(std::vector<bool>{true, false, true, true}).mean == 0.75);
    const ec::subgroups data{{1, 2}, {2, 4}, {3, 3.5}};
    CHECK(ec::fit(data, {}, {ec::known{200}}).chart == ec::design({}, ec::known{200}).chart);
    CHECK(ec::fit(data, {}, {}).chart == ec::fit(data, ec::normal{}).chart);
    CHECK(ec::fit(data, ec::guaranteed{.arl = 200}).chart ==
          ec::fit(data, ec::automatic{}, ec::guaranteed{.arl = 200}).chart);
}

TEST_CASE("a size is a whole number, and not negative") {
    ec::monitor monitor({}, {});
    ec::subgroups data;
    const auto minus_one = static_cast<std::size_t>(-1);
    CHECK_ERROR("size = -1", monitor.update(10.1, -1));
    CHECK_ERROR("size = -1", data.add_summary(1, 1, -1));
    CHECK_ERROR("size = -1", ec::subgroups(std::vector{1.0, 2.0}, -1));
    CHECK_ERROR("size = -1", ec::monitor({}, {0, 1, minus_one}));
    CHECK_ERROR("n = -1", ec::c4(minus_one));
    CHECK_ERROR("repeats = -1", ec::measured_process(ec::process{}, {.repeats = minus_one}));
    STATIC_REQUIRE(!std::convertible_to<double, ec::detail::size_argument>);
    CHECK(monitor.update(10.1, 4).size == 4);
    CHECK(monitor.state().count == 1);
}

TEST_CASE("views that cannot be walked as const are data") {
    const mutable_view view{{1, 5, 3}};
    CHECK(ec::fit(view, {}, ec::known{}).process.mean == 3);
    CHECK(ec::monitor({}, {}).update(view).value == 3);
    CHECK(ec::estimate(std::vector{view, view}).sigma == 2);
#if !defined(__clang__) || __clang_major__ >= 16
    const std::vector<double> gaps{1, std::nan(""), 5, 3};
    const auto present = std::views::filter([](double x) { return !std::isnan(x); });
    CHECK(ec::estimate(gaps | present).mean == 3);
    CHECK(ec::raw_monitor({}, {}).update(std::vector(gaps) | present).size == 3);
    const auto each_present = std::views::transform([&](const auto& row) { return row | present; });
    const std::vector rows{gaps, gaps};
    CHECK(ec::estimate(rows | each_present).sigma == 2);
#endif
}

TEST_CASE("floats go with a plain chart, monitor and bank") {
    const std::vector<std::vector<float>> rows{{1, 2}, {2, 4}, {3, 3.5}, {1, 3}};
    const ec::control_chart fitted = ec::fit(rows, {.lambda = 0.25});
    CHECK(fitted.process == ec::fit({{1, 2}, {2, 4}, {3, 3.5}, {1, 3}}, {.lambda = 0.25}).process);
    CHECK_THAT(ec::basic_monitor<float>(fitted).update(rows[0]).upper,
               WithinRel(ec::monitor(fitted).update(rows[0]).upper, 1e-6));
    CHECK(ec::monitor_for(fitted).update(rows[0]).value == 1.5);
    CHECK(ec::monitor_bank({}, std::vector<ec::process>(2)).update(std::vector<float>{0, 50}) == 1);
}

TEST_CASE("subgroups can be given their own values") {
    ec::subgroups data{{1, 2, 3}};
    for (int i = 0; i < 12; ++i) data.add(data.values());
    CHECK(data.observations() == 3 << 12);
    CHECK(data.mean(12) == 2);
}

TEST_CASE("Boost's errors become ours, and its discrete laws are counts") {
    namespace bm = boost::math;
    CHECK_THROWS_AS(ec::continuous_law(bm::weibull(0.005)), std::domain_error);
    CHECK_ERROR("continuous_law: the distribution's mean", ec::continuous_law(bm::students_t(1)));
    CHECK_ERROR("continuous_law: the distribution's cdf",
                ec::run_length({}, bm::gamma_distribution<>(1e11)));

    STATIC_REQUIRE(!std::constructible_from<ec::continuous_law, bm::bernoulli>);
    STATIC_REQUIRE(!std::constructible_from<ec::continuous_law, bm::hypergeometric>);
    CHECK_THAT(mean(ec::run_length({1, 3}, ec::count_law(bm::bernoulli(0.01)))),
               WithinRel(100, 1e-12));
    const auto drawn = ec::count_law(bm::hypergeometric(8, 5, 10));
    CHECK(drawn.outcomes().size() == 3);
    CHECK_THAT(drawn.centre(), WithinRel(4, 1e-12));
}

TEST_CASE("a bank checks a channel's number in every query") {
    const ec::monitor_bank bank({.limits = ec::limit_shape::varying}, std::vector<ec::process>(2));
    CHECK_ERROR("monitor_bank::ewma: channel = 2", bank.ewma(2));
    CHECK_ERROR("monitor_bank::signal: channel = 2", bank.signal(2));
}
