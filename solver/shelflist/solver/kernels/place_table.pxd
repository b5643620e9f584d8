cimport cython

from shelflist.solver.kernels.entries cimport Arrays


@cython.final
cdef class PlaceTable(Arrays):
    cdef readonly int size, most_changes
    cdef int mask_bytes
    cdef signed char *bits
    cdef int *listed
    cdef int *start
    cdef int *count
    cdef int *home

    cdef bint allows(self, int product, int place) noexcept nogil
