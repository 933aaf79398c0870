/* A small equation after balancing and decomposition, and operations on whole small matrices. All
   are column-major, and their leading dimension is their number of rows. */

#define UNIT_ROUNDOFF (EPSILON / 2)
#define IS_SINGLE (sizeof(REAL) == sizeof(float))

/* The terms left[t]·X·right[t], in which NULL is the identity. Each equation has two of them. In a
   coupled pair, the first acts on X and the second on Y. */
typedef struct {
    Scalar *left[MAX_TERMS], *right[MAX_TERMS];
} Terms;

#define EACH_TERM for (int t = 0; t < 2 * f->blocks; t++)
#define EACH_BLOCK for (int b = 0; b < f->blocks; b++)

typedef struct {
    const Kernels *kernels;
    const Thresholds *thresholds;
    int m, n;
    int blocks;             /* the equations, and the unknowns: m×n matrices, one after the other */
    int starred, conjugate; /* whether the second term acts on X★, and whether ★ conjugates */
    int negated;            /* whether the second term is subtracted */
    int hermitian;          /* whether the operator commutes with X → Xᴴ */
    /* The balanced coefficients, and their triangular forms as `System` in kernels.h takes them. */
    Terms terms, triangular;
    /* These four have a pair for each block. The triangular equation has the right-hand side
       Q[0]ᴴ·C·Q[1], and X = Z[0]·W·Z[1]ᴴ. Balancing multiplied the rows and columns of C by
       2^output[0] and 2^output[1], and those of X by 2^unknown[0] and 2^unknown[1]. */
    Scalar *Q[MAX_UNKNOWNS][2], *Z[MAX_UNKNOWNS][2];
    int *output[MAX_UNKNOWNS][2], *unknown[MAX_UNKNOWNS][2];
    int by_lines, shift;     /* whether it did, and the power of two of the whole equation after that */
    double sizes[MAX_TERMS]; /* ‖left‖‖right‖ of the caller's coefficients, times 2^shift */
    double balanced_size;    /* their sum for the balanced coefficients */
    double condition;        /* of the balanced operator, roughly */
    Scalar *unused;          /* the part of this structure's memory that is not in use yet */
} Factors;

/* The numbers in one set of coefficients: a matrix on each side of X, or a pencil on each. */
static size_t set_size(int form, int m, int n) {
    int two_pencils = form == PENCIL || form == COUPLED || form == LYAPUNOV_E || form == STEIN_E;
    return (1 + two_pencils) * ((size_t)m * m + (size_t)n * n);
}

/* The coefficients, their triangular forms and the bases, of which a ★ equation has three; and the
   exponents. */
static size_t factor_bytes(int form, int m, int n) {
    const int spare = form == STAR_T || form == STAR_H;
    return sizeof(Factors) + (3 * set_size(form, m, n) + spare * n * n + 6 * (m + n)) * sizeof(Scalar);
}

static Scalar *new_square(Factors *f, int order) {
    f->unused += order * order;
    return f->unused - order * order;
}

static int *new_exponents(Factors *f, int count) {
    f->unused += count;
    return (int *)(f->unused - count);
}

static Matrix view(const Scalar *M, int rows, int columns) {
    return (Matrix){(void *)M, rows, columns, IS_SINGLE, 1 + IS_COMPLEX};
}

static double frobenius(int count, const Scalar *M) {
    const REAL *x = (const REAL *)M;
    double sums[4] = {0, 0, 0, 0};
    int i = 0, length = count * (1 + IS_COMPLEX);
    for (; i + 4 <= length; i += 4)
        for (int lane = 0; lane < 4; lane++) sums[lane] += (double)x[i + lane] * x[i + lane];
    for (; i < length; i++) sums[0] += (double)x[i] * x[i];
    return sqrt(sums[0] + sums[1] + sums[2] + sums[3]);
}

/* ‖left‖‖right‖, where the identity counts as 1. */
static double size_of_term(const Factors *f, int t) {
    return (f->terms.left[t] ? frobenius(f->m * f->m, f->terms.left[t]) : 1) *
           (f->terms.right[t] ? frobenius(f->n * f->n, f->terms.right[t]) : 1);
}

/* Where the adjoint has term t, whose equation and unknown trade places. */
static int adjoint_place(const Factors *f, int t) { return f->blocks == 1 ? t : 2 * (t % 2) + t / 2; }

static int is_multiple_of_identity(int n, const Scalar *M) {
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++)
            if (AT(M, n, i, j) != (i == j ? M[0] : 0)) return 0;
    return 1;
}

static int is_adjoint(int n, const Scalar *M, const Scalar *N, REAL sign) {
    for (int j = 0; j < n; j++)
        for (int i = n - 1; i >= 0; i--)
            if (AT(M, n, i, j) != sign * CONJ(AT(N, n, j, i))) return 0;
    return 1;
}

enum { TRANSPOSED = 1, CONJUGATED = 2, ADJOINT = 3, ROWS_REVERSED = 4, COLUMNS_REVERSED = 8 };

/* Writes a changed copy of the square matrix M, and returns it. */
static Scalar *changed(int n, const Scalar *M, int how, Scalar *result) {
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++) {
            int row = how & ROWS_REVERSED ? n - 1 - i : i;
            int column = how & COLUMNS_REVERSED ? n - 1 - j : j;
            Scalar x = how & TRANSPOSED ? AT(M, n, column, row) : AT(M, n, row, column);
            AT(result, n, i, j) = how & CONJUGATED ? CONJ(x) : x;
        }
    return result;
}

/* A changed copy in the memory of f. The identity stays NULL. */
static Scalar *new_copy(Factors *f, int n, const Scalar *M, int how) {
    if (M && !how) return memcpy(new_square(f, n), M, (size_t)n * n * sizeof(Scalar));
    return M ? changed(n, M, how, new_square(f, n)) : NULL;
}

/* C ← α·op(A)·op(B) + β·C, where C is m×n, A has k columns after its op, and ops are as in BLAS. */
static void product(const Factors *f, const char *ops, int k, Scalar alpha, const Scalar *A,
                    const Scalar *B, Scalar beta, Scalar *C) {
    int m = f->m, n = f->n, lda = ops[0] == 'N' ? m : k, ldb = ops[1] == 'N' ? k : n;
    f->kernels->small_gemm((char *)ops, (char *)ops + 1, &m, &n, &k, &alpha, (void *)A, &lda,
                           (void *)B, &ldb, &beta, C, &m);
}
