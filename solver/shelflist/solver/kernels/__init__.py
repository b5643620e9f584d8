"""The solver's hot loops, compiled by Cython from its pure-Python mode. Start reading at `entries.py`.

`entries.py` holds the buyers as flat tables, and `shelf.py` an order with every buyer's choice on it. The local
searches (`insertion.py`, `lifting.py`, `annealing.py`, `swapping.py`) and `enumeration.py` build on that order.
`subsets.py` and `matching.py` stand alone. `relaxation.py` assembles the bound: `exact_bound.py` makes it true, and the
`*_terms.py` files make it strong. The `certificate_*.py` files serve the making of certificates.

The searches release the GIL, and work in slices so that they can be stopped. A unit of *work* takes roughly a
nanosecond. A kernel keeps its numbers in `array` objects and reads them through raw pointers, with no check of the
index. So an array must outlive its pointer, and a pointer must be taken again if its array grows. A class that other
kernels use declares its fields in a `.pxd` file. Hot loops often multiply by a condition or add one, because a branch
that the processor cannot predict costs more.
"""
