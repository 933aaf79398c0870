/* The triangular forms of a small equation, its adjoint, and the probe for singularity. */

/* The Schur form of first, or the generalized one if there is a second matrix, in place. The bases
   become those of the first block. */
static int triangularize(Factors *f, int side, int order, Scalar *first, Scalar *second) {
    Scalar *Q = f->Q[0][side] = f->Z[0][side] = new_square(f, order);
    if (second && is_multiple_of_identity(order, first)) {
        first = second;
    } else if (second && !is_multiple_of_identity(order, second)) {
        f->Z[0][side] = new_square(f, order);
        return f->kernels->qz(order, first, second, Q, f->Z[0][side]) == SUCCESS;
    }
    memset(Q, 0, (size_t)order * order * sizeof(Scalar));
    for (int i = 0; i < order; i++) AT(Q, order, i, i) = 1;
    return f->kernels->schur(order, first, Q, f->kernels->small_gemm) == SUCCESS;
}

/* The first equation's terms pair up with the second's. Both equations have the same bases. */
static int decompose_coupled(Factors *f) {
    Scalar **S = f->triangular.left, **T = f->triangular.right;
    if (!triangularize(f, 0, f->m, S[0], S[2]) || !triangularize(f, 1, f->n, T[1], T[3])) return 0;
    f->Q[1][0] = f->Z[1][0] = f->Q[0][0], f->Z[1][1] = f->Z[0][1];
    f->Q[1][1] = f->Z[0][1] = f->Q[0][1];
    return 1;
}

static int decompose(Factors *f) {
    int m = f->m, n = f->n;
    Scalar **S = f->triangular.left, **T = f->triangular.right, **Q = f->Q[0], **Z = f->Z[0];
    EACH_TERM {
        S[t] = new_copy(f, m, f->terms.left[t], 0);
        if (!f->hermitian) T[t] = new_copy(f, n, f->terms.right[t], f->conjugate ? ADJOINT : TRANSPOSED);
    }
    if (f->blocks == 2) return decompose_coupled(f);
    if (!triangularize(f, 0, m, S[0], f->starred ? T[1] : S[1])) return 0;
    if (f->hermitian) {
        EACH_TERM T[t] = S[f->negated ? t : 1 - t];
        Q[1] = Q[0], Z[1] = Z[0];
    } else if (f->starred) {
        int conjugated = IS_COMPLEX && !f->conjugate;
        Q[1] = Z[1] = conjugated ? new_copy(f, n, Q[0], CONJUGATED) : Q[0];
    } else {
        return T[0] ? triangularize(f, 1, n, T[0], T[1]) : triangularize(f, 1, n, T[1], NULL);
    }
    return 1;
}

/* Overwrites W with the solution of the triangular equation that has these terms. */
static int substitute(const Factors *f, const Terms *terms, int hermitian, Scalar *W) {
    double tiny = (double)UNIT_ROUNDOFF * UNIT_ROUNDOFF * UNIT_ROUNDOFF;
    System system = {f->m, f->n, f->blocks, 2 * f->blocks, .conjugate = f->conjugate, .tiny = tiny};
    EACH_BLOCK system.X[b] = W + b * f->m * f->n;
    EACH_TERM system.term[t] = (Term){t / 2, t % f->blocks, terms->left[t], terms->right[t], t && f->negated};
    const Kernels *k = f->kernels;
    return SUCCESS == (hermitian    ? k->solve_triangular_hermitian
                       : f->starred ? k->solve_triangular_star
                                    : k->solve_triangular)(&system, k->small_gemm);
}

/* The adjoint's triangular terms, in the memory of g. Reversing the order of rows and columns makes
   them upper triangular again. */
static Terms reversed_adjoint(const Factors *f, Factors *g) {
    Terms terms = {{NULL}};
    EACH_TERM {
        int swapped = t && f->starred, how = ADJOINT | ROWS_REVERSED | COLUMNS_REVERSED;
        const int place = adjoint_place(f, t);
        (swapped ? terms.right : terms.left)[place] = new_copy(g, f->m, f->triangular.left[t], how);
        (swapped ? terms.left : terms.right)[place] = new_copy(g, f->n, f->triangular.right[t], how);
    }
    return terms;
}

static int *negated_exponents(Factors *g, int count, const int *exponents) {
    int *negated = new_exponents(g, count);
    for (int i = 0; i < count; i++) negated[i] = -exponents[i];
    return negated;
}

