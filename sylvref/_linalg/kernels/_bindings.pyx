# cython: language_level=3
"""Python's view of the kernels and of BLAS and LAPACK. Long calls release the GIL."""

cimport numpy as cnp
from libc.limits cimport INT_MAX
from libc.string cimport memcpy
from scipy.linalg cimport cython_blas as blas

from numpy.linalg import LinAlgError

cnp.import_array()

cdef extern from "common/fortran_call.h" nogil:
    enum: MAX_ARGUMENTS
    void fortran_call(void* routine, void** arguments)

cdef extern from "kernels.h" nogil:
    const Kernels kernels_s, kernels_d, kernels_c, kernels_z


cdef const Kernels* kernels_for(int dtype) except NULL:
    if dtype == cnp.NPY_FLOAT:
        return &kernels_s
    if dtype == cnp.NPY_DOUBLE:
        return &kernels_d
    if dtype == cnp.NPY_CFLOAT:
        return &kernels_c
    if dtype == cnp.NPY_CDOUBLE:
        return &kernels_z
    raise TypeError("the kernels take single or double precision")


cdef Gemm gemm_for(int dtype) except NULL:
    if dtype == cnp.NPY_FLOAT:
        return <Gemm>blas.sgemm
    if dtype == cnp.NPY_DOUBLE:
        return <Gemm>blas.dgemm
    if dtype == cnp.NPY_CFLOAT:
        return <Gemm>blas.cgemm
    if dtype == cnp.NPY_CDOUBLE:
        return <Gemm>blas.zgemm
    raise TypeError("gemm takes single or double precision")


cdef inline bint is_single(int dtype) noexcept:
    return dtype == cnp.NPY_FLOAT or dtype == cnp.NPY_CFLOAT


cdef void* data_of(cnp.ndarray M, int dtype, Py_ssize_t rows, Py_ssize_t columns,
                   bint writable=False) except? NULL:
    """The memory of M, or NULL for None. Raises unless M has the layout that C assumes."""
    if M is None and not writable:
        return NULL
    if (M is None or cnp.PyArray_TYPE(M) != dtype or M.ndim != 2 or M.shape[0] != rows
            or M.shape[1] != columns or max(rows, columns) > INT_MAX
            or not cnp.PyArray_ISFARRAY_RO(M) or (writable and not cnp.PyArray_ISWRITEABLE(M))):
        raise TypeError(f"expected a {rows}×{columns} column-major matrix of the kernel's type")
    return cnp.PyArray_DATA(M)


cdef check(int status):
    if status == OUT_OF_MEMORY:
        raise MemoryError("no room for a kernel's workspace")
    if status == NO_CONVERGENCE:
        raise LinAlgError("the eigenvalue iteration did not converge")


include "blas_and_lapack.pxi"


def hermitian_half(cnp.ndarray H not None, cnp.ndarray T not None):
    """Overwrite T, which may be H, with the upper triangular matrix for which T + Tᴴ = H."""
    cdef int n = len(H), dtype = cnp.PyArray_TYPE(H)
    cdef const Kernels* kernels = kernels_for(dtype)
    kernels.hermitian_half(n, data_of(H, dtype, n, n), data_of(T, dtype, n, n, True))
    return T


def add_adjoint(cnp.ndarray M not None):
    """Overwrite M with M + Mᴴ."""
    cdef int n = len(M), dtype = cnp.PyArray_TYPE(M)
    cdef const Kernels* kernels = kernels_for(dtype)
    kernels.add_adjoint(n, data_of(M, dtype, n, n, True))
    return M


def sum_of_squares(cnp.ndarray M not None):
    """The squared Frobenius norm of a contiguous array, in double precision and unscaled."""
    cdef const Kernels* kernels = kernels_for(cnp.PyArray_TYPE(M))
    if not cnp.PyArray_ISONESEGMENT(M):
        raise TypeError("expected a contiguous array")
    return kernels.sum_of_squares(cnp.PyArray_SIZE(M), cnp.PyArray_DATA(M))


