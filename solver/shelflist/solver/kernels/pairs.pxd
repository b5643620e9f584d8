cimport cython

from shelflist.solver.kernels.entries cimport Arrays


@cython.final
cdef class Pairs(Arrays):
    cdef readonly list state
    cdef readonly int size, count, room, scopes
    cdef readonly bint complete
    cdef int *unit_of
    cdef int *scope_of
    cdef int *index_in_scope
    cdef int *scope_size
    cdef int *scope_start
    cdef int *scope_member
    cdef int *scope_first_pair
    cdef int *slot_key
    cdef int *slot_variable
    cdef unsigned int slot_mask
    cdef int *end
    cdef int *scope
    cdef float *value
    cdef float *ahead
    cdef float *pull
    cdef float *own_pull
    cdef float *load
    cdef float *stake
    cdef long long *own_gain
    cdef signed char *truth

    cdef object changing(self, str typecode, long long length, object value=*)
    cdef int literal(self, int a, int b) noexcept nogil
    cdef int within(self, int scope, int i, int j) noexcept nogil
    cdef int product_at(self, int literal) noexcept nogil
    cdef void begin_round(self) noexcept nogil
    cdef void step(self) noexcept nogil
    cdef bint settle(self, int literal) noexcept nogil
