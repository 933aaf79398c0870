# cython: language_level=3, boundscheck=False, wraparound=False
"""Python's view of the small solver. Where it declines, a function here returns None."""

cimport numpy as cnp
from cpython.mem cimport PyMem_RawFree, PyMem_RawMalloc

from sylvref._linalg.kernels._bindings cimport Kernels, kernels_for

cnp.import_array()

include "copying.pxi"

cdef extern from "small.h" nogil:
    cpdef enum:
        STANDARD, PENCIL, COUPLED, STAR_T, STAR_H, LYAPUNOV, STEIN, LYAPUNOV_E, STEIN_E
    enum: FORMS
    ctypedef struct Strided:
        char* data
        Py_ssize_t row_stride, column_stride
    ctypedef struct Thresholds:
        double probe_level, miss_rate, refine_above, entry_slack, doubtful, lost_share
    ctypedef struct SmallEquation:
        int form, m, n
        Strided coefficients[4]
        const Kernels* kernels
        const Thresholds* thresholds
    ctypedef struct SmallSolver:
        size_t (*bytes)(int, int, int) noexcept nogil
        int (*factor)(const SmallEquation*, void*) noexcept nogil
        void (*adjoint)(const void*, void*) noexcept nogil
        int (*solve)(const void*, const Strided*, int, const Strided*) noexcept nogil
    const SmallSolver small_s, small_d, small_c, small_z

# For each form, the number of coefficients.
cdef int[9] COUNTS = [2, 4, 4, 2, 2, 1, 1, 2, 2]
# From this order a solve is long enough to be worth releasing the GIL.
cdef int RELEASE_FROM = 8


cdef const SmallSolver* solver_for(int dtype) noexcept:
    if dtype == cnp.NPY_DOUBLE:
        return &small_d
    if dtype == cnp.NPY_CDOUBLE:
        return &small_z
    if dtype == cnp.NPY_FLOAT:
        return &small_s
    return &small_c if dtype == cnp.NPY_CFLOAT else NULL


cdef bint fits(object value, int dtype, int ndim, Py_ssize_t rows, Py_ssize_t columns) noexcept:
    """Whether this is a plain array, of this type, whose last two axes have these lengths."""
    if not cnp.PyArray_CheckExact(value):
        return False
    cdef cnp.ndarray M = <cnp.ndarray>value
    return (cnp.PyArray_TYPE(M) == dtype and M.ndim == ndim and cnp.PyArray_ISBEHAVED_RO(M)
            and M.shape[ndim - 2] == rows and M.shape[ndim - 1] == columns)


cdef Strided strided(cnp.ndarray M) noexcept:
    return Strided(cnp.PyArray_BYTES(M), M.strides[M.ndim - 2], M.strides[M.ndim - 1])


cdef cnp.ndarray empty(int m, int n, int dtype):
    cdef cnp.npy_intp[2] shape = [m, n]
    return cnp.PyArray_EMPTY(2, shape, dtype, True)


cdef object prepare_blocks(int form, int m, int n, int dtype, rhs, Strided* C, Strided* X):
    """Describe the right-hand side in C and a new solution in X. Return that, or None if `rhs` is
    not for this path. Both are pairs for COUPLED.
    """
    if form != COUPLED:
        if not fits(rhs, dtype, 2, m, n):
            return None
        solution = empty(m, n, dtype)
        C[0], X[0] = strided(<cnp.ndarray>rhs), strided(solution)
        return solution
    if type(rhs) is not tuple or len(<tuple>rhs) != 2:
        return None
    first = prepare_blocks(PENCIL, m, n, dtype, (<tuple>rhs)[0], C, X)
    second = prepare_blocks(PENCIL, m, n, dtype, (<tuple>rhs)[1], C + 1, X + 1)
    return None if first is None or second is None else (first, second)


cdef class Memory:
    cdef void* data

    def __dealloc__(self):
        PyMem_RawFree(self.data)


cdef Memory allocate(size_t size):
    cdef Memory memory = Memory.__new__(Memory)
    memory.data = PyMem_RawMalloc(size)
    if memory.data == NULL:
        raise MemoryError("no room for a small equation's factors")
    return memory