def solve_triangular(terms, blocks, bint starred, bint conjugate, double tiny, bint hermitian=False):
    """Overwrite `blocks` with the solution of the System of kernels.h.

    A term starts with (output, unknown, left, right), and may have the attribute `sign`. With
    `starred`, the second of two terms acts on X★. With `hermitian`, two terms and the right-hand
    side are as substitution/hermitian.h describes, and only half of X is computed.
    """
    cdef cnp.ndarray first = blocks[0]
    cdef int t, status, dtype = cnp.PyArray_TYPE(first)
    cdef const Kernels* kernels = kernels_for(dtype)
    cdef Gemm routine = gemm_for(dtype)
    cdef System system
    system.m, system.n = blocks[0].shape
    system.unknowns, system.terms = len(blocks), len(terms)
    system.conjugate, system.tiny = conjugate, tiny
    if (system.unknowns > MAX_UNKNOWNS or system.terms > MAX_TERMS or not system.m or not system.n
            or starred and hermitian or (starred or hermitian)
            and (system.m != system.n or system.terms != 2 or system.unknowns != 1)):
        raise ValueError("no kernel solves a system of this shape")
    for t in range(system.unknowns):
        system.X[t] = data_of(blocks[t], dtype, system.m, system.n, True)
    for t in range(system.terms):
        term = terms[t]
        if not (0 <= term[0] < system.unknowns and 0 <= term[1] < system.unknowns):
            raise ValueError("a term refers to a missing block")
        system.term[t].output, system.term[t].unknown = term[0], term[1]
        system.term[t].left = data_of(term[2], dtype, system.m, system.m)
        system.term[t].right = data_of(term[3], dtype, system.n, system.n)
        system.term[t].negated = getattr(term, "sign", 1) < 0
        if starred and (system.term[t].negated or term[2] is None and term[3] is None):
            raise ValueError("each term of a ★ equation needs a factor and a plus sign")
    with nogil:
        if hermitian:
            status = kernels.solve_triangular_hermitian(&system, routine)
        elif starred:
            status = kernels.solve_triangular_star(&system, routine)
        else:
            status = kernels.solve_triangular(&system, routine)
    check(status)


def hessenberg(cnp.ndarray A not None, cnp.ndarray scalars not None, int start, int end):
    """Reduce the columns start .. end - 1 of A in place, and store their reflectors as gehrd does."""
    cdef int status, n = len(A), dtype = cnp.PyArray_TYPE(A)
    cdef const Kernels* kernels = kernels_for(dtype)
    cdef Gemm routine = gemm_for(dtype)
    cdef void* a = data_of(A, dtype, n, n, True)
    cdef void* tau = data_of(scalars[:, None], dtype, n, 1, True)
    if not 0 <= start <= end < n:
        raise ValueError("the columns are outside the matrix")
    with nogil:
        status = kernels.hessenberg(n, a, tau, start, end, routine)
    check(status)


def schur(cnp.ndarray H not None, cnp.ndarray Z=None, bint with_blas=False):
    """Overwrite H with its Schur form. Return Z, or the identity, times the Schur vectors."""
    cdef int status, n = len(H), dtype = cnp.PyArray_TYPE(H)
    cdef const Kernels* kernels = kernels_for(dtype)
    cdef Gemm routine = gemm_for(dtype) if with_blas else NULL
    cdef void* h = data_of(H, dtype, n, n, True)
    if Z is None:
        Z = cnp.PyArray_ZEROS(2, H.shape, dtype, True)
        Z.flat[:: n + 1] = 1
    cdef void* z = data_of(Z, dtype, n, n, True)
    with nogil:
        status = kernels.schur(n, h, z, routine)
    check(status)
    return Z


cdef class _Recording:
    cdef object receive, error
    cdef int dtype


cdef int record_factor(void* context, int start, int order, int finished, const void* U,
                       int ld) noexcept with gil:
    cdef _Recording recording = <_Recording>context
    cdef cnp.npy_intp[2] shape = [order, order]
    cdef cnp.ndarray block
    cdef size_t j, size
    try:
        block = cnp.PyArray_EMPTY(2, shape, recording.dtype, True)
        size = cnp.PyArray_ITEMSIZE(block)
        for j in range(<size_t>order):
            memcpy(cnp.PyArray_BYTES(block) + j * order * size, <const char*>U + j * ld * size,
                   order * size)
        recording.receive((start, finished, block))
    except BaseException as error:
        recording.error = error
        return INTERRUPTED
    return SUCCESS


def recorded_schur(cnp.ndarray H not None, receive, bint with_blas=False):
    """Take a Hessenberg H towards its Schur form, and pass on the factors of its Schur vectors.

    `receive` is called with each factor in order. `apply_recorded` completes H with them.
    """
    cdef int status, n = len(H), dtype = cnp.PyArray_TYPE(H)
    cdef const Kernels* kernels = kernels_for(dtype)
    cdef Gemm routine = gemm_for(dtype) if with_blas else NULL
    cdef void* h = data_of(H, dtype, n, n, True)
    cdef _Recording recording = _Recording()
    recording.receive, recording.dtype = receive, dtype
    cdef Recorder recorder
    recorder.record, recorder.context = record_factor, <void*>recording
    with nogil:
        status = kernels.recorded_schur(n, h, &recorder, routine)
    if status == INTERRUPTED:
        raise recording.error
    check(status)


