// At the domain's corners each call must give a value that passes its own check, or a clear error.
#include "sweep.hpp"

#include <chrono>

namespace sweep {
namespace {

class corner_tally {
public:
    explicit corner_tally(runner& run) : run_(run) {}

    void call(const char* name, const std::function<bool()>& is_right) {
        const auto start = std::chrono::steady_clock::now();
        try {
            if (!is_right()) run_.complain(std::string("corner: ") + name);
            ++answered_;
        } catch (const std::logic_error& refusal) {
            ++refused_;
            std::fprintf(stderr, "refused %s:%s: %s\n", name, run_.arguments().c_str(),
                         refusal.what());
        }
        const double seconds =
            std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
        if (seconds > 2)
            std::fprintf(stderr, "%.1f s for %s:%s\n", seconds, name, run_.arguments().c_str());
        slowest_ = std::max(slowest_, seconds);
    }

    void print() const {
        std::printf(
            "\nCorners: %d calls answered and checked, %d refused with a reason; the slowest, with "
            "its check, took %.1f s.\n",
            answered_, refused_, slowest_);
    }

private:
    runner& run_;
    int answered_ = 0;
    int refused_ = 0;
    double slowest_ = 0;
};

void design_corners(runner& run, corner_tally& tally, const ec::chart& form, double arl,
                    std::size_t count) {
    // A count of 3 stands for two batches, which leave a single degree of freedom.
    const ec::baseline_law law =
        count == 3 ? ec::baseline_law(ec::batch_baseline{2}) : ec::pooled_baseline{count, 5};

    for (const double risk : {1e-6, 0.1, 0.99})
        tally.call("guaranteed design", [&] {
            const ec::chart c =
                ec::design(form, ec::guaranteed{arl, run.note("risk", risk)}, law).chart;
            return relative(cdf(ec::carl(c, law), arl), risk) < 1e-4;
        });
    tally.call("average design", [&] {
        return relative(mean(ec::carl(ec::design(form, ec::average{arl}, law).chart, law)), arl) <
               1e-3;
    });
}

void shift_corners(runner& run, corner_tally& tally, const ec::chart& c) {
    for (const double shift : {-1e6, -40.0, 8.0, 40.0, 1e6}) {
        run.note("shift", shift);
        tally.call("run length", [&] {
            const auto length = ec::run_length(c, {shift});
            const double arl = mean(length);
            return arl >= 1 &&
                   std::abs(median(length) - arl) <= standard_deviation(length) + 1e-9 &&
                   steady_state_arl(length) >= 1 - 1e-12;
        });
        tally.call("CARL", [&] {
            const auto carl = ec::carl(c, ec::pooled_baseline{20, 5}, {shift});
            const double low = quantile(carl, 0.1);
            return low >= 1 && low <= quantile(carl, 0.9) * (1 + 1e-9) &&
                   mean(carl) >= low * (1 - 1e-5);
        });
    }
}

}  // namespace

void corners(runner& run) {
    if (!run.wants("corners")) return;
    corner_tally tally(run);
    for (const double lambda : {0.001, 0.1, 1.0}) {
        for (const int shape : {0, 1, 2}) {
            const ec::chart form{
                lambda, 3, shape == 1 ? ec::limit_shape::varying : ec::limit_shape::asymptotic,
                shape == 2 ? ec::sidedness::upper : ec::sidedness::two};
            const auto begin_case = [&] {
                run.new_case();
                run.note("lambda", lambda);
                run.note("shape", shape);
            };
            for (const double arl : {1.01, 370.0, 1e12}) {
                for (const std::size_t count : {2U, 3U, 1'000'000U}) {
                    begin_case();
                    run.note("m", static_cast<double>(count));
                    design_corners(run, tally, form, run.note("arl", arl), count);
                }
            }
            begin_case();
            shift_corners(run, tally, form);
        }
    }
    tally.print();
}

}  // namespace sweep
