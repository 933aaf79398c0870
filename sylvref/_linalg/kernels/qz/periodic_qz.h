/* The periodic Schur form of the formal product F₀·F₃⁻¹·F₂·F₁⁻¹, by the periodic QZ algorithm
   (Bojanczyk, Golub and Van Dooren, 1992; Hench and Laub, 1994). No inverse is formed, so any factor
   may be singular, and the result is backward stable for each. shifts.h has the tests for deflation.

   On entry F₁, F₂ and F₃ are upper triangular, and the largest entry of each factor is about 1. On
   exit F₀ is quasi-triangular too. It may keep 2×2 blocks even if it is complex. All eight matrices
   are n×n with the leading dimension ld. Each basis takes up the rotations of two factors:
     basis 0: the columns of F₀ and F₃      basis 1: the rows of F₀ and F₁
     basis 2: the columns of F₁ and F₂      basis 3: the rows of F₂ and F₃ */

typedef struct {
    int n, ld;
    Scalar *F[4], *basis[4];
} Cycle;

#define ENTRY(k, i, j) AT(cycle->F[k], cycle->ld, i, j)

/* A factor near a multiple of the identity gives vectors whose length is near a power of two. Its
   rounding is then biased, and the bases would drift from unitary. A Newton step removes the bias. */
INLINE Rotation restoring_rotation(Wide x, Wide y) {
    const Rotation G = rotation_for(x, y);
    const double c = SQUARED(G.c), s = SQUARED(G.s), excess = (MAX(c, s) - 1) + MIN(c, s);
    return (Rotation){G.c - G.c * (excess / 2), G.s - G.s * (excess / 2)};
}

/* G has been applied to the rows i and i + 1 of F₀. This applies it to F₁, and restores each
   triangular factor in turn by a rotation that it passes on to the next. The last one reaches the
   columns of F₀, down to row `last`. Rows are rotated only up to column `reach`. Returns the rotation
   of the rows of F₂ and F₃. */
INLINE Rotation carry_within_body(const Cycle *cycle, int i, int last, int reach, Rotation G) {
    const int n = cycle->n, ld = cycle->ld;
    Rotation second = G;
    for (int k = 1; k < 4; k += 2) {
        rotate_columns(cycle->basis[k], ld, i, n - 1, G);
        rotate_rows(cycle->F[k], ld, i, i, reach, G);
        G = restoring_rotation(ENTRY(k, i + 1, i + 1), -ENTRY(k, i + 1, i));
        rotate_columns(cycle->F[k], ld, i, i + 1, G);
        ENTRY(k, i + 1, i) = 0;
        rotate_columns(cycle->basis[(k + 1) % 4], ld, i, n - 1, G);
        if (k == 1) {
            rotate_columns(cycle->F[2], ld, i, i + 1, G);
            second = G = restoring_rotation(ENTRY(2, i, i), ENTRY(2, i + 1, i));
            rotate_rows(cycle->F[2], ld, i, i, reach, G);
            ENTRY(2, i + 1, i) = 0;
        }
    }
    rotate_columns(cycle->F[0], ld, i, last, G);
    return second;
}

DISPATCHED(Rotation, carry_within, (const Cycle *cycle, int i, int last, int reach, Rotation G),
           (cycle, i, last, reach, G))

static void carry_round(const Cycle *cycle, int i, int last, Rotation G) {
    carry_within(cycle, i, last, cycle->n - 1, G);
}

/* Zeroes F₀[i + 1, j] against the entry above it. */
static Rotation annihilate(const Cycle *cycle, int i, int j) {
    Rotation G = rotation_for(ENTRY(0, i, j), ENTRY(0, i + 1, j));
    rotate_rows(cycle->F[0], cycle->ld, i, j, cycle->n - 1, G);
    ENTRY(0, i + 1, j) = 0;
    return G;
}

/* An explicit step with shift 0. It splits the problem at a zero on the diagonal of F₂, moves those
   of F₁ and F₃ up by one, and splits them off at the top. */
