# The part of _small.pyx that copies a coefficient. Through NumPy, the copy and its check take
# longer than a small equation's whole solve.

from cython cimport floating

# A transposing copy works through this many rows at a time, which then stay in the cache.
cdef enum:
    COPIED_ROWS = 32


cdef bint copy_finite(const char* source, Py_ssize_t row_stride, Py_ssize_t column_stride,
                      Py_ssize_t rows, Py_ssize_t columns, int parts,
                      floating* target) noexcept nogil:
    """Copy to column-major order, and return whether all entries are finite."""
    cdef Py_ssize_t first = 0, last, i, j
    cdef Py_ssize_t band = COPIED_ROWS if row_stride > column_stride else rows
    cdef const floating* entry
    cdef floating* column
    cdef int infinite = 0
    while first < rows:
        last = min(rows, first + band)
        for j in range(columns):
            column = target + j * rows * parts
            for i in range(first, last):
                entry = <const floating*>(source + i * row_stride + j * column_stride)
                column[i * parts], column[i * parts + parts - 1] = entry[0], entry[parts - 1]
            for i in range(first * parts, last * parts):
                infinite |= column[i] - column[i] != 0
        first = last
    return not infinite


def frozen_copy(value):
    """A read-only, column-major copy of a plain array, or None unless it is a finite floating
    matrix.
    """
    if not cnp.PyArray_CheckExact(value):
        return None
    cdef cnp.ndarray M = <cnp.ndarray>value
    cdef int dtype = cnp.PyArray_TYPE(M), parts = 1 + cnp.PyArray_ISCOMPLEX(M)
    if M.ndim != 2 or solver_for(dtype) == NULL or not cnp.PyArray_ISBEHAVED_RO(M):
        return None
    cdef cnp.ndarray copy = cnp.PyArray_EMPTY(2, M.shape, dtype, True)
    cdef const char* source = cnp.PyArray_BYTES(M)
    cdef bint finite
    if dtype == cnp.NPY_FLOAT or dtype == cnp.NPY_CFLOAT:
        finite = copy_finite(source, M.strides[0], M.strides[1], M.shape[0], M.shape[1], parts,
                             <float*>cnp.PyArray_DATA(copy))
    else:
        finite = copy_finite(source, M.strides[0], M.strides[1], M.shape[0], M.shape[1], parts,
                             <double*>cnp.PyArray_DATA(copy))
    cnp.PyArray_CLEARFLAGS(copy, cnp.NPY_ARRAY_WRITEABLE)
    return copy if finite else None
