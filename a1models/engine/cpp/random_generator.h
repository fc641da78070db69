// xoshiro256++ (Blackman and Vigna 2021), under the name that Brian2's generated code calls.
// Its whole state is six words, which a checkpoint can hold whatever the C++ library.
#ifndef A1MODELS_RANDOM_GENERATOR_H
#define A1MODELS_RANDOM_GENERATOR_H

#include <cmath>
#include <cstdint>

namespace brian {

struct RandomGenerator {
    uint64_t words[4];
    uint64_t has_spare;
    double spare;

    uint64_t bits() {
        const uint64_t result = rotate(words[0] + words[3], 23) + words[0];
        const uint64_t shifted = words[1] << 17;
        words[2] ^= words[0];
        words[3] ^= words[1];
        words[1] ^= words[2];
        words[0] ^= words[3];
        words[2] ^= shifted;
        words[3] = rotate(words[3], 45);
        return result;
    }

    double rand() { return int64_t(bits() >> 11) * 0x1.0p-53; }

    // Marsaglia's polar method, which makes two values at a time.
    double randn() {
        if (has_spare) {
            has_spare = 0;
            return spare;
        }
        double x, y, square;
        do {
            x = 2 * rand() - 1;
            y = 2 * rand() - 1;
            square = x * x + y * y;
        } while (square >= 1 || square == 0);
        const double scale = std::sqrt(-2 * std::log(square) / square);
        spare = scale * x;
        has_spare = 1;
        return scale * y;
    }

    static uint64_t rotate(uint64_t word, int by) { return (word << by) | (word >> (64 - by)); }
};

extern RandomGenerator _random_generators[1];

}  // namespace brian

#endif
