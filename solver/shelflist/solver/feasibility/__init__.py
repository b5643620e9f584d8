"""Finds a product order that obeys the constraints, or else a minimal set of constraints that cannot hold together.

Start with `arranging.py`, which looks for the order. `counting.py` has the quick tests that run first, and
`conflicts.py` shrinks a set of conflicting constraints to a minimal one.
"""
