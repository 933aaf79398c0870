/* Diagonal windows, through which the multishift iterations reach the speed of matrix products.

   An iteration works on a compact copy of a square block on the diagonal, which stays in the cache,
   and collects its transformations in a small unitary U. The rows and columns outside the window
   are then multiplied by U. After a chain of bulges has passed, a quarter of U is zero. The tiles of
   product.h skip those zeros and work in place, so they beat BLAS unless BLAS has several threads. */

enum { PANEL = 512, ROW_PANEL = 6 * TILE_COLUMNS };

typedef struct {
    int n, ld;         /* of the whole matrix */
    int start, order;  /* of the open window */
    int room, copy_ld; /* the largest order of a window, and the leading dimension of its copies */
    Scalar *buffer;    /* PANEL × room numbers for the products, and then the copies */
    Gemm gemm;         /* NULL for the tiles */
} Frame;

/* Opens the workspace, with room for `copies` windows. The frame's buffer is NULL if that fails. */
static Frame open_frame(Workspace *space, int n, int ld, int room, int copies, Gemm gemm) {
    const int copy_ld = room + (24 - room % 16); /* with a power of two, a row would share cache sets */
    const size_t bytes = ((size_t)copies * copy_ld + PANEL) * room * sizeof(Scalar);
    return (Frame){n, ld, 0, 0, room, copy_ld, open_workspace(space, bytes) ? take(space, bytes) : NULL, gemm};
}

static Scalar *frame_copy(const Frame *frame, int index) {
    return frame->buffer + (size_t)(PANEL + index * frame->copy_ld) * frame->room;
}

/* Copies the window of M, and sets U to the identity. */
static void read_window(const Frame *frame, const Scalar *M, Scalar *copy, Scalar *U) {
    const int w = frame->order, ld = frame->copy_ld;
    copy_block(w, w, &AT(M, frame->ld, frame->start, frame->start), frame->ld, copy, ld);
    set_identity(w, U, ld);
}

/* The rows first .. first + count - 1, outside which some columns are zero. */
typedef struct {
    int first, count;
} Support;

/* The support of each group of `width` columns of U. */
static void find_supports(const Frame *frame, const Scalar *U, int width, Support *supports) {
    const int w = frame->order;
    for (int start = 0; start < w; start += width) {
        int first = w - 1, last = 0;
        for (int j = start; j < MIN(w, start + width); j++) {
            const Scalar *column = &AT(U, frame->copy_ld, 0, j);
            int top = 0, bottom = w - 1;
            while (top < first && column[top] == 0) top++;
            while (bottom > last && column[bottom] == 0) bottom--;
            first = top, last = bottom;
        }
        *supports++ = (Support){first, MAX(0, last + 1 - first)};
    }
}

/* The m×w matrix M ← M·U, one strip of rows at a time. */
static void transform_columns_by_tiles(const Frame *frame, Scalar *M, int m, const Scalar *U) {
    const int w = frame->order, ld = frame->ld;
    Support supports[LARGEST_WINDOW / TILE_COLUMNS];
    find_supports(frame, U, TILE_COLUMNS, supports);
    for (int i = 0; i < m; i += TILE_ROWS) {
        const int rows = MIN(TILE_ROWS, m - i), ahead = MIN(i + 2 * TILE_ROWS, m) - 1;
        pack_strip(rows, w, &(Operand){M + i, ld, 'N'}, frame->buffer);
        for (int j = 0; j < w; j += TILE_COLUMNS) {
            const Support s = supports[j / TILE_COLUMNS];
            const int columns = MIN(TILE_COLUMNS, w - j);
            for (int k = j; k < j + columns; k++) { /* the next strip */
                __builtin_prefetch(&AT(M, ld, ahead, k), 1, 2);
                __builtin_prefetch(&AT(M, ld, MAX(0, ahead - 2 * PACKED), k), 1, 2);
            }
            multiply_tile(&(Tile){rows, columns, s.count, 1, 0, frame->buffer + s.first * TILE_ROWS,
                                  {&AT(U, frame->copy_ld, s.first, j), frame->copy_ld, 'N'},
                                  &AT(M, ld, i, j), ld});
        }
    }
}

