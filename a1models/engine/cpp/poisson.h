// Poisson counts by inverting the distribution: one uniform number and one look-up a draw.
//
// A mean gets a table when it is first met. Once the tables are used up, the same sums are taken
// afresh for each draw, so a draw never depends on what was drawn before it.
#ifndef A1MODELS_POISSON_H
#define A1MODELS_POISSON_H

#include <cstdint>
#include <cstring>

#include "random_generator.h"

namespace a1 {

constexpr double LARGEST_TABLED_MEAN = 64;
constexpr int GUIDE_BITS = 10, SLOT_BITS = 12;

struct PoissonTable {
    uint64_t mean_bits;
    uint8_t guide[1 << GUIDE_BITS];  // the least count for each value of the leading bits
    uint64_t cumulative[256];        // the probability of at most k, in units of 2^-63
};

extern const PoissonTable* poisson_tables[1 << SLOT_BITS];

inline size_t poisson_slot(uint64_t mean_bits) {
    return mean_bits * 0x9E3779B97F4A7C15 >> (64 - SLOT_BITS);
}

inline int32_t look_up(const PoissonTable& table, uint64_t uniform) {
    int32_t count = table.guide[uniform >> (63 - GUIDE_BITS)];
    while (uniform >= table.cumulative[count]) count++;
    return count;
}

int32_t poisson_without_table(double mean, uint64_t mean_bits, uint64_t uniform);

template <int32_t (*brians_own)(double, int32_t)>
inline int32_t poisson(double mean, int32_t index) {
    if (!(mean >= 0 && mean <= LARGEST_TABLED_MEAN)) return brians_own(mean, index);
    uint64_t mean_bits;
    std::memcpy(&mean_bits, &mean, sizeof mean);
    const uint64_t uniform = brian::_random_generators[0].bits() >> 1;
    const PoissonTable* table = poisson_tables[poisson_slot(mean_bits)];
    if (__builtin_expect(table && table->mean_bits == mean_bits, 1)) return look_up(*table, uniform);
    return poisson_without_table(mean, mean_bits, uniform);
}

}  // namespace a1

#endif
