/* Householder's blocked reduction of an n×n matrix to Hessenberg form (Dongarra, Hammarling and
   Sorensen, 1989), with the two products of each step fused (Van Zee and others, 2012).

   Within a panel of columns the matrix is kept as A - L·Rᴴ, and each reflector I - tau·v·vᴴ adds two
   columns to L and to R. That takes the products A·v and Aᴴ·v. Reading A limits their speed, so both
   are formed in one pass for the price of one. After the panel, one gemm subtracts L·Rᴴ.

   The storage is that of LAPACK's gehrd: the Hessenberg matrix overwrites A, with each v below its
   subdiagonal. The leading 1 of v is not stored. Unlike in LAPACK, tau is always real. */

enum { REFLECTORS = 16, FUSED_COLUMNS = IS_COMPLEX ? 2 : 4 };

/* y += M·x and w = Mᴴ·u, for an M with m rows. The pair (x, y) or (u, w) may be NULL. */
typedef struct {
    int m, ld;
    const Scalar *M, *x;
    Scalar *y;
    const Scalar *u;
    Scalar *w;
} Products;

INLINE void products_of_columns(const int count, const int forward, const int adjoint, Products p, int first) {
    const Scalar *M = &AT(p.M, p.ld, 0, first);
    const int whole = p.m - p.m % PACKED;
    Plane sums[FUSED_COLUMNS][PLANES];
    Scalar x[FUSED_COLUMNS], dot[FUSED_COLUMNS];
    for (int j = 0; j < count; j++) {
        x[j] = forward ? p.x[first + j] : 0;
        EACH_PLANE sums[j][plane] = (Plane){0};
    }
    for (int i = 0; i < whole; i += PACKED) {
        Plane y = forward ? *(Plane *)(p.y + i) : (Plane){0};
        const Plane u = adjoint ? *(const Plane *)(p.u + i) : (Plane){0};
        for (int j = 0; j < count; j++) {
            /* Without `volatile`, gcc reads it once for each product. */
            const Plane column = *(const volatile Plane *)&AT(M, p.ld, i, j);
            y = packed_add_multiple(y, x[j], column);
            add_inner_product(sums[j], u, column);
        }
        if (forward) *(Plane *)(p.y + i) = y;
    }
    for (int j = 0; j < count; j++) dot[j] = inner_product(sums[j]);
    for (int i = whole; i < p.m && i < whole + PACKED - 1; i++)
        for (int j = 0; j < count; j++) {
            if (forward) p.y[i] += AT(M, p.ld, i, j) * x[j];
            if (adjoint) dot[j] += CONJ(p.u[i]) * AT(M, p.ld, i, j);
        }
    for (int j = 0; j < count && adjoint; j++) p.w[first + j] = CONJ(dot[j]);
}

INLINE void products_of_all(const int forward, const int adjoint, Products p, int n, int backwards) {
    const int whole = n - n % FUSED_COLUMNS;
    for (int j = 0; j < whole; j += FUSED_COLUMNS)
        products_of_columns(FUSED_COLUMNS, forward, adjoint, p, backwards ? whole - FUSED_COLUMNS - j : j);
    for (int j = whole; j < n; j++) products_of_columns(1, forward, adjoint, p, j);
}

/* M has n columns. Going through them `backwards` every other time finds some still in the cache. */
INLINE int form_products_body(const Products *p, int n, int backwards) {
    if (!p->u)
        products_of_all(1, 0, *p, n, backwards);
    else if (!p->x)
        products_of_all(0, 1, *p, n, backwards);
    else
        products_of_all(1, 1, *p, n, backwards);
    return SUCCESS;
}

DISPATCHED(int, form_products, (const Products *p, int n, int backwards), (p, n, backwards))

/* y -= M·x for an m×n matrix. x is overwritten. */
static void subtract_product(int m, int n, const Scalar *M, int ld, Scalar *x, Scalar *y) {
    for (int j = 0; j < n; j++) x[j] = -x[j];
    form_products(&(Products){m, ld, M, x, y, NULL, NULL}, n, 0);
}

/* The panel that starts in column `first`. L and R cover the m rows and columns after that one. For
   reflector j, the columns 2j and 2j + 1 are (y, v) in L and (v, w) in R. */
typedef struct {
    int n, first, m, ld;
    Scalar *A, *tau, *L, *R;
    Scalar overlap[REFLECTORS][REFLECTORS]; /* [j][i] is vᵢᴴvⱼ, for i < j */
} Panel;

