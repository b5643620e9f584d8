cimport cython

from shelflist.solver.kernels.entries cimport Arrays


@cython.final
cdef class CycleWalks(Arrays):
    cdef int cycles
    cdef int *pair_start
    cdef int *pair_literal
    cdef int *walk_start
    cdef int *walk_bits
    cdef signed char *outcome
    cdef long long *cost
    cdef long long *dearest
