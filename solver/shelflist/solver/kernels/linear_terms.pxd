from shelflist.solver.kernels.pairs cimport Part


cdef class LinearTerms(Part):
    cdef list lists
    cdef int rows
    cdef int *start
    cdef int *literal
    cdef long long *coefficient
    cdef long long *need
    cdef long long *span
    cdef float *rough
    cdef float *pace
    cdef float *multiplier

    cdef bint propagate(self) noexcept nogil
    cdef void begin_round(self) noexcept nogil
    cdef void step(self) noexcept nogil
    cdef long long prove(self) noexcept nogil
