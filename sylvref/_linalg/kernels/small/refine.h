/* Solves a factored small equation for one right-hand side, and refines the solution until it
   passes the tests of _solvers/checks/refinement.py. C, X and R stand for all their blocks. */

enum { MAX_CORRECTIONS = 4 };

#define BLOCK(M, b) ((M) + (b) * f->m * f->n)

/* M ← L⁻¹(M). `spare` holds one matrix. */
static int apply_inverse(const Factors *f, int hermitian, Scalar *M, Scalar *spare) {
    EACH_BLOCK {
        product(f, "CN", f->m, 1, f->Q[b][0], BLOCK(M, b), 0, spare);
        product(f, "NN", f->n, 1, spare, f->Q[b][1], 0, BLOCK(M, b));
    }
    if (!substitute(f, &f->triangular, hermitian, M)) return 0;
    EACH_BLOCK {
        product(f, "NN", f->m, 1, f->Z[b][0], BLOCK(M, b), 0, spare);
        product(f, "NC", f->n, hermitian ? 0.5 : 1, spare, f->Z[b][1], 0, BLOCK(M, b));
    }
    if (hermitian) f->kernels->add_adjoint(f->n, M);
    return 1;
}

/* R ← C - L(X). Where it is Hermitian, it is found as half of itself plus the adjoint of that. */
static void find_residual(const Factors *f, int hermitian, const Scalar *C, const Scalar *X,
                          Scalar *R, Scalar *spare) {
    int count = f->m * f->n, mirrored = hermitian && !f->negated;
    REAL share = hermitian ? 0.5 : 1;
    for (int i = 0; i < f->blocks * count; i++) R[i] = share * C[i];
    for (int t = 0; t < 2 * f->blocks - mirrored; t++) {
        const Scalar *left = f->terms.left[t], *right = f->terms.right[t];
        const Scalar *unknown = BLOCK(X, t % f->blocks);
        Scalar *rest = BLOCK(R, t / 2);
        REAL alpha = (mirrored ? 1 : share) * (t && f->negated ? 1 : -1);
        char op = t && f->starred ? (f->conjugate ? 'C' : 'T') : 'N';
        if (left && right) {
            product(f, (char[]){'N', op}, f->m, 1, left, unknown, 0, spare);
            product(f, "NN", f->n, alpha, spare, right, 1, rest);
        } else if (left) {
            product(f, (char[]){'N', op}, f->m, alpha, left, unknown, 1, rest);
        } else if (right) {
            product(f, (char[]){op, 'N'}, f->n, alpha, unknown, right, 1, rest);
        } else {
            for (int i = 0; i < count; i++) rest[i] += alpha * unknown[i];
        }
    }
    if (hermitian) f->kernels->add_adjoint(f->n, R);
}

/* The norm of all blocks of a balanced M in the caller's units. `norms` receives that of each. */
static double unscaled_norm(const Factors *f, const Scalar *M, int *const exponents[][2], double *norms) {
    double total = 0;
    EACH_BLOCK {
        const int *rows = exponents[b][0], *columns = exponents[b][1];
        double sum = 0;
        for (int j = 0; j < f->n && f->by_lines; j++)
            for (int i = 0; i < f->m; i++)
                sum += times_power(SQUARED(AT(BLOCK(M, b), f->m, i, j)), -2 * (rows[i] + columns[j]));
        norms[b] = f->by_lines ? sqrt(sum) : frobenius(f->m * f->n, BLOCK(M, b));
        total = b ? hypot(total, norms[b]) : norms[b];
    }
    return total;
}

static int lowest_of(int count, const int *exponents) {
    int lowest = INT_MAX;
    for (int i = 0; i < count; i++) lowest = MIN(lowest, exponents[i]);
    return lowest;
}

/* Whether balancing has made small what is large to the caller, so that digits may be lost. */
static int may_lose_digits(const Factors *f, const Scalar *X, double unscaled) {
    int lowest = INT_MAX;
    EACH_BLOCK {
        const int own = lowest_of(f->m, f->unknown[b][0]) + lowest_of(f->n, f->unknown[b][1]);
        lowest = MIN(lowest, own);
    }
    double amplification = times_power(frobenius(f->blocks * f->m * f->n, X), -lowest) / unscaled;
    return !(amplification * f->condition * UNIT_ROUNDOFF < f->thresholds->doubtful);
}

/* Whether the residual passes the test of entries.h, which may also mask it. */
static int entries_pass(const Factors *f, const Scalar *C, const Scalar *X, Scalar *R, int masking,
                        double *work) {
    const int m = f->m, n = f->n, order = MAX(m, n);
    const double tolerance = (f->thresholds->entry_slack + order) * UNIT_ROUNDOFF;
    Matrix solution[MAX_UNKNOWNS], rhs[MAX_UNKNOWNS], residual[MAX_UNKNOWNS];
    Product terms[MAX_TERMS];
    EACH_BLOCK {
        solution[b] = view(BLOCK(X, b), m, n), rhs[b] = view(BLOCK(C, b), m, n);
        residual[b] = view(BLOCK(R, b), m, n);
    }
    EACH_TERM terms[t] = (Product){t % f->blocks, t && f->starred, view(f->terms.left[t], m, m),
                                   view(f->terms.right[t], n, n)};
    return entry_error(terms, f->blocks, solution, rhs, residual, tolerance, masking, order, work) <= tolerance;
}

