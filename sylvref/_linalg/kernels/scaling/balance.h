/* Finds powers of two for the rows and columns of an equation's coefficients.

   Each index of a row or column is a node with an exponent d, and each nonzero entry is an edge: an
   entry m from node i to node j becomes m·2^(d[i] - d[j]). A coefficient whose rows and columns are
   the same nodes is scaled by a similarity; otherwise its two sides are free.

   There are two steps. Least squares on the logarithms of the entries (Ward, "Balancing the
   generalized eigenvalue problem", 1981) gives the same scaled matrices whatever the units were.
   But it is pulled by tiny entries, so sweeps in the manner of Osborne (1960) and Ruiz (2001) then
   even out the largest entries of the rows and columns. All sizes here are base-2 logarithms. */
#ifndef SYLVREF_SCALING_BALANCE_H
#define SYLVREF_SCALING_BALANCE_H

#include <Python.h>

#include "matrix.h"

enum { MAX_COEFFICIENTS = 4, MAX_SWEEPS = 64 };
enum { NOISE_ROUNDS = 12, NOISE_STEPS = 40 };
enum {
    IF_NEEDED,    /* an equation that is well scaled is left alone, after one pass over it */
    ALWAYS,       /* it is balanced too */
    WITHOUT_NOISE /* and entries far below the others are taken for noise, and hardly count */
};
enum { LEFT_ALONE, BALANCED, BALANCING_OUT_OF_MEMORY };

/* An equation is left alone unless a line's largest entry is off by more than this many bits. */
static const double WELL_SCALED = 4;
/* An entry this many bits below the fit starts to lose its weight. */
static const double NOISE_DEPTH = 4;
/* A fit whose exponents move by no more than this many bits has converged. */
static const double STILL = 1.0 / 128;
/* The weight with which least squares asks the terms to be of one size. It decides only where the
   entries leave that open, as those of a nilpotent matrix do. */
static const double TIE_WEIGHT = 1e-3;

typedef struct {
    Matrix matrix;
    int source, target; /* the first node of each end of its edges */
    int transposed;     /* whether edges lead from its columns to its rows */
    int partner, power; /* it counts as if multiplied by size(partner)^power */
    int side;           /* the terms are of one size when Σ side·size is zero */
} Coefficient;

typedef struct {
    int source, target;
    float size, weight;
} Edge;

typedef struct {
    const Coefficient *coefficients;
    int count, nodes;
    Edge *edges;
    ptrdiff_t first_edge[MAX_COEFFICIENTS + 1];
    /* For each coefficient and node: the largest entry that leaves it, and that enters it. */
    double *leaving[MAX_COEFFICIENTS], *entering[MAX_COEFFICIENTS];
    double *work; /* 6·(nodes + count) numbers */
} Graph;

static inline int sources_of(const Coefficient *c) {
    return c->transposed ? c->matrix.columns : c->matrix.rows;
}

static inline int targets_of(const Coefficient *c) {
    return c->transposed ? c->matrix.rows : c->matrix.columns;
}

static void forget_maxima(const Graph *g) {
    for (int k = 0; k < g->count; k++)
        for (int i = 0; i < g->nodes; i++) g->leaving[k][i] = g->entering[k][i] = -INFINITY;
}

static void maxima_as_given(const Graph *g) {
    forget_maxima(g);
    for (int k = 0; k < g->count; k++) {
        const Coefficient *c = &g->coefficients[k];
        double *out = g->leaving[k] + c->source, *in = g->entering[k] + c->target;
        line_maxima(&c->matrix, c->transposed ? in : out, c->transposed ? out : in, g->work);
        for (int i = 0; i < sources_of(c); i++) out[i] = rough_log2(out[i]);
        for (int i = 0; i < targets_of(c); i++) in[i] = rough_log2(in[i]);
    }
}

static void maxima_under(const Graph *g, const double *d) {
    forget_maxima(g);
    for (int k = 0; k < g->count; k++)
        for (ptrdiff_t e = g->first_edge[k]; e < g->first_edge[k + 1]; e++) {
            int i = g->edges[e].source, j = g->edges[e].target;
            double size = g->edges[e].size + d[i] - d[j];
            g->leaving[k][i] = larger(g->leaving[k][i], size);
            g->entering[k][j] = larger(g->entering[k][j], size);
        }
}

/* The steps that bring each of these nodes' `sizes` to their mean. Returns the largest. */
static double steps_to_mean(int count, const double *sizes, double sign, double *steps) {
    double sum = 0, worst = 0;
    int finite = 0;
    for (int i = 0; i < count; i++)
        if (sizes[i] > -INFINITY) sum += sizes[i], finite++;
    for (int i = 0; i < count; i++) {
        steps[i] = sizes[i] > -INFINITY ? sign * (sum / finite - sizes[i]) : 0;
        worst = larger(worst, fabs(steps[i]));
    }
    return worst;
}

