from cpython.array cimport array

cdef inline signed char* chars(array values) noexcept: return values.data.as_schars
cdef inline int* ints(array values) noexcept: return values.data.as_ints
cdef inline long long* longs(array values) noexcept: return values.data.as_longlongs
cdef inline float* floats(array values) noexcept: return values.data.as_floats

cdef extern from *:
    const long long INFINITE "(1LL << 62)"
    int lowest_bit "__builtin_ctz"(unsigned int bits) nogil
    int bit_count "__builtin_popcount"(unsigned int bits) nogil