/* X ← the solution of the balanced equation. `room` holds R and one more matrix. */
static int solve_and_refine(const Factors *f, const Scalar *C, Scalar *X, Scalar *room, double *work) {
    const int count = f->blocks * f->m * f->n, hermitian = f->hermitian && is_adjoint(f->n, C, C, 1);
    const double allowed = f->thresholds->refine_above * UNIT_ROUNDOFF;
    Scalar *R = room, *spare = room + count;
    memcpy(X, C, count * sizeof(Scalar));
    if (!apply_inverse(f, hermitian, X, spare)) return 0;
    for (int step = 0;; step++) {
        find_residual(f, hermitian, C, X, R, spare);
        double norms[MAX_UNKNOWNS], terms = 0;
        const double error = unscaled_norm(f, R, f->output, norms);
        const double size = unscaled_norm(f, X, f->unknown, norms);
        if (!(size > 0 && size < INFINITY && error < INFINITY)) return 0;
        EACH_TERM terms += f->sizes[t] * norms[t % f->blocks];
        int settled = error <= allowed * terms;
        if (settled && f->by_lines)
            settled = frobenius(count, R) <= allowed * f->balanced_size * frobenius(count, X);
        if ((settled || step) && entries_pass(f, C, X, R, step, work) && settled)
            return !(f->by_lines && may_lose_digits(f, X, size));
        if (step == MAX_CORRECTIONS || !apply_inverse(f, hermitian, R, spare)) return 0;
        for (int i = 0; i < count; i++) X[i] += R[i];
    }
}

/* The largest exponent that an entry of M would have, if scaled by the exponents times `sign`. */
static int top_exponent(const Factors *f, const Scalar *M, int *const exponents[][2], int sign, double *work) {
    int top = NO_EXPONENT;
    EACH_BLOCK {
        const Matrix block = view(BLOCK(M, b), f->m, f->n);
        const int own = largest_exponent(&block, exponents[b][0], exponents[b][1], sign, work);
        top = MAX(top, own);
    }
    return top;
}

/* Scales M in place by the exponents times `sign`, and by 2^shift. */
static void scale_blocks(const Factors *f, Scalar *M, int *const exponents[][2], int sign, int shift) {
    EACH_BLOCK {
        const Matrix block = view(BLOCK(M, b), f->m, f->n);
        rescale(&block, exponents[b][0], sign, exponents[b][1], sign, shift, block.data);
    }
}

static void write_matrix(const Scalar *M, int rows, int columns, int sign, Strided result) {
    for (int j = 0; j < columns; j++)
        for (int i = 0; i < rows; i++) /* subtracting from 0, unlike negating, makes no -0 */
            *(Scalar *)(result.data + i * result.row_stride + j * result.column_stride) =
                sign > 0 ? AT(M, rows, i, j) : 0 - AT(M, rows, i, j);
}

static int solve(const void *factors, const Strided *rhs, int sign, const Strided *result) {
    const Factors *f = factors;
    const int m = f->m, n = f->n, count = f->blocks * m * n;
    size_t matrices = (3 * (size_t)count + m * n) * sizeof(Scalar), numbers = entry_workspace(MAX(m, n));
    Workspace space;
    if (!open_workspace(&space, matrices + numbers * sizeof(double))) return 0;
    Scalar *C = take(&space, matrices), *X = C + count;
    double *work = take(&space, numbers * sizeof(double)), norm = 0;
    EACH_BLOCK norm += read_matrix(rhs[b], m, n, BLOCK(C, b));
    int solved = is_in_range(norm), shift = 0;
    const int scaled = f->by_lines || f->shift || IS_SINGLE;
    if (solved && scaled) {
        /* Single precision keeps most of its range for small entries. */
        shift = (IS_SINGLE ? 56 : 0) - top_exponent(f, C, f->output, 1, work);
        scale_blocks(f, C, f->output, 1, shift);
    }
    solved = solved && solve_and_refine(f, C, X, X + count, work);
    if (solved && scaled) {
        shift = f->shift - shift;
        const int largest = top_exponent(f, X, f->unknown, -1, work) + shift;
        solved = abs(largest) < (IS_SINGLE ? FLT_MAX_EXP : DBL_MAX_EXP) - 4;
        scale_blocks(f, X, f->unknown, -1, shift);
    }
    if (solved) EACH_BLOCK write_matrix(BLOCK(X, b), m, n, sign, result[b]);
    close_workspace(&space);
    return solved;
}