/* The steps that make each node's largest entries in and out equal. Returns the largest gap. */
static double steps_to_match(int count, const double *out, const double *in, double *steps) {
    double worst = 0;
    for (int i = 0; i < count; i++) {
        steps[i] = out[i] > -INFINITY && in[i] > -INFINITY ? (in[i] - out[i]) / 2 : 0;
        worst = larger(worst, 2 * fabs(steps[i]));
    }
    return worst;
}

/* From the maxima: the change of each exponent that would balance its node if no other moved.
   Returns the largest imbalance. */
static double ideal_steps(const Graph *g, double *steps) {
    double *out = g->work, *in = out + g->nodes, sizes[MAX_COEFFICIENTS], worst = 0;
    for (int k = 0; k < g->count; k++) {
        sizes[k] = -INFINITY;
        for (int i = 0; i < g->nodes; i++) sizes[k] = larger(sizes[k], g->leaving[k][i]);
    }
    for (int i = 0; i < g->nodes; i++) out[i] = in[i] = -INFINITY, steps[i] = 0;
    for (int k = 0; k < g->count; k++) {
        const Coefficient *c = &g->coefficients[k];
        if (c->power && sizes[c->partner] == -INFINITY) continue; /* its term is zero */
        double weight = c->power ? c->power * sizes[c->partner] : 0;
        for (int i = 0; i < g->nodes; i++) {
            out[i] = larger(out[i], g->leaving[k][i] + weight);
            in[i] = larger(in[i], g->entering[k][i] + weight);
        }
    }
    for (int k = 0; k < g->count; k++) {
        const Coefficient *c = &g->coefficients[k];
        int i = c->source, j = c->target, enters_source = 0, leaves_target = 0;
        for (int other = 0; other < g->count; other++) {
            enters_source |= g->coefficients[other].target == i;
            leaves_target |= g->coefficients[other].source == j;
        }
        worst = larger(worst, enters_source
                                  ? steps_to_match(sources_of(c), out + i, in + i, steps + i)
                                  : steps_to_mean(sources_of(c), out + i, 1, steps + i));
        if (!leaves_target)
            worst = larger(worst, steps_to_mean(targets_of(c), in + j, -1, steps + j));
    }
    return worst;
}

static void even_out(const Graph *g, double *d) {
    double *steps = g->work + 2 * g->nodes;
    for (int sweep = 0; sweep < MAX_SWEEPS; sweep++) {
        maxima_under(g, d);
        if (ideal_steps(g, steps) < WELL_SCALED / 2) return;
        /* Both ends of an edge move at once, so each goes half of the way. */
        for (int i = 0; i < g->nodes; i++) d[i] += steps[i] / 2;
    }
}

static int list_edges(Graph *g) {
    size_t entries = 1;
    for (int k = 0; k < g->count; k++)
        entries += (size_t)g->coefficients[k].matrix.rows * g->coefficients[k].matrix.columns;
    if (!(g->edges = PyMem_RawMalloc(entries * sizeof(Edge)))) return 0;
    ptrdiff_t e = 0;
    for (int k = 0; k < g->count; k++) {
        const Coefficient *c = &g->coefficients[k];
        g->first_edge[k] = e;
        for (int j = 0; j < c->matrix.columns; j++) {
            load_sizes(&c->matrix, j, g->work);
            for (int i = 0; i < c->matrix.rows; i++)
                if (g->work[i] != 0)
                    g->edges[e++] = (Edge){c->source + (c->transposed ? j : i),
                                           c->target + (c->transposed ? i : j),
                                           (float)rough_log2(g->work[i]), 1};
        }
    }
    g->first_edge[g->count] = e;
    return 1;
}

/* The gradient of ½ Σ weight·(with_sizes·size + x[i] - x[j] - level)², where x holds the exponents and
   then one level for each coefficient. */
static void gradient(const Graph *g, const double *x, double with_sizes, double *result) {
    const double *levels = x + g->nodes;
    double gap = 0;
    for (int k = 0; k < g->count; k++) gap += g->coefficients[k].side * levels[k];
    for (int i = 0; i < g->nodes; i++) result[i] = 0;
    for (int k = 0; k < g->count; k++) {
        double total = 0;
        for (ptrdiff_t e = g->first_edge[k]; e < g->first_edge[k + 1]; e++) {
            int i = g->edges[e].source, j = g->edges[e].target;
            double misfit = with_sizes * g->edges[e].size + x[i] - x[j] - levels[k];
            misfit *= g->edges[e].weight;
            result[i] += misfit, result[j] -= misfit, total += misfit;
        }
        result[g->nodes + k] = TIE_WEIGHT * g->coefficients[k].side * gap - total;
    }
}

