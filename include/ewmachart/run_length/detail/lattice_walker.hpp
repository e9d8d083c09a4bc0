// Follows the statistic of a discrete law on a fine lattice.
//
// A step shrinks the lattice by the carry and then adds each outcome, splitting each move between
// two neighbouring cells. The matrix is never formed. The ARL of a discrete law jumps wherever a
// likely path ends exactly on the limit, so likely paths are followed exactly, off the lattice.
#pragma once

#include <ewmachart/detail/lanes.hpp>
#include <ewmachart/run_length/detail/recursion.hpp>
#include <ewmachart/run_length/detail/walk.hpp>
#include <ewmachart/run_length/discrete_law.hpp>

namespace ewmachart::detail {

/// The number of cells that gives `to_a_step` of them in one step of the statistic, but at least
/// `least` in all.
inline index lattice_cells(const recursion& r, int to_a_step, int least) {
    const double steps_across = 2 * r.half_span(1);
    if (!(steps_across <= 2000))
        fail("run_length", "the limits lie " + text(steps_across) +
                               " steps of the statistic apart; at most 2000 are resolved");
    return round_up(static_cast<index>(
        max_of(static_cast<double>(least), static_cast<double>(to_a_step) * steps_across)));
}

class lattice_walker final : public walker {
public:
    /// `outcomes` are standardised and ascending. A positive `pitch` says that a held statistic
    /// moves in whole multiples of it: the cells are then those values, and the walk is exact.
    lattice_walker(const recursion& r, const outcome_list& outcomes, index cells, double pitch = 0)
        : recursion_(r),
          cells_(cells),
          bottom_(r.held ? pitch / 2 : -r.limit),
          width_(pitch > 0 ? pitch : (r.limit - bottom_) / static_cast<double>(cells)),
          lightest_path_(pitch > 0 ? 2 : max_of(1e-4, 1 / static_cast<double>(cells))),
          transient_(r.varying ? 1 : 0),
          storage_(cells + 3 * lane_count),
          padded_(cells + 2 * block),
          next_(round_up(cells, block)),
          escapes_(round_up(cells)),
          falls_(round_up(cells)),
          grazes_(round_up(cells)),

          paths_{{r.start, 1, 1, 0}} {
        std::fill_n(storage_.data(), cells + 3 * lane_count, 0.0);
        std::fill_n(padded_.data(), cells + 2 * block, 0.0);
        find_images();
        use(outcomes);
    }

    /// From now on all the mass goes to the lattice at once, which is quicker and less exact.
    void follow_no_paths() { lightest_path_ = 2; }

    /// Lets the walk count as settled while its odds may yet change by this share.
    void allow_error(double error) { error_ = error; }

    /// Changes the law from the next step on.
    void use(const outcome_list& outcomes) {
        moves_.clear();
        for (const auto& [value, probability] : outcomes)
            moves_.push_back(
                {recursion_.weight * recursion_.sign * value + recursion_.offset, probability});
        if (recursion_.sign < 0) std::reverse(moves_.begin(), moves_.end());

        taps_.clear();
        const auto add_tap = [this](index shift, double probability) {
            if (probability <= 0) return;
            auto tap = taps_.end();
            while (tap != taps_.begin() && (tap - 1)->shift >= shift) --tap;
            if (tap == taps_.end() || tap->shift != shift) tap = taps_.insert(tap, {shift, 0});
            tap->probability += probability;
        };
        const auto beyond = static_cast<double>(cells_ + 4);
        for (const auto& [move, probability] : moves_) {
            const double shift = snap(std::clamp(move / width_, -beyond, beyond));
            const double whole = std::floor(shift);
            add_tap(static_cast<index>(whole), probability * (1 - (shift - whole)));
            add_tap(static_cast<index>(whole) + 1, probability * (shift - whole));
        }
        find_exits();
        steps_ = 0;
        calm_steps_ = 0;
        near_limit_ = 0;
        survival_ = 1;
    }

