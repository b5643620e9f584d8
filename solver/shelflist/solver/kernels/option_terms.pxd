from shelflist.solver.kernels.exact_bound cimport ExactBound
from shelflist.solver.kernels.option_table cimport OptionTable
from shelflist.solver.kernels.part cimport Part


cdef class OptionTerms(Part):
    cdef OptionTable table
    cdef float *pace
    cdef float *condition_pace
    cdef float *reach
    cdef float *surcharge
    cdef float *share
    cdef float *price
    cdef float *multiplier
    cdef float *point
    cdef int active
    cdef int *active_condition
    cdef int *active_owner
    cdef int *active_literal
    cdef float *active_multiplier

    cdef void begin_round(self) noexcept nogil
    cdef float activate(self, int owner, float weight) noexcept nogil
    cdef void step(self) noexcept nogil
    cdef void end_round(self, ExactBound bound) noexcept nogil
