cdef class Pairs:
    cdef readonly list state
    cdef list arrays
    cdef dict literals
    cdef list stand_in, ends
    cdef readonly int size, count
    cdef readonly bint complete
    cdef int *literal_of
    cdef int *end
    cdef float *value
    cdef float *ahead
    cdef float *pull
    cdef float *load
    cdef long long *exact_pull
    cdef signed char *truth
    cdef long long scale

    cdef object kept(self, str typecode, object values, bint changes=*)
    cpdef int literal(self, int a, int b) except -1
    cdef void step(self) noexcept nogil
    cdef long long exact(self, float multiplier, long long limit) noexcept nogil
    cdef bint settle(self, int literal) noexcept nogil


cdef class Part:
    cdef Pairs pairs
    cdef readonly long long work

    cdef void step(self) noexcept nogil
    cdef long long prove(self) noexcept nogil
