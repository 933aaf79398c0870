/* The whole solve of a small equation, with no call back into Python: balancing, the decomposition,
   the probe for singularity, the substitution, the residual and refinement.

   It follows sylvref/_solvers/checks, and takes its thresholds from there. But it only ever vouches
   for an answer. Whatever is unusual or in doubt it declines, and the general path then decides and
   words the error or the warning. No function here needs the GIL or calls BLAS. */
#ifndef SYLVREF_SMALL_H
#define SYLVREF_SMALL_H

#include "kernels.h"

/* The coefficients come in the order of the formula's letters. */
enum {
    STANDARD,   /* AX + XB */
    PENCIL,     /* AXB + CXD */
    COUPLED,    /* A₁X + YB₁ and A₂X + YB₂ */
    STAR_T,     /* AX + XᵀB */
    STAR_H,     /* AX + XᴴB */
    LYAPUNOV,   /* AX + XAᴴ */
    STEIN,      /* AXAᴴ - X */
    LYAPUNOV_E, /* AXEᴴ + EXAᴴ */
    STEIN_E,    /* AXAᴴ - EXEᴴ */
    FORMS
};

/* A matrix as NumPy stores it. The strides count bytes. */
typedef struct {
    char *data;
    ptrdiff_t row_stride, column_stride;
} Strided;

typedef struct {
    double probe_level;  /* the decompositions' errors, in unit roundoffs */
    double miss_rate;    /* the accepted probability that the probe misses a singular equation */
    double refine_above; /* the relative residual, in unit roundoffs */
    double entry_slack;  /* an entry's tolerance in unit roundoffs is this plus the order */
    double doubtful;     /* the relative error, once scaled back, that needs a closer look */
    double lost_share;   /* with an E, the share of the digits whose loss needs one too */
} Thresholds;

typedef struct {
    int form, m, n; /* X is m×n, and all coefficients are square */
    Strided coefficients[4];
    const Kernels *kernels;
    const Thresholds *thresholds;
} SmallEquation;

/* `factors` is memory of `bytes` bytes, aligned for a double. The functions return 0 to decline. */
typedef struct {
    size_t (*bytes)(int form, int m, int n);
    int (*factor)(const SmallEquation *, void *factors);
    void (*adjoint)(const void *factors, void *adjoint_factors);
    /* X ← the solution for sign·rhs. Each is one matrix, or two for COUPLED. */
    int (*solve)(const void *factors, const Strided *rhs, int sign, const Strided *X);
} SmallSolver;

extern const SmallSolver small_s, small_d, small_c, small_z;

#endif
