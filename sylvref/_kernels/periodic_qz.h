/* The periodic QZ algorithm for the formal product F₀·F₃⁻¹·F₂·F₁⁻¹, with no inverse ever formed.

   On entry F₁, F₂ and F₃ are upper triangular; on exit F₀ is too, but for 2×2 diagonal blocks.
   Basis k acts on the columns of F₀ and F₃ (k = 0), the rows of F₀ and F₁ (1), the columns of F₁
   and F₂ (2), and the rows of F₂ and F₃ (3). Only rotations and the zeroing of negligible entries
   change the factors, so the result is backward stable for each, whatever the shifts were. */

typedef struct {
    int n, ld;
    Scalar *F[4], *basis[4];
    double norm[4], negligible[4];
} Cycle;

#define ENTRY(k, i, j) AT(cycle->F[k], cycle->ld, i, j)

/* G was applied to rows i and i + 1 of F₀: carry it round the cycle, keeping each factor
   triangular, to the columns of F₀ in rows 0 .. last. */
INLINE int carry_round_body(const Cycle *cycle, int i, int last, Rotation G) {
    const int n = cycle->n, ld = cycle->ld;
    for (int k = 1; k < 4; k += 2) {
        rotate_columns(cycle->basis[k], ld, i, n - 1, G);
        rotate_rows(cycle->F[k], ld, i, i, n - 1, G);
        G = rotation_for(ENTRY(k, i + 1, i + 1), -ENTRY(k, i + 1, i));
        rotate_columns(cycle->F[k], ld, i, i + 1, G);
        ENTRY(k, i + 1, i) = 0;
        rotate_columns(cycle->basis[(k + 1) % 4], ld, i, n - 1, G);
        if (k == 1) {
            rotate_columns(cycle->F[2], ld, i, i + 1, G);
            G = rotation_for(ENTRY(2, i, i), ENTRY(2, i + 1, i));
            rotate_rows(cycle->F[2], ld, i, i, n - 1, G);
            ENTRY(2, i + 1, i) = 0;
        }
    }
    rotate_columns(cycle->F[0], ld, i, last, G);
    return SUCCESS;
}

DISPATCHED(int, carry_round, (const Cycle *cycle, int i, int last, Rotation G), (cycle, i, last, G))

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

/* Rows i .. i + rows - 1 and columns i, i + 1 of the product, with every factor scaled to norm 1. */
static void product_corner(const Cycle *cycle, int i, int rows, Wide P[3][2]) {
    for (int r = 0; r < rows; r++) {
        Wide x = r < 2 ? ENTRY(0, i + r, i) / cycle->norm[0] : 0;
        Wide y = ENTRY(0, i + r, i + 1) / cycle->norm[0];
        for (int k = 3; k > 0; k--) {
            Wide a = ENTRY(k, i, i) / cycle->norm[k], b = ENTRY(k, i, i + 1) / cycle->norm[k];
            Wide d = ENTRY(k, i + 1, i + 1) / cycle->norm[k];
            if (k == 2) {
                y = x * b + y * d;
                x *= a;
            } else {
                x /= a;
                y = (y - x * b) / d;
            }
        }
        P[r][0] = x;
        P[r][1] = y;
    }
}

