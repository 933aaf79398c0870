/* The interface of the compiled kernels. Each is written once and compiled for four types: `void *`
   points to float, double or their complex types, according to the table it came from.

   Matrices are column-major, and the leading dimension is the number of rows unless a kernel takes
   one. "Quasi-triangular" means upper triangular but for isolated 2×2 blocks on the diagonal, with
   exact zeros below. No kernel needs the GIL. Those that return an int return a status. */
#ifndef SYLVREF_KERNELS_H
#define SYLVREF_KERNELS_H

#include <stddef.h>

enum { MAX_TERMS = 4, MAX_UNKNOWNS = 2, LARGEST_WINDOW = 256 };
enum { SUCCESS, OUT_OF_MEMORY, NO_CONVERGENCE, INTERRUPTED };

/* BLAS's matrix product, with its Fortran argument list. */
typedef void (*Gemm)(char *, char *, int *, int *, int *, void *, void *, int *, void *, int *,
                     void *, void *, int *);

/* The term left · X[unknown] · right★ of equation number `output`, subtracted if `negated`. A
   factor is quasi-triangular, or NULL for the identity. */
typedef struct {
    int output, unknown;
    const void *left, *right;
    int negated;
} Term;

/* As many equations as unknowns, all of shape m×n. */
typedef struct {
    int m, n, unknowns, terms;
    Term term[MAX_TERMS];
    void *X[MAX_UNKNOWNS]; /* the right-hand sides on entry, the solution on exit */
    int conjugate;         /* whether ★ is the conjugate transpose or the plain one */
    double tiny;           /* replaces a pivot that is exactly zero */
} System;

/* Receives, in order, the factors of a product of unitary matrices. Each is the identity but for the
   block U of this order from row `start`. `record` returns a status, and must copy U to keep it.
   The columns from `finished` on have not been multiplied by Uᴴ, and the kernel is done with them. */
typedef struct {
    int (*record)(void *context, int start, int order, int finished, const void *U, int ld);
    void *context;
} Recorder;

typedef struct {
    int (*solve_triangular)(const System *, Gemm);
    /* Two terms, of which the second acts on X★. Each has a factor, and neither is negated. */
    int (*solve_triangular_star)(const System *, Gemm);
    /* Two terms whose sum maps Hermitian matrices to Hermitian ones. Reads the upper triangle of
       the right-hand side, and writes all of X. */
    int (*solve_triangular_hermitian)(const System *, Gemm);
    /* x ← (αH + βT)⁻¹x for Hessenberg H and T. See shifted_hessenberg.h. */
    void (*solve_hessenberg)(int n, const void *H, const void *T, const void *weights, void *x,
                             void *work, double tiny);

    /* The Hessenberg form of A and its reflectors, stored as by LAPACK's gehrd. A call reduces the
       columns start .. end - 1. */
    int (*hessenberg)(int n, void *A, void *tau, int start, int end, Gemm);
    /* H ← UᴴHU in Schur form, and Z ← ZU. */
    int (*schur)(int n, void *H, void *Z, Gemm);
    /* The same for a Hessenberg H, but U goes to the recorder, so that another thread can form ZU. */
    int (*recorded_schur)(int n, void *H, const Recorder *, Gemm);
    /* Applies one recorded factor to Z and to the finished columns of H. Its block U has the leading
       dimension `order`. */
    int (*apply_recorded)(int n, void *H, void *Z, int start, int order, int finished, const void *U, Gemm);
    /* (A, B) ← Qᴴ(A, B)Z in generalized Schur form. Q and Z need not be set on entry. */
    int (*qz)(int n, void *A, void *B, void *Q, void *Z);
    /* The periodic Schur form of four factors. See periodic_qz.h. */
    int (*periodic_qz)(int n, int ld, void *factors[4], void *bases[4], Gemm);
    /* (A, B) ← Uᴴ(A, B)V with A Hessenberg, for a triangular B that stays so. Q ← QU, Z ← ZV. */
    int (*hessenberg_triangular)(int n, void *A, void *B, void *Q, void *Z);
    /* The order of indices that makes A, and B unless it is NULL, block upper triangular. */
    int (*block_triangular_order)(int n, const void *A, const void *B, int *order, int *largest_block);

    /* A product that calls no BLAS, and is faster for small matrices. */
    Gemm small_gemm;
    /* T ← the upper triangular matrix with T + Tᴴ = H, from the upper triangle of H. T may be H. */
    void (*hermitian_half)(int n, const void *H, void *T);
    /* M ← M + Mᴴ. */
    void (*add_adjoint)(int n, void *M);
    /* Σ |x[k]|², without scaling. */
    double (*sum_of_squares)(size_t count, const void *x);
} Kernels;

extern const Kernels kernels_s, kernels_d, kernels_c, kernels_z;

#endif
