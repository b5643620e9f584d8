"""The search: what is known about a problem so far, and how the solving methods share the cores to learn more.

Start with `bounds.py`, which holds the best order and the proven bound that every method works on. `portfolio.py`
chooses the methods, `scheduler.py` gives them turns, and `tuning.py` has the numbers that steer both.
"""