cdef class Path:
    """The small solver for one form of equation, up to an order. `thresholds` is as in small.h."""

    cdef int form, largest_order
    cdef Thresholds thresholds

    def __init__(self, int form, int largest_order, dict thresholds):
        if not (0 <= form < FORMS and largest_order <= 1024):
            raise ValueError("no such form, or too large an order")
        self.form, self.largest_order, self.thresholds = form, largest_order, thresholds

    cdef int read(self, tuple coefficients, int ndim, SmallEquation* equation) except -2:
        """Describe the equation. Return its NumPy type number, or -1 if it is not for this path."""
        cdef int k, count = COUNTS[self.form]
        if len(coefficients) < count:
            raise ValueError(f"expected {count} coefficients")
        first, last = coefficients[0], coefficients[count - 1]
        if not (cnp.PyArray_CheckExact(first) and cnp.PyArray_CheckExact(last)
                and (<cnp.ndarray>first).ndim == ndim == (<cnp.ndarray>last).ndim):
            return -1
        cdef int dtype = cnp.PyArray_TYPE(<cnp.ndarray>first)
        cdef Py_ssize_t order, m = (<cnp.ndarray>first).shape[ndim - 1]
        cdef Py_ssize_t n = (<cnp.ndarray>last).shape[ndim - 1] if self.form <= COUPLED else m
        if solver_for(dtype) == NULL or not (0 < min(m, n) and max(m, n) <= self.largest_order):
            return -1
        for k in range(count):
            order = n if k % 2 else m
            if not fits(coefficients[k], dtype, ndim, order, order):
                return -1
            equation.coefficients[k] = strided(<cnp.ndarray>coefficients[k])
        equation.form, equation.m, equation.n = self.form, m, n
        equation.kernels, equation.thresholds = kernels_for(dtype), &self.thresholds
        return dtype

    def solve(self, tuple coefficients not None, rhs, int sign=1):
        """The solution for sign·rhs. All the matrices must be arrays of one floating type.

        Coefficients beyond those of the form, such as the adjoint of A, are not read.
        """
        cdef SmallEquation equation
        cdef int solved, dtype = self.read(coefficients, 2, &equation)
        cdef Strided[2] C, result
        if dtype < 0:
            return None
        X = prepare_blocks(self.form, equation.m, equation.n, dtype, rhs, C, result)
        if X is None:
            return None
        cdef const SmallSolver* solver = solver_for(dtype)
        cdef Memory memory = allocate(solver.bytes(self.form, equation.m, equation.n))
        cdef void* factors = memory.data
        if max(equation.m, equation.n) < RELEASE_FROM:
            solved = solver.factor(&equation, factors) and solver.solve(factors, C, sign, result)
        else:
            with nogil:
                solved = solver.factor(&equation, factors) and solver.solve(factors, C, sign, result)
        return X if solved else None

    def factor(self, tuple coefficients not None):
        """The equation's `Factors`."""
        cdef SmallEquation equation
        cdef int clear, dtype = self.read(coefficients, 2, &equation)
        if dtype < 0:
            return None
        cdef const SmallSolver* solver = solver_for(dtype)
        cdef Factors factors = Factors.__new__(Factors)
        factors.path, factors.dtype, factors.m, factors.n = self, dtype, equation.m, equation.n
        factors.forward = allocate(solver.bytes(self.form, equation.m, equation.n))
        with nogil:
            clear = solver.factor(&equation, factors.forward.data)
        return factors if clear else None

    def solve_stack(self, tuple coefficients not None, rhs, X, solved):
        """Solve along the first axis into X, and mark the equations that were `solved`."""
        cdef SmallEquation equation
        cdef int k, clear = 0, dtype = self.read(coefficients, 3, &equation)
        if dtype < 0 or self.form == COUPLED or not fits(rhs, dtype, 3, equation.m, equation.n):
            return
        cdef unsigned char[::1] marks = solved.view("u1")
        if not (fits(X, dtype, 3, equation.m, equation.n) and X.flags.writeable):
            raise ValueError("X must be writable, and have the shape and type of the right-hand side")
        for M in (*coefficients, rhs, X):
            if len(M) != len(marks):
                raise ValueError("the stacks differ in length")
        cdef Py_ssize_t[4] steps = [0, 0, 0, 0]
        for k in range(COUNTS[self.form]):
            steps[k] = (<cnp.ndarray>coefficients[k]).strides[0]
        cdef bint shared = not (steps[0] or steps[1] or steps[2] or steps[3])
        cdef const SmallSolver* solver = solver_for(dtype)
        cdef Memory memory = allocate(solver.bytes(self.form, equation.m, equation.n))
        cdef Strided C = strided(<cnp.ndarray>rhs), result = strided(<cnp.ndarray>X)
        cdef Py_ssize_t index, rhs_step = (<cnp.ndarray>rhs).strides[0]
        cdef Py_ssize_t result_step = (<cnp.ndarray>X).strides[0]
        with nogil:
            for index in range(marks.shape[0]):
                if index == 0 or not shared:
                    clear = solver.factor(&equation, memory.data)
                marks[index] = clear and solver.solve(memory.data, &C, 1, &result)
                for k in range(COUNTS[equation.form]):
                    equation.coefficients[k].data += steps[k]
                C.data += rhs_step
                result.data += result_step


cdef class Factors:
    """A factored small equation, which threads may share. `Path.factor` makes it."""

    cdef Path path  # which owns the thresholds
    cdef Memory forward, backward
    cdef int dtype, m, n

    def __init__(self):
        raise TypeError("use Path.factor")

    def solve(self, rhs, bint adjoint):
        cdef Strided[2] C, result
        if self.forward is None:
            return None
        X = prepare_blocks(self.path.form, self.m, self.n, self.dtype, rhs, C, result)
        if X is None:
            return None
        cdef const SmallSolver* solver = solver_for(self.dtype)
        cdef Memory memory = self.backward if adjoint else self.forward
        if memory is None:
            memory = allocate(solver.bytes(self.path.form, self.m, self.n))
            solver.adjoint(self.forward.data, memory.data)
            self.backward = memory
        cdef int solved
        with nogil:
            solved = solver.solve(memory.data, C, 1, result)
        return X if solved else None
