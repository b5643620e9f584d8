"""The stated limits on input. Each is checked before any work that grows with it."""

MAX_PRODUCTS = 10_000
MAX_BUYERS = 2_000_000
MAX_CONSTRAINTS = 100_000
MAX_SPANNING_BLOCKS = 500
"""Blocks with products on several levels. Every two of them must keep one sequence."""
MAX_FACINGS = 10_000
MAX_MOVES = 2**31 - 1
MAX_BYTES = 256 * 1024 * 1024
MAX_AMOUNT_DIGITS = 100
"""Digits before the decimal point of a profit or a weight."""
MAX_TOTAL_DIGITS = 250
"""Digits before the decimal point of a minimum profit: more than any shelf can earn."""
MAX_WORKERS = 1024
MAX_TIME_LIMIT = 30 * 24 * 3600
MAX_SEED = 2**63 - 1
MAX_STEPS = 2**53
