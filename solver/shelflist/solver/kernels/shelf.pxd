cdef class Shelf:
    cdef list arrays
    cdef int size, groups, first_cycle
    cdef int *group_start
    cdef int *member
    cdef int *group_of
    cdef int *product_start
    cdef int *product_entry
    cdef long long *cost
    cdef long long *beats_start
    cdef signed char *from_left
    cdef signed char *beats_bits
    cdef int *order
    cdef int *place
    cdef int *chosen
    cdef int *walk
    cdef int *best_order
    cdef readonly long long loss, best_loss
    cdef long long work
    cdef unsigned long long random_state

    cdef object kept(self, str typecode, object values)
    cdef int random(self, int below) noexcept nogil
    cdef bint beats(self, int cycle, int a, int b) noexcept nogil
    cdef int line_up(self, int cycle, int skipped) noexcept nogil
    cdef int choice(self, int group, int skipped) noexcept nogil
    cdef void choose_all(self) noexcept nogil
    cdef void note_best(self) noexcept nogil
