/*
 * <math.h>. Nothing here branches, not even to set errno, so that a result that nothing depends on leaves nothing behind.
 * The back end sees to it that no verdict rests on one of the inexact functions.
 */
#include <errno.h>
#include <math.h>
#include <time.h>

#define OPERATION __c2pml_floating

/* Sets errno as glibc does: where numbers give a NaN, and where `beyond` says that the result is out of range. */
#define FAILS_IF(invalid, beyond) \
  int before = errno; \
  errno = (invalid) ? EDOM : (beyond) ? ERANGE : before

#define NEVER_FAILS(T, name, operation) \
  T name(T x) { return OPERATION(operation, x); }

#define MAY_FAIL(T, name, operation, invalid, beyond) \
  T name(T x) { \
    T result = OPERATION(operation, x); \
    FAILS_IF(invalid, beyond); \
    return result; \
  }

#define OVERFLOWS (isfinite(x) && isinf(result))
#define LEAVES_RANGE (isfinite(x) && (isinf(result) || result == 0))

#define EXACT(T, f) \
  T fabs##f(T x) { return __builtin_fabs##f(x); } \
  T copysign##f(T x, T y) { return __builtin_copysign##f(x, y); } \
  NEVER_FAILS(T, trunc##f, "trunc") \
  NEVER_FAILS(T, floor##f, "floor") \
  NEVER_FAILS(T, ceil##f, "ceil") \
  NEVER_FAILS(T, round##f, "round") \
  NEVER_FAILS(T, rint##f, "rint") \
  NEVER_FAILS(T, nearbyint##f, "rint") \
  long lround##f(T x) { return OPERATION("round", x); } \
  long lrint##f(T x) { return OPERATION("rint", x); } \
  long long llround##f(T x) { return OPERATION("round", x); } \
  long long llrint##f(T x) { return OPERATION("rint", x); } \
  MAY_FAIL(T, sqrt##f, "sqrt", x < 0, 0) \
  T fmin##f(T x, T y) { return x < y || isnan(y) ? x : y; } \
  T fmax##f(T x, T y) { return x > y || isnan(y) ? x : y; } \
  T fdim##f(T x, T y) { \
    T result = x <= y ? 0 : x - y; \
    FAILS_IF(0, OVERFLOWS && isfinite(y)); \
    return result; \
  } \
  T fmod##f(T x, T y) { \
    FAILS_IF((isinf(x) || y == 0) && !isunordered(x, y), 0); \
    return OPERATION("fmod", x, y); \
  } \
  T ldexp##f(T x, int power) { \
    T result = OPERATION("ldexp", x, power); \
    FAILS_IF(0, x != 0 && LEAVES_RANGE); \
    return result; \
  } \
  T scalbn##f(T x, int power) { return ldexp##f(x, power); } \
  T modf##f(T x, T *integral) { \
    T whole = *integral = OPERATION("trunc", x); \
    return __builtin_copysign##f(isinf(x) ? 0 : x - whole, x); \
  }

#define INEXACT(T, f) \
  MAY_FAIL(T, sin##f, "sin", isinf(x), 0) \
  MAY_FAIL(T, cos##f, "cos", isinf(x), 0) \
  MAY_FAIL(T, tan##f, "tan", isinf(x), 0) \
  MAY_FAIL(T, asin##f, "asin", x < -1 || x > 1, 0) \
  MAY_FAIL(T, acos##f, "acos", x < -1 || x > 1, 0) \
  NEVER_FAILS(T, atan##f, "atan") \
  MAY_FAIL(T, sinh##f, "sinh", 0, OVERFLOWS) \
  MAY_FAIL(T, cosh##f, "cosh", 0, OVERFLOWS) \
  NEVER_FAILS(T, tanh##f, "tanh") \
  MAY_FAIL(T, exp##f, "exp", 0, LEAVES_RANGE) \
  MAY_FAIL(T, exp2##f, "exp2", 0, LEAVES_RANGE) \
  MAY_FAIL(T, expm1##f, "expm1", 0, OVERFLOWS) \
  MAY_FAIL(T, log##f, "log", x < 0, x == 0) \
  MAY_FAIL(T, log2##f, "log2", x < 0, x == 0) \
  MAY_FAIL(T, log10##f, "log10", x < 0, x == 0) \
  MAY_FAIL(T, log1p##f, "log1p", x < -1, x == -1) \
  NEVER_FAILS(T, cbrt##f, "cbrt") \
  T atan2##f(T y, T x) { \
    T result = OPERATION("atan2", y, x); \
    FAILS_IF(0, result == 0 && y != 0 && isfinite(x)); \
    return result; \
  } \
  T hypot##f(T x, T y) { \
    T result = OPERATION("hypot", x, y); \
    FAILS_IF(0, OVERFLOWS && isfinite(y)); \
    return result; \
  } \
  T pow##f(T x, T y) { \
    T result = OPERATION("pow", x, y); \
    FAILS_IF(isnan(result) && !isunordered(x, y), LEAVES_RANGE && isfinite(y) && (x != 0 || y < 0)); \
    return result; \
  }

EXACT(double, )
EXACT(float, f)
EXACT(long double, l)
INEXACT(double, )
INEXACT(float, f)
INEXACT(long double, l)

double difftime(time_t end, time_t start) { return (__int128)end - start; }
