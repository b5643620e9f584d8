cimport cython

from shelflist.solver.kernels.entries cimport Arrays
from shelflist.solver.kernels.place_domains cimport PlaceDomains


@cython.final
cdef class Ladders(Arrays):
    cdef PlaceDomains places
    cdef int size, rungs
    cdef float typical_stake
    cdef float *stake
    cdef float *reached
    cdef float *price
    cdef signed char *is_open
    cdef int *first
    cdef int *last
    cdef int *start
    cdef int *rung_place
    cdef int *rung_length
    cdef int *left_of
    cdef int *right_of
    cdef float *value
    cdef float *projected
    cdef float *ahead
    cdef float *pull
    cdef float *load
    cdef float *pool_value
    cdef float *pool_load
    cdef int *pool_end

    cdef void open_places(self) noexcept nogil
    cdef void open_cheapest(self, int first_cell, int stride) noexcept nogil
    cdef void begin_round(self) noexcept nogil
    cdef void step(self) noexcept nogil
    cdef void step_ladder(self, int first, int end) noexcept nogil
    cdef void end_round(self, const long long *prices) noexcept nogil
    cdef bint is_undecided(self, int product, float share) noexcept nogil
    cdef float tension(self, int product) noexcept nogil
    cdef int dividing_place(self, int product) noexcept nogil
    cdef float share_at(self, int product, int place) noexcept nogil
