"""The solving methods, one to a file. Start reading at `enumeration.py`, the simplest.

`local_search.py` finds good shelves, helped by `block_sequences.py`. `branching.py` proves bounds, helped by
`relaxed_constraints.py`. `enumeration.py` and `subsets.py` solve small problems outright, and `engine_runs.py` runs a
SAT engine. `proofs.py` is not scheduled with the others: it answers one `decide` query, with a DRAT proof for a "no".

Each method's `supports` function says which problems the method can take. A method runs as a generator that yields
about every millisecond or two. Each value yielded is the work done since the last, in the units of `search/clock.py`. A
method publishes product orders with `ComponentBounds.offer`, and bounds with `ComponentBounds.prove`.
"""