static void zero_shift_sweep(const Cycle *cycle, int top, int bottom, Rotation *saved) {
    for (int i = top; i < bottom; i++) saved[i] = annihilate(cycle, i, i);
    for (int i = top; i < bottom; i++) carry_round(cycle, i, i + 1, saved[i]);
}

INLINE Corner factor_corner(const Cycle *cycle, int k, int i) { return corner_at(cycle->F[k], cycle->ld, i); }

/* The diagonal block of the product in rows i and i + 1, as if the factors began there. */
static Corner product_corner(const Cycle *cycle, int i) {
    const Corner M = corner_quotient(factor_corner(cycle, 0, i), factor_corner(cycle, 3, i));
    return corner_quotient(corner_product(M, factor_corner(cycle, 2, i)), factor_corner(cycle, 1, i));
}

/* Rotates the first three rows of the block of F₀ as the shifts demand, or not at all if one of them
   is infinite. */
static void introduce_bulge(const Cycle *cycle, Corner shifts, int top, Rotation *lower, Rotation *upper) {
    const int i = top + 1;
    const Wide next = ENTRY(0, i + 1, i) / (Wide)ENTRY(3, i, i) * ENTRY(2, i, i) / (Wide)ENTRY(1, i, i);
    Wide x[3];
    shifted_column(product_corner(cycle, top), next, shifts, x);
    if (!(MAGNITUDE(x[0]) + MAGNITUDE(x[1]) + MAGNITUDE(x[2]) <= DBL_MAX)) x[0] = 1, x[1] = x[2] = 0;
    *lower = rotation_for(x[1], x[2]);
    *upper = rotation_for(x[0], CONJ(lower->c) * x[1] + CONJ(lower->s) * x[2]);
    rotate_rows(cycle->F[0], cycle->ld, top + 1, top, cycle->n - 1, *lower);
    rotate_rows(cycle->F[0], cycle->ld, top, top, cycle->n - 1, *upper);
}

/* Steps first .. stop - 1 of an implicit double-shift sweep, which has the steps top .. bottom - 1.
   Step i reaches from column i - 1 to row i + 3. */
static void chase_round(const Cycle *cycle, Corner shifts, int top, int bottom, int first, int stop) {
    Rotation lower, upper;
    if (first == top) introduce_bulge(cycle, shifts, top, &lower, &upper);
    for (int i = first; i < stop; i++) {
        int last = MIN(i + 3, bottom);
        if (i + 1 < bottom) carry_round(cycle, i + 1, last, i > top ? annihilate(cycle, i + 1, i - 1) : lower);
        carry_round(cycle, i, last, i > top ? annihilate(cycle, i, i - 1) : upper);
    }
}

/* A nonzero `exceptional` asks for exceptional shifts, and seeds them. */
static void double_shift_sweep(const Cycle *cycle, int top, int bottom, int exceptional) {
    const Corner M = product_corner(cycle, shift_row(top, bottom, exceptional));
    chase_round(cycle, exceptional ? exceptional_shifts(M, exceptional) : M, top, bottom, top, bottom);
}

/* Zeroes the negligible diagonal entries of F₁, F₂ and F₃, and tells whether one of them would stop
   a shifted sweep from converging. Those of F₁ and F₃ do so only near the ends of the block: any
   sweep moves the others up. */
static int has_obstructing_zero(const Cycle *cycle, int top, int bottom, int stalled) {
    int found = 0;
    for (int k = 1; k < 4; k++)
        for (int i = top; i <= bottom; i++)
            if (is_negligible_diagonal(cycle->F[k], cycle->ld, i, top, bottom, zero_level(1, stalled))) {
                ENTRY(k, i, i) = 0;
                found |= k == 2 || i <= top + 1 || i >= bottom - 1;
            }
    return found;
}

/* `keeps_eigenvalue` for the block in rows i and i + 1. The product is F₀T⁻¹ for T = F₁F₂⁻¹F₃, and
   the scale of T does not matter, so the adjugate of F₂ serves for its inverse. */