def apply_recorded(cnp.ndarray H not None, tuple factor not None, bint with_blas,
                   cnp.ndarray Z not None):
    """Apply a recorded factor to Z, and to the columns of H that the iteration has finished with."""
    cdef int start = factor[0], finished = factor[1]
    cdef cnp.ndarray block = <cnp.ndarray?>factor[2]
    cdef int status, n = len(Z), order = len(block), dtype = cnp.PyArray_TYPE(Z)
    cdef const Kernels* kernels = kernels_for(dtype)
    cdef Gemm routine = gemm_for(dtype) if with_blas else NULL
    cdef void* z = data_of(Z, dtype, n, n, True)
    cdef void* h = data_of(H, dtype, n, n, True)
    cdef void* u = data_of(block, dtype, order, order)
    if not (0 < order <= LARGEST_WINDOW and 0 <= start <= finished - order and finished <= n):
        raise ValueError("the block is empty, too large, or outside the matrix")
    with nogil:
        status = kernels.apply_recorded(n, h, z, start, order, finished, u, routine)
    check(status)


def block_triangular_order(cnp.ndarray M not None):
    """The order of indices that makes M block upper triangular, and the size of the largest block."""
    cdef int largest_block, dtype = cnp.PyArray_TYPE(M)
    cdef cnp.npy_intp n = len(M)
    cdef const Kernels* kernels = kernels_for(dtype)
    cdef cnp.ndarray order = cnp.PyArray_EMPTY(1, &n, cnp.NPY_INT, True)
    check(kernels.block_triangular_order(n, data_of(M, dtype, n, n), NULL,
                                         <int*>cnp.PyArray_DATA(order), &largest_block))
    return order, largest_block


def qz(cnp.ndarray A not None, cnp.ndarray B):
    """Overwrite A and B with their generalized Schur form Qᴴ(A, B)Z, and return Q and Z."""
    cdef int status, n = len(A), dtype = cnp.PyArray_TYPE(A)
    cdef const Kernels* kernels = kernels_for(dtype)
    cdef void* a = data_of(A, dtype, n, n, True)
    cdef void* b = data_of(B, dtype, n, n, True)
    cdef cnp.ndarray Q = cnp.PyArray_EMPTY(2, A.shape, dtype, True)
    cdef cnp.ndarray Z = cnp.PyArray_EMPTY(2, A.shape, dtype, True)
    cdef void* q = cnp.PyArray_DATA(Q)
    cdef void* z = cnp.PyArray_DATA(Z)
    with nogil:
        status = kernels.qz(n, a, b, q, z)
    check(status)
    return Q, Z


def periodic_qz(factors, bases, bint with_blas=False):
    """Run the periodic QZ in place on the leading square blocks of eight tall matrices."""
    cdef int k, status, ld, n, dtype = cnp.PyArray_TYPE(<cnp.ndarray?>factors[0])
    cdef const Kernels* kernels = kernels_for(dtype)
    cdef Gemm routine = gemm_for(dtype) if with_blas else NULL
    cdef void* F[4]
    cdef void* Q[4]
    ld, n = factors[0].shape
    if not 0 < n <= ld:
        raise ValueError("the factors must be tall or square")
    for k in range(4):
        F[k] = data_of(factors[k], dtype, ld, n, True)
        Q[k] = data_of(bases[k], dtype, ld, n, True)
    with nogil:
        status = kernels.periodic_qz(n, ld, F, Q, routine)
    check(status)


def hessenberg_triangular(cnp.ndarray A not None, cnp.ndarray B, cnp.ndarray Q, cnp.ndarray Z):
    """Make A Hessenberg in place while B stays triangular. Q and Z take up the rotations."""
    cdef int status, n = len(A), dtype = cnp.PyArray_TYPE(A)
    cdef const Kernels* kernels = kernels_for(dtype)
    cdef void* a = data_of(A, dtype, n, n, True)
    cdef void* b = data_of(B, dtype, n, n, True)
    cdef void* q = data_of(Q, dtype, n, n, True)
    cdef void* z = data_of(Z, dtype, n, n, True)
    if n:
        with nogil:
            status = kernels.hessenberg_triangular(n, a, b, q, z)
        check(status)


def solve_hessenberg(cnp.ndarray H not None, cnp.ndarray T, cnp.ndarray weights not None,
                     cnp.ndarray x, double tiny):
    """Overwrite the complex column x with (αH + βT)⁻¹x, where `weights` is the column (α, β)."""
    cdef int n = len(H), dtype = cnp.PyArray_TYPE(H)
    cdef const Kernels* kernels = kernels_for(dtype)
    cdef int single = is_single(dtype)
    cdef int complex_type = cnp.NPY_CFLOAT if single else cnp.NPY_CDOUBLE
    cdef cnp.npy_intp size = 3 * <cnp.npy_intp>n
    cdef cnp.ndarray work = cnp.PyArray_EMPTY(1, &size, complex_type, True)
    cdef void* h = data_of(H, dtype, n, n)
    cdef void* t = data_of(T, dtype, n, n)
    cdef void* w = data_of(weights, complex_type, 2, 1)
    cdef void* column = data_of(x, complex_type, n, 1, True)
    if n:
        with nogil:
            kernels.solve_hessenberg(n, h, t, w, column, cnp.PyArray_DATA(work), tiny)
