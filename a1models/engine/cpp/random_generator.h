// xoshiro256++ (Blackman and Vigna 2021), under the name that Brian2's generated code calls.
// Eight independent streams fill a buffer side by side, which vectorises. The whole state is
// plain words, which a checkpoint can hold whatever the C++ library.
#ifndef A1MODELS_RANDOM_GENERATOR_H
#define A1MODELS_RANDOM_GENERATOR_H

#include <cmath>
#include <cstdint>

namespace brian {

struct RandomGenerator {
    static constexpr int STREAMS = 8, BUFFERED = 256;
    uint64_t words[4][STREAMS];
    uint64_t buffer[BUFFERED];
    uint64_t unused;  // of the buffer's words
    uint64_t has_spare;
    double spare;

    uint64_t bits() {
        if (__builtin_expect(!unused, 0)) refill();
        return buffer[--unused];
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

    void refill();
};

extern RandomGenerator _random_generators[1];

}  // namespace brian

#endif