static int keeps_product_eigenvalue(const Cycle *cycle, int i) {
    const Corner M = factor_corner(cycle, 2, i), adjugate = {M.d, -M.b, 0, M.a};
    const Corner T = corner_product(corner_product(factor_corner(cycle, 1, i), adjugate), factor_corner(cycle, 3, i));
    return keeps_eigenvalue(factor_corner(cycle, 0, i), T);
}

/* The first row of the unreduced block that ends at `bottom`, as `find_top` finds it in one matrix. */
static int periodic_top(const Cycle *cycle, int bottom, int stalled) {
    for (int top = bottom; top > 0; top--)
        if (MAGNITUDE(ENTRY(0, top, top - 1)) <= zero_level(1, stalled) ||
            (is_small_subdiagonal(cycle->F[0], cycle->ld, top, bottom) &&
             (stalled > PATIENCE || keeps_product_eigenvalue(cycle, top - 1)))) {
            ENTRY(0, top, top - 1) = 0;
            return top;
        }
    return 0;
}

/* Takes a Hessenberg F₀ to quasi-triangular form. `saved` has room for n rotations. */
static int iterate_periodic(const Cycle *cycle, Rotation *saved) {
    for (int bottom = cycle->n - 1, stalled = 0, previous_top = 0; bottom > 0; stalled++) {
        int top = periodic_top(cycle, bottom, stalled);
        if (top != previous_top) stalled = 0;
        previous_top = top;
        if (stalled > 10 * PATIENCE + 2 * cycle->n) return NO_CONVERGENCE;
        int obstructed = has_obstructing_zero(cycle, top, bottom, stalled);
        if (top == bottom || (top == bottom - 1 && (!obstructed || stalled > 3)))
            bottom = top - 1, stalled = -1;
        else if (obstructed || stalled % 20 == 18) /* shift 0 also separates eigenvalues of very different size */
            zero_shift_sweep(cycle, top, bottom, saved);
        else
            double_shift_sweep(cycle, top, bottom, is_exceptional(stalled) ? stalled : 0);
    }
    return SUCCESS;
}

/* Applies G[last], ..., G[first] to the rows of factor k, in the columns from `column` on. In a
   triangular factor it skips those near the diagonal, which `carry_within` has applied. */
INLINE int finish_rows_body(const Cycle *cycle, int k, int column, const Rotation *G, int first,
                            int last) {
    for (int j = column; j < cycle->n; j += STRIP) {
        int end = k ? MIN(last, j - 2) : last;
        if (j + STRIP <= cycle->n)
            rotate_strip(&ENTRY(k, 0, j), cycle->ld, STRIP, G, first, end);
        else
            rotate_strip(&ENTRY(k, 0, j), cycle->ld, cycle->n - j, G, first, end);
    }
    return SUCCESS;
}

DISPATCHED(int, finish_rows,
           (const Cycle *cycle, int k, int column, const Rotation *G, int first, int last),
           (cycle, k, column, G, first, last))

/* Makes the leading block of F₀ of this order upper Hessenberg. The rows below must be zero there.
   Rotating one pair of rows at a time would miss the cache, so the rotations that clear a column are
   collected and applied together. `saved` has room for 2n of them. */
static void periodic_hessenberg(const Cycle *cycle, int order, Rotation *saved) {
    Rotation *second = saved + cycle->n;
    for (int j = 0; j < order - 2; j++) {
        int last = order - 2;
        while (last > j && ENTRY(0, last + 1, j) == 0) last--;
        for (int i = last; i > j; i--) {
            saved[i] = rotation_for(ENTRY(0, i, j), ENTRY(0, i + 1, j));
            rotate_rows(cycle->F[0], cycle->ld, i, j, j, saved[i]);
            ENTRY(0, i + 1, j) = 0;
            int end_of_strip = MIN((i + 1) | (STRIP - 1), cycle->n - 1);
            second[i] = carry_within(cycle, i, order - 1, end_of_strip, saved[i]);
        }
        for (int k = 0; k < 4; k++)
            finish_rows(cycle, k, k ? 0 : j + 1, k < 2 ? saved : second, j + 1, last);
    }
}