/* Finishes column j of the panel below row `first`, and adds its reflector to L and R. */
static void reduce_panel_column(Panel *panel, int j) {
    const int n = panel->n, m = panel->m, ld = panel->ld, done = 2 * j;
    Scalar *L = panel->L, *R = panel->R, *column = &AT(panel->A, n, panel->first + 1, panel->first + j);
    Scalar *y = &AT(L, ld, 0, done), *v = &AT(R, ld, 0, done), *w = v + ld;
    Scalar from_L[2 * REFLECTORS], from_R[2 * REFLECTORS];
    for (int i = 0; i < done; i++) from_R[i] = CONJ(AT(R, ld, j - 1, i));
    subtract_product(m, done, L, ld, from_R, column);

    const Householder P = householder_for(column + j, m - j);
    memset(y, 0, m * sizeof(Scalar));
    memset(v, 0, 2 * (size_t)ld * sizeof(Scalar));
    memcpy(v + j, P.v, P.length * sizeof(Scalar));
    v[j] = 1;
    memcpy(y + ld, v, m * sizeof(Scalar));
    column[j] = P.image;
    panel->tau[panel->first + j] = P.tau;

    form_products(&(Products){m, ld, R, NULL, NULL, v, from_R}, done, 0);
    for (int i = 0; i < j; i++) panel->overlap[j][i] = from_R[2 * i];
    if (P.tau == 0) return;
    for (int i = 0; i < done; i++) from_R[i] = -from_R[i];
    form_products(&(Products){m, ld, L, from_R, y, v, from_L}, done, 0);
    form_products(&(Products){m, n, column + n, v + j, y, v, w + j}, m - j, j % 2);
    subtract_product(m - j, done, R + j, ld, from_L, w + j);

    Scalar both; /* the part of PAP that is quadratic in the reflector */
    form_products(&(Products){m, ld, v, NULL, NULL, y, &both}, 1, 0);
    both *= P.tau;
    for (int i = 0; i < m; i++) y[i] = P.tau * (y[i] - both * v[i]), w[i] *= P.tau;
}

/* Applies the panel's `count` reflectors from the right to the rows above L, whose memory it takes. */
static void reflect_top_rows(Panel *panel, int count, Gemm gemm) {
    const int n = panel->n, rows = panel->first + 1, ld = panel->ld;
    Scalar *top = &AT(panel->A, n, 0, rows), *Y = panel->L;
    multiply(gemm, rows, count, panel->m, 1, (Operand){top, n, 'N'}, (Operand){panel->R, 2 * ld, 'N'}, 0, Y, ld);
    for (int j = 0; j < count; j++) {
        Scalar *y = &AT(Y, ld, 0, j);
        const REAL tau = __real__ panel->tau[panel->first + j];
        subtract_product(rows, j, Y, ld, panel->overlap[j], y);
        for (int i = 0; i < rows; i++) y[i] *= tau;
    }
    multiply(gemm, rows, panel->m, count, -1, (Operand){Y, ld, 'N'}, (Operand){panel->R, 2 * ld, 'C'}, 1, top, n);
}

/* Reduces the columns start .. end - 1, where end < n. Those before them must be reduced already.
   `tau` has room for n - 1 numbers. */
static int hessenberg(int n, void *A, void *tau, int start, int end, Gemm gemm) {
    const int ld = n + (24 - n % 16); /* whole cache lines, and not a power of two */
    const size_t bytes = 2 * (size_t)REFLECTORS * ld * sizeof(Scalar);
    Workspace space;
    if (!open_workspace(&space, 2 * bytes)) return OUT_OF_MEMORY;
    Panel panel = {.n = n, .ld = ld, .A = A, .tau = tau};
    panel.L = take(&space, bytes);
    panel.R = take(&space, bytes);
    for (int first = start; first < end; first += REFLECTORS) {
        const int m = n - first - 1, count = MIN(REFLECTORS, end - first);
        panel.first = first, panel.m = m;
        for (int j = 0; j < count; j++) reduce_panel_column(&panel, j);
        multiply(gemm, m, m + 1 - count, 2 * count, -1, (Operand){panel.L, ld, 'N'},
                 (Operand){panel.R + count - 1, ld, 'C'}, 1, &AT(panel.A, n, first + 1, first + count), n);
        reflect_top_rows(&panel, count, gemm);
    }
    close_workspace(&space);
    return SUCCESS;
}
