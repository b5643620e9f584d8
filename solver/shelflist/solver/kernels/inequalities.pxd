cimport cython

from shelflist.solver.kernels.pairs cimport Pairs


@cython.final
cdef class Inequalities:
    cdef Pairs pairs
    cdef list lists
    cdef int count
    cdef int *start
    cdef int *literal
    cdef long long *coefficient
    cdef long long *need
    cdef long long *span
    cdef float *pace

    cdef bint propagate(self) noexcept nogil
