from shelflist.solver.kernels.entries cimport Arrays, Entries
from shelflist.solver.kernels.restriction_table cimport RestrictionTable


cdef class Shelf(Arrays):
    cdef Entries entries
    cdef RestrictionTable restrictions
    cdef int size
    cdef bint has_levels
    cdef int *level_first
    cdef int *level_last
    cdef int *stretch_first
    cdef int *stretch_last
    cdef int *block_of
    cdef long long *half_run
    cdef long long *spot
    cdef int *order  # The product at each place
    cdef int *place  # The place of each product
    cdef int *chosen  # The entry that each group takes
    cdef int *walk
    cdef int *entry_at
    cdef int *walkers
    cdef int *best_order
    cdef int *moved
    cdef int *has_moved
    cdef int *touched
    cdef int *earlier_choice
    cdef int moved_count, touched_count
    cdef readonly long long loss, best_loss
    cdef readonly long long work
    cdef unsigned long long random_state

    cdef int random(self, int below) noexcept nogil
    cdef double draw_allowance(self, double temperature) noexcept nogil
    cdef void locate(self, int first, int last) noexcept nogil
    cdef int line_up(self, int cycle, int skipped) noexcept nogil
    cdef int choice(self, int group, int skipped) noexcept nogil
    cdef void choose_all(self) noexcept nogil
    cdef void swap(self, int place) noexcept nogil
    cdef void reconsider(self, int product, bint went_left) noexcept nogil
    cdef void take_order(self, int *order) noexcept nogil
    cdef void note_best(self) noexcept nogil
    cdef void note_moved(self, int product) noexcept nogil
    cdef void choose_again(self) noexcept nogil
    cdef void keep_choices(self) noexcept nogil
    cdef void restore_choices(self, long long earlier_loss) noexcept nogil