/* Improves x by conjugate gradients, preconditioned by the weight of the edges at each unknown. */
static void least_squares(const Graph *g, int max_steps, double *x) {
    int n = g->nodes + g->count;
    double *residual = g->work, *direction = residual + n, *image = direction + n;
    double *degree = image + n, last = 1;
    for (int i = 0; i < n; i++) degree[i] = TIE_WEIGHT, direction[i] = 0;
    for (int k = 0; k < g->count; k++)
        for (ptrdiff_t e = g->first_edge[k]; e < g->first_edge[k + 1]; e++) {
            Edge edge = g->edges[e];
            degree[edge.source] += edge.weight, degree[edge.target] += edge.weight;
            degree[g->nodes + k] += edge.weight;
        }
    gradient(g, x, 1, residual);
    for (int step = 0; step < max_steps; step++) {
        double size = 0, curvature = 0;
        for (int i = 0; i < n; i++) size += residual[i] * residual[i] / degree[i];
        if (size < 1e-8) return;
        for (int i = 0; i < n; i++) direction[i] = size / last * direction[i] - residual[i] / degree[i];
        gradient(g, direction, 0, image);
        for (int i = 0; i < n; i++) curvature += direction[i] * image[i];
        if (!(curvature > 0)) return;
        for (int i = 0; i < n; i++) {
            x[i] += size / curvature * direction[i];
            residual[i] += size / curvature * image[i];
        }
        last = size;
    }
}

/* Takes weight off the entries that lie far below the fit. Returns the largest misfit. */
static double discount_noise(const Graph *g, const double *x) {
    double misfit = 0;
    for (int k = 0; k < g->count; k++)
        for (ptrdiff_t e = g->first_edge[k]; e < g->first_edge[k + 1]; e++) {
            Edge *edge = &g->edges[e];
            double depth = x[g->nodes + k] - (edge->size + x[edge->source] - x[edge->target]);
            edge->weight = depth > NOISE_DEPTH ? (float)pow(NOISE_DEPTH / depth, 3) : 1;
            misfit = larger(misfit, fabs(depth));
        }
    return misfit;
}

/* Fits again with those weights, and again, until the exponents stand still. */
static void fit_without_noise(const Graph *g, double *x) {
    double *before = g->work + 4 * (g->nodes + g->count), move = INFINITY;
    for (int round = 0; round < NOISE_ROUNDS && move > STILL; round++) {
        memcpy(before, x, g->nodes * sizeof(double));
        least_squares(g, NOISE_STEPS, x);
        discount_noise(g, x);
        move = 0;
        for (int i = 0; i < g->nodes; i++) move = larger(move, fabs(x[i] - before[i]));
    }
}

static int fits_in(const Graph *g, const double *d, double widest) {
    for (int k = 0; k < g->count; k++)
        for (int end = 0; end < 2; end++) {
            const Coefficient *c = &g->coefficients[k];
            const double *own = d + (end ? c->target : c->source);
            double low = own[0], high = own[0];
            for (int i = 0; i < (end ? targets_of(c) : sources_of(c)); i++)
                low = smaller(low, own[i]), high = larger(high, own[i]);
            if (!(high - low <= widest)) return 0;
        }
    return 1;
}

/* Sets the exponents of the nodes, and says whether it did. No coefficient is empty. */
static int balance(const Coefficient *coefficients, int count, int nodes, int mode,
                   int *exponents) {
    Graph g = {coefficients, count, nodes};
    size_t n = (size_t)nodes + count;
    double *d = PyMem_RawCalloc((7 + 2 * count) * n, sizeof(double));
    if (!d) return BALANCING_OUT_OF_MEMORY;
    g.work = d + n;
    for (int k = 0; k < count; k++)
        g.leaving[k] = d + (7 + 2 * k) * n, g.entering[k] = g.leaving[k] + n;
    maxima_as_given(&g);
    int status = LEFT_ALONE;
    if (mode != IF_NEEDED || ideal_steps(&g, g.work + 2 * nodes) > WELL_SCALED)
        status = list_edges(&g) ? BALANCED : BALANCING_OUT_OF_MEMORY;
    if (status == BALANCED) {
        least_squares(&g, 2 * (int)n + 20, d);
        if (mode == WITHOUT_NOISE && discount_noise(&g, d) > NOISE_DEPTH) fit_without_noise(&g, d);
        even_out(&g, d);
        /* Along a chain of weak couplings the exponents can grow so far apart that X, which gets
           them on both sides, would outgrow the range of the type. */
        if (!fits_in(&g, d, coefficients[0].matrix.single ? 90 : 450)) {
            memset(d, 0, n * sizeof(double));
            even_out(&g, d);
        }
        for (int i = 0; i < nodes; i++) exponents[i] = (int)floor(d[i] + 0.5);
    }
    PyMem_RawFree(g.edges);
    PyMem_RawFree(d);
    return status;
}

#endif