/* An implicit step whose two shifts are the eigenvalues of the trailing corner. */
static void double_shift_sweep(const Cycle *cycle, int top, int bottom, int exceptional) {
    Wide T[3][2], P[3][2];
    product_corner(cycle, bottom - 1, 2, T);
    product_corner(cycle, top, 3, P);
    if (exceptional) { /* break a symmetry, such as that of a cyclic permutation */
        double size = MAGNITUDE(T[1][0]) * (1 + sin(exceptional) / 2);
        T[0][0] = T[1][1] += size * cos(exceptional);
        T[0][1] = size;
        T[1][0] = -size / 3;
    }
    /* Differences first: the expanded polynomial cancels to noise inside a cluster. */
    Wide first = P[0][0] - T[0][0], second = P[0][0] - T[1][1];
    Wide x = first * second - T[0][1] * T[1][0] + P[0][1] * P[1][0];
    Wide y = P[1][0] * (first + (P[1][1] - T[1][1])), z = P[1][0] * P[2][1];
    Rotation lower = rotation_for(y, z);
    Rotation upper = rotation_for(x, CONJ(lower.c) * y + CONJ(lower.s) * z);
    rotate_rows(cycle->F[0], cycle->ld, top + 1, top, cycle->n - 1, lower);
    rotate_rows(cycle->F[0], cycle->ld, top, top, cycle->n - 1, upper);
    for (int i = top; i < bottom; i++) {
        int last = MIN(i + 3, bottom);
        if (i + 1 < bottom) carry_round(cycle, i + 1, last, i > top ? annihilate(cycle, i + 1, i - 1) : lower);
        carry_round(cycle, i, last, i > top ? annihilate(cycle, i, i - 1) : upper);
    }
}

/* Zeroes negligible diagonal entries, and tells whether one of them would defeat the shifts. Those
   inside F₁ and F₃ do not: any sweep moves them up. */
static int has_obstructing_zero(const Cycle *cycle, int top, int bottom) {
    int found = 0;
    for (int k = 1; k < 4; k++)
        for (int i = top; i <= bottom; i++)
            if (MAGNITUDE(ENTRY(k, i, i)) <= cycle->negligible[k]) {
                ENTRY(k, i, i) = 0;
                found |= k == 2 || i <= top + 1 || i >= bottom - 1;
            }
    return found;
}

static int iterate_periodic(const Cycle *cycle, Rotation *saved) {
    for (int bottom = cycle->n - 1, stalled = 0, previous_top = 0; bottom > 0; stalled++) {
        int top = bottom;
        for (; top > 0; top--) {
            double local = MAGNITUDE(ENTRY(0, top, top)) + MAGNITUDE(ENTRY(0, top - 1, top - 1));
            double threshold = stalled > 40 ? EPSILON * cycle->norm[0]
                                            : MAX(EPSILON * local / 2, cycle->negligible[0]);
            if (MAGNITUDE(ENTRY(0, top, top - 1)) <= threshold) {
                ENTRY(0, top, top - 1) = 0;
                break;
            }
        }
        if (top != previous_top) stalled = 0;
        previous_top = top;
        if (stalled > 300 + 2 * cycle->n) return NO_CONVERGENCE;
        int obstructed = has_obstructing_zero(cycle, top, bottom);
        if (top == bottom || (top == bottom - 1 && (!obstructed || stalled > 3)))
            bottom = top - 1, stalled = -1;
        else if (obstructed || stalled % 10 == 6)
            zero_shift_sweep(cycle, top, bottom, saved);
        else
            double_shift_sweep(cycle, top, bottom, stalled % 10 == 9 ? stalled : 0);
    }
    return SUCCESS;
}

static int periodic_qz(int n, int ld, void *factors[4], void *bases[4]) {
    Cycle storage = {.n = n, .ld = ld}, *cycle = &storage;
    for (int k = 0; k < 4; k++) {
        cycle->F[k] = factors[k];
        cycle->basis[k] = bases[k];
        double squared = 0;
        for (int j = 0; j < n; j++)
            for (int i = 0; i < n; i++) squared += SQUARED(ENTRY(k, i, j));
        cycle->norm[k] = sqrt(squared);
        cycle->negligible[k] = EPSILON * sqrt(squared / n);
    }
    for (int j = 0; j < n - 2; j++)
        for (int i = n - 2; i > j; i--)
            if (ENTRY(0, i + 1, j) != 0) carry_round(cycle, i, n - 1, annihilate(cycle, i, j));
    Rotation *saved = malloc(n * sizeof(Rotation));
    int status = saved ? iterate_periodic(cycle, saved) : OUT_OF_MEMORY;
    free(saved);
    return status;
}

#undef ENTRY
