"""Makes certificates, which are checkable proofs of a bound on the profit. This is a separate pass after the search.

Start reading at `making.py`. `request.py` is the entry point. `parts.py` divides the buyers into *parts*, each with a
proof of its own. For each part, `inequalities.py` chooses inequalities, `programme.py` loads them into the compiled
kernels that find their multipliers, and `tree.py` makes the case splits.

Only the checker's code builds an inequality. This package just selects inequalities by name, so nothing in the package
has to be trusted. docs/certificates.md defines the terms.
"""
