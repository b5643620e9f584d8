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


cdef inline float overshoot(float old, float new) noexcept nogil:
    # Over-relaxation: any factor below 2 converges, and one near 2 does so soonest.
    return old + <float>1.8 * (new - old)


cdef inline float project(float *point, float *reach, int count, float level) noexcept nogil:
    # The level at which max(0, point - reach * level) sums to 1, by Newton's method from the last one.
    cdef float total, slope
    cdef int i, active, previous = -1
    for _ in range(count + 2):
        total, slope, active = 0, 0, 0
        for i in range(count):
            if point[i] > reach[i] * level:
                total, slope, active = total + point[i], slope + reach[i], active + 1
        if active == previous:
            break
        if active:
            level, previous = (total - 1) / slope, active
        else:
            level = -1e30
    return level
