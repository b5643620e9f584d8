"""Makes certificates, in a pass of its own after the search. Start reading at `making.py`.

`request.py` is the way in. `parts.py` divides the buyers into parts. For each part, `inequalities.py` chooses
inequalities, `programme.py` loads them into kernels that find their multipliers, and `tree.py` divides into cases. Only
the checker builds an inequality: this package names the ones that it wants, and nothing in it has to be trusted.
docs/certificates.md defines the words.
"""
