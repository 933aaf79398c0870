# The kernels of kernels.h, for other compiled modules.

cdef extern from "kernels.h" nogil:
    enum: MAX_TERMS, MAX_UNKNOWNS, LARGEST_WINDOW
    enum: SUCCESS, OUT_OF_MEMORY, NO_CONVERGENCE, INTERRUPTED
    ctypedef void (*Gemm)(char*, char*, int*, int*, int*, void*, void*, int*, void*, int*, void*,
                          void*, int*) noexcept nogil
    ctypedef struct Term:
        int output, unknown
        const void* left
        const void* right
        int negated
    ctypedef struct System:
        int m, n, unknowns, terms
        Term term[4]
        void* X[2]
        int conjugate
        double tiny
    ctypedef struct Recorder:
        int (*record)(void*, int, int, int, const void*, int) noexcept nogil
        void* context
    ctypedef struct Kernels:
        int (*solve_triangular)(const System*, Gemm) noexcept nogil
        int (*solve_triangular_star)(const System*, Gemm) noexcept nogil
        int (*solve_triangular_hermitian)(const System*, Gemm) noexcept nogil
        void (*solve_hessenberg)(int, const void*, const void*, const void*, void*, void*,
                                 double) noexcept nogil
        int (*hessenberg)(int, void*, void*, int, int, Gemm) noexcept nogil
        int (*schur)(int, void*, void*, Gemm) noexcept nogil
        int (*recorded_schur)(int, void*, const Recorder*, Gemm) noexcept nogil
        int (*apply_recorded)(int, void*, void*, int, int, int, const void*, Gemm) noexcept nogil
        int (*qz)(int, void*, void*, void*, void*) noexcept nogil
        int (*periodic_qz)(int, int, void**, void**, Gemm) noexcept nogil
        int (*hessenberg_triangular)(int, void*, void*, void*, void*) noexcept nogil
        int (*block_triangular_order)(int, const void*, const void*, int*, int*) noexcept nogil
        Gemm small_gemm
        void (*hermitian_half)(int, const void*, void*) noexcept nogil
        void (*add_adjoint)(int, void*) noexcept nogil
        double (*sum_of_squares)(size_t, const void*) noexcept nogil

# Both take a NumPy type number.
cdef const Kernels* kernels_for(int dtype) except NULL
cdef Gemm gemm_for(int dtype) except NULL
