cimport cython


@cython.final
cdef class Cases:
    cdef dict arrays
    cdef int questions, facts
    cdef int *first_fact
    cdef int *question_of
    cdef long long *loss

    # The present case. `changes` counts exclusions, and `changed_at` has that count at each question's last one.
    cdef signed char *possible
    cdef int *answers_left
    cdef float *share
    cdef int *changed_at
    cdef int changes

    # The inequalities. The first `standing` are always watched, and later ones only while they are tight or in use.
    cdef int inequalities, standing
    cdef int *first_term
    cdef int *term_fact
    cdef int *coefficient
    cdef int *limit
    cdef float *pace
    cdef float *multiplier
    cdef int *seen_at
    cdef signed char *is_watched
    cdef int *watched
    cdef int watching

    # The sum that was weighed last
    cdef long long *exact_price
    cdef long long exact_bound

    # Scratch space for `most_contested`
    cdef float *pull

    cdef void _watch(self, int number) noexcept
    cdef void _exclude(self, int fact) noexcept
    cdef bint _has_news(self, int number) noexcept
    cdef long long _narrow(self, int number) noexcept
    cdef long long _cheapest(self, int question) noexcept
    cdef void _exclude_dear(self, int question, long long slack) noexcept
