"""The documented limits on the size of input. Each is checked before any work that grows with that size."""

MAX_PRODUCTS = 10_000
MAX_BUYERS = 2_000_000
MAX_CONSTRAINTS = 100_000
MAX_SPANNING_BLOCKS = 500
"""The most block constraints whose products stand on more than one level.

Each pair of such blocks must keep one left-right order on all levels, so the work grows with the square of their count.
"""
MAX_FACINGS = 10_000
MAX_MOVES = 2**31 - 1
MAX_BYTES = 256 * 1024 * 1024
MAX_AMOUNT_DIGITS = 100
"""The most digits that a profit or a weight may have before the decimal point."""
MAX_TOTAL_DIGITS = 250
"""The most digits that a query's `min_profit` may have before the decimal point. No shelf can earn that much."""
MAX_WORKERS = 1024
MAX_TIME_LIMIT = 30 * 24 * 3600
MAX_SEED = 2**63 - 1
MAX_STEPS = 2**53
