cimport cython

from shelflist.solver.kernels.cycle_walks cimport CycleWalks
from shelflist.solver.kernels.entries cimport Arrays
from shelflist.solver.kernels.inequalities cimport Inequalities
from shelflist.solver.kernels.option_table cimport OptionTable
from shelflist.solver.kernels.pairs cimport Pairs
from shelflist.solver.kernels.place_domains cimport PlaceDomains


@cython.final
cdef class ExactBound(Arrays):
    cdef Pairs pairs
    cdef OptionTable options
    cdef CycleWalks walks
    cdef Inequalities inequalities
    cdef PlaceDomains places
    cdef long long scale, total, budget
    cdef bint impossible
    cdef signed char *has_cycle
    cdef long long *credit
    cdef long long *option_price
    cdef long long *walk_price
    cdef long long *bit_sums
    cdef long long *place_price
    cdef long long *left_credit
    cdef long long *right_credit

    cdef void begin(self) noexcept nogil
    cdef long long rounded(self, double multiplier, long long limit) noexcept nogil
    cdef long long afforded(self, double multiplier, long long span) noexcept nogil
    cdef void add_condition(self, int owner, int condition, double multiplier) noexcept nogil
    cdef int add_cycle(self, int cycle, float *multipliers) noexcept nogil
    cdef void add_triangle(self, int scope, int a, int b, int c, double multiplier) noexcept nogil
    cdef void add_linear(self, int number, double multiplier) noexcept nogil
    cdef void add_link(self, int a, int b, int place, double multiplier) noexcept nogil
    cdef void add_first_met(self, int group, int rival, int place, int chosen, double multiplier) noexcept nogil
    cdef void add_filled_place(self, int place, double multiplier) noexcept nogil
    cdef void add_count_on_left(self, int product, double multiplier) noexcept nogil
    cdef void add_cap(self, double multiplier) noexcept nogil
    cdef long long finish(self) noexcept nogil
    cdef void choose_options(self) noexcept nogil
    cdef void choose_places(self) noexcept nogil