/* The w×n matrix M ← UᴴM, one panel of columns at a time. */
static void transform_rows_by_tiles(const Frame *frame, Scalar *M, int n, const Scalar *U) {
    const int w = frame->order, ld = frame->ld, copy_ld = frame->copy_ld;
    Scalar *panel = frame->buffer, *strips = panel + ROW_PANEL * copy_ld;
    Support supports[LARGEST_WINDOW / TILE_ROWS + 1];
    find_supports(frame, U, TILE_ROWS, supports);
    for (int i = 0; i < w; i += TILE_ROWS) {
        const Support s = supports[i / TILE_ROWS];
        pack_strip(MIN(TILE_ROWS, w - i), s.count, &(Operand){&AT(U, copy_ld, s.first, i), copy_ld, 'C'},
                   strips + i * w);
    }
    for (int start = 0; start < n; start += ROW_PANEL) {
        const int width = MIN(ROW_PANEL, n - start);
        copy_block(w, width, &AT(M, ld, 0, start), ld, panel, copy_ld);
        for (int i = 0; i < w; i += TILE_ROWS)
            for (int j = 0; j < width; j += TILE_COLUMNS) {
                const Support s = supports[i / TILE_ROWS];
                for (int k = start + ROW_PANEL + j; k < MIN(n, start + ROW_PANEL + j + TILE_COLUMNS); k++) {
                    __builtin_prefetch(&AT(M, ld, i, k), 1, 2); /* the next panel */
                    __builtin_prefetch(&AT(M, ld, MIN(w - 1, i + 2 * PACKED), k), 1, 2);
                }
                multiply_tile(&(Tile){MIN(TILE_ROWS, w - i), MIN(TILE_COLUMNS, width - j), s.count, 1, 0,
                                      strips + i * w, {&AT(panel, copy_ld, s.first, j), copy_ld, 'N'},
                                      &AT(M, ld, i, start + j), ld});
            }
    }
}

/* The window's columns of M ← M·U, in the first `rows` rows. */
static void transform_columns(const Frame *frame, Scalar *M, int rows, const Scalar *U) {
    const int w = frame->order, ld = frame->ld;
    M = &AT(M, ld, 0, frame->start);
    if (!frame->gemm && rows) transform_columns_by_tiles(frame, M, rows, U);
    for (int i = 0; frame->gemm && i < rows; i += PANEL) {
        const int m = MIN(PANEL, rows - i);
        multiply(frame->gemm, m, w, w, 1, (Operand){M + i, ld, 'N'}, (Operand){U, frame->copy_ld, 'N'}, 0,
                 frame->buffer, m);
        copy_block(m, w, frame->buffer, m, M + i, ld);
    }
}

/* The window's rows of M ← UᴴM, in the columns from `first` on. */
static void transform_rows(const Frame *frame, Scalar *M, int first, const Scalar *U) {
    const int w = frame->order, ld = frame->ld, columns = frame->n - first;
    if (!columns) return;
    M = &AT(M, ld, frame->start, first);
    if (!frame->gemm) transform_rows_by_tiles(frame, M, columns, U);
    for (int j = 0; frame->gemm && j < columns; j += PANEL) {
        const int n = MIN(PANEL, columns - j);
        multiply(frame->gemm, w, n, w, 1, (Operand){U, frame->copy_ld, 'C'},
                 (Operand){&AT(M, ld, 0, j), ld, 'N'}, 0, frame->buffer, w);
        copy_block(w, n, frame->buffer, w, &AT(M, ld, 0, j), ld);
    }
}

/* M ← QᴴMU, where `copy` already holds the new window. Below and left of it, M must not change. */
static void write_window(const Frame *frame, Scalar *M, const Scalar *copy, const Scalar *Q,
                         const Scalar *U) {
    const int w = frame->order, start = frame->start;
    copy_block(w, w, copy, frame->copy_ld, &AT(M, frame->ld, start, start), frame->ld);
    transform_rows(frame, M, start + w, Q);
    transform_columns(frame, M, start, U);
}
