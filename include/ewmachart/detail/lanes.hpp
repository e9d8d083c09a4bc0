// Four values at a time, or eight along a row: the unit of work of the chain builders and solver.
//
// These are the compiler's own vectors. Expression templates would be as fast when optimised, but
// take several times as long to compile and run hundreds of times slower in a debug build.
#pragma once

#include <ewmachart/detail/kernel.hpp>
#include <ewmachart/detail/numbers.hpp>

namespace ewmachart::detail {

using index = std::ptrdiff_t;

inline constexpr index lane_count = 4;

#if !defined(__GNUC__)
constexpr index doubles_at_once = 1;
#elif defined(__AVX512F__)
constexpr index doubles_at_once = 8;
#elif defined(__AVX__) || EWMACHART_DETAIL_CHOOSES_WIDTH
constexpr index doubles_at_once = 4;
#else
constexpr index doubles_at_once = 2;
#endif

/// What one instruction works on: a vector, or for other compilers one value.
template <index Width>
struct packet_of {
#if defined(__GNUC__)
    static constexpr index known = 8 * min_of(Width, lane_count);  // the alignment of whole lanes
    using type [[gnu::vector_size(8 * Width)]] = double;
    using aligned [[gnu::vector_size(8 * Width), gnu::aligned(known), gnu::may_alias]] = double;
    using unaligned [[gnu::vector_size(8 * Width), gnu::aligned(8), gnu::may_alias]] = double;
    using bits [[gnu::vector_size(8 * Width)]] = unsigned long long;
#else
    using type = double;
    using aligned = double;
    using unaligned = double;
#endif
};

// Lanes are then passed in another way than in a user's code for AVX, so they need another name.
#if EWMACHART_DETAIL_CHOOSES_WIDTH
#define EWMACHART_DETAIL_LANES_TAG [[gnu::abi_tag("chosen")]]
#else
#define EWMACHART_DETAIL_LANES_TAG
#endif

/// `N` values. The width is part of the type, so that code built for other instructions links
/// beside it.
template <index N = lane_count, index Width = min_of(N, doubles_at_once)>
struct EWMACHART_DETAIL_LANES_TAG lanes {
    static_assert(N == lane_count || N == Width);
    static constexpr index parts = N / Width;
    static constexpr bool vectorised = Width > 1;
    using types = packet_of<Width>;
    using packet = typename types::type;

    packet part[static_cast<std::size_t>(parts)];

    lanes() = default;
#if EWMACHART_DETAIL_CHOOSES_WIDTH
    // With its own copy constructor it is passed in memory, and never in a register. So a call
    // that was not inlined is right even between functions for different instructions.
    EWMACHART_DETAIL_INLINE lanes(const lanes& other) {
        for (index p = 0; p < parts; ++p) part[p] = other.part[p];
    }
    lanes& operator=(const lanes&) = default;
#endif

    EWMACHART_DETAIL_INLINE lanes(double all) {
#if EWMACHART_DETAIL_CHOOSES_WIDTH
        // GCC would otherwise build it a value at a time, in every pass of a loop.
        if constexpr (Width == 4) {
            const typename packet_of<2>::type half{all, all};
            part[0] = __builtin_shufflevector(half, half, 0, 0, 0, 0);
            return;
        }
#endif
        for (packet& one : part) one = all - packet{};
    }

    EWMACHART_DETAIL_INLINE lanes(double a, double b, double c, double d) {
        static_assert(N == 4);
        if constexpr (Width == 4) {
            part[0] = packet{a, b, c, d};
        } else if constexpr (Width == 2) {
            part[0] = packet{a, b};
            part[1] = packet{c, d};
        } else {
            part[0] = a;
            part[1] = b;
            part[2] = c;
            part[3] = d;
        }
    }

    EWMACHART_DETAIL_INLINE double operator[](index i) const {
        if constexpr (vectorised)
            return part[i / Width][i % Width];
        else
            return part[i];
    }

// Written out for each part, because a debug build would run a loop as a loop.
#define EWMACHART_DETAIL_LANE_OPERATOR(op)                                             \
    EWMACHART_DETAIL_INLINE friend lanes operator op(const lanes& a, const lanes& b) { \
        lanes result;                                                                  \
        result.part[0] = a.part[0] op b.part[0];                                       \
        if constexpr (parts > 1) result.part[1] = a.part[1] op b.part[1];              \
        if constexpr (parts > 2) result.part[2] = a.part[2] op b.part[2];              \
        if constexpr (parts > 2) result.part[3] = a.part[3] op b.part[3];              \
        return result;                                                                 \
    }
    EWMACHART_DETAIL_LANE_OPERATOR(+)
    EWMACHART_DETAIL_LANE_OPERATOR(-)
    EWMACHART_DETAIL_LANE_OPERATOR(*)
    EWMACHART_DETAIL_LANE_OPERATOR(/)
#undef EWMACHART_DETAIL_LANE_OPERATOR

