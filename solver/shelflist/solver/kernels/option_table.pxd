cimport cython

from shelflist.solver.kernels.entries cimport Arrays, Entries
from shelflist.solver.kernels.pairs cimport Pairs


@cython.final
cdef class OptionTable(Arrays):
    cdef Pairs pairs
    cdef Entries entries
    cdef int groups, options, bundles
    cdef long long constant
    cdef int *number
    cdef int *candidates
    cdef int *plain_options
    cdef signed char *possible
    cdef long long *owner_dearest
    cdef long long *dearest
    cdef int *option_start
    cdef long long *cost
    cdef int *condition_start
    cdef int *condition_literal
    cdef int *bundle_start
    cdef int *bundle_first
    cdef int *bundle_end
    cdef int *bundle_condition_start
    cdef int *bundle_literal
    cdef int *next_in_unit
    cdef int *unit_first
    cdef int *unit_last

    cdef void find_possible(self) noexcept nogil
    cdef void add_group(self, int group) noexcept nogil
    cdef void add_first_of(self, int group) noexcept nogil
    cdef bint add_unit(self, int group, int leader) noexcept nogil
    cdef void add_cycle(self, int group) noexcept nogil
    cdef void add_option(self, int entry) noexcept nogil
    cdef void add_condition(self, int literal) noexcept nogil
    cdef int met_before(self, int group, int entry, int other) noexcept nogil
