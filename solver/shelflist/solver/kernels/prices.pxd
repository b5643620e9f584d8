from shelflist.solver.kernels.shelf cimport Shelf


cdef class PricedShelf(Shelf):
    cdef long long *loss_at
    cdef int *rival
    cdef int *outcome
    cdef int first, last
    cdef int *accepted_order
    cdef long long accepted_loss

    cdef void price(self, int product) noexcept nogil
    cdef void price_cycle(self, int cycle, int entry) noexcept nogil
    cdef bint fits(self, int product, int target) noexcept nogil
    cdef void move(self, int product, int target) noexcept nogil
    cdef bint move_if_allowed(self, int product, int target) noexcept nogil
    cdef bint accept_or_return(self, double tolerance) noexcept nogil
