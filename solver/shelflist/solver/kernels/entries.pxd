cimport cython


cdef class Arrays:
    cdef list arrays

    cdef object kept(self, str typecode, object values)
    cdef object filled(self, str typecode, long long length, object value=*)


@cython.final
cdef class Entries(Arrays):
    cdef readonly object reduced
    cdef readonly int shift, size, groups, first_cycle, count
    cdef int *group_start  # The first entry of each group
    cdef int *member  # The product of each entry
    cdef int *group_of  # The group of each entry
    cdef int *product_start  # Where each product's entries start in `product_entry`
    cdef int *product_entry
    cdef long long *cost
    cdef long long *beats_start
    cdef signed char *from_left
    cdef signed char *beats_bits

    cdef bint beats(self, int cycle, int a, int b) noexcept nogil
    cdef long long dearest(self, int group) noexcept nogil
