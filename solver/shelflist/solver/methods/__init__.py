"""The solving methods, one a file.

Each says with `supports` which problems it can take, and works as a generator that yields every millisecond or two.
What it yields is the work done since, as `search/clock.py` counts it. It publishes orders with
`ComponentBounds.offer`, and bounds with `ComponentBounds.prove`.
"""
