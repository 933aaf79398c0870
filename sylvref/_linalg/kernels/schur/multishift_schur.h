/* The Schur form of a matrix of any order: the small-bulge multishift QR algorithm with aggressive
   early deflation (Braman, Byers and Mathias, 2002).

   Each round looks for converged eigenvalues in a window at the bottom, takes the window's other
   eigenvalues as shifts, and chases a chain of 3×3 bulges down the diagonal. All of that happens in
   the windows of diagonal_window.h. Storage and results are those of small_schur.h. */

/* Blocks up to SMALL_ORDER are left to `small_schur`. */
enum { SMALL_ORDER = IS_COMPLEX ? 64 : 104, MAX_BULGES = (LARGEST_WINDOW - 8) / 4 };

typedef struct {
    Similarity whole, window;
    Frame frame;
    Bulge bulge[MAX_BULGES];
    int bulges;
    const Recorder *recorder; /* if not NULL, it takes the place of whole.Z */
    int hands_over;           /* whether it also takes columns to the right of the active block */
} Multishift;

static Similarity *open_window(Multishift *work, int start, int order) {
    work->frame.start = start;
    work->frame.order = work->window.n = order;
    read_window(&work->frame, work->whole.H, work->window.H, work->window.Z);
    return &work->window;
}

static int close_window(const Multishift *work) {
    const Frame *frame = &work->frame;
    const Recorder *recorder = work->recorder;
    const Scalar *U = work->window.Z;
    write_window(frame, work->whole.H, work->window.H, U, U);
    if (recorder) return recorder->record(recorder->context, frame->start, frame->order, frame->n, U, frame->copy_ld);
    transform_columns(frame, work->whole.Z, frame->n, U);
    return SUCCESS;
}

/* Takes up to `wanted` pairs of eigenvalues from rows 1 .. last of the Schur form S. */
static void collect_shifts(Multishift *work, const Similarity *S, int last, int wanted) {
    work->bulges = 0;
    for (int i = 1, single = 0; i <= last && work->bulges < wanted; i++) {
        if (i < last && H_AT(i + 1, i) != 0) {
            work->bulge[work->bulges++].shifts = corner_at(S->H, S->ld, i++);
        } else if (single) {
            work->bulge[work->bulges++].shifts = (Corner){H_AT(single, single), 0, 0, H_AT(i, i)};
            single = 0;
        } else {
            single = i;
        }
    }
}

/* About the modulus of the eigenvalues of the diagonal block of this order in row i. */
static double block_size(const Similarity *S, int i, int order) {
    if (order == 1) return MAGNITUDE(H_AT(i, i));
    const Corner M = corner_at(S->H, S->ld, i);
    return MAGNITUDE(M.d) + coupling_size(M);
}

/* Puts the larger eigenvalues of rows 1 .. last first, if their sizes differ much. Sorting by the
   spike has reversed them, and the reduction to Hessenberg form would then bury the small ones
   under the rounding errors of the large ones. */
static void restore_grading(const Similarity *S, int last) {
    double smallest = INFINITY, largest = 0;
    for (int i = last, order; i > 0; i -= order) {
        order = block_order(S, i);
        const double size = block_size(S, i - order + 1, order);
        smallest = MIN(smallest, size), largest = MAX(largest, size);
    }
    for (int next = 1, order; next <= last && largest > 1000 * smallest; next += order) {
        order = next < last && H_AT(next + 1, next) != 0 ? 2 : 1;
        for (int at = next; at > 1;) {
            const int above = block_order(S, at - 1);
            if (block_size(S, at - above, above) >= block_size(S, at, order) ||
                !swap_blocks(S, at - above, above, order))
                break;
            at -= above;
        }
    }
}

/* Rows 1 .. n - 1 of the window S are in Schur form. The subdiagonal entry `link`, which tied them to
   row 0, has become a column: the spike. A block whose part of the spike is negligible beside its
   eigenvalues has converged. This moves the others to the top, and returns their last row. */
