# Small C helpers that the kernels inline.
from cpython.array cimport array

cdef inline signed char* chars(array values) noexcept: return values.data.as_schars
cdef inline int* ints(array values) noexcept: return values.data.as_ints
cdef inline long long* longs(array values) noexcept: return values.data.as_longlongs
cdef inline float* floats(array values) noexcept: return values.data.as_floats

cdef extern from *:
    const long long INFINITE "(1LL << 62)"
    # What all inequalities but the groups' own may add to a bound's sums. See costs.py.
    const long long MULTIPLIER_BUDGET "(1LL << 60)"
    int lowest_bit "__builtin_ctz"(unsigned int bits) nogil
    int bit_count "__builtin_popcount"(unsigned int bits) nogil


cdef inline float overshoot(float old, float new) noexcept nogil:
    # Goes further than the step asks (over-relaxation). Any factor below 2 converges, and one near 2 soonest.
    return old + <float>1.8 * (new - old)


cdef inline float project(float *point, float *reach, int count, float surcharge) noexcept nogil:
    # Returns the surcharge on every price at which the shares, max(0, point - reach * surcharge), add up to 1.
    # Newton's method finds it, starting from the given one.
    cdef float total, slope
    cdef int i, inside, active, previous = -1
    for _ in range(count + 2):
        total, slope, active = 0, 0, 0
        for i in range(count):
            inside = point[i] > reach[i] * surcharge  # As a factor, because a branch on it is unpredictable.
            total, slope, active = total + inside * point[i], slope + inside * reach[i], active + inside
        if active == previous:
            break
        if active:
            surcharge, previous = (total - 1) / slope, active
        else:
            surcharge = -1e30
    return surcharge
