#pragma once
#define M_E 2.7182818284590452354
#define M_LOG2E 1.4426950408889634074
#define M_LOG10E 0.43429448190325182765
#define M_LN2 0.69314718055994530942
#define M_LN10 2.30258509299404568402
#define M_PI 3.14159265358979323846
#define M_PI_2 1.57079632679489661923
#define M_PI_4 0.78539816339744830962
#define M_1_PI 0.31830988618379067154
#define M_2_PI 0.63661977236758134308
#define M_2_SQRTPI 1.12837916709551257390
#define M_SQRT2 1.41421356237309504880
#define M_SQRT1_2 0.70710678118654752440
#define HUGE_VAL __builtin_huge_val()
#define HUGE_VALF __builtin_huge_valf()
#define HUGE_VALL __builtin_huge_vall()
#define INFINITY __builtin_inff()
#define NAN __builtin_nanf("")
#define FP_NAN 0
#define FP_INFINITE 1
#define FP_ZERO 2
#define FP_SUBNORMAL 3
#define FP_NORMAL 4
#define fpclassify(x) __builtin_fpclassify(FP_NAN, FP_INFINITE, FP_NORMAL, FP_SUBNORMAL, FP_ZERO, x)
#define isinf(x) __builtin_isinf_sign(x)
#define isnan(x) __builtin_isnan(x)
#define isfinite(x) __builtin_isfinite(x)
#define isnormal(x) __builtin_isnormal(x)
#define signbit(x) __builtin_signbit(x)
#define isless(x, y) __builtin_isless(x, y)
#define islessequal(x, y) __builtin_islessequal(x, y)
#define isgreater(x, y) __builtin_isgreater(x, y)
#define isgreaterequal(x, y) __builtin_isgreaterequal(x, y)
#define islessgreater(x, y) __builtin_islessgreater(x, y)
#define isunordered(x, y) __builtin_isunordered(x, y)
typedef float float_t;
typedef double double_t;

/* Each function has a form for each floating type. */
#define __C2PML_MATH(T, f) \
  T fabs##f(T), sqrt##f(T), trunc##f(T), floor##f(T), ceil##f(T), round##f(T), rint##f(T), nearbyint##f(T); \
  T copysign##f(T, T), fmod##f(T, T), fmin##f(T, T), fmax##f(T, T), fdim##f(T, T); \
  T ldexp##f(T, int), scalbn##f(T, int), modf##f(T, T *); \
  long lround##f(T), lrint##f(T); \
  long long llround##f(T), llrint##f(T); \
  T sin##f(T), cos##f(T), tan##f(T), asin##f(T), acos##f(T), atan##f(T), sinh##f(T), cosh##f(T), tanh##f(T); \
  T exp##f(T), exp2##f(T), expm1##f(T), log##f(T), log2##f(T), log10##f(T), log1p##f(T), cbrt##f(T); \
  T atan2##f(T, T), pow##f(T, T), hypot##f(T, T); \
  T frexp##f(T, int *), nextafter##f(T, T), remainder##f(T, T), fma##f(T, T, T), nan##f(const char *); \
  T erf##f(T), erfc##f(T), lgamma##f(T), tgamma##f(T);
__C2PML_MATH(double, )
__C2PML_MATH(float, f)
__C2PML_MATH(long double, l)
