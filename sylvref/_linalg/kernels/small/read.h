/* Copies a small equation out of NumPy's arrays, and balances it as _solvers/checks/scaling.py
   does at its first attempt. */

/* Beyond these, squares could leave the range of a double, or entries that of the type. */
#define LARGEST_NORM (IS_SINGLE ? 0x1p100 : 0x1p330)
#define LARGEST_EXPONENT (IS_SINGLE ? 30 : 200)
/* A matrix whose norm is within this factor of 1 is not scaled as a whole. */
#define MODERATE 0x1p12

/* A norm is not in range if an entry is NaN or infinite. */
static int is_in_range(double norm) { return norm > 1 / LARGEST_NORM && norm < LARGEST_NORM; }

/* Returns the norm. */
static double read_matrix(Strided given, int rows, int columns, Scalar *M) {
    for (int j = 0; j < columns; j++)
        for (int i = 0; i < rows; i++)
            AT(M, rows, i, j) =
                *(const Scalar *)(given.data + i * given.row_stride + j * given.column_stride);
    return frobenius(rows * columns, M);
}

static int has_imaginary_part(int count, const Scalar *M) {
    for (int i = 0; i < count; i++)
        if (__imag__ M[i] != 0) return 1;
    return 0;
}

/* Whether AXB + CXD is a Lyapunov or Stein equation, up to signs. */
static int hides_symmetry(const Terms *x, int n) {
    for (int sign = -1; sign <= 1; sign += 2)
        if (is_adjoint(n, x->right[0], x->left[0], sign) ||
            is_adjoint(n, x->right[0], x->left[1], sign))
            return is_adjoint(n, x->right[1], x->left[0], 1) ||
                   is_adjoint(n, x->right[1], x->left[0], -1) ||
                   is_adjoint(n, x->right[1], x->left[1], 1) ||
                   is_adjoint(n, x->right[1], x->left[1], -1);
    return 0;
}

/* Fills in the left factors, and the right ones unless they mirror those. Returns the form, which
   is LYAPUNOV for a standard equation with B = Aᴴ, or FORMS to decline. */
static int read_coefficients(const SmallEquation *equation, Factors *f) {
    /* Where each coefficient goes: left[t] is 2t, and right[t] is 2t + 1. */
    static const signed char places[FORMS][4] = {
        [STANDARD] = {0, 3, -1}, [PENCIL] = {0, 1, 2, 3},   [STAR_T] = {0, 3, -1},
        [STAR_H] = {0, 3, -1},   [LYAPUNOV] = {0, -1},      [STEIN] = {0, -1},
        [LYAPUNOV_E] = {0, 2, -1}, [STEIN_E] = {0, 2, -1}, [COUPLED] = {0, 3, 4, 7},
    };
    int form = equation->form, is_complex = 0;
    double norms[2 * MAX_TERMS] = {1, 1, 1, 1, 1, 1, 1, 1};
    for (int k = 0; k < 4 && places[form][k] >= 0; k++) {
        int place = places[form][k], order = place % 2 ? f->n : f->m;
        Scalar *M = (place % 2 ? f->terms.right : f->terms.left)[place / 2] = new_square(f, order);
        norms[place] = read_matrix(equation->coefficients[k], order, order, M);
        if (!is_in_range(norms[place])) return FORMS;
        is_complex = is_complex || (IS_COMPLEX && has_imaginary_part(order * order, M));
    }
    if (is_complex != IS_COMPLEX) return FORMS; /* the general path works in real arithmetic */
    if (form == PENCIL && f->m == f->n && hides_symmetry(&f->terms, f->n)) return FORMS;
    if (form == STANDARD && f->m == f->n && is_adjoint(f->n, f->terms.right[1], f->terms.left[0], 1)) {
        form = LYAPUNOV, f->terms.right[1] = NULL;
        f->unused -= f->n * f->n;
    }
    if (form == LYAPUNOV || form == LYAPUNOV_E) norms[1] = norms[2], norms[3] = norms[0];
    if (form == STEIN || form == STEIN_E) norms[1] = norms[0], norms[3] = norms[2];
    EACH_TERM f->sizes[t] = norms[2 * t] * norms[2 * t + 1];
    return form;
}

static int are_in_range(int count, const int *exponents) {
    for (int i = 0; i < count; i++)
        if (abs(exponents[i]) > LARGEST_EXPONENT) return 0;
    return 1;
}

