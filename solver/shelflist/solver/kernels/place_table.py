"""Tabulates where each product may stand, where it stands today, and how many products may leave today's places.

Product p may stand at the places `listed[start[p] : start[p] + count[p]]`. `home[p]` is its place today, or -1 if the
problem has no cap on how many products change place.
"""

import cython
from cython.cimports.shelflist.solver.kernels.entries import Arrays
from cython.cimports.shelflist.solver.kernels.machine import chars, ints

from shelflist.model.reduced import Reduced, places_in
from shelflist.model.restrictions import Changes, tightest


class PlaceTable(Arrays):
    def __init__(self, reduced: Reduced) -> None:
        super().__init__()
        masks, cap = reduced.allowed_places, tightest(Changes, reduced.restrictions)
        self.size, self.mask_bytes = reduced.size, reduced.size // 8 + 1
        self.most_changes = reduced.size if cap is None else cap.most
        self.home = ints(self.kept("i", [-1] * reduced.size if cap is None else places_in(cap.products)))
        self.bits = chars(self.kept("b", b"".join([mask.to_bytes(self.mask_bytes, "little") for mask in masks])))
        self.count = ints(self.kept("i", [mask.bit_count() for mask in masks]))

        # Equal sets of places share one list, and every unbroken run is a part of the list of all places.
        listed, starts = list(range(self.size)), {}
        for product, mask in enumerate(masks):
            if mask not in starts:
                first = mask.bit_length() - mask.bit_count()
                starts[mask] = first if mask >> first << first == mask else len(listed)
                if starts[mask] != first:
                    listed += [place for place in range(self.size) if self.allows(product, place)]
        self.listed = ints(self.kept("i", listed))
        self.start = ints(self.kept("i", [starts[mask] for mask in masks]))

    def allows(self, product: cython.int, place: cython.int) -> cython.bint:
        return self.bits[product * self.mask_bytes + (place >> 3)] >> (place & 7) & 1 != 0