    step_odds step() override {
        transient_ *= recursion_.carry * recursion_.carry;
        if (transient_ < 1e-7) transient_ = 0;
        const double limit = recursion_.limit_at(transient_);
        ++steps_;
        move_lattice();
        if (transient_ > 0) trim_lattice(limit);
        move_paths(limit);

        double stay = as_kernel([this] { return total(next_.data(), round_up(cells_)); });
        for (const auto& path : paths_) stay += path.mass;
        if (!(stay >= smallest_normal<double>)) return {1, 0, true};
        const bool stuck = signal_ == 0 && stranded();
        const double change = replace_masses(masses_, next_.data(), 1 / stay, round_up(cells_));
        for (auto& path : paths_) path.mass /= stay;

        auto odds = step_odds::from(signal_, stay);
        const double tolerance = error_ * recursion_.mixing_rate();
        // The walk cannot have settled while paths from its start are still followed exactly. A
        // held chart starts new ones from the centre line for ever, but those are far younger.
        const auto is_young = [this](const exact_path& path) { return 2 * path.depth < steps_; };
        const bool calm =
            transient_ == 0 &&
            (steps_ > deepest || std::all_of(paths_.begin(), paths_.end(), is_young)) &&
            odds.close_to(last_, tolerance) && change <= tolerance && (odds.signal > 0 || stuck);
        calm_steps_ = calm ? calm_steps_ + 1 : 0;
        odds.settled = calm_steps_ >= 3;
        // The chance of a signal approaches its limit geometrically, so Aitken's extrapolation
        // gives most of what is left.
        const double rise = odds.signal - last_.signal;
        if (const double ratio = rise / std::exchange(last_rise_, rise);
            odds.settled && ratio > 0 && is_finite(ratio) && odds.signal < 0.5) {
            odds.signal += rise * ratio / max_of(1 - ratio, ratio * recursion_.mixing_rate());
            odds.stay = 1 - odds.signal;
        }
        last_ = odds;
        survival_ *= odds.stay;
        return odds;
    }

    /// The expected number of lattice moves in a run that end within two cells of a limit, where
    /// splitting can put them on the wrong side. Call it once the walk has ended.
    double near_limit() const {
        return near_limit_ + (last_.signal > 0 ? survival_ * last_near_ / last_.signal : 0);
    }

private:
    using array = scratch<double>;  // of the cells, and zeros up to a whole number of lanes

    static constexpr index block = 8 * lane_count;  // cells whose sums fit in the registers
    static constexpr int deepest = 64;              // the longest path that is followed exactly

    struct tap_entry {
        index shift;
        double probability;
    };
    /// Four consecutive cells' shares of their masses that go to four others.
    struct cell_image {
        index from;
        index to;
        std::array<double, lane_count> shares;
    };
    struct exact_path {
        double z;
        double mass;
        double likelihood;  // of the outcomes since the start, or since the centre line
        int depth;
    };

    static double snap(double cells) {
        const double whole = std::rint(cells);
        return std::abs(cells - whole) < 1e-7 ? whole : cells;
    }

    /// Whether the lattice's occupied cells have stopped spreading towards a limit.
    bool stranded() const {
        return std::equal(next_.data(), next_.data() + cells_, masses_,
                          [](double now, double before) { return (now > 0) == (before > 0); });
    }

    void clear(array& cells) const { std::fill_n(cells.data(), round_up(cells_), 0.0); }

    /// Each cell's mass, spread evenly over its image under z -> carry z, goes to the two cells
    /// that the image overlaps.
    void find_images() {
        const double carry = recursion_.carry;
        const double origin = bottom_ / width_ * (carry - 1);
        const double inverse = carry > 0 ? 1 / carry : infinity<double>;
        const auto add = [this](index i, index j, double share) {
            if (share <= 0) return;
            const index lane = j % lane_count;
            auto own = images_.rbegin();
            // Only the latest few can be for the same cells.
            const auto oldest = own + min_of(std::ssize(images_), 2 * lane_count);
            while (own != oldest && (own->from != i - lane || own->to != j - lane)) ++own;
            cell_image& image =
                own != oldest ? *own : images_.emplace_back(cell_image{i - lane, j - lane, {}});
            image.shares.data()[lane] += share;
        };
        images_.reserve(static_cast<std::size_t>(cells_));
        for (index i = 0; i < cells_; ++i) {
            const double left = origin + carry * static_cast<double>(i);
            const auto j = static_cast<index>(left);
            const double share = min_of(1.0, (static_cast<double>(j + 1) - left) * inverse);
            add(i, j, share);
            add(i, min_of(j + 1, cells_ - 1), 1 - share);
        }
    }

    /// For each cell, the chances that a move takes its mass beyond the lattice, or near its end.
    void find_exits() {
        for (array* one : {&escapes_, &falls_, &grazes_}) clear(*one);
        array& below = recursion_.held ? falls_ : escapes_;
        const auto graze = [this](index edge, double probability) {
            for (index i = max_of(edge - 2, index{0}); i < min_of(edge + 2, cells_); ++i)
                grazes_[i] += probability;
        };
        for (const auto [shift, probability] : taps_) {
            graze(cells_ - shift, probability);
            if (!recursion_.held) graze(-shift, probability);
        }
        double sum = 0;
        auto highest = taps_.rbegin();
        for (index i = 0; i < cells_; escapes_[i++] += sum)
            while (highest != taps_.rend() && i + highest->shift >= cells_)
                sum += (highest++)->probability;
        sum = 0;
        auto lowest = taps_.begin();
        for (index i = cells_ - 1; i >= 0; below[i--] += sum)
            while (lowest != taps_.end() && i + lowest->shift < 0) sum += (lowest++)->probability;
    }