/* The graph of _solvers/checks/graph.py, written out for these forms. */
static int balance_lines(Factors *f, int form) {
    int m = f->m, n = f->n, count = 0, nodes;
    const int two_sided = f->terms.left[1] != NULL, coupled = form == COUPLED;
    /* The first node of the rows of C, the rows of X, the columns of C and the columns of X, or Y. */
    int p = 0, u = two_sided || coupled || f->starred ? m : 0, q = u + m;
    int v = two_sided || coupled ? q + n : q;
    nodes = v + n;
    if (f->hermitian || f->starred) nodes = q, q = p, v = f->starred ? p : u;
    Coefficient graph[4];
    EACH_TERM {
        int side = t == 1 || t == 2 ? -1 : 1, mirror = form == LYAPUNOV_E ? 1 - t : t;
        const int power = coupled ? -1 : two_sided;
        if (f->hermitian) side = form == LYAPUNOV || form == LYAPUNOV_E ? 0 : 2 * side;
        if (f->terms.left[t]) {
            graph[count] = (Coefficient){view(f->terms.left[t], m, m), p, u, 0,
                                         f->hermitian ? mirror : count + two_sided, power, side};
            count++;
        }
        if (f->terms.right[t]) {
            graph[count] = (Coefficient){view(f->terms.right[t], n, n), q, f->starred ? u : v, 1,
                                         count - two_sided, power, side};
            count++;
        }
    }
    int *d = new_exponents(f, nodes), status = balance(graph, count, nodes, IF_NEEDED, d);
    EACH_BLOCK {
        f->output[b][0] = d + p, f->output[b][1] = d + q;
        f->unknown[b][0] = d + (b ? p : u), f->unknown[b][1] = d + (coupled && !b ? q : v);
    }
    f->by_lines = status == BALANCED;
    if (!f->by_lines) memset(d, 0, nodes * sizeof(int));
    else if (!are_in_range(nodes, d)) return 0;
    for (int k = 0; k < count && f->by_lines; k++) {
        const Coefficient *c = &graph[k];
        int rows = c->transposed ? c->target : c->source, sign = c->transposed ? -1 : 1;
        int columns = c->transposed ? c->source : c->target;
        rescale(&c->matrix, d + rows, sign, d + columns, -sign, 0, c->matrix.data);
    }
    return status != BALANCING_OUT_OF_MEMORY;
}

/* Multiplies two matrices, either of which may be NULL, by the 2^shift that brings the larger near
   1, unless it is moderate already. Returns the shift. */
static int bring_near_one(Scalar *M, int m, Scalar *N, int n) {
    double size = larger(M ? frobenius(m * m, M) : 0, N ? frobenius(n * n, N) : 0);
    if (!(size > 0 && size < INFINITY) || (size > 1 / MODERATE && size < MODERATE)) return 0;
    int shift = -exponent_of(size);
    for (int i = 0; M && i < m * m; i++) M[i] *= times_power(1, shift);
    for (int i = 0; N && i < n * n; i++) N[i] *= times_power(1, shift);
    return shift;
}

/* Gives `rows` a copy of its own, with `shift` added. Returns whether that is in range. */
static int shift_rows(Factors *f, int **rows, int shift) {
    int *shifted = new_exponents(f, f->m);
    for (int i = 0; i < f->m; i++) shifted[i] = (*rows)[i] + shift;
    return are_in_range(f->m, *rows = shifted);
}

/* Makes the larger term of each coupled equation, and then of each unknown, about 1. The four powers
   of two join the exponents of the rows. Returns 0 to decline. */
static int bring_pair_near_one(Factors *f) {
    int e[MAX_TERMS], outputs[2], unknowns[2], moderate = !f->by_lines;
    EACH_TERM {
        const double size = size_of_term(f, t);
        if (!(size > 0 && size < INFINITY)) return 0;
        e[t] = exponent_of(size), moderate = moderate && size > 1 / MODERATE && size < MODERATE;
    }
    if (moderate) return 1;
    f->by_lines = 1;
    EACH_BLOCK outputs[b] = MAX(e[2 * b], e[2 * b + 1]);
    EACH_BLOCK unknowns[b] = MAX(e[b] - outputs[0], e[2 + b] - outputs[1]);
    EACH_BLOCK {
        if (!shift_rows(f, &f->output[b][0], -outputs[b])) return 0;
        if (!shift_rows(f, &f->unknown[b][0], unknowns[b])) return 0;
    }
    EACH_TERM {
        Scalar *M = t % 2 ? f->terms.right[t] : f->terms.left[t];
        const double power = times_power(1, -outputs[t / 2] - unknowns[t % 2]);
        for (int i = 0; i < (t % 2 ? f->n * f->n : f->m * f->m); i++) M[i] *= power;
    }
    return 1;
}

/* Sets all of f but its triangular forms and bases. Returns the form, or FORMS to decline. */
static int read_and_balance(const SmallEquation *equation, Factors *f) {
    int m = equation->m, n = equation->n;
    *f = (Factors){equation->kernels, equation->thresholds, m, n, 1 + (equation->form == COUPLED),
                   .unused = (Scalar *)(f + 1)};
    int form = read_coefficients(equation, f);
    if (form == FORMS) return FORMS;
    f->starred = form == STAR_T || form == STAR_H;
    f->conjugate = form != STAR_T;
    f->negated = form == STEIN || form == STEIN_E;
    f->hermitian = form >= LYAPUNOV;
    if (!balance_lines(f, form)) return FORMS;

    Scalar **left = f->terms.left, **right = f->terms.right;
    if (form == COUPLED) {
        if (!bring_pair_near_one(f)) return FORMS;
    } else if (form == PENCIL) {
        f->shift = bring_near_one(left[0], m, left[1], m) + bring_near_one(right[0], n, right[1], n);
    } else if (left[1]) {
        f->shift = 2 * bring_near_one(left[0], m, left[1], m);
    } else if (form != STEIN) {
        f->shift = bring_near_one(left[0], m, right[1], n);
    }
    EACH_TERM f->sizes[t] = times_power(f->sizes[t], f->shift);
    for (int t = 0; t < 2 && f->hermitian; t++)
        right[t] = new_copy(f, n, left[f->negated ? t : 1 - t], ADJOINT);
    EACH_TERM f->balanced_size += size_of_term(f, t);
    return form;
}