static void make_adjoint(const void *factors, void *memory) {
    const Factors *f = factors;
    Factors *g = memory;
    *g = *f;
    g->unused = (Scalar *)(g + 1);
    g->triangular = reversed_adjoint(f, g);
    EACH_TERM {
        int swapped = t && f->starred, how = !swapped ? ADJOINT : f->conjugate ? 0 : CONJUGATED;
        const int place = adjoint_place(f, t);
        (swapped ? g->terms.right : g->terms.left)[place] = new_copy(g, f->m, f->terms.left[t], how);
        (swapped ? g->terms.left : g->terms.right)[place] = new_copy(g, f->n, f->terms.right[t], how);
        g->sizes[place] = f->sizes[t];
    }
    for (int side = 0; side < 2; side++) {
        const int order = side ? f->n : f->m;
        Scalar *Q = new_copy(g, order, f->Q[0][side], COLUMNS_REVERSED); /* that of every block */
        EACH_BLOCK {
            const Scalar *Z = f->Z[b][side];
            g->Z[b][side] = Q;
            g->Q[b][side] = Z == f->Q[0][side] ? Q : new_copy(g, order, Z, COLUMNS_REVERSED);
            g->output[b][side] = negated_exponents(g, order, f->unknown[b][side]);
            g->unknown[b][side] = negated_exponents(g, order, f->output[b][side]);
        }
    }
}

/* Whether the operator is clearly not singular: `probe` of _solvers/checks/singularity.py, with
   Frobenius norms, which make it stricter. `scratch` has room for X and a set of coefficients.

   The kernel for Hermitian solutions will not do: it averages W with Wᴴ, and can cancel a huge W. */
static int is_clear(Factors *f, Factors *scratch) {
    const int length = f->m * f->n, count = f->blocks * length;
    Scalar *W = (Scalar *)(scratch + 1);
    uint64_t state = 0x5F1;
    for (int i = 0; i < count * (1 + IS_COMPLEX); i++) {
        state = state * 6364136223846793005u + 1442695040888963407u; /* Knuth's generator */
        ((REAL *)W)[i] = (REAL)((int32_t)(state >> 32) * 0x1p-32);
    }
    double rms = frobenius(count, W) / sqrt(count), size = f->balanced_size;
    double level = f->thresholds->probe_level * UNIT_ROUNDOFF;
    if (!(size > 1 / (MODERATE * MODERATE) && size < 4 * MODERATE * MODERATE)) return 0;
    if (!substitute(f, &f->triangular, 0, W)) return 0;
    double growth = frobenius(count, W), condition = growth / rms * size;
    if (!(condition * level < f->thresholds->miss_rate)) {
        if (!(growth > 0 && condition * level < count)) return 0;
        EACH_BLOCK for (int i = b * length, j = i + length - 1; i <= j; i++, j--) {
            Scalar first = W[i] / (REAL)growth;
            W[i] = W[j] / (REAL)growth, W[j] = first;
        }
        scratch->unused = W + count;
        Terms adjoint = reversed_adjoint(f, scratch);
        if (!substitute(f, &adjoint, 0, W)) return 0;
        condition = frobenius(count, W) * size;
    }
    f->condition = larger(f->condition, condition);
    return condition * level < 0.25;
}

static int factor(const SmallEquation *equation, void *memory) {
    Factors *f = memory;
    int form = read_and_balance(equation, f);
    Workspace space;
    const size_t numbers = f->blocks * f->m * f->n + set_size(form, f->m, f->n);
    const size_t bytes = sizeof(Factors) + numbers * sizeof(Scalar);
    if (form == FORMS || !decompose(f) || !open_workspace(&space, bytes)) return 0;
    Factors *scratch = take(&space, bytes);
    int clear = is_clear(f, scratch);
    /* With real coefficients, the imaginary part of X sees the second term with the other sign. */
    for (int pass = 0; pass < 2 && form == STAR_H && !IS_COMPLEX; pass++) {
        for (int i = 0; i < f->n * f->n; i++) f->triangular.right[1][i] *= -1;
        clear = clear && (pass || is_clear(f, scratch));
    }
    close_workspace(&space);
    if (form == LYAPUNOV_E || form == STEIN_E)
        clear = clear && f->condition * pow(UNIT_ROUNDOFF, f->thresholds->lost_share) <= 1;
    return clear;
}
