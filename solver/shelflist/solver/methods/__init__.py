"""The solving methods, one to a file. Start reading at `enumeration.py`, the simplest.

`local_search.py` finds good shelves, helped by `block_sequences.py`. `branching.py` proves bounds, helped by
`relaxed_constraints.py`. `enumeration.py` and `subsets.py` solve small problems outright, and `engine_runs.py` runs a
SAT engine. `proofs.py` stands apart: it decides one query, and writes a DRAT proof of a "no".

A method says with `supports` which problems it can take, and works as a generator that yields every millisecond or two.
It yields the work done since the last yield, as `search/clock.py` counts it. It publishes orders with
`ComponentBounds.offer`, and bounds with `ComponentBounds.prove`.
"""
