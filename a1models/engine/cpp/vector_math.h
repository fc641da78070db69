// Tells GCC of glibc's vector functions. glibc's own headers do so only under
// -ffinite-math-only, which would let NaN pass unseen.
#ifndef A1MODELS_VECTOR_MATH_H
#define A1MODELS_VECTOR_MATH_H

#include <math.h>

#if defined(A1_VECTOR_MATH) && !defined(__clang__)
#define A1_VECTOR __attribute__((simd("notinbranch")))
extern "C" {
A1_VECTOR double exp(double) noexcept;
A1_VECTOR double log(double) noexcept;
A1_VECTOR double pow(double, double) noexcept;
A1_VECTOR double sin(double) noexcept;
A1_VECTOR double cos(double) noexcept;
#if __GLIBC_PREREQ(2, 35)
A1_VECTOR double expm1(double) noexcept;
A1_VECTOR double log1p(double) noexcept;
A1_VECTOR double log10(double) noexcept;
A1_VECTOR double sinh(double) noexcept;
A1_VECTOR double cosh(double) noexcept;
A1_VECTOR double tanh(double) noexcept;
#endif
}
#endif

#endif
