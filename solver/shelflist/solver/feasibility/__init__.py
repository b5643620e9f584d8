"""Finds an order that obeys the constraints, or else a minimal set of constraints that cannot hold together.

Start with `arranging.py`, which looks for the order. `counting.py` has its quick first tests, and `conflicts.py` cuts a
conflict down.
"""
