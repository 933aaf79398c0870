/* The leaf of the triangular solvers: a tile of at most LEAF × LEAF blocks of order 2.

   Number the blocks (p, q) from the bottom right. Block (p, q) needs only (p - k, q) and
   (p, q - k), so those on one antidiagonal p + q = d are independent, and each takes a lane. The
   tile is copied antidiagonal by antidiagonal, and the coefficients superdiagonal by superdiagonal,
   which makes every access a vector load. Zeros pad blocks of order 1 and the lanes that overshoot. */

enum {
    LEAF = 16,
    TILE = LEAF * LEAF + 2 * LEAF * LANES,
    BAND = LEAF * (LEAF + LANES),
};

/* Consecutive diagonal blocks: block b covers start[b] .. start[b + 1] - 1. */
typedef struct {
    const int *start;
    int count;
} Span;

typedef struct {
    REAL X[MAX_UNKNOWNS][4 * PLANES * TILE], partial[MAX_TERMS][4 * PLANES * TILE];
    REAL left[MAX_TERMS][4 * PLANES * BAND], right[MAX_TERMS][4 * PLANES * BAND];
} Scratch;

/* A matrix of which only the rows and columns from (row, column) on are stored. */
typedef struct {
    Scalar *data;
    int ld, row, column;
} Window;

typedef struct {
    System system; /* its X is unused; m and n are the leading dimensions of the factors */
    Window X[MAX_UNKNOWNS];
    Window partial[MAX_TERMS]; /* left · X so far, for the terms with both factors */
    Scratch *scratch;
    Gemm gemm;
} Problem;

typedef struct {
    Lanes entry[2][2];
} Block;

INLINE Scalar *entry_of(Window W, int i, int j) {
    return &AT(W.data, W.ld, i - W.row, j - W.column);
}

INLINE int first_index(Span span) { return span.start[0]; }
INLINE int extent(Span span) { return span.start[span.count] - span.start[0]; }

#define EACH_ENTRY                                                                                 \
    for (int a = 0; a < 2; a++)                                                                    \
        for (int b = 0; b < 2; b++)
#define PLANE_OF(a, b, stride) ((2 * (a) + (b)) * PLANES * (stride))

INLINE Block block_load(const REAL *source, const int stride) {
    Block B;
    EACH_ENTRY B.entry[a][b] = lanes_load(source + PLANE_OF(a, b, stride), stride);
    return B;
}

INLINE void block_store(REAL *target, Block B) {
    EACH_ENTRY lanes_store(target + PLANE_OF(a, b, TILE), TILE, B.entry[a][b]);
}

INLINE Block block_scalar(REAL value) {
    Block B;
    EACH_ENTRY B.entry[a][b] = lanes_of(a == b ? value : 0);
    return B;
}

/* S + X·Y, or S + X·Yᵀ */
INLINE Block block_add_product(Block S, Block X, Block Y, const int transposed) {
    for (int k = 0; k < 2; k++)
        EACH_ENTRY S.entry[a][b] = lanes_add_product(S.entry[a][b], X.entry[a][k],
                                                     transposed ? Y.entry[b][k] : Y.entry[k][b]);
    return S;
}

INLINE void clear_planes(REAL *target, int used, const int stride) {
    for (int plane = 0; plane < 4 * PLANES; plane++)
        memset(target + plane * stride, 0, used * sizeof(REAL));
}

/* Copies block (i, j) of W into the planes at `packed`, or back. */
INLINE void move_block(Window W, const int *i, const int *j, REAL *packed, const int stride,
                       const int back, int conjugate) {
    Scalar *corner = entry_of(W, i[0], j[0]);
    int rows = i[1] - i[0], columns = j[1] - j[0];
    EACH_ENTRY if ((a == 0 || rows == 2) && (b == 0 || columns == 2)) {
        Scalar *x = &AT(corner, W.ld, a, b);
        if (back)
            planes_get(x, packed + PLANE_OF(a, b, stride), stride);
        else
            planes_set(packed + PLANE_OF(a, b, stride), stride, conjugate ? CONJ(*x) : *x);
    }
}

/* A tile's columns are too short for the processor to fetch them ahead by itself. */
INLINE void prefetch_tile(Window W, Span rows, Span columns) {
    for (int j = 0; j < extent(columns); j++)
        for (int i = 0; i < extent(rows); i += 64 / sizeof(Scalar))
            __builtin_prefetch(entry_of(W, first_index(rows) + i, first_index(columns) + j));
}

/* Block (p, q) lies at origin[p + q] + p. */
INLINE void move_tile(Window W, Span rows, Span columns, const int *origin, REAL *tile,
                      const int back) {
    for (int q = 0; q < columns.count; q++)
        for (int p = 0; p < rows.count; p++)
            move_block(W, rows.start + rows.count - 1 - p, columns.start + columns.count - 1 - q,
                       tile + origin[p + q] + p, TILE, back, 0);
}

/* The block k to the right of diagonal block i lies at k·(count + LANES) + i, where i counts from
   the bottom for a left factor, so that it advances with p on either side. */
