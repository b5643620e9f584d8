cimport cython

from shelflist.solver.kernels.entries cimport Arrays
from shelflist.solver.kernels.pairs cimport Pairs


@cython.final
cdef class PlaceDomains(Arrays):
    cdef Pairs pairs
    cdef int size, most_changes, first_literal
    cdef int *home
    cdef int *before
    cdef int *first
    cdef int *last
    cdef signed char *possible
    cdef bint narrowed

    cdef int at(self, int product, int place) noexcept nogil
    cdef int left_of(self, int product, int place) noexcept nogil
    cdef void settle(self, int literal) noexcept nogil
    cdef void keep(self, int product, int first, int last) noexcept nogil
    cdef void exclude(self, int product, int place) noexcept nogil
    cdef bint propagate(self) noexcept nogil
    cdef bint find_ends(self) noexcept nogil
    cdef bint fill_places(self) noexcept nogil
    cdef bint count_changes(self) noexcept nogil
    cdef bint agree_with_pairs(self) noexcept nogil