    EWMACHART_DETAIL_INLINE void operator+=(const lanes& other) { *this = *this + other; }
    EWMACHART_DETAIL_INLINE void operator*=(const lanes& other) { *this = *this * other; }

    EWMACHART_DETAIL_INLINE lanes abs() const {
        lanes result;
        for (index p = 0; p < parts; ++p) result.part[p] = part[p] > -part[p] ? part[p] : -part[p];
        return result;
    }

    /// `then` where a is below b, and `otherwise` elsewhere.
    EWMACHART_DETAIL_INLINE friend lanes if_below(const lanes& a, const lanes& b, const lanes& then,
                                                  const lanes& otherwise) {
        lanes result;
        for (index p = 0; p < parts; ++p)
            result.part[p] = a.part[p] < b.part[p] ? then.part[p] : otherwise.part[p];
        return result;
    }

    EWMACHART_DETAIL_INLINE friend lanes least(const lanes& a, const lanes& b) {
        return if_below(a, b, a, b);
    }

    EWMACHART_DETAIL_INLINE friend lanes greatest(const lanes& a, const lanes& b) {
        return if_below(b, a, a, b);
    }

    EWMACHART_DETAIL_INLINE lanes reverse() const {
        const lanes& x = *this;
        if constexpr (N == 4) {
            return {x[3], x[2], x[1], x[0]};
        } else {
            lanes result;
            result.part[0] = packet{x[7], x[6], x[5], x[4], x[3], x[2], x[1], x[0]};
            return result;
        }
    }

    EWMACHART_DETAIL_INLINE double sum() const {
        static_assert(N == 4);
        return ((*this)[0] + (*this)[2]) + ((*this)[1] + (*this)[3]);
    }
};

constexpr index round_up(index count, index multiple = lane_count) {
    return (count + multiple - 1) / multiple * multiple;
}

template <index N = lane_count>
EWMACHART_DETAIL_INLINE inline lanes<N> load(const double* from) {
    using unaligned = typename lanes<N>::types::unaligned;
    lanes<N> values;
    for (index p = 0; p < lanes<N>::parts; ++p)
        values.part[p] = reinterpret_cast<const unaligned*>(from)[p];
    return values;
}

template <index N>
EWMACHART_DETAIL_INLINE inline void store(double* to, const lanes<N>& values) {
    using unaligned = typename lanes<N>::types::unaligned;
    for (index p = 0; p < lanes<N>::parts; ++p)
        reinterpret_cast<unaligned*>(to)[p] = values.part[p];
}

/// For whole lanes of a `scratch`. Compilers may split a store that is not known to be aligned, and
/// a load that follows it then stalls.
template <index N>
EWMACHART_DETAIL_INLINE inline void store_aligned(double* to, const lanes<N>& values) {
    using aligned = typename lanes<N>::types::aligned;
    for (index p = 0; p < lanes<N>::parts; ++p) reinterpret_cast<aligned*>(to)[p] = values.part[p];
}

/// Tells a piece of work how many values to take.
template <index N>
using taking = std::integral_constant<index, N>;

/// Covers [first, last), rounded up to whole lanes, with the widest vectors that the build allows.
template <std::invocable<index, taking<lane_count>> Work>
EWMACHART_DETAIL_INLINE inline void along_row(index first, index last, const Work& work) {
    if constexpr (doubles_at_once > lane_count)
        for (; first + lane_count < last; first += doubles_at_once)
            work(first, taking<doubles_at_once>{});
    for (; first < last; first += lane_count) work(first, taking<lane_count>{});
}

/// The sum of a[j] b[j] over a whole number of lanes.
inline double dot(const double* a, const double* b, index size) {
    lanes<> sum = 0;
    for (index j = 0; j < size; j += lane_count) sum += load(a + j) * load(b + j);
    return sum.sum();
}

inline double total(const double* values, index size) {
    lanes<> sum = 0;
    for (index j = 0; j < size; j += lane_count) sum += load(values + j);
    return sum.sum();
}

/// to[j] += factor from[j], for any count.
inline void add_multiple(double* to, double factor, const double* from, index count) {
    const index whole = count / lane_count * lane_count;
    along_row(0, whole, [=]<index N>(index j, taking<N>) {
        store(to + j, load<N>(to + j) + factor * load<N>(from + j));
    });
    for (index j = whole; j < count; ++j) to[j] += factor * from[j];
}

/// Multiplies `next` by `scale` into `masses`, and returns by how much in all they changed.
inline double replace_masses(double* masses, const double* next, double scale, index size) {
    return as_kernel([=] {
        lanes<> change = 0;
        for (index j = 0; j < size; j += lane_count) {
            const lanes<> mass = load(next + j) * scale;
            change += (mass - load(masses + j)).abs();
            store(masses + j, mass);
        }
        return change.sum();
    });
}

}  // namespace ewmachart::detail
