// Passes if the compiler's flags give working vector functions that keep NaN.
#include "vector_math.h"

int main(int count, char**) {
    double values[64];
    for (int i = 0; i < 64; i++) values[i] = i == 9 * count ? NAN : i * 0.01 * count;
    for (int i = 0; i < 64; i++) values[i] = exp(values[i]) + expm1(values[i]);
    return !(__builtin_isnan(values[9]) && fabs(values[50] - 2.2974425414002564) < 1e-12);
}
