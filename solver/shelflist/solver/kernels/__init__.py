"""The solver's hot loops, compiled by Cython from its pure-Python mode. Start reading at `entries.py`.

`entries.py` holds the buyers as flat tables, and `shelf.py` holds an order of the products with every buyer's choice.
The local searches (`insertion.py`, `lifting.py`, `annealing.py`, `swapping.py`) and `enumeration.py` build on
`shelf.py`, while `subsets.py` and `matching.py` do not. `relaxation.py` computes a Lagrangian bound: the `*_terms.py`
files search for good multipliers, and `exact_bound.py` turns those into a proven bound. The `certificate_*.py` files
help to build certificates, the proofs that a separate checker can verify.

The searches release the GIL. Each call returns after a given amount of *work*, so that the caller can stop a search. A
unit of work takes roughly a nanosecond.

A kernel keeps its numbers in `array` objects and reads them through raw pointers, with no bounds check. So an array
must outlive its pointer, and a pointer must be taken again if its array grows. A class whose fields other kernels read
declares them in a `.pxd` file. Hot loops often use a boolean as 0 or 1 in arithmetic, because a mispredicted branch
costs more.
"""
