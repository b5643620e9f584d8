from shelflist.solver.kernels.exact_bound cimport ExactBound
from shelflist.solver.kernels.pairs cimport Pairs


cdef class Part:
    cdef Pairs pairs
    cdef readonly long long work
    cdef Part following
    cdef bint is_last

    cdef void begin_all(self) noexcept nogil
    cdef void step_all(self) noexcept nogil
    cdef void end_all(self, ExactBound bound) noexcept nogil
    cdef void begin_round(self) noexcept nogil
    cdef void step(self) noexcept nogil
    cdef void end_round(self, ExactBound bound) noexcept nogil