static int sort_by_spike(const Similarity *S, Scalar link) {
    int last = S->n - 1;
    for (int kept = 1; kept <= last;) {
        int order = block_order(S, last), first = last - order + 1;
        double spike = MAX(MAGNITUDE(AT(S->Z, S->ld, 1, first)), MAGNITUDE(AT(S->Z, S->ld, 1, last)));
        double size = block_size(S, first, order);
        if (size == 0) size = MAGNITUDE(link);
        if (MAGNITUDE(link) * spike <= MAX(EPSILON * size, NEGLIGIBLE))
            last -= order;
        else if (raise_block(S, first, order, kept))
            kept += order;
        else
            break;
    }
    return last;
}

/* Aggressive early deflation in the `order` rows that end at `bottom`. Counts the rows that it split
   off in `deflated`, and keeps other eigenvalues of the window as the shifts of the next sweep. */
static int deflate_early(Multishift *work, int bottom, int order, int bulges, int *deflated) {
    const Similarity *S = open_window(work, bottom - order, order + 1);
    Scalar link = H_AT(1, 0);
    H_AT(1, 0) = 0;
    if (small_schur(S) != SUCCESS) return NO_CONVERGENCE;
    int last = sort_by_spike(S, link);
    collect_shifts(work, S, last, bulges);
    *deflated = order - last;
    if (!*deflated) return SUCCESS;
    restore_grading(S, last);
    for (int i = 1; i <= last; i++) H_AT(i, 0) = link * CONJ(AT(S->Z, S->ld, 1, i));
    reduce_to_hessenberg(S, last + 1);
    return close_window(work);
}

/* The order of the window in which a chain moves on by about its own length. */
static int chain_window(int bulges) { return 4 * bulges + 8; }

/* Chases the chain of bulges from the top of the block off its bottom. */
static int sweep(Multishift *work, int top, int bottom) {
    const int count = work->bulges;
    for (int b = 0; b < count; b++) work->bulge[b].next = 0;
    for (int start = top;;) {
        int order = MIN(chain_window(count), bottom + 1 - start), ends = start + order > bottom;
        int advance = order - 2 * count - 1;
        const Similarity *W = open_window(work, start, order);
        for (int b = 0; b < count; b++) {
            Bulge *bulge = &work->bulge[b];
            chase(W, bulge, top - start, bottom - start, ends ? order - 1 : order - 2 - 2 * b,
                  bulge->next, 2 * b + 2);
            bulge->next -= advance;
        }
        const int status = close_window(work);
        if (ends || status != SUCCESS) return status;
        start += advance;
    }
}

/* The order of the window for early deflation, which has one row more and must fit in a chain's. */
static int deflation_window(int bulges) { return (bulges < 20 ? 3 : 4) * bulges + 1; }

/* About √order bulges, and such that the chain's window is a multiple of 16. */
static int bulges_for(int order) { return MIN(MAX_BULGES, (int)(0.9 * sqrt(order)) / 4 * 4 + 2); }

/* Finishes an unreduced block that fits in one window. */
static int finish_block(Multishift *work, int top, int order) {
    const Similarity *S = &work->whole;
    Wide unused;
    if (order == 1 || (order == 2 && !eigenvalue_offset(corner_at(S->H, S->ld, top), &unused))) return SUCCESS;
    const int status = small_schur(open_window(work, top, order));
    return status == SUCCESS ? close_window(work) : status;
}