    void move_lattice() {
        as_kernel([this] {
            double* const shrunk = padded_.data() + block;
            std::fill_n(shrunk, cells_, 0.0);
            for (const auto& [from, to, shares] : images_)
                store_aligned(shrunk + to,
                              load(shrunk + to) + load(shares.data()) * load(masses_ + from));
            const index size = round_up(cells_);
            signal_ = dot(shrunk, escapes_.data(), size);
            at_centre_ = recursion_.held ? dot(shrunk, falls_.data(), size) : 0;
            near_limit_ += survival_ * (last_near_ = dot(shrunk, grazes_.data(), size));
            const tap_entry* first = taps_.data();
            const tap_entry* const end = first + taps_.size();
            for (index i = 0; i < cells_; i += block) {
                while (first != end && first->shift <= i - cells_) ++first;
                [&]<index... Part>(std::integer_sequence<index, Part...>) {
                    std::array<lanes<>, sizeof...(Part)> sums{};
                    for (const tap_entry* tap = first; tap != end && tap->shift < i + block; ++tap)
                        ((std::get<Part>(sums) +=
                          tap->probability * load(shrunk + (i - tap->shift) + Part * lane_count)),
                         ...);
                    (store_aligned(&next_[i + Part * lane_count], std::get<Part>(sums)), ...);
                }(std::make_integer_sequence<index, block / lane_count>{});
            }
            std::fill(next_.data() + cells_, next_.data() + size, 0.0);
        });
    }

    /// Removes the part of the lattice that lies beyond a limit still narrower than it.
    void trim_lattice(double limit) {
        const double outside = (recursion_.limit - limit) / width_;
        for (index i = 0; static_cast<double>(i) < outside; ++i) {
            const double share = min_of(1.0, outside - static_cast<double>(i));
            const auto trim = [&](double& mass) {
                signal_ += share * mass;
                mass *= 1 - share;
            };
            trim(next_[cells_ - 1 - i]);
            if (!recursion_.held) trim(next_[i]);
        }
    }

    void move_paths(double limit) {
        // A statistic on the limit does not signal; rounding must not decide that it does.
        limit *= 1 + 1e-12;
        next_paths_.clear();
        for (const auto& path : paths_) {
            for (const auto& [move, probability] : moves_) {
                const double z = recursion_.carry * path.z + move;
                const double mass = path.mass * probability;
                const double likelihood = path.likelihood * probability;
                if (recursion_.held && z <= bottom_)
                    at_centre_ += mass;
                else if (std::abs(z) > limit)
                    signal_ += mass;
                else if (likelihood >= lightest_path_ && path.depth < deepest)
                    next_paths_.push_back({z, mass, likelihood, path.depth + 1});
                else
                    spill(z, mass);
            }
        }
        if (at_centre_ > 0) next_paths_.push_back({0, at_centre_, 1, 0});
        paths_.swap(next_paths_);
    }

    void spill(double z, double mass) {
        const double place = snap(
            std::clamp((z - bottom_) * per_width_ - 0.5, 0.0, static_cast<double>(cells_ - 1)));
        const auto j = static_cast<index>(place);
        const double onward = mass * (place - static_cast<double>(j));
        next_[j] += mass - onward;
        next_[min_of(j + 1, cells_ - 1)] += onward;
    }

    recursion recursion_;
    index cells_;
    double bottom_;
    double width_;
    double per_width_ = 1 / width_;
    double lightest_path_;
    double transient_;
    array storage_;  // the masses, with zeros at each end
    double* masses_ = storage_.data() + lane_count;
    array padded_;  // the shrunk masses, with a block of zeros at each end
    array next_;
    array escapes_;
    array falls_;  // to the centre line
    array grazes_;
    std::vector<cell_image> images_;
    std::vector<exact_path> paths_;
    std::vector<exact_path> next_paths_;
    outcome_list moves_;
    std::vector<tap_entry> taps_;
    double error_ = 2e-6;  // far inside a refined lattice's own error of 0.1%
    double signal_ = 0;
    double at_centre_ = 0;
    double survival_ = 1;
    double near_limit_ = 0;
    double last_near_ = 0;
    double last_rise_ = 0;
    step_odds last_;
    int steps_ = 0;
    int calm_steps_ = 0;
};

}  // namespace ewmachart::detail