INLINE void pack_factor(const void *factor, int ld, Span span, const int is_left, int conjugate,
                        REAL *band) {
    Window W = {(Scalar *)factor, ld, 0, 0};
    int width = span.count + LANES;
    clear_planes(band, span.count * width, BAND);
    for (int j = 0; j < span.count; j++)
        for (int i = 0; i <= j; i++)
            move_block(W, span.start + i, span.start + j,
                       band + (j - i) * width + (is_left ? span.count - 1 - i : i), BAND, 0,
                       conjugate);
}

/* Solves the blocks (p, d - p), (p + 1, d - p - 1), ..., one in each lane. */
INLINE void solve_lanes(const Problem *problem, const int unknowns, int rows, int columns,
                        const int *origin, int d, int p) {
    const System *system = &problem->system;
    Scratch *s = problem->scratch;
    const int order = 4 * unknowns, here = origin[d] + p, j = columns - 1 - (d - p);
    SmallSystem M;
    for (int row = 0; row < order; row++) {
        for (int column = 0; column < order; column++) M[row][column] = lanes_of(0);
        M[row][order] = lanes_load(s->X[row / 4] + here + row % 4 * PLANES * TILE, TILE);
    }
    for (int t = 0; t < system->terms; t++) {
        Term term = system->term[t];
        const REAL *X = s->X[term.unknown];
        Block L = block_scalar(1), R = L, known = block_scalar(0);
        if (term.left) {
            L = block_load(s->left[t] + p, BAND);
            if (term.right) known = block_load(s->partial[t] + here, TILE);
            for (int k = MIN(p + LANES - 1, MIN(d, rows - 1)); k > 0; k--)
                known = block_add_product(known, block_load(s->left[t] + k * (rows + LANES) + p, BAND),
                                          block_load(X + origin[d - k] + p - k, TILE), 0);
        }
        if (term.right) {
            R = block_load(s->right[t] + j, BAND);
            if (term.left) {
                block_store(s->partial[t] + here, known);
                known = block_add_product(block_scalar(0), known, R, 1);
                X = s->partial[t];
            }
            for (int k = d - p; k > 0; k--)
                known = block_add_product(known, block_load(X + origin[d - k] + p, TILE),
                                          block_load(s->right[t] + k * (columns + LANES) + j, BAND), 1);
        }
        int output = unknowns == 1 ? 0 : term.output, unknown = unknowns == 1 ? 0 : term.unknown;
        EACH_ENTRY {
            Lanes *row = M[4 * output + 2 * a + b];
            row[order] = lanes_subtract(row[order], known.entry[a][b]);
            for (int k = 0; k < 4; k++)
                row[4 * unknown + k] =
                    lanes_add_product(row[4 * unknown + k], L.entry[a][k / 2], R.entry[b][k % 2]);
        }
    }
    eliminate(order, M, system->tiny);
    for (int row = 0; row < order; row++)
        lanes_store(s->X[row / 4] + here + row % 4 * PLANES * TILE, TILE, M[row][order]);
    for (int t = 0; t < system->terms; t++)
        if (system->term[t].left && system->term[t].right)
            block_store(s->partial[t] + here,
                        block_add_product(block_load(s->partial[t] + here, TILE),
                                          block_load(s->left[t] + p, BAND),
                                          block_load(s->X[system->term[t].unknown] + here, TILE), 0));
}

INLINE int solve_leaf_body(const Problem *problem, Span rows, Span columns) {
    const System *system = &problem->system;
    Scratch *s = problem->scratch;
    int antidiagonals = rows.count + columns.count - 1, origin[2 * LEAF], used = LANES;
    for (int d = 0; d < antidiagonals; d++) {
        origin[d] = used - MAX(0, d - columns.count + 1);
        used = origin[d] + MIN(d, rows.count - 1) + LANES;
    }
    for (int u = 0; u < system->unknowns; u++) {
        prefetch_tile(problem->X[u], rows, columns);
        clear_planes(s->X[u], used, TILE);
        move_tile(problem->X[u], rows, columns, origin, s->X[u], 0);
    }
    for (int t = 0; t < system->terms; t++) {
        Term term = system->term[t];
        if (term.left) pack_factor(term.left, system->m, rows, 1, 0, s->left[t]);
        if (term.right) pack_factor(term.right, system->n, columns, 0, system->conjugate, s->right[t]);
        if (term.left && term.right) {
            prefetch_tile(problem->partial[t], rows, columns);
            clear_planes(s->partial[t], used, TILE);
            move_tile(problem->partial[t], rows, columns, origin, s->partial[t], 0);
        }
    }
    for (int d = 0; d < antidiagonals; d++)
        for (int p = MAX(0, d - columns.count + 1); p <= MIN(d, rows.count - 1); p += LANES)
            if (system->unknowns == 1)
                solve_lanes(problem, 1, rows.count, columns.count, origin, d, p);
            else
                solve_lanes(problem, 2, rows.count, columns.count, origin, d, p);
    for (int u = 0; u < system->unknowns; u++)
        move_tile(problem->X[u], rows, columns, origin, s->X[u], 1);
    for (int t = 0; t < system->terms; t++)
        if (system->term[t].left && system->term[t].right)
            move_tile(problem->partial[t], rows, columns, origin, s->partial[t], 1);
    return SUCCESS;
}

DISPATCHED(int, solve_leaf, (const Problem *problem, Span rows, Span columns),
           (problem, rows, columns))