static int iterate_multishift(Multishift *work) {
    const Similarity *S = &work->whole;
    int status = SUCCESS;
    for (int bottom = S->n - 1, stalled = 0, previous_top = 0; bottom > 0 && status == SUCCESS;) {
        /* A round counts as three of the sweeps of `small_schur`. */
        int top = find_top(S, bottom, 3 * stalled), order = bottom - top + 1, deflated = 0;
        if (top != previous_top) stalled = 0, previous_top = top;
        /* Keeping a third of the finished columns gives both threads about the same work. */
        if (work->hands_over) work->frame.n = bottom + 1 + (S->n - bottom - 1) / 3;
        if (order <= SMALL_ORDER) {
            status = finish_block(work, top, order);
            bottom = top - 1, stalled = 0;
            continue;
        }
        const int bulges = bulges_for(order), window = deflation_window(bulges);
        status = stalled > 60 ? NO_CONVERGENCE : deflate_early(work, bottom, window, bulges, &deflated);
        stalled = deflated ? 0 : stalled + 1;
        /* After a large deflation, more will probably follow without a sweep. */
        if (status != SUCCESS || 5 * deflated > window) continue;
        if (stalled % 4 == 3)
            for (int b = 0; b < work->bulges; b++)
                work->bulge[b].shifts = exceptional_shifts(corner_at(S->H, S->ld, bottom - 1 - b), stalled + b);
        status = sweep(work, top, bottom - deflated);
    }
    return status;
}

static int multishift_schur(const Similarity *S, const Recorder *recorder, int hands_over, Gemm gemm) {
    const int room = MAX(SMALL_ORDER, chain_window(bulges_for(S->n)));
    Workspace space;
    const Frame frame = open_frame(&space, S->n, S->ld, room, 2, gemm);
    if (!frame.buffer) return OUT_OF_MEMORY;
    const Similarity window = {0, frame.copy_ld, frame_copy(&frame, 0), frame_copy(&frame, 1), S->norm};
    Multishift work = {.whole = *S, .window = window, .frame = frame, .recorder = recorder, .hands_over = hands_over};
    const int status = iterate_multishift(&work);
    close_workspace(&space);
    return status;
}

/* The power of two that brings the largest entry into a range where no square overflows. It is 0 for
   all but extreme matrices, since scaling down could make the smallest entries underflow. */
static int safe_scaling(double largest) {
    const int range = sizeof(REAL) == sizeof(float) ? FLT_MAX_EXP : DBL_MAX_EXP;
    int exponent;
    frexp(largest, &exponent);
    return exponent > 3 * range / 8 ? 3 * range / 8 - exponent : exponent < -range / 16 ? -exponent : 0;
}

static int scaled_schur(int n, Scalar *H, Scalar *Z, const Recorder *recorder, Gemm gemm) {
    const double largest = largest_part(n, H);
    const int exponent = safe_scaling(largest);
    const Similarity S = {n, n, H, Z, ldexp(largest, exponent)};
    scale_by_power_of_two(n, H, exponent);
    if (!recorder) reduce_to_hessenberg(&S, n);
    /* A matrix that must be scaled back keeps all its columns. */
    const int status = n <= SMALL_ORDER && !recorder ? small_schur(&S)
                                                     : multishift_schur(&S, recorder, recorder && !exponent, gemm);
    scale_by_power_of_two(n, H, -exponent);
    return status;
}

/* H ← UᴴHU in Schur form, and Z ← ZU. A large H should come in Hessenberg form, since the reduction
   here is not blocked. With a NULL `gemm`, no BLAS is called. */
static int schur(int n, void *H, void *Z, Gemm gemm) {
    const int status = permute_to_blocks(n, H, NULL, Z);
    return status == SUCCESS ? scaled_schur(n, H, Z, NULL, gemm) : status;
}

static int recorded_schur(int n, void *H, const Recorder *recorder, Gemm gemm) {
    return scaled_schur(n, H, NULL, recorder, gemm);
}

static int apply_recorded(int n, void *H, void *Z, int start, int order, int finished, const void *U,
                          Gemm gemm) {
    const size_t bytes = (size_t)(gemm ? PANEL : ROW_PANEL + order + TILE_ROWS) * order * sizeof(Scalar);
    Workspace space;
    if (!open_workspace(&space, bytes)) return OUT_OF_MEMORY;
    const Frame frame = {n, n, start, order, order, order, take(&space, bytes), gemm};
    transform_columns(&frame, Z, n, U);
    transform_rows(&frame, H, finished, U);
    close_workspace(&space);
    return SUCCESS;
}

#undef H_AT
