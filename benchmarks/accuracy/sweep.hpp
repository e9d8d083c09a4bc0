// A seeded sweep that records each function's worst error against a reference.
#pragma once

#include <ewmachart/ewmachart.hpp>

#include <boost/random/uniform_real_distribution.hpp>

#include <cmath>
#include <cstdio>
#include <functional>
#include <stdexcept>
#include <string>

namespace sweep {

namespace ec = ewmachart;

class runner {
public:
    /// Only rows whose name holds `filter` are run.
    explicit runner(std::string filter) : filter_(std::move(filter)) {}

    double uniform(double low, double high) {
        return boost::random::uniform_real_distribution<double>(low, high)(engine_);
    }
    double log_uniform(double low, double high) {
        return std::exp(uniform(std::log(low), std::log(high)));
    }
    std::size_t whole(double low, double high) {
        return static_cast<std::size_t>(log_uniform(low, high + 1));
    }
    bool chance(double p) { return uniform(0, 1) < p; }

    /// Of any shape. Varying limits, whose cost grows fastest, get lambdas from `least_varying`.
    ec::chart any_chart(double least_lambda, double least_varying, double most_limit) {
        ec::chart c{chance(0.05) ? 1 : log_uniform(least_lambda, 1), uniform(0.05, most_limit)};
        if (c.lambda >= least_varying && chance(0.25)) c.limits = ec::limit_shape::varying;
        if (chance(0.35)) c.sides = chance(0.5) ? ec::sidedness::upper : ec::sidedness::lower;
        if (chance(0.3))
            c.start = uniform(0, c.limits == ec::limit_shape::varying ? std::sqrt(c.lambda) : 0.95);
        if (c.sides == ec::sidedness::lower) c.start = -c.start;
        note("lambda", c.lambda);
        note("limit", c.limit);
        note("varying", static_cast<int>(c.limits));
        note("sides", static_cast<int>(c.sides));
        note("start", c.start);
        return c;
    }

    /// Records an argument of the present case, for the report of a failure.
    double note(const char* name, double value) {
        case_ += std::string(" ") + name + " " + ec::detail::text(value);
        return value;
    }

    /// `error` draws a case and returns its error, or a negative number if the case is outside the
    /// domain. A refusal is counted; a wrong number fails the sweep.
    void row(const std::string& name, const char* reference, int cases, double promise,
             const std::function<double()>& error) {
        if (!wants(name)) return;
        engine_.seed(2019);
        double worst = 0;
        int refused = 0;
        int done = 0;
        while (done + refused < cases) {
            case_.clear();
            try {
                const double found = error();
                if (found < 0) continue;
                ++done;
                if (!(found <= promise)) complain(name + ": error " + ec::detail::text(found));
                worst = std::max(worst, found);
            } catch (const std::domain_error& refusal) {
                ++refused;
                std::fprintf(stderr, "refused:%s: %s\n", case_.c_str(), refusal.what());
            }
        }
        if (refused > done) complain(name + ": mostly refused");
        std::printf("| %s | %s | %d | %d | %.1e | %.0e |\n", name.c_str(), reference, done, refused,
                    worst, promise);
        std::fflush(stdout);
    }

    void complain(const std::string& what) {
        std::fprintf(stderr, "FAILED %s at%s\n", what.c_str(), case_.c_str());
        failed_ = true;
    }

    void new_case() { case_.clear(); }
    const std::string& arguments() const { return case_; }
    bool wants(const std::string& name) const { return name.find(filter_) != std::string::npos; }
    bool failed() const { return failed_; }

private:
    std::string filter_;
    std::string case_;
    ec::random_engine engine_;
    bool failed_ = false;
};

inline double relative(long double found, long double reference) {
    return found == reference ? 0 : static_cast<double>(std::abs(found / reference - 1));
}

void run_lengths(runner& run);
void designs(runner& run);
void estimates(runner& run);
void laws(runner& run);
void spreads(runner& run);
void counts(runner& run);
void corners(runner& run);
void shewharts(runner& run);
void mewmas(runner& run);

}  // namespace sweep
