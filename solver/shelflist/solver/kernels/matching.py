"""Assigns every product to an allowed place, changing as few of today's places as possible, by the Hungarian method.

A product costs 0 at its place today and 1 elsewhere. Products are added one at a time along a cheapest augmenting path,
so the products placed so far always have a cheapest assignment.
"""

import cython
from cython.cimports.shelflist.solver.kernels.entries import Arrays
from cython.cimports.shelflist.solver.kernels.machine import ints
from cython.cimports.shelflist.solver.kernels.place_table import PlaceTable

from shelflist.model.reduced import Reduced

_UNREACHED = cython.declare(cython.int, 1 << 30)


@cython.final
@cython.cclass
class Matching(Arrays):
    table: PlaceTable
    holder: cython.p_int
    product_price: cython.p_int
    place_price: cython.p_int
    distance: cython.p_int
    came_from: cython.p_int
    reached: cython.p_int

    def __init__(self, reduced: Reduced) -> None:
        """Starts with each product at today's place, if allowed there. Without a cap on changes, none is placed yet."""
        super().__init__()
        self.table, size = PlaceTable(reduced), reduced.size
        self.holder, self.reached = ints(self.filled("i", size, -1)), ints(self.filled("i", size))
        self.product_price, self.place_price = ints(self.filled("i", size)), ints(self.filled("i", size))
        self.distance, self.came_from = ints(self.filled("i", size)), ints(self.filled("i", size))
        for product in range(self.table.size):
            if self.table.home[product] >= 0 and self.table.allows(product, self.table.home[product]):
                self.holder[self.table.home[product]] = product

    def order(self) -> list[int]:
        """Returns the product at each place, or -1 where there is none yet."""
        return [self.holder[place] for place in range(self.table.size)]

    def add(self, product: cython.int) -> bool:
        """Gives the product a place, reassigning others if need be. Returns False if they cannot all have a place."""
        if not 0 <= product < self.table.size:
            raise IndexError(f"there is no product {product}")
        with cython.nogil:
            end = self.nearest_free_place(product)
        if end < 0:
            return False
        self.product_price[product] += self.distance[end]
        for place in range(self.table.size):
            if self.reached[place]:
                self.product_price[self.holder[place]] += self.distance[end] - self.distance[place]
                self.place_price[place] -= self.distance[end] - self.distance[place]
        while end >= 0:
            previous = self.came_from[end]
            self.holder[end] = product if previous < 0 else self.holder[previous]
            end = previous
        return True

    @cython.cfunc
    @cython.nogil
    def nearest_free_place(self, product: cython.int) -> cython.int:
        """Returns the empty place that ends the product's cheapest augmenting path, or -1 if there is no path.

        It runs Dijkstra's algorithm on the reduced costs (cost minus the two dual prices), which are never negative.
        """
        for place in range(self.table.size):
            self.distance[place], self.reached[place] = _UNREACHED, 0
        evicted_from: cython.int = -1
        while True:
            so_far: cython.int = 0 if evicted_from < 0 else self.distance[evicted_from]
            for index in range(self.table.start[product], self.table.start[product] + self.table.count[product]):
                place = self.table.listed[index]
                cost: cython.int = place != self.table.home[product]
                distance = so_far + cost - self.product_price[product] - self.place_price[place]
                if distance < self.distance[place]:
                    self.distance[place], self.came_from[place] = distance, evicted_from
            evicted_from = self.nearest_open_place()
            if evicted_from < 0 or self.holder[evicted_from] < 0:
                return evicted_from
            self.reached[evicted_from], product = 1, self.holder[evicted_from]

    @cython.cfunc
    @cython.nogil
    def nearest_open_place(self) -> cython.int:
        """Returns the unvisited place with the least `distance`, or -1 if none is reachable. Empty places win ties."""
        nearest: cython.int = -1
        least: cython.int = _UNREACHED
        for place in range(self.table.size):
            if not self.reached[place] and self.distance[place] < _UNREACHED:
                rank: cython.int = 2 * self.distance[place] + (self.holder[place] >= 0)
                if rank < least:
                    nearest, least = place, rank
        return nearest
