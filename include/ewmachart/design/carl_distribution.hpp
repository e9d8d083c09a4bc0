// The distribution of CARL, queried as Boost.Math's distributions are, and what a method for it
// must provide.
#pragma once

#include <ewmachart/run_length/distribution.hpp>

namespace ewmachart::detail {

/// The chances that CARL is at most the bound and that it is above it, each summed directly.
struct carl_odds {
    double below = 0;
    double above = 0;

    double smaller() const { return min_of(below, above); }
    double log_odds() const { return std::log(above / below); }
};

/// Immutable, so that it can be queried from many threads.
class carl_method {
public:
    virtual ~carl_method() = default;
    /// The chances that CARL is at most 1 + `excess`, and that it is more.
    virtual carl_odds odds(double excess) const = 0;
    virtual double quantile(double below, double above) const = 0;
    virtual double mean() const = 0;
    /// The number of simulated baselines, and the Monte Carlo errors of the results. All are 0 for
    /// an exact law.
    virtual std::size_t draws() const { return 0; }
    virtual double quantile_error(double /*below*/) const { return 0; }
    virtual double mean_error() const { return 0; }
};

}  // namespace ewmachart::detail

namespace ewmachart {

/// Made by `carl`; cheap to copy, and safe to query from many threads.
class carl_distribution {
public:
    /// The type of its results.
    using value_type = double;

    /// For the library's own use.
    explicit carl_distribution(std::shared_ptr<const detail::carl_method> method)
        : method_(std::move(method)) {}

    /// The share of baselines whose chart has an ARL of at most `arl`.
    friend double cdf(const carl_distribution& d, double arl) { return d.odds(arl).below; }

    /// The share whose ARL is above it.
    friend double cdf(const complemented<carl_distribution>& c) {
        return c.of.odds(c.argument).above;
    }

    /// The ARL that a share p of baselines fall short of.
    friend double quantile(const carl_distribution& d, double p) { return d.quantile_at(p, 1 - p); }

    /// The ARL that a share of baselines exceed.
    friend double quantile(const complemented<carl_distribution>& c) {
        return c.of.quantile_at(1 - c.argument, c.argument);
    }

    /// The quantile at one half.
    friend double median(const carl_distribution& d) { return quantile(d, 0.5); }

    /// E[CARL], the unconditional ARL: infinite for a short baseline with wide limits. For a
    /// simulated law, an error where rare baselines would dominate it.
    friend double mean(const carl_distribution& d) { return d.method_->mean(); }

    /// The Monte Carlo standard errors of the figures above: 0 for an exact law.
    friend double cdf_error(const carl_distribution& d, double arl) {
        if (d.method_->draws() == 0) return 0;
        const auto [below, above] = d.odds(arl);
        return std::sqrt(below * above / static_cast<double>(d.method_->draws()));
    }

    /// The Monte Carlo standard error of the quantile at p: 0 for an exact law.
    friend double quantile_error(const carl_distribution& d, double p) {
        detail::require_probability("quantile_error", "probability", p);
        return d.method_->quantile_error(p);
    }

    /// The Monte Carlo standard error of the mean: 0 for an exact law.
    friend double mean_error(const carl_distribution& d) { return d.method_->mean_error(); }

    /// For the upper tail, in `cdf` and `quantile`.
    friend complemented<carl_distribution> complement(const carl_distribution& d, double argument) {
        return {d, argument};
    }

private:
    detail::carl_odds odds(double arl) const {
        detail::require(arl >= 0 && arl <= 1e250, "cdf", "arl", arl, "be between 0 and 1e250");
        return arl <= 1 ? detail::carl_odds{0, 1} : method_->odds(arl - 1);
    }

    double quantile_at(double below, double above) const {
        detail::require(detail::min_of(below, above) >= 0.999e-9, "quantile", "probability", below,
                        "lie between 1e-9 and 1 - 1e-9");
        const double value = method_->quantile(below, above);
        if (!(value < 1e250))
            detail::fail("quantile",
                         "the quantile is finite but above 1e250, too large to compute");
        return value;
    }

    std::shared_ptr<const detail::carl_method> method_;
};

}  // namespace ewmachart
