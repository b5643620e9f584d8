from shelflist.solver.kernels.entries cimport Arrays


cdef class RestrictionTable(Arrays):
    cdef int count, size
    cdef int *kind
    cdef int *start
    cdef int *product
    cdef int *low
    cdef int *high
    cdef int *listed
    cdef int *scratch
    cdef readonly long long work

    cdef long long breach(self, int *place) noexcept nogil
    cdef int distance(self, int place, int low, int high) noexcept nogil
    cdef int lifts(self, int *place, int *current) noexcept nogil
