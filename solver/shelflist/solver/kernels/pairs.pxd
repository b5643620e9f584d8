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

    # By variable
    cdef int *scope  # The scope of its pair, or -1 if it stands for no pair
    cdef float *value  # How true its even literal is, from about 0 to 1
    cdef float *load  # A step moves the value by the net pull divided by this.
    cdef float *stake  # Roughly how much loss depends on it

    # By literal
    cdef int *end  # The member of the scope that it puts on the left
    cdef float *ahead  # Its value, carried on by one more step like the last
    cdef float *pull  # What the sum saves if it is true
    cdef long long *own_gain  # What the groups with two candidates save if it is true
    cdef float *own_pull  # The same in floating point
    cdef signed char *truth  # 1 if it is settled as true, -1 if as false, and 0 while it is open

    cdef object changing(self, str typecode, long long length, object value=*)
    cdef int literal(self, int a, int b) noexcept nogil
    cdef int within(self, int scope, int i, int j) noexcept nogil
    cdef int product_at(self, int literal) noexcept nogil
    cdef void begin_round(self) noexcept nogil
    cdef void step(self) noexcept nogil
    cdef bint settle(self, int literal) noexcept nogil
