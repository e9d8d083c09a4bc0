// Run lengths of a normal plotted value by quadrature.
#pragma once

#include <ewmachart/run_length/detail/chain.hpp>
#include <ewmachart/run_length/detail/quadrature_builder.hpp>
#include <ewmachart/run_length/detail/solver.hpp>

#include <memory>

namespace ewmachart::detail {

/// ARL - 1 to about a relative `error`, unchecked: the inner call of every search. Infinite where
/// it overflows.
template <std::floating_point W>
W normal_excess(const recursion<W>& r, const basic_normal_shift<W>& law,
                W error = quadrature_builder<W>::tolerance) {
    return excess_arl(quadrature_builder<W>(r, law, nodes_for_arl(r, law, error)), r, error);
}

template <std::floating_point W>
W normal_excess(const basic_chart<W>& c, const basic_normal_shift<W>& law) {
    return normal_excess(recursion_of(c), law);
}

template <std::floating_point W>
class normal_solver final : public solver<W> {
public:
    /// `nodes` of 0 picks the count.
    normal_solver(const recursion<W>& r, const basic_normal_shift<W>& law, index nodes)
        : recursion_(r),
          law_(law),
          nodes_(nodes > 0 ? nodes : automatic_nodes(r, law.sd_ratio)),
          automatic_(nodes == 0) {}

    W arl() const override {
        return automatic_ ? 1 + normal_excess(recursion_, law_) : arl_with(nodes_);
    }

    W error() const override { return std::abs(arl_with(nodes_ * 3 / 2 + 8) - arl()); }

    W steady_state_arl() const override {
        const auto r = recursion_.settled();
        const index nodes =
            round_up(automatic_ ? max_of(nodes_, automatic_nodes(r, W(1))) : nodes_, 8);
        const builder shifted(r, law_, nodes, false);
        const bool fold = nodes <= static_cast<index>(gauss_legendre<W>::largest);
        chain_walker<W, builder> in_control(r, basic_normal_shift<W>{}, nodes, fold);
        settle(in_control);

        const index size = in_control.size();
        if (size == shifted.size()) return time_to_signal(shifted, r.limit, in_control.masses());
        scratch<W> unfolded(2 * size);
        for (index i = 0; i < size; ++i)
            unfolded[size + i] = unfolded[size - 1 - i] = in_control.masses()[i] / 2;
        return time_to_signal(shifted, r.limit, unfolded.data());
    }

    std::unique_ptr<walker<W>> walk() const override {
        return std::make_unique<chain_walker<W, builder>>(
            recursion_, law_,
            automatic_ ? automatic_nodes(recursion_, law_.sd_ratio, W(walking_margin)) : nodes_);
    }

    bool may_never_signal() const override { return false; }

private:
    using builder = quadrature_builder<W>;

    W arl_with(index nodes) const {
        return 1 + excess_arl(builder(recursion_, law_, nodes), recursion_);
    }

    recursion<W> recursion_;
    basic_normal_shift<W> law_;
    index nodes_;
    bool automatic_;
};

EWMACHART_DETAIL_PRECOMPILED(double normal_excess(const recursion<double>&, const normal_shift&,
                                                  double));
EWMACHART_DETAIL_PRECOMPILED(class chain_walker<double, quadrature_builder<double>>);
EWMACHART_DETAIL_PRECOMPILED(class normal_solver<double>);

}  // namespace ewmachart::detail
